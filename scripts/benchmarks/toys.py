"""The heuristic against exact fronts."""

from dataclasses import replace

import numpy as np

from ...analysis.indicators import best_gaps, coverage, covering_resolution
from ...api import read
from ...instances import TOYS
from ...instances.generators.random_toy import FEATURES, random_toy
from ...instances.library import library_front, library_names
from ...model.instance import Instance
from ..studies.runs import MODEL_SOURCES, Result
from ..studies.table import percent
from ..studies.tasks import solve_run, summary
from .protocol import Context, Table

TOLERANCE = 0.01
OPTIMUM_TOLERANCE = 1e-6
SWEEP_SECONDS = 300


def toys(context: Context) -> Table:
    """The heuristic's front against the exact fronts of the toys, of seeded ones and of the library."""
    seeded = [random_toy(seed, features=features) for seed, features in enumerate([(), *zip(FEATURES)])]
    known = {toy.name: toy for toy in (*map(read, TOYS), *seeded, *map(read, library_names()))}
    instances, seconds = {name: known[name] for name in context.instances([*known])}, context.seconds(5)
    exact = _exact_fronts(context, instances)
    found = context.runner.results(
        {name: solve_run(toy, time_limit=seconds, seed=context.seed) for name, toy in instances.items()}
    )
    rows = [
        comparison_row(name, found[name]["values"], exact[name]["values"]) for name in found if name in exact
    ]
    notes = [
        f"An exact plan is matched if one of ours is within {TOLERANCE:.0%} of it in every objective. "
        "The largest gap is over the three objectives' optima.",
        *(f"The exact front of {name} is incomplete." for name in exact if not exact[name]["complete"]),
    ]
    header = ("instance", "exact plans", "matched", "worst miss", "optima reached", "largest gap")
    return Table(f"Against exact fronts, {seconds:g} s each on one core", header, rows, notes)


def _exact_fronts(context: Context, instances: dict[str, Instance]) -> dict[str, Result]:
    """From the library, or else by a sweep that takes nothing from the heuristic and outlives edits to it."""
    stored = {name: summary(library_front(name)) for name in library_names() if name in instances}
    sweeps = {
        name: replace(solve_run(toy, "exact", seeded=False, time_limit=SWEEP_SECONDS), sources=MODEL_SOURCES)
        for name, toy in instances.items()
        if name not in stored
    }
    return stored | context.runner.results(sweeps)


def comparison_row(name: str, ours: np.ndarray, exact: np.ndarray) -> tuple:
    gaps = best_gaps(ours, exact)
    matched, miss = coverage(ours, exact, TOLERANCE), covering_resolution(ours, exact)
    reached = f"{(gaps <= OPTIMUM_TOLERANCE).sum()} of 3"
    return name, len(exact), percent(matched, 1), percent(miss), reached, percent(gaps.max(), 3)


BENCHMARKS = {"toys": toys}
