"""The route relaxation on the formulation's own routes, with decisions fine enough to fix a plan."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..formulations.common import Formulation
from ..lp.errors import Infeasible
from ..lp.master import IN_USE, PRICED
from ..lp.pricing import Tours
from ..lp.program import OBJECTIVE_SIZE
from ..lp.routes import LoadedRoutes
from ..lp.weighted import Weighted
from ..plan import id_numbers
from ..problem import Problem
from ..runtime.compiling import cached
from .milp import Milp
from .tree import UNPERTURBED, SweepRelaxation


def route_relaxations(milp: Milp, formulation: Formulation) -> Callable[[np.ndarray], "ListedRoutes"]:
    """They differ only in the scales of the objectives."""
    depots, vehicles, points = id_numbers(formulation.instance)
    routes = []
    for period, depot, vehicle, tour, *_ in formulation.columns:
        stops = sum(1 << points[point] for point in tour.stops)
        routes.append((period - 1, depots[depot], vehicles[vehicle], stops, tour.distance, tour.time))
    return partial(ListedRoutes, milp, formulation.tables.problem, np.array(routes))


class ListedRoutes(LoadedRoutes, SweepRelaxation):
    """After the columns come three kinds of decision, which are kept by ruling routes out.

    They say where a point is `allocated`, which points go `together`, and which routes a plan `uses`.
    """

    branches_on_totals = False
    penalty = OBJECTIVE_SIZE
    smoothing = 0.3
    columns_per_row = 1.0
    options = LoadedRoutes.options | UNPERTURBED | {"simplex_scale_strategy": 0}  # It is scaled already.

    def __init__(self, milp: Milp, problem: Problem, routes: np.ndarray, scales: np.ndarray) -> None:
        """A row of `routes` is a period, a depot, a vehicle type, a set of points, a distance and a time."""
        super().__init__(weighted := Weighted(problem, np.diag(scales)))
        fleets = np.ravel_multi_index(tuple(routes[:, :3].astype(int).T), self.trips.shape)
        self._milp, self._order = milp, np.argsort(fleets, kind="stable")
        self._period, self._depot, _, points = routes[self._order, :4].astype(int).T.copy()
        periods, size = weighted.active.shape
        self._bits = 1 << np.arange(size)
        self._calls = points[:, None] & self._bits > 0
        distance, time = routes[self._order, 4:].T
        driving = time - problem.start_time[self._depot] - self._calls @ problem.service_time
        ends = np.append(0, np.bincount(fleets, minlength=self.trips.size).cumsum())
        spans = np.column_stack([ends[:-1], ends[1:], ends[1:]])
        self.tours = Tours(spans, points, weighted.driving_cost(driving, distance), np.zeros(len(points)))
        self._count = self.lp.listed
        shapes = (periods, weighted.depots, size), (periods, size, size), points.shape
        self.allocated, self.together, self.uses = map(self._numbered, shapes)
        self.whole += [self.allocated, self.together[:, *np.triu_indices(size, 1)], self.uses]

    def limits(self) -> np.ndarray:
        return np.hstack([super().limits(), np.tile([[0.0], [1.0]], self._count - self.lp.listed)])

    def restrict(self, limits: np.ndarray) -> None:
        lp, (self.allowed, called) = self.lp, self.routes_left(*limits)
        lower, upper = lp.columns["lower"].copy(), lp.columns["upper"].copy()
        lower[: lp.listed], upper[: lp.listed] = limits[:, : lp.listed]
        lower[self.further_visits[called & ~self.weighted.required]] = 1.0
        if (lower > upper).any():
            raise Infeasible
        priced = lp.of_kind(PRICED)
        upper[priced] = np.where(self.allowed[lp.columns["tag"][priced]], np.inf, 0.0)
        lp.restrict(lower, upper)

    def routes_left(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The routes that keep to these limits, and [period, point]: the visits that must then be made."""
        allowed, driven = upper[self.uses[0] :] > 0, np.flatnonzero(lower[self.uses[0] :])
        taken, joined = lower[self.allocated] > 0, lower[self.together] > 0
        skipped = (upper[self.further_visits] == 0) & ~self.weighted.required
        banned = (upper[self.allocated] == 0) | (taken.any(1, keepdims=True) & ~taken)
        banned |= skipped[:, None] | (upper[self.in_use] == 0)[:, :, None]
        called = np.asarray(taken.any(1) | joined.any(1) | joined.any(2))
        for route in driven:
            called[self._period[route]] |= self._calls[route]
            banned[self._period[route]] |= self._calls[route]
        pairs = np.argwhere(joined | (upper[self.together] == 0)).copy()  # in the layout that is compiled
        _rule_out(allowed, self.tours, banned @ self._bits, pairs, joined)
        allowed[driven] = True
        return allowed, called

    def decisions(self, values: np.ndarray) -> np.ndarray:
        x, priced = np.zeros(self._count), self.lp.of_kind(PRICED)
        x[: self.lp.listed], driven = super().decisions(values), priced[values[priced] > IN_USE]
        routes, shares = self.lp.columns["tag"][driven], values[driven]
        period, calls = self._period[routes], self._calls[routes]
        np.add.at(x, self.uses[routes], shares)
        np.add.at(x, self.allocated[period, self._depot[routes]], visits := shares[:, None] * calls)
        np.add.at(x, self.together[period], visits[:, :, None] * calls[:, None])
        return x

    def solution(self, x: np.ndarray) -> np.ndarray | None:
        return self._milp.on_columns(self._order[x[self.uses] > 0.5])

    def _numbered(self, shape: tuple[int, ...]) -> np.ndarray:
        numbers = self._count + np.arange(np.prod(shape)).reshape(shape)
        self._count += numbers.size
        return numbers


@cached
def _rule_out(
    allowed: np.ndarray, tours: Tours, banned: np.ndarray, pairs: np.ndarray, joined: np.ndarray
) -> None:
    """`banned` is a set for each [period, depot]. Each (period, point, point) is `joined`, or else parted."""
    periods, depots = banned.shape
    types = len(tours.spans) // banned.size
    for fleet in range(len(tours.spans)):
        barred = banned[fleet // types // depots, fleet // types % depots]
        for route in range(tours.spans[fleet, 0], tours.spans[fleet, 2]):
            allowed[route] &= tours.points[route] & barred == 0
    for t, j, k in pairs:
        pair, fleets = 1 << j | 1 << k, len(tours.spans) // periods
        for route in range(tours.spans[t * fleets, 0], tours.spans[(t + 1) * fleets - 1, 2]):
            held = tours.points[route] & pair
            allowed[route] &= held == 0 or (held == pair) == joined[t, j, k]
