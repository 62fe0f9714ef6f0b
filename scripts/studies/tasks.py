"""The runs of our own algorithms. Every value that leaves one is the plain evaluator's."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import cache
from typing import Any

import numpy as np

from ...api import read, solve
from ...heuristics.candidate import to_periods
from ...heuristics.search import PAPER_DIVISIONS, BudgetSpent, Search, weight_lattice
from ...heuristics.solve import chosen_algorithm
from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import Period, Values
from ...model.problem import problem_of
from ...model.run import Run
from ...model.settings import Settings
from .runner import Result

SNAPSHOTS = 10


def solved(instance: Instance, method: str = "picea-g-td", workers: int | None = 1, **options: Any) -> Front:
    """`mmrlrp.solve`, by default with the heuristic on one core."""
    warm_up(method, options.get("local_search", True))
    front = solve(instance, method, workers=workers, **options)
    if front.interrupted:
        raise RuntimeError("interrupted before its budget was spent")
    return front


@cache
def warm_up(method: str = "picea-g-td", local_search: bool = True) -> None:
    """Keep imports and the loading of kernels out of a process's first timed run."""
    heuristic = "picea-g-td" if method in ("exact", "auto") else method  # it seeds the sweeps
    solve(read("plain"), heuristic, generations=1, workers=1, local_search=local_search)


def solve_for_values(instance: Instance, **options: Any) -> Result:
    return summary(solved(instance, **options))


def summary(front: Front) -> Result:
    """A front without its routes."""
    if not front.plans:
        raise RuntimeError("no plan was found")
    return {
        "values": [plan.values for plan in front.plans],
        "demand_met": [plan.demand_met for plan in front.plans],
        "complete": front.complete,
        **{key: front.details.get(key) for key in ("seconds", "generations", "evaluations")},
    }


def moments(generations: int) -> list[int]:
    return sorted({round(step * generations / SNAPSHOTS) for step in range(SNAPSHOTS + 1)})


def evaluations_in(generations: int) -> int:
    """Of a run in the paper's form, its first population included."""
    return len(weight_lattice(PAPER_DIVISIONS)) * (generations + 1)


def auditor(
    instance: Instance, periods_of: Callable[[Any], Sequence[Period]], units: np.ndarray
) -> Callable[[Any], Values]:
    """Judges a member of an archive, once, however many snapshots it is in."""
    evaluator = Evaluator(instance)

    @cache
    def audited(member: Any) -> Values:
        judged = evaluator.plan(periods_of(member)).values
        if not np.allclose(judged / units, member.values, atol=1e-6):
            raise RuntimeError(f"a plan scored as {member.values * units} evaluates to {judged}")
        return judged

    return audited


def search_with_history(instance: Instance, method: str, seed: int, generations: int) -> Result:
    """In the paper's form, with the archive as it stood at each of the `moments`."""
    history, due = [], moments(generations)

    def remember(generation: int, seconds: float, values: np.ndarray) -> None:
        if generation in due:
            history.append((generation, np.round([*map(audited, search.archive.members)], 3).tolist()))

    settings = Settings(method, generations=generations, seed=seed, local_search=False)
    search = Search(problem_of(instance), Run(settings), remember)
    audited = auditor(
        instance, lambda member: search.units.restored(to_periods(instance, member)), search.units.of_values
    )
    with closing(search), suppress(BudgetSpent):
        chosen_algorithm(settings)(search)
    if not search.archive.members:
        raise RuntimeError("no plan was found")
    values = [*map(audited, search.archive.members)]
    return {"values": values, "evaluations": search.evaluations, "history": history}
