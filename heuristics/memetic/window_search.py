"""A child's work on several periods at once: whether it suits, over which periods, and how hot."""

import numpy as np

from ..candidate import Candidate, open_depots, serves_everyone
from ..deliveries.allocator import Allocator, Priced
from ..horizon.window_router import MOST_PERIODS, Scope, WindowRouter
from ..routing.geography import NEIGHBOURS
from ..routing.router import Router
from ..scoring import SLACK
from .child import NEAR_FLOOR, ChildTask, cooling_for, keeps_to_a_district

# This search holds definite loads, so it is at its best where goods are not scarce, or where the floor
# decides how many go out. With all demand served, a long run is always better spent here.
SHARE, SHARE_WHEN_SUITED, LONG_RUN = 0.25, 0.55, 60
# Moving a district to other periods costs many arcs before it pays. So long runs start hotter.
HOTTEST_EFFORT, MOST_EXTRA_HEAT = 400, 2
SAG = 0.7  # loads settle only once it is cold
SPLIT_HEAT = 0.18  # loads that can be split leave only low barriers between plans
# Of the long runs with split deliveries, these get no further vehicle, and these among them one less.
SAME_FLEET, SMALLER_FLEET = 0.6, 0.35


class WindowSearch:
    """Its methods return new tours, and quantities that suit them."""

    def __init__(self, allocator: Allocator, router: Router) -> None:
        self.allocator, self.router, self.problem = allocator, router, allocator.problem
        self.window_router = WindowRouter(allocator, router)

    def suits(self, start: Candidate, task: ChildTask, rng: np.random.Generator) -> bool:
        served = serves_everyone(self.problem, start)
        share = SHARE_WHEN_SUITED if served or start.met < NEAR_FLOOR * self.allocator.floor else SHARE
        return not task.kicks and ((served and task.effort > LONG_RUN) or rng.random() < share)

    def rework(
        self, start: Priced, task: ChildTask, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        scope, points = self._scope(rng), self.problem.need.shape[1]
        if rng.random() < task.depot_change:
            scope = self._with_other_depots(scope, start.candidate.tours[scope.periods], rng)
        elif keeps_to_a_district(points, task.effort, rng):
            scope = scope._replace(focus=self.router.neighbours[rng.integers(points), :NEIGHBOURS])
        elif self._packs(task) and (draw := rng.random()) < SAME_FLEET:
            scope = self._with_no_more_vehicles(scope, start.candidate, draw < SMALLER_FLEET)
        return self._annealed(start, scope, task, rng)

    def rebuild(
        self, start: Priced, task: ChildTask, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """First plan every point anew."""
        scope = self._scope(rng)
        return self._annealed(start, scope._replace(stale=rng.permutation(scope.focus)), task, rng)

    def _scope(self, rng: np.random.Generator) -> Scope:
        periods, points = self.problem.need.shape
        length, everyone = min(periods, MOST_PERIODS), np.arange(points)
        first = int(np.clip(rng.integers(periods) - length // 2, 0, periods - length))
        everywhere = np.ones((length, len(self.problem.rent)), bool)
        return Scope(slice(first, first + length), everywhere, ~everywhere, everyone[:0], everyone)

    def _with_other_depots(self, scope: Scope, tours: np.ndarray, rng: np.random.Generator) -> Scope:
        """One depot opens in one period; or it closes, and that period's points are planned anew."""
        period, depot = rng.integers(len(tours)), rng.integers(len(self.problem.rent))
        opened, points = open_depots(tours[period], len(self.problem.rent)), tours[period]["point"]
        if not opened[depot]:
            scope.paid[period, depot] = True
        elif self.problem.as_needed:
            scope.allowed[period], scope.allowed[period, depot] = opened, False
            return scope._replace(stale=rng.permutation(np.unique(points[points >= 0])))
        return scope

    def _packs(self, task: ChildTask) -> bool:
        problem = self.problem
        single = len(problem.need) == 1 and problem.trips.max() == 1
        return problem.split_deliveries and single and task.effort > LONG_RUN

    def _with_no_more_vehicles(self, scope: Scope, start: Candidate, fewer: bool) -> Scope:
        """With `fewer`, one goes if the loads would fit: no move can gather a whole vehicle's room."""
        stops, capacity = start.tours[0][start.tours[0]["point"] >= 0], self.problem.capacity
        vehicles = stops["vehicle"][stops["starts_route"]]
        fleet = np.bincount(vehicles, minlength=len(capacity))
        if fewer and len(vehicles) > 1 and start.quantity.sum() <= capacity[vehicles[:-1]].sum() + SLACK:
            fleet[vehicles[-1]] -= 1
            scope = scope._replace(stale=stops["point"][np.flatnonzero(stops["starts_route"])[-1] :])
        return scope._replace(fleet=fleet)

    def _annealed(
        self, start: Priced, scope: Scope, task: ChildTask, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        points, length = self.problem.need.shape[1], len(scope.allowed)
        stops = max(points, int((start.candidate.tours["point"][scope.periods] >= 0).sum()))
        if not task.every_period:
            stops = max(points // 2, min(stops, 2 * stops // length))
        effort = task.effort * points / len(scope.focus)
        cooling = cooling_for(task.effort * stops, effort, 0, rng)
        first, last = task.heat or cooling.first_heat, cooling.last_heat
        if self.problem.as_needed and length > 1:
            first *= 1 + MOST_EXTRA_HEAT * min(1.0, effort / HOTTEST_EFFORT)
        elif self.problem.split_deliveries:
            first, last = SPLIT_HEAT * first, SPLIT_HEAT * 2 * last
        cooling = cooling._replace(first_heat=first, last_heat=min(first, last), sag=SAG)
        return self.window_router.improve(start, task.weights, scope, cooling)
