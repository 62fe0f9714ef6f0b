"""Children by recombination and local search, each steered by its own weights."""

import math
from typing import NamedTuple

import numpy as np

from ..model.plan import Values
from .candidate import Candidate, open_depots
from .deliveries.allocator import COST, DISUTILITY, Allocator
from .deliveries.flow import Deliveries
from .horizon.scheduler import MOST_PERIODS, Scheduler, Scope
from .problem import Problem
from .routing.anneal import Schedule
from .routing.depot_choice import DepotChoice
from .routing.market import OtherPeriods
from .routing.router import NEIGHBOURS, Router, Subproblem
from .tours import empty_tours

FLEXIBILITIES = (0.0, 0.0, 0.25, 0.5, 1.0, 3.0)
# The share of children that work on several periods at once, where visits can change. That search holds
# definite loads, so it is at its best where goods are not scarce, or where the floor decides how many go out.
WINDOW_SHARE, WINDOW_SHARE_WHEN_SUITED = 0.25, 0.55
NEAR_FLOOR = 1.1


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
    window_share: float | None = None  # the chance of working on several periods at once; by default as suits


WINDOW_EFFORT = 1.0
HEAT = [6.0, 400.0]


class Priced(NamedTuple):
    candidate: Candidate
    deliveries: Deliveries


