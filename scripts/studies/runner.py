"""The one runner of studies and benchmarks: it stores each finished run and never repeats one."""

import json
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

from ...model.errors import InputError, require_extra
from ...model.files.atomic import ensure_writable, read_json, write_atomically
from ..terminal import notice, progress
from .pools import run_locally, run_on_cluster
from .runs import EXTRAS, Result, Run, digest

Key = TypeVar("Key")


@dataclass
class Runner:
    """Runs are stored in `folder`, a file each. `failures` gathers a line for each run that failed."""

    folder: Path
    workers: int = 1
    scheduler: str | None = None
    failures: list[str] = field(default_factory=list)

    def results(self, runs: Mapping[Key, Run]) -> dict[Key, Result]:
        """The results of the runs that succeeded, now or earlier, in the order given."""
        ensure_writable(self.folder)
        for library in {library for run in runs.values() for library in run.extras} & EXTRAS.keys():
            require_extra(library, EXTRAS[library], "this command")
        identities = {key: run.identity() for key, run in runs.items()}
        names = {key: digest(json.dumps(identities[key], sort_keys=True).encode()) for key in runs}
        done = {name: result for name in names.values() if (result := self._stored(name)) is not None}
        missing = {name: runs[key] for key, name in names.items() if name not in done}
        if done:
            notice(f"{len(done)} of {len(done) + len(missing)} runs are already in {self.folder}")
        if missing:
            done |= self._carry_out(missing, {names[key]: identities[key] for key in runs})
        return {key: done[name] for key, name in names.items() if name in done}

    def _stored(self, name: str) -> Result | None:
        try:
            return read_json(self.folder / f"{name}.json")["result"]
        except (InputError, KeyError, TypeError):
            return None

    def _carry_out(self, runs: dict[str, Run], identities: dict[str, dict[str, Any]]) -> dict[str, Result]:
        pace = Pace(len(runs))
        if self.scheduler is None:
            outcomes = run_locally(runs, self.workers, pace.show)
        else:
            outcomes = run_on_cluster(runs, self.scheduler, pace.show)
        done = {}
        with closing(outcomes):
            for name, outcome in outcomes:
                pace.count_one()
                if isinstance(outcome, BaseException):
                    self.failures.append(f"{runs[name].label}: {type(outcome).__name__}: {outcome}")
                    notice(f"failed: {self.failures[-1]}")
                else:
                    record = {"label": runs[name].label, **identities[name], **outcome}
                    write_atomically(self.folder / f"{name}.json", json.dumps(record) + "\n")
                    done[name] = outcome["result"]
        return done


class Pace:
    """Progress, and the time left if the remaining runs are like the finished ones."""

    def __init__(self, total: int) -> None:
        self.total, self.done = total, 0
        self.started = self.expected_end = monotonic()

    def count_one(self) -> None:
        self.done += 1
        self.expected_end = self.started + (monotonic() - self.started) * self.total / self.done

    def show(self) -> None:
        left = timedelta(seconds=max(0, round(self.expected_end - monotonic())))
        progress(f"{self.done} of {self.total} runs done" + (f", about {left} left" if self.done else ""))
