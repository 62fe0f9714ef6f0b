"""The one runner of studies and benchmarks: it stores each finished run and never repeats one."""

import hashlib
import json
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from importlib.metadata import distributions
from multiprocessing import resource_tracker
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from ...model.errors import InputError, require_extra
from ...model.files.atomic import ensure_writable, read_json, write_atomically
from ..terminal import notice, progress

PACKAGE = Path(__file__).resolve().parents[2]
SOURCE_FOLDERS = ("analysis", "api", "heuristics", "instances", "model", "planning", "scripts", "workbench")
LIBRARIES = ("mmrlrp", "numpy", "numba", "scipy", "moocore", "highspy", "pyomo")
EXTRAS = {"pymoo": "baselines", "pyvrp": "bench", "playwright": "dev"}
CONNECT_SECONDS, SECONDS_BETWEEN_TICKS = 4, 1.0

Key = TypeVar("Key")
Result = dict[str, Any]
Finished = Generator[dict[str, Any], None, None]  # at each tick, the new records and errors, by run


class Call(NamedTuple):
    """One run: `task`, a module-level function, called with instances, users' code and JSON values.

    It returns a JSON object. A task reads no file, so its worker needs no shared disk.
    """

    task: Callable[..., Result]
    parameters: Mapping[str, Any]
    extras: tuple[str, ...] = ()  # the optional libraries that it uses

    @property
    def label(self) -> str:
        words = (getattr(value, "name", f"{key} {value}") for key, value in self.parameters.items())
        return f"{', '.join(words)} ({self.task.__name__})"

    def identity(self) -> dict[str, Any]:
        """All that the result depends on. It is stored with the result, under a digest of itself."""
        parameters = dict(self.parameters)
        for key, value in self.parameters.items():
            if hasattr(value, "fingerprint"):
                parameters[key] = {"name": value.name, "fingerprint": value.fingerprint()}
        task = f"{self.task.__module__}.{self.task.__qualname__}"
        return {"task": task, "parameters": parameters, "versions": versions(self.extras)}

    def execute(self, expected: Mapping[str, str | None]) -> dict[str, Any]:
        """In a worker. `expected` holds the versions on the machine that sent the run."""
        here = versions(self.extras)
        if wrong := [f"{key} {here[key]}, not {sent}" for key, sent in expected.items() if here[key] != sent]:
            raise RuntimeError(f"the worker has {'; '.join(wrong)}")
        started = monotonic()
        # Through JSON, so that a fresh result is the same as one that is read back.
        result = json.loads(json.dumps(self.task(**self.parameters)))
        return {"seconds": monotonic() - started, "result": result}


@cache
def versions(extras: tuple[str, ...]) -> dict[str, str | None]:
    """The version number stays the same while the code is edited, so the code has a digest too."""
    files = sorted(file for folder in SOURCE_FOLDERS for file in (PACKAGE / folder).rglob("*.py"))
    return {
        "python": f"{sys.version_info.major}.{sys.version_info.minor}",
        **{name: next((it.version for it in distributions(name=name)), None) for name in LIBRARIES + extras},
        "code": digest([file.read_text("utf-8") for file in files]),
    }


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


@dataclass
class Runner:
    """Runs are stored in `folder`, a file each. `failures` gathers a line for each run that failed."""

    folder: Path
    workers: int = 1
    scheduler: str | None = None
    failures: list[str] = field(default_factory=list)

    def results(self, runs: Mapping[Key, Call]) -> dict[Key, Result]:
        """The results of the runs that succeeded, now or earlier, in the order given."""
        ensure_writable(self.folder)
        for library in {library for run in runs.values() for library in run.extras}:
            require_extra(library, EXTRAS[library], "this command")
        names, done = {key: digest(run.identity()) for key, run in runs.items()}, {}
        for name in names.values():
            with suppress(InputError, KeyError, TypeError):  # it is missing or damaged
                done[name] = read_json(self.folder / f"{name}.json")["result"]
        missing = {name: runs[key] for key, name in names.items() if name not in done}
        if done:
            notice(f"{len(done)} of {len(done) + len(missing)} runs are already in {self.folder}")
        if missing:
            done |= self._carry_out(missing)
        return {key: done[name] for key, name in names.items() if name in done}

    def _carry_out(self, runs: dict[str, Call]) -> dict[str, Result]:
        ticks = _on_cluster(runs, self.scheduler) if self.scheduler else _locally(runs, self.workers)
        done, ended, started, last_end = {}, 0, monotonic(), 0.0
        with closing(ticks):
            for finished in ticks:
                for name, outcome in finished.items():
                    ended, last_end, run = ended + 1, monotonic() - started, runs[name]
                    if isinstance(outcome, BaseException):
                        self.failures.append(f"{run.label}: {type(outcome).__name__}: {outcome}")
                        notice(f"failed: {self.failures[-1]}")
                    else:
                        record = {"label": run.label, **run.identity(), **outcome}
                        write_atomically(self.folder / f"{name}.json", json.dumps(record) + "\n")
                        done[name] = record["result"]
                progress(status(ended, len(runs), last_end, monotonic() - started))
        return done


