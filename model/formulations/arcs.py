"""The paper's vehicle-indexed model, (5)-(27), with the repairs that docs/formulation.md lists."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise, permutations
from typing import Any

import pyomo.core as pyo

from ..instance import Instance
from ..plan import Period, Route, Stop
from ..problem import Problem
from .common import (
    Assignment,
    Formulation,
    Model,
    add_whole_unit_cuts,
    complete_model,
    deliveries,
    index_set,
    new_model,
)
from .size import refuse_lacking_rules
from .tables import Tables

# A leg below this share of the longest route could vanish in the solver's tolerance.
INSTANT = 1e-4


class ArcTables(Tables):
    """With the vehicles and roads that index this model. Vehicles are named after their type: truck#1."""

    def __init__(self, instance: Instance, problem: Problem | None = None, every_plan: bool = False) -> None:
        super().__init__(instance, problem, every_plan)
        self.type_of = {f"{kind}#{n + 1}": kind for kind in self.types for n in range(self.fleet[kind])}
        self.roads = {t: self._roads_between(self.active[t]) for t in self.periods}

    def arcs_into(self, model: Model, site: str, vehicle: str, period: int) -> Any:
        return sum(model.drives[g, h, vehicle, period] for g, h in self.roads[period] if h == site)

    def arcs_out_of(self, model: Model, site: str, vehicle: str, period: int) -> Any:
        return sum(model.drives[g, h, vehicle, period] for g, h in self.roads[period] if g == site)

    def sent(self, model: Model, depot: str, period: int) -> Any:
        return sum(model.shipped[depot, j, k, period] for j in self.active[period] for k in self.type_of)

    def latest_return(self, period: int) -> float:
        """No route of this period can end later."""
        longest: dict[str, float] = {}
        for g, h in self.roads[period]:
            longest[g] = max(longest.get(g, 0.0), self.duration(g, h))
        first_leg = max(longest.get(depot, 0.0) for depot in self.depots)
        return first_leg + sum(longest.get(point, 0.0) for point in self.active[period])

    def _roads_between(self, points: list[str]) -> list[tuple[str, str]]:
        pairs = permutations([*self.depots, *points], 2)
        return [(g, h) for g, h in pairs if (g in points or h in points) and self.has_road(g, h)]


def build_arcs(
    instance: Instance, cuts: bool = True, problem: Problem | None = None, every_plan: bool = False
) -> Formulation:
    refuse_lacking_rules(instance, "arcs")
    data = ArcTables(instance, problem, every_plan)
    model = new_model(data)
    _add_variables(model, data)
    _add_depot_rules(model, data)
    _add_route_rules(model, data)
    _add_load_rules(model, data)
    _add_timing(model, data)
    if cuts:
        model.cuts = pyo.Block()
        _add_cuts(model, data)
        add_whole_unit_cuts(model, data)
    fixed = sum(data.fixed_cost[data.type_of[k]] * model.assigned[i, k, t] for i, k, t in model.departures)
    distance = sum(data.distance(g, h) * model.drives[g, h, k, t] for g, h, k, t in model.arcs)
    time, routing_cost = sum(model.returned.values()), fixed + instance.cost_per_distance * distance
    complete_model(model, data, partial(data.sent, model), time, routing_cost)
    return Formulation(
        "arcs",
        instance,
        model,
        ("drives",),
        "delivered",
        (model.open, model.assigned, model.visits, model.drives),
        partial(_decode, data),
        partial(_encode, data),
        data,
    )


def _add_variables(model: Model, data: ArcTables) -> None:
    vehicles = list(data.type_of)
    model.vehicle_periods = index_set(((k, t) for k in vehicles for t in data.periods), 2)
    model.departures = index_set(((i, k, t) for i in data.depots for k, t in model.vehicle_periods), 3)
    model.calls = index_set(((j, k, t) for j, t in model.point_periods for k in vehicles), 3)
    model.shipments = index_set(((i, j, k, t) for i in data.depots for j, k, t in model.calls), 4)
    model.arcs = index_set(((g, h, k, t) for k, t in model.vehicle_periods for g, h in data.roads[t]), 4)
    model.shipped = pyo.Var(model.shipments, domain=pyo.NonNegativeReals, doc="(24) x")
    model.assigned = pyo.Var(model.departures, domain=pyo.Binary, doc="(25) mu")
    model.visits = pyo.Var(model.calls, domain=pyo.Binary, doc="(26) u")
    model.drives = pyo.Var(model.arcs, domain=pyo.Binary, doc="(27) delta")


