"""A run in the paper's form that records its archive as it goes."""

from contextlib import closing, suppress

import numpy as np

from ...heuristics.candidate import to_periods
from ...heuristics.handover import front_size
from ...heuristics.search import BudgetSpent, Search
from ...heuristics.solve import chosen_algorithm
from ...model.arrays import to_arrays
from ...model.evaluator import Evaluator
from ...model.instance import Instance
from ...model.settings import Settings
from .runs import Result

SNAPSHOTS = 10


def search_with_history(instance: Instance, method: str, seed: int, generations: int) -> Result:
    """Only values leave this run. Writing out every plan would take as long as the search itself."""
    history = []
    moments = {round(step * generations / SNAPSHOTS) for step in range(SNAPSHOTS + 1)}

    def remember(generation: int, seconds: float, values: np.ndarray) -> None:
        if generation in moments:
            history.append((generation, values.round(3).tolist()))

    settings = Settings(method, generations=generations, seed=seed, local_search=False)
    search = Search(
        to_arrays(instance), settings, 3 * front_size(instance.periods * len(instance.points)), remember
    )
    with closing(search), suppress(BudgetSpent):
        chosen_algorithm(settings)(search)
    _audit_best_plans(instance, search)
    values = search.archive.values * search.units.of_values
    return {"values": values.tolist(), "evaluations": search.evaluations, "history": history}


def _audit_best_plans(instance: Instance, search: Search) -> None:
    evaluator = Evaluator(instance)
    for row in search.archive.values.argmin(0):
        member = search.archive.members[row]
        judged = evaluator.plan(search.units.restored(to_periods(instance, member))).values
        if not np.allclose(judged, scored := member.values * search.units.of_values):
            raise RuntimeError(f"a plan scored as {scored} evaluates to {judged}")
