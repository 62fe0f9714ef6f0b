"""Local search on one period's routes: sets up the compiled annealer."""

from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from ..halting import Watch
from ..segment import limits_of
from . import records, splitting
from .anneal import Cooling, anneal
from .demand_curves import Demand, DemandCurves, OtherPeriods, demand_curves, supply_by_band
from .geography import Geography
from .insertion import ROUTE_ENDS
from .records import ABSENT, Roads, Routing, Rules, unstacked

# The neighbours that an insertion tries; more where many of them are not visited.
REACH, WIDE_REACH = 20, 36


class Subproblem(NamedTuple):
    """What one annealing run is to achieve."""

    period: int
    weights: np.ndarray
    curves: DemandCurves
    supply: np.ndarray  # [depot, band]
    loads: np.ndarray  # of the period's stops; see tours.load_column
    allowed: np.ndarray  # [depot]
    paid: np.ndarray  # [depot]: its rent is taken as spent, so that the search gives it a chance
    centre: int | None = None  # search only among this point's neighbours


class Router:
    def __init__(self, problem: Problem, pieces: np.ndarray, halt: np.ndarray) -> None:
        """Setting `halt[0]` makes running searches return their best so far."""
        self.problem, self.watch = problem, Watch(halt)
        depots = len(problem.rent)
        self._map = Geography(problem)
        self._dearest_start = float(problem.rent.max() + problem.fixed_cost.max())
        waits = problem.start_time, problem.reload_time, problem.service_time
        self._longest_wait = float(sum(wait.max() for wait in waits))
        self._service_time = np.concatenate([np.zeros(depots), problem.service_time])
        self.neighbours = self._near_calls = self._map.neighbours
        self.first_call = problem.calls.cumsum() - problem.calls
        self._point_of = np.repeat(np.arange(len(problem.calls)), problem.calls)
        if problem.split_deliveries:
            self._near_calls = splitting.neighbouring_calls(self.neighbours, self.first_call, problem.calls)
        self.wide_reach = min(WIDE_REACH if problem.visits_vary else REACH, self._near_calls.shape[1] - 1)
        self._demand = Demand(pieces, problem.active, problem.reference, problem.calls * problem.largest_load)
        self.rules, self._limits = rules_of(problem), limits_of(problem)
        self._tightest_limit = min(float(np.min(self._limits)), 1e300)
        self._vehicles = vehicles = np.zeros(len(problem.fleet), records.VEHICLE)
        vehicles["free"], vehicles["capacity"] = problem.fleet, problem.capacity
        vehicles["home"], vehicles["trips"] = problem.home, problem.trips
        self._routes = 1 + min(len(self._point_of), int((problem.fleet * problem.trips).sum()))
        self._nodes = np.zeros(len(self._point_of) + self._routes, records.NODE)
        calls = self._nodes[: len(self._point_of)]
        calls["route"], calls["site"], calls["worth"] = ABSENT, depots + self._point_of, np.inf
        calls["barred"] = (~problem.access @ 2 ** np.arange(len(problem.fleet)))[self._point_of]

    def subproblem(
        self, period: int, weights: np.ndarray, others: OtherPeriods, folded: np.ndarray | None = None
    ) -> Subproblem:
        problem, everywhere = self.problem, np.ones(len(self.problem.rent), bool)
        if problem.carry_over:
            saved = others.worth.cost * problem.depot_holding_cost.max() * (len(problem.need) - period)
            others = others._replace(rebate=float(saved))
        found = demand_curves(self._demand, period, others, folded)
        supply, loads = supply_by_band(problem, period, others, found.width), others.deliveries.loads[period]
        return Subproblem(period, weights, found, supply, loads, everywhere, ~everywhere)

    def improve(self, tour: np.ndarray, subproblem: Subproblem, cooling: Cooling) -> float:
        """Complete and improve `tour` in place. Returns its cost, with the worth of what it lacks."""
        due, centre = self.problem.active[subproblem.period], subproblem.centre
        near = () if centre is None else self.neighbours[centre][due[self.neighbours[centre]]]
        focus = near if len(near) else np.flatnonzero(due)
        if len(focus):
            calls = self.calls_of(tour, subproblem.period)
            state = self.state(subproblem, calls, cooling.seed)
            watch = self.watch
            return anneal(state, tour, calls, self.first_call[focus], cooling, watch.flag, watch.looks)
        tour["point"] = -1
        return 0.0

    def calls_of(self, tour: np.ndarray, period: int) -> np.ndarray:
        """The call for each stop; ABSENT for padding, and for a point that is not active."""
        points = tour["point"].astype(np.int64)
        points[~self.problem.active[period, points]] = ABSENT
        if self.problem.split_deliveries:
            return splitting.numbered(points, self.first_call, self.problem.calls)
        return points

    def state(self, subproblem: Subproblem, calls: np.ndarray, seed: int) -> Routing:
        wanted, width = subproblem.curves.wanted[:-1], subproblem.curves.width
        if self.problem.split_deliveries:
            loads = np.full(len(self._point_of), np.nan)
            loads[calls[calls != ABSENT]] = subproblem.loads[calls != ABSENT]
            wanted = splitting.divided(self.problem, wanted, loads, np.random.default_rng(seed))
        worth = (wanted * width).sum(-1)
        stack = self.blank(
            subproblem.weights, subproblem.allowed[None], subproblem.paid[None], width, worth.sum()
        )
        state = unstacked(stack, 0)
        state.wanted[:-1], state.supply[:] = wanted, subproblem.supply
        if not self.problem.as_needed:
            worth[self.first_call] = np.inf
        state.nodes["worth"][: len(worth)] = np.where(
            self.problem.active[subproblem.period, self._point_of], worth, -1
        )
        return state

    def blank(
        self, weights: np.ndarray, allowed: np.ndarray, paid: np.ndarray, width: np.ndarray, worth: float
    ) -> Routing:
        """Periods with no routes, wants or supply. `worth` is the most that deliveries can change."""
        problem, (per_hour, per_cost, _) = self.problem, weights
        periods, calls, routes, bands = len(allowed), len(self._point_of), self._routes, len(width)
        depots = np.zeros(allowed.shape, records.DEPOT)
        depots["allowed"], depots["rent"] = allowed, per_cost * problem.rent * ~paid
        depots["departure"], depots["reload"] = per_hour * problem.start_time, per_hour * problem.reload_time
        depots["reload_hours"] = problem.reload_time
        vehicles = _stacked(self._vehicles, periods)
        vehicles["fixed_cost"] = per_cost * problem.fixed_cost
        roads, tally = self._roads(weights, worth), np.zeros((periods, 1), records.TALLY)
        tally["loss_weight"], tally["excess_weight"] = 1.0, 10 * roads.no_road / self._tightest_limit
        days = routes if self.rules.working_day else 1
        return Routing(
            roads=roads,
            rules=self.rules if any(self.rules) else Rules(),
            limits=self._limits,
            width=width,
            nodes=_stacked(self._nodes, periods),
            routes=np.zeros((periods, routes), records.ROUTE),
            ranking=np.empty((periods, routes), np.int32),
            days=np.zeros((periods, days), records.DAY),
            day_ranking=np.empty((periods, days), np.int32),
            depots=depots,
            vehicles=vehicles,
            wanted=np.zeros((periods, calls + 1, bands)),
            route_wants=np.zeros((periods, routes, bands)),
            depot_wants=np.zeros((*depots.shape, bands)),
            supply=np.zeros((*depots.shape, bands)),
            journal=np.empty((periods, records.MOST_CHANGES_PER_CALL * calls), records.CHANGE),
            waiting=np.empty((periods, calls), records.WAITING),
            shortlist=np.empty((periods, WIDE_REACH + ROUTE_ENDS + 1), np.int32),
            tally=tally,
        )

    def mean_arc(self, tours: np.ndarray, weights: np.ndarray) -> float:
        """The weighted cost of the way to a stop; with no stops, from the nearest depot."""
        problem, depots, stops = self.problem, len(self.problem.rent), tours[tours["point"] >= 0]
        there = depots + (stops["point"] if len(stops) else np.arange(len(self.first_call)))
        if len(stops):
            here = np.where(stops["starts_route"], stops["depot"], np.roll(there, 1))
        else:
            here = problem.distance[:depots, there].argmin(0)
        road = np.isfinite(problem.distance[here, there])
        here, there = here[road], there[road]
        costs = weights[0] * problem.travel_time[here, there]
        costs += weights[1] * problem.cost_per_distance * problem.distance[here, there]
        return float(costs.mean()) if costs.any() else float(weights[0] + weights[1])

    def _roads(self, weights: np.ndarray, worth: float) -> Roads:
        problem, per_hour, per_cost = self.problem, float(weights[0]), float(weights[1])
        per_distance = max(1e-200, per_cost * problem.cost_per_distance + per_hour * (self._map.pace or 0.0))
        per_time = per_hour if self._map.pace is None else 0.0
        dearest_route = 2 * (per_distance * self._map.longest + per_time * self._map.slowest)
        dearest_route += per_cost * self._dearest_start + per_hour * self._longest_wait
        return Roads(
            problem.distance,
            self._map.distance_to,
            problem.travel_time,
            self._service_time,
            self._near_calls,
            self.wide_reach if problem.split_deliveries else min(REACH, self.wide_reach),
            self._map.near_depots,
            per_distance,
            per_time,
            per_hour,
            float(len(self._point_of) * dearest_route + worth) + 1e-9,
        )


def rules_of(problem: Problem) -> Rules:
    varies = problem.visits_vary
    working_day = bool(problem.trips.max() > 1 or np.isfinite(limits_of(problem)).any())
    return Rules(varies, varies and bool(problem.service_time.any()), working_day, not problem.access.all())


def _stacked(rows: np.ndarray, periods: int) -> np.ndarray:
    """By way of bytes, which copy far faster than records."""
    return np.frombuffer(bytearray(rows.tobytes() * periods), rows.dtype).reshape(periods, -1)
