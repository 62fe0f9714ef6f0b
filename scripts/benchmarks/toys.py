"""The heuristic against exact fronts."""

import numpy as np

from ...analysis.indicators import best_gaps, coverage, covering_resolution
from ...api import read
from ...instances.random_toy import FEATURES, random_toy
from ...model.instance import Instance
from ..studies.table import percent
from ..studies.tasks import solve_run
from .protocol import Context, Table

TOLERANCE = 0.01
OPTIMUM_TOLERANCE = 1e-6
BUNDLED = ("plain", "awkward", "gaps")
SEEDED = 10
SWEEP_SECONDS = 300


def toys(context: Context) -> Table:
    """The heuristic's front against the exact fronts of the toys and of seeded instances."""
    known = {toy.name: toy for toy in (*map(read, BUNDLED), *map(_seeded_toy, range(SEEDED)))}
    instances, seconds = {name: known[name] for name in context.instances([*known])}, context.seconds(5)
    exact = context.runner.results(
        {
            name: solve_run(toy, "exact", seeded=False, time_limit=SWEEP_SECONDS)
            for name, toy in instances.items()
        }
    )
    found = context.runner.results(
        {name: solve_run(instances[name], time_limit=seconds, seed=context.seed) for name in exact}
    )
    rows = [
        _row(name, found[name]["values"], exact[name]["values"], exact[name]["complete"]) for name in found
    ]
    header = ("instance", "exact plans", "complete", "matched", "worst miss", "optima reached", "largest gap")
    note = (
        f"An exact plan is matched if one of ours is within {TOLERANCE:.0%} of it in every objective. "
        "The largest gap is over the three objectives' optima."
    )
    return Table(f"Against exact fronts, {seconds:g} s each on one core", header, rows, [note])


def _seeded_toy(seed: int) -> Instance:
    """The first is plain, and each of the others has one awkward feature."""
    return random_toy(seed, features=FEATURES[seed - 1 : seed] if seed else ())


def _row(name: str, ours: np.ndarray, exact: np.ndarray, complete: bool) -> tuple:
    gaps = best_gaps(ours, exact)
    matched, miss = coverage(ours, exact, TOLERANCE), covering_resolution(ours, exact)
    reached = f"{(gaps <= OPTIMUM_TOLERANCE).sum()} of 3"
    return name, len(exact), complete, percent(matched, 1), percent(miss), reached, percent(gaps.max(), 3)


BENCHMARKS = {"toys": toys}
