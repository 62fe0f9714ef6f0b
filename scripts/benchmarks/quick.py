"""Whether a change has cost plan quality or speed: a fixed amount of work, set beside an earlier run's."""

import csv
import time
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

import numpy as np

from ...analysis.indicators import matching_resolutions
from ...api import solve
from ...instances.library import library_front, library_names
from ...model.errors import InputError
from ...model.files.atomic import read_bytes
from ...model.instance import Instance
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import summary
from .files import CVRPLIB_OPTIMA, named, public
from .protocol import Cells, Context, File, Run, Table, table_of

# Generations, by instance. The second line is under field rules.
FRONTS = {"lib-25": 20, "lib-30": 20, "wuhan": 30, "C1-3-5-50": 30, "R-7-20-1000": 1}
FRONTS |= {"lib-19": 20, "lib-21": 20, "lib-24": 20, "clinics": 20, "R-3-5-50-rules": 20}
CHEAPEST = {"R-1-5-200": 15, "R-2-5-60-rules": 15}
PUBLIC = (
    (public("prodhon"), "coord100-10-1", 10),
    (public("cvrp", CVRPLIB_OPTIMA), "X-n200-k36", 30),
    (public("cordeau"), "p08", 30),
    (public("irp"), "S_abs1n30_2_L6", 30),
)
SWEPT = ("lib-07", "lib-09", "lib-11", "lib-17", "lib-21", "lib-24")
SWEEP_SECONDS, SEEDS = 120, 3
WEIGHTS = np.array([row for row in product(range(5), repeat=3) if sum(row) == 4]) / 4
SCORE, CPU = "score", "CPU s"
# By how much a figure may rise. One row scatters more than the mean of many.
ROW_TOLERANCE, MEAN_TOLERANCE = {SCORE: 0.02, CPU: 0.5}, {SCORE: 0.003, CPU: 0.1}
NOTE = (
    "A lower score is better; with a library front or a best-known cost, 1.01 is a gap of 1%. "
    "CPU time is of one generation, or of the whole sweep."
)

Figures = Mapping[str, Mapping[str, float]]  # by run, and then by heading


class Check(NamedTuple):
    file: File
    options: dict[str, Any]
    seeds: Sequence[int]


def quick(context: Context) -> Table:
    """Whether plan quality or speed has slipped since the run that --against names."""
    checks, earlier = _checks(context), _earlier(context)
    if context.against and not checks.keys() & earlier.keys():
        cause = "has none of these runs; use the same --seed, --quick and --only as then"
        raise InputError(cause, str(context.against))
    runs = {}
    for label, (file, options, seeds) in checks.items():
        parameters = {"instance": file.load(), **options}
        runs |= {(label, seed): Run(label, timed_solve, parameters | {"seed": seed}) for seed in seeds}
    results, figures = context.runner.results(runs), {"heuristic": {}, "exact": {}}
    for label, (file, options, seeds) in checks.items():
        if all(found := [results.get((label, seed), {}) for seed in seeds]):
            name = file.load().name
            figures["exact" if options["method"] == "exact" else "heuristic"][label] = {
                SCORE: fmean(score(np.array(run["values"]), name, file.best_known, options) for run in found),
                CPU: fmean(run["cpu"] for run in found) / options.get("generations", 1),
            }
    rows = [row for method, now in figures.items() for row in compared(method, now, earlier)]
    context.slips.extend(str(row["run"]) for row in rows if row.get("verdict") not in (None, "holds", "new"))
    return table_of(rows, NOTE, title="Plan quality and speed, for a fixed amount of work on one core")


