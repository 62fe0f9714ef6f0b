"""The paper's vehicle-indexed model, (5)-(27), with the repairs that docs/formulation.md lists."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from ..instance import Instance
from ..plan import Period, Route, Stop
from ..problem import Problem
from .arc_cuts import add_cuts
from .arc_network import Network
from .arc_timing import add_timing
from .common import Assignment, Formulation, complete_model, deliveries, new_model
from .size import refuse_lacking_rules
from .tables import Model, index_set
from .whole_units import add_whole_unit_cuts


def build_arcs(
    instance: Instance, cuts: bool = True, problem: Problem | None = None, every_plan: bool = False
) -> Formulation:
    refuse_lacking_rules(instance, "arcs")
    net = Network(instance, problem, every_plan)
    model = new_model(net)
    _add_variables(model, net)
    _add_depot_rules(model, net)
    _add_route_rules(model, net)
    _add_load_rules(model, net)
    add_timing(model, net)
    if cuts:
        add_cuts(model, net)
        add_whole_unit_cuts(model, net)
    fixed = sum(net.fixed_cost[net.type_of[k]] * model.assigned[i, k, t] for i, k, t in model.departures)
    distance = sum(net.distance(g, h) * model.drives[g, h, k, t] for g, h, k, t in model.arcs)
    time, routing_cost = sum(model.returned.values()), fixed + instance.cost_per_distance * distance
    complete_model(model, net, partial(net.sent, model), time, routing_cost)
    return Formulation(
        "arcs",
        instance,
        model,
        ("drives",),
        "delivered",
        (model.open, model.assigned, model.visits, model.drives),
        partial(_decode, net),
        partial(_encode, net),
        net,
    )


def _add_variables(model: Model, net: Network) -> None:
    vehicles = list(net.type_of)
    model.vehicle_periods = index_set(((k, t) for k in vehicles for t in net.periods), 2)
    model.departures = index_set(((i, k, t) for i in net.depots for k, t in model.vehicle_periods), 3)
    model.calls = index_set(((j, k, t) for j, t in model.point_periods for k in vehicles), 3)
    model.shipments = index_set(((i, j, k, t) for i in net.depots for j, k, t in model.calls), 4)
    model.arcs = index_set(((g, h, k, t) for k, t in model.vehicle_periods for g, h in net.roads[t]), 4)
    model.shipped = pyo.Var(model.shipments, domain=pyo.NonNegativeReals, doc="(24) x")
    model.assigned = pyo.Var(model.departures, domain=pyo.Binary, doc="(25) mu")
    model.visits = pyo.Var(model.calls, domain=pyo.Binary, doc="(26) u")
    model.drives = pyo.Var(model.arcs, domain=pyo.Binary, doc="(27) delta")


def _add_depot_rules(model: Model, net: Network) -> None:
    @model.Constraint(model.departures)
    def vehicle_needs_open_depot(m: Model, depot: str, vehicle: str, period: int) -> Any:
        """(5) Only a depot in use has vehicles."""
        return m.assigned[depot, vehicle, period] <= m.open[depot, period]

    @model.Constraint(model.depot_periods)
    def open_depot_has_vehicle(m: Model, depot: str, period: int) -> Any:
        """(5) Conversely, a depot is in use only if a vehicle leaves it."""
        return m.open[depot, period] <= sum(m.assigned[depot, k, period] for k in net.type_of)

    @model.Constraint(model.shipments)
    def shipment_needs_open_depot(m: Model, depot: str, point: str, vehicle: str, period: int) -> Any:
        """(6) Only a depot in use ships."""
        most = min(net.available[depot, period], net.most_delivered[point, period])
        return m.shipped[depot, point, vehicle, period] <= most * m.open[depot, period]

    @model.Constraint(model.depot_periods)
    def depot_supply(m: Model, depot: str, period: int) -> Any:
        """(7) A depot ships no more than its supply."""
        shipments = [m.shipped[depot, j, k, period] for j in net.active[period] for k in net.type_of]
        return sum(shipments) <= net.available[depot, period] if shipments else pyo.Constraint.Skip


def _add_route_rules(model: Model, net: Network) -> None:
    @model.Constraint(model.calls)
    def visit_is_arrival(m: Model, point: str, vehicle: str, period: int) -> Any:
        """(8) A vehicle visits a point when it drives into it."""
        return m.visits[point, vehicle, period] == net.arcs_into(m, point, vehicle, period)

    @model.Constraint(model.departures)
    def leaves_own_depot(m: Model, depot: str, vehicle: str, period: int) -> Any:
        """(9) A vehicle leaves its depot once, and no other."""
        return m.assigned[depot, vehicle, period] == net.arcs_out_of(m, depot, vehicle, period)

    @model.Constraint(model.vehicle_periods)
    def one_depot_per_vehicle(m: Model, vehicle: str, period: int) -> Any:
        """(10) A vehicle has at most one depot."""
        return sum(m.assigned[i, vehicle, period] for i in net.depots) <= 1

    @model.Constraint(model.point_periods)
    def visited_once(m: Model, point: str, period: int) -> Any:
        """(11) Exactly one vehicle visits each active point."""
        return sum(m.visits[point, k, period] for k in net.type_of) == 1

    @model.Constraint(model.departures)
    def returns_to_own_depot(m: Model, depot: str, vehicle: str, period: int) -> Any:
        """(12) A vehicle comes back to the depot that it left."""
        return m.assigned[depot, vehicle, period] == net.arcs_into(m, depot, vehicle, period)

    @model.Constraint(model.calls)
    def route_continues(m: Model, point: str, vehicle: str, period: int) -> Any:
        """(13) A vehicle leaves each point that it visits."""
        return m.visits[point, vehicle, period] == net.arcs_out_of(m, point, vehicle, period)


def _add_load_rules(model: Model, net: Network) -> None:
    capacity = {vehicle: net.capacity[kind] for vehicle, kind in net.type_of.items()}

    @model.Constraint(model.shipments)
    def ships_from_own_depot(m: Model, depot: str, point: str, vehicle: str, period: int) -> Any:
        """(8) A vehicle carries only its own depot's goods."""
        most = min(capacity[vehicle], net.most_delivered[point, period])
        return m.shipped[depot, point, vehicle, period] <= most * m.assigned[depot, vehicle, period]

    @model.Constraint(model.calls)
    def delivery_needs_visit(m: Model, point: str, vehicle: str, period: int) -> Any:
        """(8) A vehicle delivers only where it calls."""
        most = min(capacity[vehicle], net.most_delivered[point, period])
        unloaded = sum(m.shipped[i, point, vehicle, period] for i in net.depots)
        return unloaded <= most * m.visits[point, vehicle, period]

    @model.Constraint(model.point_periods)
    def delivery_total(m: Model, point: str, period: int) -> Any:
        """(14) A point receives what every depot and vehicle ships to it."""
        shipments = (m.shipped[i, point, k, period] for i in net.depots for k in net.type_of)
        return m.delivered[point, period] == sum(shipments)

    @model.Constraint(model.departures)
    def vehicle_capacity(m: Model, depot: str, vehicle: str, period: int) -> Any:
        """(15) A load fits its vehicle."""
        load = [m.shipped[depot, j, vehicle, period] for j in net.active[period]]
        return sum(load) <= capacity[vehicle] if load else pyo.Constraint.Skip


