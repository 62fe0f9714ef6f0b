"""Moves across periods for a plan that serves all demand.

Under a "must serve" penalty the least shortage outweighs any saving, so one change cannot lead on to the
next. These moves change several periods before the plan is judged.
"""

import numpy as np

from ...model.problem import Problem
from ..candidate import Candidate, open_depots, periods_served, serves_everyone, weighted
from ..deliveries.allocator import Priced
from ..tours import copied
from .child import ChildTask
from .period_search import Approach, PeriodSearch

MOST_EARLIER_PERIODS = 2
TRIES, MOST_SWAPS = 4, 3


class StockingUp:
    def __init__(self, periods: PeriodSearch) -> None:
        self.periods, self.problem = periods, periods.problem

    def suits(self, plan: Candidate) -> bool:
        return len(plan.tours) > 1 and serves_everyone(self.problem, plan)

    def made_up(
        self, changed: Priced, period: int, before: Candidate, task: ChildTask, rng: np.random.Generator
    ) -> Priced:
        """Bring earlier what the period no longer brings, unless its change pays as it is."""
        for other in [*reversed(range(max(0, period - MOST_EARLIER_PERIODS), period)), period]:
            plan = changed.candidate
            if (
                serves_everyone(self.problem, plan)
                or weighted(plan.values - before.values, task.weights) <= 0
            ):
                break
            depots = open_depots(plan.tours[other], len(self.problem.rent))
            changed = self._rerouted(changed, other, depots, task, rng)
        return changed

    def with_less_rent(self, start: Priced, task: ChildTask, rng: np.random.Generator) -> Priced | None:
        opened = np.array([open_depots(tour, len(self.problem.rent)) for tour in start.candidate.tours])
        cheaper = cheaper_depots(self.problem, opened, rng)
        if cheaper is None:
            return None
        differs = (cheaper != opened).any(1)
        for period in range(np.flatnonzero(differs)[-1], -1, -1):
            if differs[period] or not serves_everyone(self.problem, start.candidate):
                start = self._rerouted(start, period, cheaper[period], task, rng)
        for period in range(len(cheaper)):
            if not periods_served(self.problem, start.candidate)[period]:
                start = self._rerouted(start, period, cheaper[period], task, rng)
        return start

    def _rerouted(
        self, start: Priced, period: int, depots: np.ndarray, task: ChildTask, rng: np.random.Generator
    ) -> Priced:
        if self.periods.router.watch.halted():
            return start
        tours = copied(start.candidate.tours)
        self.periods.rework(tours, period, start, task, Approach(0.0, depots=depots), rng)
        return self.periods.delivered(tours, start.candidate.quantity, task)


def cheaper_depots(problem: Problem, opened: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    """[period, depot]. One fewer, and others swapped for larger ones until all need can be met in time."""
    closable = np.argwhere(opened & (opened.sum(1, keepdims=True) > 1))
    need = problem.need.clip(0).sum(1)
    for closing in rng.permutation(closable)[:TRIES]:
        proposal = opened.copy()
        proposal[tuple(closing)] = False
        for _ in range(MOST_SWAPS + 1):
            short = np.flatnonzero((problem.supply * proposal).sum(1).cumsum() < need - 1e-9)
            if not len(short):
                if (proposal.sum(0) * problem.rent).sum() < (opened.sum(0) * problem.rent).sum():
                    return proposal
                break
            if not _enlarge(proposal[: short[0] + 1], problem.supply[: short[0] + 1], rng):
                break
    return None


def _enlarge(opened: np.ndarray, supply: np.ndarray, rng: np.random.Generator) -> bool:
    """In one period, swap the smallest open depot for the largest closed one."""
    small, large = np.where(opened, supply, np.inf), np.where(opened, -np.inf, supply)
    periods = np.flatnonzero(large.max(1) > small.min(1))
    if len(periods):
        period = rng.choice(periods)
        opened[period, [small[period].argmin(), large[period].argmax()]] = False, True
    return bool(len(periods))
