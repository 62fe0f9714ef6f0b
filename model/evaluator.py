"""The judge of every plan: plain Python that shares no arithmetic with the solvers."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from statistics import fmean

from .demand import (
    charged_periods,
    cumulative_need,
    disutility,
    proportional_disutility,
    reference_demand,
    total_owed,
)
from .fields import Point
from .instance import Instance
from .plan import OBJECTIVES, Period, Plan, Route, Values
from .runtime.interpreter import collector_paused
from .schedule import Lookup, Trip, timetable

TOLERANCE = 1e-6
PLAIN_UNITS: Mapping[str, float] = dict.fromkeys(OBJECTIVES, 1.0)


@dataclass
class Evaluation:
    """A plan's objectives and their parts.

    `delivered` and `shortage` are indexed [period][point]. `left` is [period][depot]: what a depot still has
    at the period's end, which is lost without `carry_over`.
    """

    time: float = 0.0
    disutility: float = 0.0
    rent: float = 0.0
    vehicle_cost: float = 0.0
    travel_cost: float = 0.0
    shortage_cost: float = 0.0
    demand_met: float = 1.0
    delivered: list[list[float]] = field(default_factory=list, repr=False)
    shortage: list[list[float]] = field(default_factory=list, repr=False)
    violations: list[str] = field(default_factory=list)
    holding_cost: float = 0.0
    left: list[list[float]] = field(default_factory=list, repr=False)

    @property
    def cost(self) -> float:
        return self.rent + self.vehicle_cost + self.travel_cost + self.shortage_cost + self.holding_cost

    @property
    def money_spent(self) -> float:
        """The cost without the shortage penalty, which is never paid."""
        return self.rent + self.vehicle_cost + self.travel_cost + self.holding_cost

    @property
    def values(self) -> Values:
        return (self.time, self.cost, self.disutility)

    @property
    def feasible(self) -> bool:
        return not self.violations


class Evaluator(Lookup):
    """Scores plans for one instance and names every rule that they break."""

    @collector_paused()
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._access = {point.id: point.access for point in instance.points if point.access is not None}
        self._references = [
            [demand or reference_demand(point, t) for t, demand in enumerate(point.demand)]
            for point in instance.points
        ]
        self._active = [charged_periods(instance, point) for point in instance.points]
        self._need = [cumulative_need(instance, point) for point in instance.points]
        self._rooms = [storage_limits(point) for point in instance.points]
        self._owed = [total_owed(point) for point in instance.points]
        self._goods_unit = max(0.0, *map(max, self._need)) or 1.0
        self._mean_need = [
            fmean([need[t] for need, on in zip(self._need, self._active) if t in on and need[t] > 0] or [0])
            for t in range(instance.periods)
        ]

    @collector_paused()
    def evaluate(self, periods: Sequence[Period]) -> Evaluation:
        result = Evaluation()
        if len(periods) != self.instance.periods:
            result.violations.append(f"the plan has {len(periods)} periods, not {self.instance.periods}")
            return result
        for t, period in enumerate(periods):
            self._add_period(result, t, period)
        self._add_shortages(result)
        self._add_site_stock(result)
        self._add_demand_met(result)
        return result

    def plan(self, periods: Sequence[Period], proven: bool = False) -> Plan:
        """The only way out of a solver. A broken rule here is a fault in that solver."""
        result = self.evaluate(periods)
        if result.violations:
            raise RuntimeError(f"a solver produced an infeasible plan: {'; '.join(result.violations[:5])}")
        return plan_of(periods, result, proven)

    def faults(self, plan: Plan) -> list[str]:
        return faults_of(plan, self.evaluate(plan.periods))

    def trip_faults(self, trip: Trip) -> list[str]:
        """The rules that one trip breaks, whatever else the plan holds."""
        route, vehicle, whole = trip.route, trip.vehicle, self.instance.whole_units
        broken = []
        for here, there in trip.missing_roads:
            broken.append(f"no road from {here} to {there}")
        if vehicle.depot not in (None, route.depot):
            broken.append(
                f"home depot: {vehicle.id} leaves from {route.depot}, but its home is {vehicle.depot}"
            )
        if vehicle.max_stops and len(route.stops) > vehicle.max_stops:
            broken.append(
                f"max_stops: {vehicle.id} makes {len(route.stops)} stops but may make {vehicle.max_stops}"
            )
        if self.instance.split_deliveries and len(dict(route.stops)) < len(route.stops):
            calls = Counter(point for point, _ in route.stops)
            broken += [
                f"split deliveries: one trip calls at {j} {n} times" for j, n in calls.items() if n > 1
            ]
        for point, quantity in route.stops:
            if point in self._access and vehicle.id not in self._access[point]:
                broken.append(f"access: {vehicle.id} cannot call at {point}")
            if not 0 <= quantity < math.inf:
                broken.append(f"quantity (24): {quantity:g} for {point} is not a number of 0 or more")
            elif whole and abs(quantity - round(quantity)) > TOLERANCE:
                broken.append(f"whole units: {quantity:g} for {point} is not a whole number")
        if _exceeds(trip.load, vehicle.capacity, self._goods_unit):
            broken.append(
                f"vehicle capacity (15): {vehicle.id} carries {trip.load:g} but holds {vehicle.capacity:g}"
            )
        return broken

    def _add_period(self, result: Evaluation, t: int, period: Period) -> None:
        broken: list[str] = []
        shipped: dict[str, float] = {}
        days: dict[tuple[str, int], list[Trip]] = {}
        visits = dict.fromkeys(self.points, 0)
        received = dict.fromkeys(self.points, 0.0)
        unusable = [*map(self._unusable, period.routes)]
        trips = iter(timetable(self, [route for route, faults in zip(period.routes, unusable) if not faults]))
        for number, (route, faults) in enumerate(zip(period.routes, unusable), 1):
            if not faults:
                trip = next(trips)
                for point, quantity in route.stops:
                    visits[point] += 1
                    received[point] += quantity
                shipped[route.depot] = shipped.get(route.depot, 0.0) + trip.load
                days.setdefault((route.vehicle, trip.unit), []).append(trip)
                result.vehicle_cost += trip.vehicle.fixed_cost
                result.travel_cost += trip.travel_cost
                faults = self.trip_faults(trip)
            for fault in faults:
                broken.append(f"route {number}: {fault}")
        broken += self._add_depots(result, t, shipped)
        broken += self._add_working_days(result, list(days.values()))
        broken += self._visit_faults(t, visits)
        result.delivered.append(list(received.values()))
        result.violations += [f"period {t + 1}, {fault}" for fault in broken]

    def _add_depots(self, result: Evaluation, t: int, shipped: dict[str, float]) -> list[str]:
        broken, left = [], []
        for i, depot in enumerate(self.instance.depots):
            kept = depot.stock if t == 0 else result.left[-1][i] * self.instance.carry_over
            held, load = kept + depot.supply[t], shipped.get(depot.id, 0.0)
            if _exceeds(load, held, self._goods_unit):
                broken.append(f"depot supply (7): {depot.id} ships {load:g} but has {held:g}")
            left.append(max(0.0, held - load))
            result.holding_cost += depot.holding_cost * left[-1]
        for depot in shipped:
            result.rent += self.depots[depot].rent
        result.left.append(left)
        return broken

    def _add_working_days(self, result: Evaluation, days: list[list[Trip]]) -> list[str]:
        broken = []
        for day in days:
            result.time += day[0].departure + day[-1].worked
            broken += day_faults(day)
        for vehicle, used in Counter([day[0].route.vehicle for day in days]).items():
            if (count := self.vehicles[vehicle].count) is not None and used > count:
                broken.append(f"fleet size: {used} vehicles of type {vehicle}, whose count is {count}")
        return broken

    def _visit_faults(self, t: int, visits: dict[str, int]) -> list[str]:
        optional, split = self.instance.visits == "as_needed", self.instance.split_deliveries
        broken = []
        for (point, count), active in zip(visits.items(), self._active):
            if t not in active and count:
                due = "never while it is inactive"
            elif count != 1 and t in active and not (split if count else optional):
                due = "at most once" if optional else "at least once" if split else "exactly once"
            else:
                continue
            broken.append(f"visit rule (11): {point} is visited {count} times, and must be visited {due}")
        return broken

    def _unusable(self, route: Route) -> list[str]:
        faults = []
        for point, _ in route.stops:
            if point not in self.points:
                faults.append(f"unknown point '{point}'")
        if route.depot not in self.depots:
            faults.append(f"unknown depot '{route.depot}'")
        if route.vehicle not in self.vehicles:
            faults.append(f"unknown vehicle '{route.vehicle}'")
        return faults if faults or route.stops else ["a route needs at least one stop"]

    def _add_shortages(self, result: Evaluation) -> None:
        result.shortage = [[0.0] * len(self.points) for _ in result.delivered]
        proportional = self.instance.fairness == "proportional"
        for j, (point, delivered) in enumerate(zip(self.instance.points, zip(*result.delivered))):
            received, priority, needs, references = 0.0, point.priority, self._need[j], self._references[j]
            penalty = priority * self.instance.shortage_penalty
            for t in self._active[j]:
                received += delivered[t]
                if (short := (need := needs[t]) - received) > 0:
                    result.shortage[t][j] = short
                    result.shortage_cost += penalty * short
                    if not proportional:
                        result.disutility += priority * disutility(short / references[t])
                    elif need > 0:
                        weight = priority * need / self._mean_need[t]
                        result.disutility += weight * proportional_disutility(short / need)

    def _add_site_stock(self, result: Evaluation) -> None:
        for j, point in enumerate(self.instance.points):
            if point.storage is None and not point.holding_cost:
                continue
            received, used = 0.0, point.backlog
            for t, (demand, room) in enumerate(zip(point.demand, self._rooms[j])):
                received += result.delivered[t][j]
                if _exceeds(received, room, self._goods_unit):
                    held = f"{point.id} holds {received - used:g} but has room for {point.storage:g}"
                    result.violations.append(f"period {t + 1}, storage: {held}")
                used += demand
                result.holding_cost += point.holding_cost * max(0.0, received - used)

    def _add_demand_met(self, result: Evaluation) -> None:
        all_owed = all_met = 0.0
        for owed, received in zip(self._owed, zip(*result.delivered)):
            all_owed += owed
            all_met += min(owed, sum(received))
        result.demand_met = all_met / all_owed if all_owed else 1.0
        floor = self.instance.min_met
        if isinstance(floor, float) and _exceeds(floor * all_owed, all_met, self._goods_unit):
            result.violations.append(f"min_met: {result.demand_met:.4%} of demand is met, below {floor:.4%}")


def storage_limits(point: Point) -> list[float]:
    """For each period, the most that it can have received so far."""
    if point.storage is None:
        return [math.inf] * len(point.demand)
    return [max(0.0, point.storage + used) for used in accumulate(point.demand[:-1], initial=point.backlog)]


def plan_of(periods: Sequence[Period], result: Evaluation, proven: bool = False) -> Plan:
    """The routes with their evaluation's figures, whether or not they keep the rules."""
    return Plan(*result.values, result.demand_met, tuple(periods), proven)


