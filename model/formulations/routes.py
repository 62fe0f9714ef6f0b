"""The set-partitioning model: a binary for each period, depot, vehicle type and efficient tour.

Quantities are not indexed by route. A route's *lead* is its lowest point, and no two routes of a plan share
one, so a variable for each depot, lead and point is enough to hold every vehicle to its capacity.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ..instance import Instance
from .common import ChosenRoute, Formulation, Model, Tables, add_objectives, index_set, new_model
from .size import refuse_too_many_routes
from .tours import Tour, efficient_tours


class Column(NamedTuple):
    trip: ChosenRoute
    lead: str
    tour: Tour
    most_load: float


def build_routes(instance: Instance, check_clock: Callable[[], None] = lambda: None) -> Formulation:
    """`check_clock` is called often, and may raise to abandon a long build."""
    data = Tables(instance)
    routes = list(_candidates(data, check_clock))
    model = new_model(data)
    _add_choices(model, routes)
    for add in (_add_visits, _add_fleet, _add_loads):
        check_clock()
        add(model, data, routes)
    time = sum(route.tour.time * model.uses[n] for n, route in enumerate(routes))
    cost = sum(
        (data.fixed_cost[route.trip.vehicle] + instance.cost_per_distance * route.tour.distance)
        * model.uses[n]
        for n, route in enumerate(routes)
    )
    add_objectives(model, data, time, cost)
    return Formulation(
        "routes",
        instance,
        model,
        model.uses,
        (model.open, model.trips, model.allocated, model.serves, model.uses),
        lambda used: [routes[n].trip for n in used],
        _encoder(data, routes),
    )


def _candidates(data: Tables, check_clock: Callable[[], None]) -> Iterator[Column]:
    periods_of: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for period in data.periods:
        periods_of[tuple(data.active[period])].append(period)
    types = [kind for kind in data.types if data.fleet[kind]]
    count = 0
    for points, periods in periods_of.items():
        for depot in data.depots:
            for tours in efficient_tours(data, depot, points):
                check_clock()
                count += len(tours) * len(periods) * len(types)
                refuse_too_many_routes(data.instance, count)
                for tour in tours:
                    yield from _candidates_on(
                        data, tour, [ChosenRoute(t, depot, k, tour.stops) for t in periods for k in types]
                    )


def _candidates_on(data: Tables, tour: Tour, trips: list[ChosenRoute]) -> Iterator[Column]:
    lead = min(tour.stops, key=data.row.__getitem__)
    useful = sum(data.most_useful[point] for point in tour.stops)
    for trip in trips:
        yield Column(
            trip, lead, tour, min(data.capacity[trip.vehicle], data.supply[trip.depot, trip.period], useful)
        )


def _add_choices(model: Model, routes: list[Column]) -> None:
    model.uses = pyo.Var(range(len(routes)), domain=pyo.Binary)


def _add_visits(model: Model, data: Tables, routes: list[Column]) -> None:
    calling = defaultdict(list)
    for n, (trip, lead, _, _) in enumerate(routes):
        for point in trip.stops:
            calling[trip.depot, lead, point, trip.period].append(model.uses[n])
    model.calls = index_set(calling, 4)
    model.serves = pyo.Var(model.calls, domain=pyo.Binary)
    model.allocated = pyo.Var(data.depots, model.point_periods, domain=pyo.Binary)

    @model.Constraint(model.calls)
    def call_is_on_route(m: Model, *call: Any) -> Any:
        """(8) A point is served by the route in use that holds it."""
        return m.serves[call] == sum(calling[call])

    @model.Constraint(data.depots, model.point_periods)
    def allocation(m: Model, depot: str, point: str, period: int) -> Any:
        """(8) A point is allocated to the depot of its route."""
        calls = ((depot, lead, point, period) for lead in data.active[period])
        return m.allocated[depot, point, period] == sum(m.serves[call] for call in calls if call in calling)

    @model.Constraint(model.point_periods)
    def visited_once(m: Model, point: str, period: int) -> Any:
        """(11) Exactly one route visits each active point."""
        return sum(m.allocated[depot, point, period] for depot in data.depots) == 1

    @model.Constraint(data.depots, model.point_periods)
    def visit_needs_open_depot(m: Model, depot: str, point: str, period: int) -> Any:
        """(5) Only a depot in use serves a point."""
        return m.allocated[depot, point, period] <= m.open[depot, period]


def _add_fleet(model: Model, data: Tables, routes: list[Column]) -> None:
    leaving = defaultdict(list)
    for n, route in enumerate(routes):
        leaving[route.trip.depot, route.trip.vehicle, route.trip.period].append(model.uses[n])
    model.trips = pyo.Var(
        data.depots,
        data.types,
        data.periods,
        domain=pyo.Integers,
        bounds=lambda _, i, k, t: (0, data.fleet[k]),
    )

    @model.Constraint(data.depots, data.types, data.periods)
    def trip_count(m: Model, depot: str, kind: str, period: int) -> Any:
        """(9) The vehicles of a type that leave a depot."""
        return m.trips[depot, kind, period] == sum(leaving[depot, kind, period])

    @model.Constraint(data.types, data.periods)
    def fleet_size(m: Model, kind: str, period: int) -> Any:
        """(10) Each vehicle makes at most one trip."""
        return sum(m.trips[depot, kind, period] for depot in data.depots) <= data.fleet[kind]

    @model.Constraint(model.depot_periods)
    def open_depot_has_vehicle(m: Model, depot: str, period: int) -> Any:
        """(5) A depot is in use only if a vehicle leaves it."""
        return m.open[depot, period] <= sum(m.trips[depot, kind, period] for kind in data.types)


def _add_loads(model: Model, data: Tables, routes: list[Column]) -> None:
    room = defaultdict(list)
    for n, (trip, lead, _, most_load) in enumerate(routes):
        room[trip.depot, lead, trip.period].append(most_load * model.uses[n])
    model.leads = index_set(room, 3)
    model.shipped = pyo.Var(model.calls, domain=pyo.NonNegativeReals, doc="(24) x")
    largest = max(data.capacity.values(), default=0.0)

    def shipped(depots: Sequence[str], leads: Sequence[str], points: Sequence[str], period: int) -> Any:
        calls = ((i, lead, j, period) for i in depots for lead in leads for j in points)
        return sum(model.shipped[call] for call in calls if call in model.calls)

    @model.Constraint(model.calls)
    def delivery_needs_visit(m: Model, depot: str, lead: str, point: str, period: int) -> Any:
        """(8) A vehicle delivers only where it calls."""
        most = min(largest, data.supply[depot, period], data.most_useful[point])
        return m.shipped[depot, lead, point, period] <= most * m.serves[depot, lead, point, period]

    @model.Constraint(model.leads)
    def vehicle_capacity(_: Model, depot: str, lead: str, period: int) -> Any:
        """(15) A load fits its vehicle."""
        return shipped([depot], [lead], data.active[period], period) <= sum(room[depot, lead, period])

    @model.Constraint(model.depot_periods)
    def depot_supply(m: Model, depot: str, period: int) -> Any:
        """(6), (7) A depot in use ships no more than its supply."""
        points = data.active[period]
        return shipped([depot], points, points, period) <= data.supply[depot, period] * m.open[depot, period]

    @model.Constraint(model.depot_periods)
    def last_vehicle_part_full(m: Model, depot: str, period: int) -> Any:
        """(7) and (15), rounded: after the full loads, one more vehicle adds only the rest of the supply."""
        if not largest:
            return pyo.Constraint.Skip
        full, rest = divmod(data.supply[depot, period], largest)
        trips, points = sum(m.trips[depot, kind, period] for kind in data.types), data.active[period]
        most = full * (largest - rest) * m.open[depot, period] + rest * trips
        return shipped([depot], points, points, period) <= most

    @model.Constraint(model.point_periods)
    def delivery_total(m: Model, point: str, period: int) -> Any:
        """(14) A point receives what every route ships to it."""
        return m.delivered[point, period] == shipped(data.depots, data.active[period], [point], period)


def _encoder(data: Tables, routes: list[Column]) -> Callable[[Sequence[ChosenRoute]], list[int]]:
    alike = defaultdict(list)
    for n, route in enumerate(routes):
        alike[route.trip._replace(stops=tuple(sorted(route.trip.stops)))].append(n)

    def no_worse(trip: ChosenRoute) -> int:
        legs = list(pairwise((trip.depot, *trip.stops, trip.depot)))
        time = math.fsum(data.duration(*leg) for leg in legs) * (1 + 1e-9)
        shortest_first = alike[trip._replace(stops=tuple(sorted(trip.stops)))]
        return next(n for n in shortest_first if routes[n].tour.time <= time)

    return lambda trips: [no_worse(trip) for trip in trips]