def _checks(context: Context) -> dict[str, Check]:
    """A label states the budget, so that only like is compared with like."""
    seeds = range(context.seed, context.seed + (1 if context.quick else SEEDS))
    own = named(*SWEPT, *FRONTS, *CHEAPEST)(context)
    searches = [(name, own[name], count, {}) for name, count in FRONTS.items()]
    searches += [(name, own[name], count, {"minimize": "cost"}) for name, count in CHEAPEST.items()]
    if context.data:
        searches += [
            (name, files(context)[name], count, {"minimize": "cost"}) for files, name, count in PUBLIC
        ]
    chosen = context.instances([*dict.fromkeys([*SWEPT, *(name for name, *_ in searches)])], quick=5)
    checks = {}
    for name, file, count, options in searches:
        count = 1 if context.quick else count
        label = f"{name}, {count} generations, seeds {seeds[0]} to {seeds[-1]}"
        if name in chosen:
            checks[label] = Check(file, {"method": "picea-g-td", "generations": count, **options}, seeds)
    sweep = {"method": "exact", "seeded": False, "resolution": 0, "time_limit": SWEEP_SECONDS}
    return checks | {f"{name}, exact": Check(own[name], sweep, [0]) for name in SWEPT if name in chosen}


def timed_solve(instance: Instance, method: str, **options: Any) -> Result:
    """A first, short solve loads or compiles what this instance's rules need."""
    short: dict[str, Any] = {"resolution": 1} if method == "exact" else {"generations": 0}
    solve(instance, method, **options | short, workers=1)
    started = time.process_time()
    front = solve(instance, method, **options, workers=1)
    cpu = time.process_time() - started
    if method == "exact" and not front.complete:
        raise RuntimeError(f"the sweep is incomplete after {SWEEP_SECONDS} s")
    return summary(front) | {"cpu": cpu}


def score(values: np.ndarray, name: str, best_known: float | None, options: Mapping[str, Any]) -> float:
    """With nothing to hold a front against, it is the mean over weights of the best weighted product."""
    if "minimize" in options:
        return float(values[:, 1].min() / (best_known or 1))
    if name in library_names():
        return float(1 + matching_resolutions(values, library_front(name)).clip(0).mean())
    return float(np.exp((np.log1p(values) @ WEIGHTS.T).min(0).mean()))


def compared(method: str, now: Figures, earlier: Figures) -> list[Cells]:
    """A row for each run, and one for the mean change of those that were also run earlier."""
    ratios = {
        run: {key: now[run][key] / earlier[run][key] for key in (SCORE, CPU)} for run in now if run in earlier
    }
    rows: list[Cells] = [{"run": run, **figures} for run, figures in now.items()]
    for row, run in zip(rows, now):
        if earlier:
            row |= _verdict(ratios[run], ROW_TOLERANCE) if run in ratios else {"verdict": "new"}
    if ratios:
        means = {key: geometric_mean([each[key] for each in ratios.values()]) for key in (SCORE, CPU)}
        rows.append({"run": f"mean, {method}", **_verdict(means, MEAN_TOLERANCE)})
    return rows


def _verdict(ratios: Mapping[str, float], tolerance: Mapping[str, float]) -> Cells:
    slips = [word for key, word in ((SCORE, "worse"), (CPU, "slower")) if ratios[key] > 1 + tolerance[key]]
    changes = {"score's change": percent(ratios[SCORE] - 1), "CPU's change": percent(ratios[CPU] - 1, 0)}
    return {**changes, "verdict": " and ".join(slips) or "holds"}


def _earlier(context: Context) -> Figures:
    if (path := context.against) is None:
        return {}
    if path.resolve() == Path(context.out, "quick.csv").resolve():
        raise InputError("would be overwritten by this run; name another folder with --out", str(path))
    content = read_bytes(path)
    try:
        rows = [row for row in csv.DictReader(content.decode("utf-8-sig").splitlines()) if row[SCORE]]
        figures = {row["run"]: {key: float(row[key]) for key in (SCORE, CPU)} for row in rows}
        if all(0 < figure < np.inf for row in figures.values() for figure in row.values()):
            return figures
    except (csv.Error, KeyError, TypeError, ValueError):
        pass
    raise InputError("is not a quick.csv as `mmrlrp bench quick` saved it; name that file", str(path))
