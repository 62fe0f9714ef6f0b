"""Whether a change has cost plan quality or speed: a fixed amount of work, set beside an earlier run's."""

import csv
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

import numpy as np

from ...analysis.indicators import matching_resolutions
from ...heuristics.search import weight_lattice
from ...instances.library import library_front, library_names
from ...model.errors import InputError
from ...model.files.atomic import read_bytes
from ...model.instance import Instance
from ..studies.runner import Result
from ..studies.table import Row, percent
from ..studies.tasks import solved, summary
from .protocol import Context, File, Outcome

SWEEP = {"method": "exact", "seeded": False, "resolution": 0, "time_limit": 120}
WEIGHTS = weight_lattice(4)
SCORE, CPU = "score", "CPU s"
# By how much a figure may rise. One row scatters more than the mean of many.
ROW_TOLERANCE, MEAN_TOLERANCE = {SCORE: 0.02, CPU: 0.5}, {SCORE: 0.003, CPU: 0.1}


def timed_solve(instance: Instance, generations: int | None = None, **options: Any) -> Result:
    """CPU time is of one generation, or of the whole sweep."""
    options |= {"generations": generations} if generations else SWEEP
    # A first, short solve loads or compiles what this instance's rules need.
    short: dict[str, Any] = {"generations": 0} if generations else {"resolution": 1}
    solved(instance, **options | short)
    started = time.process_time()
    front = solved(instance, **options)
    cpu = (time.process_time() - started) / (generations or 1)
    if not (generations or front.complete):
        raise RuntimeError(f"the sweep is incomplete after {SWEEP['time_limit']} s")
    return summary(front) | {"cpu": cpu}


def label(file: File) -> str:
    """It states the budget, so that only like is compared with like."""
    if count := file.options.get("generations"):
        return f"{file.name}, {count} generations, seeds {file.seeds[0]} to {file.seeds[-1]}"
    return f"{file.name}, exact"


def rows(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    """A lower score is better; with a library front or a best-known cost, 1.01 is a gap of 1%."""
    figures: dict[str, dict[str, Row]] = {"heuristic": {}, "exact": {}}
    for file, group in groupby(outcomes, lambda outcome: outcome.file):
        if len(runs := [outcome.ours for outcome in group]) == len(file.seeds):
            figures["heuristic" if "generations" in file.options else "exact"][label(file)] = {
                SCORE: fmean(score(np.array(run["values"]), file) for run in runs),
                CPU: fmean(run["cpu"] for run in runs),
            }
    for method, now in figures.items():
        yield from compared(method, now, context.earlier)


def score(values: np.ndarray, file: File) -> float:
    """With nothing to hold a front against, it is the mean over weights of the best weighted product."""
    if "minimize" in file.options:
        return float(values[:, 1].min() / (file.best_known or 1))
    if file.name in library_names():
        return float(1 + matching_resolutions(values, library_front(file.name)).clip(0).mean())
    return float(np.exp((np.log1p(values) @ WEIGHTS.T).min(0).mean()))


def compared(method: str, now: Mapping[str, Row], earlier: Mapping[str, Row]) -> Iterator[Row]:
    """A row for each run, and one for the mean change of those that were also run earlier."""
    changes = []
    for run, figures in now.items():
        if run in earlier:
            changes.append({key: figures[key] / earlier[run][key] for key in figures})
            yield {"run": run, **figures, **_verdict(changes[-1], ROW_TOLERANCE)}
        else:
            yield {"run": run, **figures} | ({"verdict": "new"} if earlier else {})
    if changes:
        means = {key: geometric_mean([ratios[key] for ratios in changes]) for key in (SCORE, CPU)}
        yield {"run": f"mean, {method}", **_verdict(means, MEAN_TOLERANCE)}


def _verdict(ratios: Mapping[str, float], tolerance: Mapping[str, float]) -> Row:
    slips = [word for key, word in ((SCORE, "worse"), (CPU, "slower")) if ratios[key] > 1 + tolerance[key]]
    changes = {"score's change": percent(ratios[SCORE] - 1), "CPU's change": percent(ratios[CPU] - 1, 0)}
    return {**changes, "verdict": " and ".join(slips) or "holds"}


def earlier_rows(path: Path, out: Path, files: Iterable[File]) -> dict[str, Row]:
    if path.resolve() == Path(out, "quick.csv").resolve():
        raise InputError("would be overwritten by this run; name another folder with --out", str(path))
    content, figures = read_bytes(path), {}
    with suppress(csv.Error, KeyError, TypeError, ValueError):
        saved = [row for row in csv.DictReader(content.decode("utf-8-sig").splitlines()) if row[SCORE]]
        figures = {row["run"]: {key: float(row[key]) for key in (SCORE, CPU)} for row in saved}
    if not (figures and all(0 < figure < np.inf for row in figures.values() for figure in row.values())):
        raise InputError("is not a quick.csv as `mmrlrp bench quick` saved it; name that file", str(path))
    if figures.keys().isdisjoint(map(label, files)):
        raise InputError("has none of these runs; use the same --seed, --quick and --only as then", str(path))
    return figures