class MemeticBreeder:
    """Its methods return every plan that they met on the way, the child itself last."""

    def __init__(self, problem: Problem, caps: Values, halt: np.ndarray) -> None:
        self.problem, self.data, self.caps = problem, problem.data, caps
        self.allocator, self.router = Allocator(problem), Router(problem, halt)
        schedules = problem.visits_vary or self.allocator.floor > 0
        self.scheduler = Scheduler(self.allocator, self.router) if schedules else None
        self._stops, self._fair_shares = self.data.active.sum(1), self.allocator.pooled()

    def work(self, task: ChildTask) -> list[Candidate]:
        rng = np.random.default_rng(task.seed)
        if task.first is None:
            found = [self.completed(empty_tours(*self.problem.tour_shape), task, rng)]
        elif task.effort == 0 and not task.kicks:
            found = self._redelivered(task.first, rng)
        else:
            found = self._improved(*self._crossed(task.first, task.second, rng), task, rng)
        return found + self._within_caps(found[-1])

    def completed(self, tours: np.ndarray, task: ChildTask, rng: np.random.Generator) -> Candidate:
        """Make empty or outdated tours whole, expecting the other periods to share their supply fairly."""
        data, shares = self.data, self._fair_shares
        nothing, totals = np.zeros(shares.shape), shares.sum(1, keepdims=True)
        arrived = data.supply.cumsum(0)
        shipped = totals * arrived / np.maximum(arrived.sum(1, keepdims=True), 1e-300)
        loads = np.zeros(tours.shape)
        expected = Deliveries(shares, loads, nothing, nothing, shipped, 0 * shipped, np.zeros(1))
        others = OtherPeriods(expected, self.allocator.worth(task.weights), 0.0)
        for period, tour in enumerate(tours):
            subproblem = self.router.subproblem(period, task.weights, others)
            if tour["point"][0] < 0:
                subproblem = subproblem._replace(paid=self._depot_choice(subproblem, rng).first())
            self.router.improve(
                tour, subproblem, _schedule(task.effort * self._stops[period], task.effort, 0, rng)
            )
        return self._raised_to_floor(self._delivered(tours, shares, task), task, rng).candidate

    def _delivered(self, tours: np.ndarray, guess: np.ndarray, task: ChildTask) -> Priced:
        deliveries = self.allocator.solve(tours, task.weights, guess)
        whole = self.allocator.candidate(tours, deliveries)
        if (lean := self.allocator.trimmed(whole)) is not whole:
            price = np.where(lean.quantity > 0, deliveries.price, np.inf)
            deliveries = deliveries._replace(loads=lean.loads, price=price)
        return Priced(lean, deliveries)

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
        current = self._delivered(tours, guess, task)
        found = [current.candidate]
        reworked = rng.permutation(len(tours))[: None if task.every_period else rng.geometric(0.6)]
        steps: list[tuple[int | None, Candidate | None]] = [
            (int(rng.integers(len(tours))), donor) for donor in task.donors
        ]
        if self._prefers_window(current.candidate, task, rng):
            steps.append((None, None))
        else:
            steps += [(period, None) for period in reworked.tolist()]
        for step, (period, donor) in enumerate(steps):
            if self.router.halt[0]:
                break
            tours, guess = current.candidate.tours.copy(), current.candidate.quantity.copy()
            if period is None:
                tours, guess = self._rescheduled(current, task, rng)
            elif donor is None:
                self._rework(tours, period, current, task, rng)
            else:
                tours[period], guess[period] = donor.tours[period], donor.quantity[period]
            if tours.tobytes() == current.candidate.tours.tobytes():
                continue
            changed = self._delivered(tours, guess, task)
            if donor is None:
                changed = self._raised_to_floor(changed, task, rng)
            found.append(changed.candidate)
            if (task.explore and step == 0) or task.weights @ (
                found[-1].values - current.candidate.values
            ) <= 0:
                current = changed
        return [*(candidate for candidate in found if candidate is not current.candidate), current.candidate]

    def _prefers_window(self, start: Candidate, task: ChildTask, rng: np.random.Generator) -> bool:
        if self.scheduler is None or task.kicks:
            return False
        if task.window_share is not None:
            return rng.random() < task.window_share
        served = (start.quantity.cumsum(0) >= self.data.need - 1e-6).all()
        if served and task.effort > 60:
            return True
        suited = served or start.met < NEAR_FLOOR * self.allocator.floor
        return rng.random() < (WINDOW_SHARE_WHEN_SUITED if suited else WINDOW_SHARE)

    def _raised_to_floor(self, start: Priced, task: ChildTask, rng: np.random.Generator) -> Priced:
        """Plan every point anew, with a reward for each unit that the floor lacks."""
        for attempt in range(1 + 2 * (len(self.data.need) // MOST_PERIODS)):
            if start.candidate.met >= self.allocator.floor - 1e-6 or (attempt and self.router.halt[0]):
                break
            start = self._delivered(*self._rescheduled(start, task, rng, afresh=True), task)
        return start

    def _rescheduled(
        self, start: Priced, task: ChildTask, rng: np.random.Generator, afresh: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        assert self.scheduler
        data, tours, (periods, points) = self.data, start.candidate.tours, self.data.need.shape
        length = min(periods, MOST_PERIODS)
        first = int(np.clip(rng.integers(periods) - length // 2, 0, periods - length))
        span = slice(first, first + length)
        opened = np.array([open_depots(tour, len(data.rent)) for tour in tours[span]])
        everyone, effort = np.arange(points), task.effort
        stale = rng.permutation(points)[: points if afresh else 0]
        scope = Scope(span, np.ones_like(opened), np.zeros_like(opened), stale, everyone)
        stops = max(points, int((tours["point"][span] >= 0).sum()))
        stops = stops if task.every_period else max(points // 2, min(stops, 2 * stops // length))
        if not afresh and rng.random() < task.depot_change:
            period, depot = rng.integers(length), rng.integers(len(data.rent))
            if not opened[period, depot]:
                scope.paid[period, depot] = True
            elif data.as_needed:
                scope.allowed[period] = opened[period]
                scope.allowed[period, depot] = False
                served = tours[first + period]
                scope = scope._replace(
                    stale=rng.permutation(np.unique(served["point"][served["point"] >= 0]))
                )
        elif points > 2 * NEIGHBOURS and effort < 100 and not afresh and rng.random() < 0.5:
            scope = scope._replace(focus=self.router.neighbours[rng.integers(points)])
            effort *= points / NEIGHBOURS
        schedule = _schedule(task.effort * stops * WINDOW_EFFORT, effort, 0, rng)
        if data.as_needed and length > 1:
            # Moving a district to other periods costs many arcs before it pays, which only a long run can mend.
            heat = schedule.first_heat * (1 + HEAT[0] * min(1.0, effort / HEAT[1]))
            schedule = schedule._replace(first_heat=heat, last_heat=2 * schedule.last_heat)
        return self.scheduler.improve(*start, task.weights, scope, schedule)

    def _rework(
        self, tours: np.ndarray, period: int, start: Priced, task: ChildTask, rng: np.random.Generator
    ) -> None:
        subproblem = self.router.subproblem(period, task.weights, self._other_periods(start, task, rng))
        stops, effort = self._stops[period], task.effort
        if rng.random() < task.depot_change:
            opened = open_depots(tours[period], len(self.data.rent))
            allowed = self._depot_choice(subproblem, rng).changed(opened)
            subproblem = self._usable(subproblem._replace(allowed=allowed, paid=allowed & ~opened))
        elif len(tours) > 1 and rng.random() < 0.1:
            other = rng.integers(len(tours))
            tours[period], subproblem = tours[other], subproblem._replace(loads=start.deliveries.loads[other])
        elif stops > 2 * NEIGHBOURS and effort < 100 and rng.random() < 0.5:
            # Too few iterations to anneal it all are enough to anneal one district.
            subproblem, effort = (
                subproblem._replace(centre=int(rng.integers(self.data.need.shape[1]))),
                effort * stops / NEIGHBOURS,
            )
        self.router.improve(
            tours[period], subproblem, _schedule(task.effort * stops, effort, task.kicks, rng)
        )

    def _other_periods(self, start: Priced, task: ChildTask, rng: np.random.Generator) -> OtherPeriods:
        """Near the floor, each unit met earns about what it costs to bring."""
        (candidate, deliveries), worth = start, self.allocator.worth(task.weights)
        if candidate.met < NEAR_FLOOR * self.allocator.floor:
            stops = (candidate.tours["point"] >= 0).sum()
            haul = (
                2 * self.router.mean_arc(candidate.tours, task.weights) * max(1, stops) / self.allocator.floor
            )
            extra = haul * rng.lognormal(0, 0.7)
            ceiling = len(self.data.need) * self.allocator.top_worth(task.weights)
            worth = worth._replace(met=float(min(deliveries.floor_price[0], ceiling) + extra))
            price = np.minimum(deliveries.price, np.where(np.isinf(deliveries.price), np.inf, 2 * ceiling))
            deliveries = deliveries._replace(
                price=price + extra * (price > 0),
                depot_price=np.minimum(deliveries.depot_price, 2 * ceiling)
                + extra * (deliveries.depot_price > 0),
            )
        return OtherPeriods(deliveries, worth, FLEXIBILITIES[rng.integers(len(FLEXIBILITIES))])

    def _usable(self, subproblem: Subproblem) -> Subproblem:
        """With every depot allowed again, if no vehicle could leave from those that are."""
        homes = self.data.home[self.data.fleet > 0]
        if np.where(homes < 0, subproblem.allowed.any(), subproblem.allowed[homes]).any():
            return subproblem
        return subproblem._replace(allowed=np.ones_like(subproblem.allowed))

    def _depot_choice(self, subproblem: Subproblem, rng: np.random.Generator) -> DepotChoice:
        rent = subproblem.weights[COST] * self.data.rent
        return DepotChoice(rent, subproblem.supply.max(1), subproblem.market, rng)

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
