"""The judge of every plan: plain Python that shares no arithmetic with the solvers."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from .demand import active_periods, cumulative_need, disutility, reference_demand
from .instance import Instance, Site
from .plan import OBJECTIVES, Period, Plan, Route, Values

EARTH_RADIUS_KM = 6371.0
TOLERANCE = 1e-6


@dataclass
class Evaluation:
    """A plan's objectives and their parts. `delivered` and `shortage` are indexed [period][point]."""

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

    @property
    def cost(self) -> float:
        return self.rent + self.vehicle_cost + self.travel_cost + self.shortage_cost

    @property
    def values(self) -> Values:
        return (self.time, self.cost, self.disutility)

    @property
    def feasible(self) -> bool:
        return not self.violations


class Evaluator:
    """Scores plans for one instance and names every rule that they break."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.depots = {depot.id: depot for depot in instance.depots}
        self.points = {point.id: point for point in instance.points}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self._rows = {site.id: row for row, site in enumerate(instance.sites)}
        self._active = [active_periods(point) for point in instance.points]
        self._need = [cumulative_need(instance, point) for point in instance.points]

    def evaluate(self, periods: Sequence[Period]) -> Evaluation:
        result = Evaluation()
        if len(periods) != self.instance.periods:
            result.violations.append(f"the plan has {len(periods)} periods, not {self.instance.periods}")
            return result
        for t, period in enumerate(periods):
            self._add_period(result, t, period)
        self._add_shortages(result)
        return result

    def plan(self, periods: Sequence[Period], proven: bool = False) -> Plan:
        """The only way out of a solver. A broken rule here is a fault in that solver."""
        result = self.evaluate(periods)
        if result.violations:
            raise RuntimeError(f"a solver produced an infeasible plan: {'; '.join(result.violations[:5])}")
        return Plan(*result.values, result.demand_met, tuple(periods), proven)

    def faults(self, plan: Plan) -> list[str]:
        """The rules that a stored plan breaks, or else the values that it misstates."""
        result = self.evaluate(plan.periods)
        return result.violations or [
            f"{name} is stated as {stated:.10g} but evaluates to {actual:.10g}"
            for name, stated, actual in zip(OBJECTIVES, plan.values, result.values)
            if not math.isclose(stated, actual, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        ]

    def leg(self, origin: Site, destination: Site) -> tuple[float, float] | None:
        """The distance and the travel time between two sites, or None where there is no road."""
        instance = self.instance
        row, column = self._rows[origin.id], self._rows[destination.id]
        if instance.distances is None:
            distance = instance.road_factor * _straight_line(origin, destination)
        else:
            distance = instance.distances[row][column]
        if distance is None:
            return None
        if instance.travel_times is None:
            return distance, distance / (instance.speed or math.nan)
        time = instance.travel_times[row][column]
        return None if time is None else (distance, time)

    def _add_period(self, result: Evaluation, t: int, period: Period) -> None:
        broken: list[str] = []
        shipped: dict[str, float] = {}
        trips: Counter[str] = Counter()
        visits = dict.fromkeys(self.points, 0)
        received = dict.fromkeys(self.points, 0.0)
        for number, route in enumerate(period.routes, 1):
            unknown = self._unknown_ids(route)
            broken += [f"route {number}: {fault}" for fault in unknown or self._add_route(result, route)]
            if unknown:
                continue
            trips[route.vehicle] += 1
            shipped[route.depot] = shipped.get(route.depot, 0.0) + sum(stop.quantity for stop in route.stops)
            for point, quantity in route.stops:
                visits[point] += 1
                received[point] += quantity
        for depot, load in shipped.items():
            result.rent += self.depots[depot].rent
            if _exceeds(load, supply := self.depots[depot].supply[t]):
                broken.append(f"depot supply (7): {depot} ships {load:g} but has {supply:g}")
        for vehicle, used in trips.items():
            if (count := self.vehicles[vehicle].count) is not None and used > count:
                broken.append(f"fleet size: {used} trips by {vehicle}, whose count is {count}")
        for (point, count), active in zip(visits.items(), self._active):
            if count != (t in active):
                due = "exactly once" if t in active else "never while it is inactive"
                broken.append(f"visit rule (11): {point} is visited {count} times, and must be visited {due}")
        result.delivered.append(list(received.values()))
        result.violations += [f"period {t + 1}, {fault}" for fault in broken]

    def _unknown_ids(self, route: Route) -> list[str]:
        unknown = [f"unknown point '{stop.point}'" for stop in route.stops if stop.point not in self.points]
        if route.depot not in self.depots:
            unknown.append(f"unknown depot '{route.depot}'")
        if route.vehicle not in self.vehicles:
            unknown.append(f"unknown vehicle '{route.vehicle}'")
        return unknown

    def _add_route(self, result: Evaluation, route: Route) -> list[str]:
        if not route.stops:
            return ["a route needs at least one stop"]
        depot, vehicle = self.depots[route.depot], self.vehicles[route.vehicle]
        points = [self.points[stop.point] for stop in route.stops]
        broken = []
        result.time += depot.start_time + sum(point.service_time for point in points)
        result.vehicle_cost += vehicle.fixed_cost
        for origin, destination in zip([depot, *points], [*points, depot]):
            leg = self.leg(origin, destination)
            if leg is None:
                broken.append(f"no road from {origin.id} to {destination.id}")
            else:
                result.travel_cost += self.instance.cost_per_distance * leg[0]
                result.time += leg[1]
        for point, quantity in route.stops:
            if not 0 <= quantity < math.inf:
                broken.append(f"quantity (24): {quantity:g} for {point} is not a number of 0 or more")
            elif self.instance.whole_units and abs(quantity - round(quantity)) > TOLERANCE:
                broken.append(f"whole units: {quantity:g} for {point} is not a whole number")
        if _exceeds(load := sum(stop.quantity for stop in route.stops), vehicle.capacity):
            broken.append(
                f"vehicle capacity (15): {vehicle.id} carries {load:g} but holds {vehicle.capacity:g}"
            )
        return broken

    def _add_shortages(self, result: Evaluation) -> None:
        result.shortage = [[0.0] * len(self.points) for _ in result.delivered]
        total_owed = total_met = 0.0
        for j, point in enumerate(self.instance.points):
            received = 0.0
            for t in self._active[j]:
                received += result.delivered[t][j]
                if (short := self._need[j][t] - received) > 0:
                    result.shortage[t][j] = short
                    result.shortage_cost += self.instance.shortage_penalty * short
                    result.disutility += disutility(short / reference_demand(point, t))
            owed = max(0.0, point.backlog + sum(point.demand))
            total_owed += owed
            total_met += min(owed, received)
        result.demand_met = total_met / total_owed if total_owed else 1.0


def _exceeds(amount: float, limit: float) -> bool:
    return amount > limit + TOLERANCE + 1e-12 * limit


def _straight_line(a: Site, b: Site) -> float:
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return math.hypot((a.x or 0.0) - (b.x or 0.0), (a.y or 0.0) - (b.y or 0.0))
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
