"""Children by recombination and local search, each steered by its own weights."""

import numpy as np

from ...model.plan import Values
from ...model.problem import Problem
from ..candidate import Candidate, weighted
from ..deliveries.allocator import COST, DISUTILITY, Allocator, Priced
from ..horizon.window_router import MOST_PERIODS
from ..routing.router import Router
from ..scoring import SLACK
from ..tours import copied, empty_tours, tour_shape
from .child import ChildTask, better
from .period_search import Approach, PeriodSearch
from .stocking_up import StockingUp
from .window_search import WindowSearch

FLEXIBILITIES = (0.0, 0.0, 0.25, 0.5, 1.0, 3.0)
LESS_RENT = 2.0  # times the chance of a change of depots in one period


class MemeticBreeder:
    """Its methods return every plan that they met on the way, the child itself last."""

    def __init__(self, problem: Problem, caps: Values, halt: np.ndarray) -> None:
        self.problem, self.caps = problem, caps
        self.allocator = Allocator(problem)
        self.router = Router(problem, self.allocator.network.pieces, halt)
        self.periods = PeriodSearch(self.allocator, self.router)
        self.stocking_up = StockingUp(self.periods)
        reschedules = problem.visits_vary or self.allocator.floor > 0
        self.windows = WindowSearch(self.allocator, self.router) if reschedules else None

    def work(self, task: ChildTask) -> list[Candidate]:
        rng = np.random.default_rng(task.seed)
        if task.first is None:
            found = [self.completed(empty_tours(*tour_shape(self.problem)), task, rng)]
        elif task.effort == 0 and not task.kicks and not task.second:
            found = self._redelivered(task.first, rng)
        else:
            found = self._bred(task, rng)
        return found + self._within_caps(found[-1])

    def completed(self, tours: np.ndarray, task: ChildTask, rng: np.random.Generator) -> Candidate:
        """A plan from empty or outdated tours."""
        self.periods.complete(tours, task, rng)
        start = self.periods.delivered(tours, self.periods.fair_shares, task)
        return self._raised_to_floor(start, task, rng).candidate

    def _bred(self, task: ChildTask, rng: np.random.Generator) -> list[Candidate]:
        assert task.first
        return self._improved(*self._crossed(task.first, task.second, rng), task, rng)

    def _crossed(
        self, first: Candidate, second: Candidate | None, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Periods meet only through backlog, so whole periods recombine well."""
        tours, quantity = copied(first.tours), first.quantity.copy()
        if second is not None and len(tours) > 1:
            donated = rng.permutation(len(tours))[: rng.integers(1, len(tours) // 2 + 1)]
            tours[donated], quantity[donated] = second.tours[donated], second.quantity[donated]
        return tours, quantity

    def _improved(
        self, tours: np.ndarray, guess: np.ndarray, task: ChildTask, rng: np.random.Generator
    ) -> list[Candidate]:
        """Make one change at a time, keeping each that the exact deliveries confirm."""
        current = self.periods.delivered(tours, guess, task)
        found = [current.candidate]
        seeks = self.stocking_up.suits(current.candidate) and rng.random() < LESS_RENT * task.depot_change
        if seeks and (leaner := self.stocking_up.with_less_rent(current, task, rng)):
            found.append(leaner.candidate)
            current = better(leaner, current, task)
        # A step takes a period from a donor; without one it anneals the period, or with no period a window.
        steps: list[tuple[int | None, Candidate | None]] = [
            (int(rng.integers(len(tours))), donor) for donor in task.donors
        ]
        if self.windows and self.windows.suits(current.candidate, task, rng):
            steps.append((None, None))
        else:
            reworked = rng.permutation(len(tours))[: None if task.every_period else rng.geometric(0.6)]
            steps += [(period, None) for period in reworked.tolist()]
        for step, (period, donor) in enumerate(steps):
            if self.router.watch.halted():
                break
            best = current.candidate
            tours, guess = self._changed(current, period, donor, task, rng)
            if tours.tobytes() == best.tours.tobytes():
                continue
            changed = self.periods.delivered(tours, guess, task)
            if period is not None and not donor and self.stocking_up.suits(best):
                changed = self.stocking_up.made_up(changed, period, best, task, rng)
            changed = changed if donor else self._raised_to_floor(changed, task, rng)
            found.append(changed.candidate)
            if (task.explore and step == 0) or weighted(found[-1].values - best.values, task.weights) <= 0:
                current = changed
        return [*(candidate for candidate in found if candidate is not current.candidate), current.candidate]

    def _changed(
        self,
        start: Priced,
        period: int | None,
        donor: Candidate | None,
        task: ChildTask,
        rng: np.random.Generator,
    ) -> tuple[np.ndarray, np.ndarray]:
        if period is None:
            assert self.windows
            return self.windows.rework(start, task, rng)
        tours, guess = copied(start.candidate.tours), start.candidate.quantity.copy()
        if donor:
            tours[period], guess[period] = donor.tours[period], donor.quantity[period]
        else:
            approach = Approach(FLEXIBILITIES[rng.integers(len(FLEXIBILITIES))])
            self.periods.rework(tours, period, start, task, approach, rng)
        return tours, guess

    def _raised_to_floor(self, start: Priced, task: ChildTask, rng: np.random.Generator) -> Priced:
        """A long horizon may need several windows."""
        for attempt in range(1 + 2 * (len(self.problem.need) // MOST_PERIODS)):
            reached = start.candidate.met >= self.allocator.floor - SLACK
            if not self.windows or reached or (attempt and self.router.watch.halted()):
                break
            self.router.watch.give_up_if_allowed()
            start = self.periods.delivered(*self.windows.rebuild(start, task, rng), task)
        return start

    def _redelivered(self, parent: Candidate, rng: np.random.Generator) -> list[Candidate]:
        """The same routes with their cheapest deliveries, their fairest, and some in between."""
        cheap, fair = self.allocator.extremes(parent)
        target = fair.values[DISUTILITY] + rng.random() * (cheap.values - fair.values)[DISUTILITY]
        return [cheap, fair, self.allocator.between(cheap, fair, DISUTILITY, target)]

    def _within_caps(self, child: Candidate) -> list[Candidate]:
        """Other deliveries for a child that breaks just one cap, on cost or on disutility."""
        broken = np.flatnonzero(child.values > self.caps).tolist()
        if broken not in ([COST], [DISUTILITY]) or not child.feasible or self.router.watch.halted():
            return []
        return [self.allocator.between(*self.allocator.extremes(child), broken[0], self.caps[broken[0]])]