def _decode(net: Network, values: Assignment) -> list[Period]:
    after = {(origin, k, t): destination for origin, destination, k, t in values["drives"]}
    routes: dict[int, list[Route]] = {t: [] for t in net.periods}
    for depot, first, vehicle, t in values["drives"]:
        if depot in net.depots:
            points = [first]
            while (site := after.pop((points[-1], vehicle, t))) != depot:
                points.append(site)
            stops = tuple(Stop(j, values["delivered"].get((j, t), 0.0)) for j in points)
            routes[t].append(Route(depot, net.type_of[vehicle], stops))
    return [Period(tuple(sorted(period))) for period in routes.values()]


def _encode(net: Network, periods: Sequence[Period]) -> Assignment:
    """Like vehicles take their trips in the order of the lowest point, as the cuts demand."""
    drives = {}
    for t, period in enumerate(periods, 1):
        idle = list(net.type_of)
        in_order = sorted(period.routes, key=lambda route: min(net.row[j] for j, _ in route.stops))
        for depot, kind, stops, _ in in_order:
            vehicle = next(k for k in idle if net.type_of[k] == kind)
            idle.remove(vehicle)
            drives |= {(g, h, vehicle, t): 1 for g, h in pairwise((depot, *(j for j, _ in stops), depot))}
    return {"drives": drives, "delivered": deliveries(periods)}