def _add_depot_rules(model: Model, data: ArcTables) -> None:
    @model.Constraint(model.departures)
    def vehicle_needs_open_depot(m: Model, depot: str, vehicle: str, period: int) -> Any:
        """(5) Only a depot in use has vehicles."""
        return m.assigned[depot, vehicle, period] <= m.open[depot, period]

    @model.Constraint(model.depot_periods)
    def open_depot_has_vehicle(m: Model, depot: str, period: int) -> Any:
        """(5) Conversely, a depot is in use only if a vehicle leaves it."""
        return m.open[depot, period] <= sum(m.assigned[depot, k, period] for k in data.type_of)

    @model.Constraint(model.shipments)
    def shipment_needs_open_depot(m: Model, depot: str, point: str, vehicle: str, period: int) -> Any:
        """(6) Only a depot in use ships."""
        most = min(data.available[depot, period], data.most_delivered[point, period])
        return m.shipped[depot, point, vehicle, period] <= most * m.open[depot, period]

    @model.Constraint(model.depot_periods)
    def depot_supply(m: Model, depot: str, period: int) -> Any:
        """(7) A depot ships no more than its supply."""
        shipments = [m.shipped[depot, j, k, period] for j in data.active[period] for k in data.type_of]
        return sum(shipments) <= data.available[depot, period] if shipments else pyo.Constraint.Skip


def _add_route_rules(model: Model, data: ArcTables) -> None:
    @model.Constraint(model.calls)
    def visit_is_arrival(m: Model, point: str, vehicle: str, period: int) -> Any:
        """(8) A vehicle visits a point when it drives into it."""
        return m.visits[point, vehicle, period] == data.arcs_into(m, point, vehicle, period)

    @model.Constraint(model.departures)
    def leaves_own_depot(m: Model, depot: str, vehicle: str, period: int) -> Any:
        """(9) A vehicle leaves its depot once, and no other."""
        return m.assigned[depot, vehicle, period] == data.arcs_out_of(m, depot, vehicle, period)

    @model.Constraint(model.vehicle_periods)
    def one_depot_per_vehicle(m: Model, vehicle: str, period: int) -> Any:
        """(10) A vehicle has at most one depot."""
        return sum(m.assigned[i, vehicle, period] for i in data.depots) <= 1

    @model.Constraint(model.point_periods)
    def visited_once(m: Model, point: str, period: int) -> Any:
        """(11) Exactly one vehicle visits each active point."""
        return sum(m.visits[point, k, period] for k in data.type_of) == 1

    @model.Constraint(model.departures)
    def returns_to_own_depot(m: Model, depot: str, vehicle: str, period: int) -> Any:
        """(12) A vehicle comes back to the depot that it left."""
        return m.assigned[depot, vehicle, period] == data.arcs_into(m, depot, vehicle, period)

    @model.Constraint(model.calls)
    def route_continues(m: Model, point: str, vehicle: str, period: int) -> Any:
        """(13) A vehicle leaves each point that it visits."""
        return m.visits[point, vehicle, period] == data.arcs_out_of(m, point, vehicle, period)


