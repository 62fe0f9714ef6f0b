"""Children by recombination and local search, each steered by its own weights."""

import math
from typing import NamedTuple

import numpy as np

from ..model.arrays import Arrays
from ..model.plan import Values
from .candidate import Candidate, open_depots, scored
from .deliveries.allocator import COST, DISUTILITY, Allocator
from .deliveries.flow import Deliveries
from .routing.anneal import Schedule
from .routing.depot_choice import DepotChoice
from .routing.market import OtherPeriods
from .routing.router import NEIGHBOURS, Router, Subproblem
from .tours import empty_tours

FLEXIBILITIES = (0.0, 0.0, 0.25, 0.5, 1.0, 3.0)


class ChildTask(NamedTuple):
    """One child's work. Weights are on (time, cost, disutility) in their own units."""

    weights: np.ndarray
    seed: int
    effort: float  # annealing iterations for each stop of a period
    first: Candidate | None = None  # with no parent, the child is built from nothing
    second: Candidate | None = None
    donors: tuple[Candidate, ...] = ()  # each offers one of its periods
    every_period: bool = False
    depot_change: float = 0.0  # the chance of one, in each period worked on
    kicks: int = 0
    explore: bool = False  # keep the first change even if it is for the worse


class MemeticBreeder:
    """Its methods return every plan that they met on the way, the child itself last."""

    def __init__(self, data: Arrays, caps: Values, halt: np.ndarray) -> None:
        self.data, self.caps = data, caps
        self.allocator, self.router = Allocator(data), Router(data, halt)
        self._stops, self._fair_shares = data.active.sum(1), self.allocator.pooled()

    def work(self, task: ChildTask) -> list[Candidate]:
        rng = np.random.default_rng(task.seed)
        if task.first is None:
            found = [self.completed(empty_tours(*self.data.need.shape), task, rng)]
        elif task.effort == 0 and not task.kicks:
            found = self._redelivered(task.first, rng)
        else:
            found = self._improved(*self._crossed(task.first, task.second, rng), task, rng)
        return found + self._within_caps(found[-1])

    def completed(self, tours: np.ndarray, task: ChildTask, rng: np.random.Generator) -> Candidate:
        """Make empty or outdated tours whole, expecting the other periods to share their supply fairly."""
        nothing = np.zeros(tours.shape)
        others = OtherPeriods(
            Deliveries(self._fair_shares, nothing, nothing), self.allocator.worth(task.weights), 0.0
        )
        for period, tour in enumerate(tours):
            subproblem = self._subproblem(period, task, others)
            if tour["point"][0] < 0:
                subproblem = subproblem._replace(paid=self._depot_choice(subproblem, rng).first())
            self.router.improve(
                tour, subproblem, _schedule(task.effort * self._stops[period], task.effort, 0, rng)
            )
        return scored(self.data, tours, self.allocator.solve(tours, task.weights, self._fair_shares).quantity)

    def _crossed(
        self, first: Candidate, second: Candidate | None, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Periods meet only through backlog, so whole periods recombine well."""
        tours, quantity = first.tours.copy(), first.quantity.copy()
        if second is not None and len(tours) > 1:
            donated = rng.permutation(len(tours))[: rng.integers(1, len(tours) // 2 + 1)]
            tours[donated], quantity[donated] = second.tours[donated], second.quantity[donated]
        return tours, quantity

    def _improved(
        self, tours: np.ndarray, guess: np.ndarray, task: ChildTask, rng: np.random.Generator
    ) -> list[Candidate]:
        """Change a period at a time, keeping each change that the exact deliveries confirm."""
        deliveries = self.allocator.solve(tours, task.weights, guess)
        current = scored(self.data, tours, deliveries.quantity)
        found = [current]
        reworked = rng.permutation(len(tours))[: None if task.every_period else rng.geometric(0.6)]
        steps = [(int(rng.integers(len(tours))), donor) for donor in task.donors]
        for step, (period, donor) in enumerate([*steps, *((period, None) for period in reworked.tolist())]):
            if self.router.halt[0]:
                break
            tours, guess = current.tours.copy(), current.quantity.copy()
            if donor is None:
                self._rework(tours, period, deliveries, task, rng)
            else:
                tours[period], guess[period] = donor.tours[period], donor.quantity[period]
            if tours[period].tobytes() == current.tours[period].tobytes():
                continue
            new_deliveries = self.allocator.solve(tours, task.weights, guess)
            found.append(scored(self.data, tours, new_deliveries.quantity))
            if (task.explore and step == 0) or task.weights @ (found[-1].values - current.values) <= 0:
                current, deliveries = found[-1], new_deliveries
        return [*(candidate for candidate in found if candidate is not current), current]

    def _rework(
        self,
        tours: np.ndarray,
        period: int,
        deliveries: Deliveries,
        task: ChildTask,
        rng: np.random.Generator,
    ) -> None:
        flexibility = FLEXIBILITIES[rng.integers(len(FLEXIBILITIES))]
        subproblem = self._subproblem(
            period, task, OtherPeriods(deliveries, self.allocator.worth(task.weights), flexibility)
        )
        stops, effort = self._stops[period], task.effort
        if rng.random() < task.depot_change:
            opened = open_depots(tours[period], len(self.data.rent))
            allowed = self._depot_choice(subproblem, rng).changed(opened)
            subproblem = subproblem._replace(allowed=allowed | ~allowed.any(), paid=allowed & ~opened)
        elif len(tours) > 1 and rng.random() < 0.1:
            tours[period] = tours[rng.integers(len(tours))]
        elif stops > 2 * NEIGHBOURS and effort < 100 and rng.random() < 0.5:
            # Too few iterations to anneal it all are enough to anneal one district.
            subproblem, effort = (
                subproblem._replace(centre=int(rng.integers(tours.shape[1]))),
                effort * stops / NEIGHBOURS,
            )
        self.router.improve(
            tours[period], subproblem, _schedule(task.effort * stops, effort, task.kicks, rng)
        )

    def _subproblem(self, period: int, task: ChildTask, others: OtherPeriods) -> Subproblem:
        everywhere = np.ones(len(self.data.rent), bool)
        return Subproblem(period, task.weights, self.router.survey(period, others), everywhere, ~everywhere)

    def _depot_choice(self, subproblem: Subproblem, rng: np.random.Generator) -> DepotChoice:
        return DepotChoice(
            subproblem.weights[COST] * self.data.rent,
            self.data.supply[subproblem.period],
            subproblem.market,
            rng,
        )

    def _redelivered(self, parent: Candidate, rng: np.random.Generator) -> list[Candidate]:
        """The same routes with their cheapest deliveries, their fairest, and some in between."""
        cheap, fair = self.allocator.extremes(parent)
        target = fair.values[DISUTILITY] + rng.random() * (cheap.values - fair.values)[DISUTILITY]
        return [cheap, fair, self.allocator.between(cheap, fair, DISUTILITY, target)]

    def _within_caps(self, child: Candidate) -> list[Candidate]:
        """Other deliveries for a child that breaks just one cap, on cost or on disutility."""
        broken = np.flatnonzero(child.values > self.caps).tolist()
        if broken not in ([COST], [DISUTILITY]) or not child.feasible:
            return []
        return [self.allocator.between(*self.allocator.extremes(child), broken[0], self.caps[broken[0]])]


def _schedule(iterations: float, effort: float, kicks: int, rng: np.random.Generator) -> Schedule:
    """The longer the run for each stop, the hotter it can start and still settle."""
    heat = min(0.6, 0.04 * math.sqrt(effort + 1)) * rng.lognormal(0, 0.5)
    return Schedule(int(rng.integers(2**31)), kicks, int(iterations), heat, min(heat, 0.02))
