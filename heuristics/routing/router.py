"""Local search on one period's routes: sets up the compiled annealer."""

from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from ..halting import Watch
from ..prepared import Prepared
from . import market, records, splitting
from .anneal import Schedule, anneal
from .depot_supply import supply_by_band
from .geography import Geography
from .market import Market, OtherPeriods
from .records import ABSENT, Roads, Routing, Rules

# The neighbours that an insertion tries; more where many of them are not visited.
REACH, WIDE_REACH = 20, 36
ROUTE_ENDS, ROUTE_ENDS_WHEN_LARGE, LARGE = 24, 8, 500  # among many routes, a random one is rarely of use
BANDS, BANDS_WHEN_SMALL, SMALL = 8, 16, 20


class Subproblem(NamedTuple):
    """What one annealing run is to achieve."""

    period: int
    weights: np.ndarray
    market: Market
    supply: np.ndarray  # [depot, band]
    loads: np.ndarray  # of the period's stops; see tours.load_column
    allowed: np.ndarray  # [depot]
    paid: np.ndarray  # [depot]: its rent is taken as spent, so that the search gives it a chance
    centre: int | None = None  # search only among this point's neighbours


class Router:
    def __init__(self, problem: Prepared, halt: np.ndarray) -> None:
        """Setting `halt[0]` makes running searches return their best so far."""
        self.problem, self.data, self.watch = problem, problem.data, Watch(halt)
        data, depots = problem.data, len(problem.data.rent)
        self._map = Geography(data)
        self._dearest_start = float(data.rent.max() + data.fixed_cost.max())
        self._longest_wait = float(data.start_time.max() + data.reload_time.max() + data.service_time.max())
        self._service_time = np.concatenate([np.zeros(depots), data.service_time])
        self.neighbours = self._near_calls = self._map.neighbours
        self.first_call = problem.calls.cumsum() - problem.calls
        self._point_of = np.repeat(np.arange(len(problem.calls)), problem.calls)
        if data.split_deliveries:
            self._near_calls = splitting.neighbouring_calls(self.neighbours, self.first_call, problem.calls)
        self.wide_reach = min(WIDE_REACH if problem.visits_vary else REACH, self._near_calls.shape[1] - 1)
        self._demand = market.Demand(
            problem.pieces, data.active, data.reference, problem.calls * problem.largest_vehicle()
        )
        self.rules = rules_of(data)
        self._shortest_shift = min(float(data.shift.min()), 1e300)
        self._vehicles = vehicles = np.zeros(len(data.fleet), records.VEHICLE)
        vehicles["free"], vehicles["capacity"], vehicles["home"] = data.fleet, data.capacity, data.home
        vehicles["trips"], vehicles["shift"] = data.trips, data.shift
        self._routes = 1 + min(len(self._point_of), int((data.fleet * data.trips).sum()))
        self._nodes = np.zeros(len(self._point_of) + self._routes, records.NODE)
        calls = self._nodes[: len(self._point_of)]
        calls["route"], calls["site"], calls["worth"] = ABSENT, depots + self._point_of, np.inf
        calls["barred"] = (~data.access @ 2 ** np.arange(len(data.fleet)))[self._point_of]

    def subproblem(self, period: int, weights: np.ndarray, others: OtherPeriods) -> Subproblem:
        data, everywhere = self.data, np.ones(len(self.data.rent), bool)
        if data.carry_over:
            saved = others.worth.cost * data.depot_holding_cost.max() * (len(data.need) - period)
            others = others._replace(rebate=float(saved))
        found = self._survey(period, others)
        supply, loads = supply_by_band(data, period, others, found.width), others.deliveries.loads[period]
        return Subproblem(period, weights, found, supply, loads, everywhere, ~everywhere)

    def improve(self, tour: np.ndarray, subproblem: Subproblem, schedule: Schedule) -> float:
        """Complete and improve `tour` in place. Returns its cost, with the worth of what it lacks."""
        due, centre = self.data.active[subproblem.period], subproblem.centre
        near = () if centre is None else self.neighbours[centre][due[self.neighbours[centre]]]
        focus = near if len(near) else np.flatnonzero(due)
        if len(focus):
            calls = self.calls_of(tour, subproblem.period)
            state = self.state(subproblem, calls, schedule.seed)
            watch = self.watch
            return anneal(state, tour, calls, self.first_call[focus], schedule, watch.flag, watch.looks)
        tour["point"] = -1
        return 0.0

    def calls_of(self, tour: np.ndarray, period: int) -> np.ndarray:
        """The call for each stop; ABSENT for padding, and for a point that is not active."""
        points = tour["point"].astype(np.int64)
        points[~self.data.active[period, points]] = ABSENT
        if self.data.split_deliveries:
            return splitting.numbered(points, self.first_call, self.problem.calls)
        return points

    def state(self, subproblem: Subproblem, calls: np.ndarray, seed: int) -> Routing:
        wanted, width = subproblem.market.wanted[:-1], subproblem.market.width
        if self.data.split_deliveries:
            loads = np.full(len(self._point_of), np.nan)
            loads[calls[calls != ABSENT]] = subproblem.loads[calls != ABSENT]
            wanted = splitting.divided(self.problem, wanted, loads, np.random.default_rng(seed))
        worth = (wanted * width).sum(-1)
        stack = self.blank(
            subproblem.weights, subproblem.allowed[None], subproblem.paid[None], width, worth.sum()
        )
        state = Routing(*stack[:3], *(array[0] for array in stack[3:]))
        state.wanted[:-1], state.supply[:] = wanted, subproblem.supply
        if not self.data.as_needed:
            worth[self.first_call] = np.inf
        state.nodes["worth"][: len(worth)] = np.where(
            self.data.active[subproblem.period, self._point_of], worth, -1
        )
        return state

    def blank(
        self, weights: np.ndarray, allowed: np.ndarray, paid: np.ndarray, width: np.ndarray, worth: float
    ) -> Routing:
        """Periods with no routes, wants or supply. `worth` is the most that deliveries can change."""
        data, (per_hour, per_cost, _) = self.data, weights
        periods, calls, routes, bands = len(allowed), len(self._point_of), self._routes, len(width)
        depots = np.zeros(allowed.shape, records.DEPOT)
        depots["allowed"], depots["rent"] = allowed, per_cost * data.rent * ~paid
        depots["departure"], depots["reload"] = per_hour * data.start_time, per_hour * data.reload_time
        depots["reload_hours"] = data.reload_time
        vehicles = _stacked(self._vehicles, periods)
        vehicles["fixed_cost"] = per_cost * data.fixed_cost
        roads, tally = self._roads(weights, worth), np.zeros((periods, 1), records.TALLY)
        tally["softness"], tally["strictness"] = 1.0, 10 * roads.no_road / self._shortest_shift
        units = routes if self.rules.working_day else 1
        return Routing(
            roads=roads,
            rules=self.rules if any(self.rules) else Rules(),
            width=width,
            nodes=_stacked(self._nodes, periods),
            routes=np.zeros((periods, routes), records.ROUTE),
            ranking=np.empty((periods, routes), np.int32),
            units=np.zeros((periods, units), records.UNIT),
            unit_ranking=np.empty((periods, units), np.int32),
            depots=depots,
            vehicles=vehicles,
            wanted=np.zeros((periods, calls + 1, bands)),
            route_wants=np.zeros((periods, routes, bands)),
            depot_wants=np.zeros((*depots.shape, bands)),
            supply=np.zeros((*depots.shape, bands)),
            journal=np.empty((periods, records.MOST_CHANGES_PER_CALL * calls), records.CHANGE),
            waiting=np.empty((periods, calls), records.WAITING),
            tally=tally,
        )

    def mean_arc(self, tours: np.ndarray, weights: np.ndarray) -> float:
        """The weighted cost of the way to a stop; with no stops, from the nearest depot."""
        data, depots, stops = self.data, len(self.data.rent), tours[tours["point"] >= 0]
        there = depots + (stops["point"] if len(stops) else np.arange(len(self.first_call)))
        if len(stops):
            here = np.where(stops["starts_route"], stops["depot"], np.roll(there, 1))
        else:
            here = data.distance[:depots, there].argmin(0)
        road = np.isfinite(data.distance[here, there])
        here, there = here[road], there[road]
        costs = weights[0] * data.travel_time[here, there]
        costs += weights[1] * data.cost_per_distance * data.distance[here, there]
        return float(costs.mean()) if costs.any() else float(weights[0] + weights[1])

    def _survey(self, period: int, others: OtherPeriods) -> Market:
        periods, points = self.data.need.shape
        bands = BANDS_WHEN_SMALL if points <= SMALL else BANDS
        found = Market(np.zeros((points + 1, bands)), np.zeros(bands))
        steps = np.empty(2 * market.MOST_STEPS * points, market.STEP)
        scratch = market.Scratch(
            steps,
            np.zeros(market.BINS, market.BIN),
            np.empty(periods, market.ENTRY),
            np.empty(periods, np.uint32),
        )
        bands = max(1, market.survey(self._demand, period, others, scratch, found))
        return Market(found.wanted[:, :bands], found.width[:bands])

    def _roads(self, weights: np.ndarray, worth: float) -> Roads:
        data, per_hour, per_cost = self.data, float(weights[0]), float(weights[1])
        per_distance = max(1e-200, per_cost * data.cost_per_distance + per_hour * (self._map.pace or 0.0))
        per_time = per_hour if self._map.pace is None else 0.0
        dearest_route = 2 * (per_distance * self._map.longest + per_time * self._map.slowest)
        dearest_route += per_cost * self._dearest_start + per_hour * self._longest_wait
        return Roads(
            data.distance,
            self._map.distance_to,
            data.travel_time,
            self._service_time,
            self._near_calls,
            self.wide_reach if data.split_deliveries else min(REACH, self.wide_reach),
            ROUTE_ENDS if data.need.shape[1] <= LARGE else ROUTE_ENDS_WHEN_LARGE,
            self._map.near_depots,
            per_distance,
            per_time,
            per_hour,
            float(len(self._point_of) * dearest_route + worth) + 1e-9,
        )


def rules_of(data: Problem) -> Rules:
    varies = data.as_needed or data.split_deliveries
    working_day = bool(data.trips.max() > 1 or np.isfinite(data.shift).any())
    return Rules(varies, varies and bool(data.service_time.any()), working_day, not data.access.all())


def _stacked(rows: np.ndarray, periods: int) -> np.ndarray:
    """By way of bytes, which copy far faster than records."""
    return np.frombuffer(bytearray(rows.tobytes() * periods), rows.dtype).reshape(periods, -1)