def _add_load_rules(model: Model, data: ArcTables) -> None:
    capacity = {vehicle: data.capacity[kind] for vehicle, kind in data.type_of.items()}

    @model.Constraint(model.shipments)
    def ships_from_own_depot(m: Model, depot: str, point: str, vehicle: str, period: int) -> Any:
        """(8) A vehicle carries only its own depot's goods."""
        most = min(capacity[vehicle], data.most_delivered[point, period])
        return m.shipped[depot, point, vehicle, period] <= most * m.assigned[depot, vehicle, period]

    @model.Constraint(model.calls)
    def delivery_needs_visit(m: Model, point: str, vehicle: str, period: int) -> Any:
        """(8) A vehicle delivers only where it calls."""
        most = min(capacity[vehicle], data.most_delivered[point, period])
        unloaded = sum(m.shipped[i, point, vehicle, period] for i in data.depots)
        return unloaded <= most * m.visits[point, vehicle, period]

    @model.Constraint(model.point_periods)
    def delivery_total(m: Model, point: str, period: int) -> Any:
        """(14) A point receives what every depot and vehicle ships to it."""
        shipments = (m.shipped[i, point, k, period] for i in data.depots for k in data.type_of)
        return m.delivered[point, period] == sum(shipments)

    @model.Constraint(model.departures)
    def vehicle_capacity(m: Model, depot: str, vehicle: str, period: int) -> Any:
        """(15) A load fits its vehicle."""
        load = [m.shipped[depot, j, vehicle, period] for j in data.active[period]]
        return sum(load) <= capacity[vehicle] if load else pyo.Constraint.Skip


def _add_timing(model: Model, data: ArcTables) -> None:
    """(16)-(22) The clock, which also rules out cycles that pass through no depot."""
    horizon = {t: data.latest_return(t) for t in data.periods}
    model.arrival = pyo.Var(model.calls, bounds=lambda _, j, k, t: (0, horizon[t]), doc="(22) ent")
    model.returned = pyo.Var(model.departures, bounds=lambda _, i, k, t: (0, horizon[t]), doc="(22) end")
    model.first_legs = index_set((arc for arc in model.arcs if arc[0] in data.depots), 4)
    model.last_legs = index_set((arc for arc in model.arcs if arc[1] in data.depots), 4)
    model.inner_legs = index_set(model.arcs - model.first_legs - model.last_legs, 4)

    def wait(m: Model, g: str, h: str, k: str, t: int) -> Any:
        before = 0 if g in data.depots else m.arrival[g, k, t]
        after = m.returned[h, k, t] if h in data.depots else m.arrival[h, k, t]
        return after - before - data.duration(g, h)

    def not_earlier(m: Model, g: str, h: str, k: str, t: int) -> Any:
        return wait(m, g, h, k, t) >= -(horizon[t] + data.duration(g, h)) * (1 - m.drives[g, h, k, t])

    def not_later(m: Model, g: str, h: str, k: str, t: int) -> Any:
        return wait(m, g, h, k, t) <= horizon[t] * (1 - m.drives[g, h, k, t])

    model.next_stop_not_earlier = pyo.Constraint(model.inner_legs, rule=not_earlier, doc="(16)")
    model.next_stop_not_later = pyo.Constraint(model.inner_legs, rule=not_later, doc="(17)")
    model.first_stop_not_earlier = pyo.Constraint(model.first_legs, rule=not_earlier, doc="(18)")
    model.first_stop_not_later = pyo.Constraint(model.first_legs, rule=not_later, doc="(19)")
    model.return_not_earlier = pyo.Constraint(model.last_legs, rule=not_earlier, doc="(20)")
    model.return_not_later = pyo.Constraint(model.last_legs, rule=not_later, doc="(21)")

    legs = dict.fromkeys((g, h, t) for g, h, _, t in model.inner_legs)
    model.instant_legs = index_set(
        ((g, h, t) for g, h, t in legs if data.duration(g, h) <= INSTANT * horizon[t]), 3
    )
    model.rank = pyo.Var(model.point_periods, bounds=(0, len(data.points) - 1))

    @model.Constraint(model.instant_legs)
    def no_instant_cycle(m: Model, origin: str, destination: str, period: int) -> Any:
        """(16) Where the clock stands still, as at one address, a rank rises in its place."""
        driven = sum(m.drives[origin, destination, k, period] for k in data.type_of)
        return m.rank[destination, period] >= m.rank[origin, period] + 1 - len(data.points) * (1 - driven)