def status(ended: int, total: int, last_end: float, now: float) -> str:
    """With the time left if the other runs are like the ended ones. Times are seconds from the start."""
    left = timedelta(seconds=max(0, round(last_end * total / max(1, ended) - now)))
    return f"{ended} of {total} runs done" + (f", about {left} left" if ended else "")


def _locally(runs: Mapping[str, Call], workers: int) -> Finished:
    """Each worker is a pool of its own, so a run that crashes its process takes no other run with it."""
    if hasattr(signal, "SIGHUP"):  # multiprocessing shields its tracker only from Ctrl-C and SIGTERM
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    spawn = multiprocessing.get_context("spawn")
    lifeline, held_end = spawn.Pipe(duplex=False)
    waiting, running, idle = deque(runs), {}, []
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                pool = idle.pop() if idle else ProcessPoolExecutor(1, spawn, _follow_parent, (lifeline,))
                with suppress(BrokenProcessPool):  # its last run crashed, so it is dropped
                    future = pool.submit(runs[waiting[0]].execute, versions(runs[waiting[0]].extras))
                    running[future] = waiting.popleft(), pool
            ended = wait(running, SECONDS_BETWEEN_TICKS, FIRST_COMPLETED).done
            idle += [running[future][1] for future in ended]
            yield {running.pop(future)[0]: future.exception() or future.result() for future in ended}
    finally:
        for pool in idle:
            pool.shutdown()
        held_end.close()
        for _, pool in running.values():
            pool.shutdown()
        lifeline.close()


def _follow_parent(lifeline: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is left to the parent
    end_with_parent(lifeline.recv)


def end_with_parent(read_its_pipe: Callable[[], object]) -> None:
    """Ends this process when the parent lets go of a pipe, as it does even if it is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            read_its_pipe()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(runs: Mapping[str, Call], address: str) -> Finished:
    """Dask gives the runs of a lost worker to the others."""
    changed = threading.Event()
    with _connect(address) as client, suppress(OSError, CancelledError):
        left = {key: client.submit(runs[key].execute, versions(runs[key].extras), pure=False) for key in runs}
        for future in left.values():
            future.add_done_callback(lambda _: changed.set())
        while client.status == "running" and not any(future.cancelled() for future in left.values()):
            changed.wait(SECONDS_BETWEEN_TICKS)
            changed.clear()
            ended = {name: left.pop(name) for name in [*left] if left[name].status in ("finished", "error")}
            if ended or client.nthreads():
                yield {name: future.exception() or future.result() for name, future in ended.items()}
            else:
                progress("waiting for a worker to join the cluster")
            if not left:
                return
    raise InputError("the scheduler was lost. Finished runs are kept: run this again", address)


def _connect(address: str) -> Any:
    require_extra("distributed", "cluster", "--scheduler")
    from distributed import Client

    # It logs tracebacks of the failures that we report in a line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    connection: Future[Any] = Future()

    def connect() -> None:
        try:
            connection.set_result(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except BaseException as error:
            connection.set_exception(error)

    # Dask's own timeout leaves out the handshake, so a port that accepts and stays silent would hang it.
    threading.Thread(target=connect, daemon=True).start()
    try:
        return connection.result(2 * CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        cause = error
        while cause.__cause__ is not None:
            cause = cause.__cause__
        why = str(cause) or f"no answer within {CONNECT_SECONDS:g} s"
        raise InputError(f"cannot reach a Dask scheduler: {why}", address) from None