def faults_of(plan: Plan, result: Evaluation, units: Mapping[str, float] = PLAIN_UNITS) -> list[str]:
    """The rules that a stored plan breaks, or else the figures named in `units` that it misstates."""
    return result.violations or [
        f"{name} is stated as {stated:.10g} but evaluates to {actual:.10g}"
        for name, unit in units.items()
        if not agree(stated := getattr(plan, name), actual := getattr(result, name), unit)
    ]


def agree(stated: float, actual: float, unit: float) -> bool:
    return math.isclose(stated, actual, rel_tol=TOLERANCE, abs_tol=TOLERANCE * unit)


def day_faults(day: Sequence[Trip]) -> list[str]:
    """The rules that one vehicle breaks by making these trips in one period."""
    vehicle, unit, worked = day[0].vehicle, day[0].route.unit, day[-1].worked
    name, broken = vehicle.id if unit is None else f"{vehicle.id} number {unit}", []
    if unit is not None and not 1 <= unit <= (math.inf if vehicle.count is None else vehicle.count):
        broken.append(f"fleet size: there is no {name}")
    if len(day) > vehicle.trips:
        broken.append(f"trips: {name} makes {len(day)} trips, and may make {vehicle.trips}")
    if len(day) > 1 and len(depots := dict.fromkeys(trip.depot.id for trip in day)) > 1:
        broken.append(f"trips: {name} leaves from {' and '.join(depots)}, and must keep to one depot")
    if vehicle.shift is not None and _exceeds(worked, vehicle.shift, vehicle.shift):
        broken.append(f"shift: {name} works {worked:g}, and its shift is {vehicle.shift:g}")
    return broken


def _exceeds(amount: float, limit: float, unit: float) -> bool:
    """The tolerance shrinks with a `unit` below 1, so that tiny amounts are held to their limits too."""
    return amount > limit and amount > limit + TOLERANCE * min(1.0, unit) + 1e-12 * limit
