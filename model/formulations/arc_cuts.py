"""The optional block `cuts`, which tightens the arcs model without changing its front."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from .arc_network import Network
from .tables import Model


def add_cuts(model: Model, net: Network) -> None:
    model.cuts = pyo.Block()
    _tie_to_routes(model, net)
    _remove_duplicates(model, net)


def _tie_to_routes(model: Model, net: Network) -> None:
    @model.cuts.Constraint(model.vehicle_periods)
    def return_time(_: Model, vehicle: str, period: int) -> Any:
        """A vehicle returns after the time on its arcs. The big-M rows alone bound that by 0."""
        driving = sum(net.duration(g, h) * model.drives[g, h, vehicle, period] for g, h in net.roads[period])
        return sum(model.returned[i, vehicle, period] for i in net.depots) == driving

    @model.cuts.Constraint(model.calls)
    def visit_needs_departure(_: Model, point: str, vehicle: str, period: int) -> Any:
        """Only a vehicle in use visits a point."""
        in_use = sum(model.assigned[i, vehicle, period] for i in net.depots)
        return model.visits[point, vehicle, period] <= in_use

    @model.cuts.Constraint(model.departures)
    def load_needs_departure(_: Model, depot: str, vehicle: str, period: int) -> Any:
        """(15), scaled by the vehicle's use."""
        load = sum(model.shipped[depot, j, vehicle, period] for j in net.active[period])
        most = min(net.capacity[net.type_of[vehicle]], net.available[depot, period])
        return load <= most * model.assigned[depot, vehicle, period]

    @model.cuts.Constraint(model.depot_periods)
    def supply_needs_rent(_: Model, depot: str, period: int) -> Any:
        """(7), scaled by the depot's use."""
        return net.sent(model, depot, period) <= net.available[depot, period] * model.open[depot, period]

    @model.cuts.Constraint(model.inner_legs)
    def no_two_point_cycle(_: Model, origin: str, destination: str, vehicle: str, period: int) -> Any:
        """A vehicle does not drive a road between two points in both directions."""
        if not net.has_road(destination, origin):
            return pyo.Constraint.Skip
        there, back = (
            model.drives[g, h, vehicle, period] for g, h in pairwise((origin, destination, origin))
        )
        return there + back <= model.visits[origin, vehicle, period]


def _remove_duplicates(model: Model, net: Network) -> None:
    previous = {b: a for a, b in pairwise(net.type_of) if net.type_of[a] == net.type_of[b]}

    @model.cuts.Constraint(model.calls)
    def like_vehicles_in_order(_: Model, point: str, vehicle: str, period: int) -> Any:
        """Vehicles of one type are numbered by the lowest point that they visit."""
        if vehicle not in previous:
            return pyo.Constraint.Skip
        lower = net.active[period][: net.active[period].index(point)]
        earlier_visits = sum(model.visits[j, previous[vehicle], period] for j in lower)
        return model.visits[point, vehicle, period] <= earlier_visits