def _add_cuts(model: Model, data: ArcTables) -> None:
    """The block `cuts` tightens the model without changing its front."""

    @model.cuts.Constraint(model.vehicle_periods)
    def return_time(_: Model, vehicle: str, period: int) -> Any:
        """A vehicle returns after the time on its arcs. The big-M rows alone bound that by 0."""
        driving = sum(
            data.duration(g, h) * model.drives[g, h, vehicle, period] for g, h in data.roads[period]
        )
        return sum(model.returned[i, vehicle, period] for i in data.depots) == driving

    @model.cuts.Constraint(model.calls)
    def visit_needs_departure(_: Model, point: str, vehicle: str, period: int) -> Any:
        """Only a vehicle in use visits a point."""
        in_use = sum(model.assigned[i, vehicle, period] for i in data.depots)
        return model.visits[point, vehicle, period] <= in_use

    @model.cuts.Constraint(model.departures)
    def load_needs_departure(_: Model, depot: str, vehicle: str, period: int) -> Any:
        """(15), scaled by the vehicle's use."""
        load = sum(model.shipped[depot, j, vehicle, period] for j in data.active[period])
        most = min(data.capacity[data.type_of[vehicle]], data.available[depot, period])
        return load <= most * model.assigned[depot, vehicle, period]

    @model.cuts.Constraint(model.depot_periods)
    def supply_needs_rent(_: Model, depot: str, period: int) -> Any:
        """(7), scaled by the depot's use."""
        return data.sent(model, depot, period) <= data.available[depot, period] * model.open[depot, period]

    @model.cuts.Constraint(model.inner_legs)
    def no_two_point_cycle(_: Model, origin: str, destination: str, vehicle: str, period: int) -> Any:
        """A vehicle does not drive a road between two points in both directions."""
        if not data.has_road(destination, origin):
            return pyo.Constraint.Skip
        there = model.drives[origin, destination, vehicle, period]
        back = model.drives[destination, origin, vehicle, period]
        return there + back <= model.visits[origin, vehicle, period]

    previous = {b: a for a, b in pairwise(data.type_of) if data.type_of[a] == data.type_of[b]}

    @model.cuts.Constraint(model.calls)
    def like_vehicles_in_order(_: Model, point: str, vehicle: str, period: int) -> Any:
        """Vehicles of one type are numbered by the lowest point that they visit."""
        if vehicle not in previous:
            return pyo.Constraint.Skip
        lower = data.active[period][: data.active[period].index(point)]
        earlier_visits = sum(model.visits[j, previous[vehicle], period] for j in lower)
        return model.visits[point, vehicle, period] <= earlier_visits


def _decode(data: ArcTables, values: Assignment) -> list[Period]:
    after = {(origin, k, t): destination for origin, destination, k, t in values["drives"]}
    routes: dict[int, list[Route]] = {t: [] for t in data.periods}
    for depot, first, vehicle, t in values["drives"]:
        if depot in data.depots:
            points = [first]
            while (site := after.pop((points[-1], vehicle, t))) != depot:
                points.append(site)
            stops = tuple(Stop(j, values["delivered"].get((j, t), 0.0)) for j in points)
            routes[t].append(Route(depot, data.type_of[vehicle], stops))
    return [Period(tuple(sorted(period))) for period in routes.values()]


def _encode(data: ArcTables, periods: Sequence[Period]) -> Assignment:
    """Like vehicles take their trips in the order of the lowest point, as the cuts demand."""
    drives = {}
    for t, period in enumerate(periods, 1):
        idle = list(data.type_of)
        in_order = sorted(period.routes, key=lambda route: min(data.row[j] for j, _ in route.stops))
        for depot, kind, stops, _ in in_order:
            vehicle = next(k for k in idle if data.type_of[k] == kind)
            idle.remove(vehicle)
            drives |= {(g, h, vehicle, t): 1 for g, h in pairwise((depot, *(j for j, _ in stops), depot))}
    return {"drives": drives, "delivered": deliveries(periods)}
