"""When a vehicle leaves, calls and is back, and what its trips carry and cost. The solvers use none of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from sys import intern

from .fields import Depot, Point, Site, Vehicle
from .instance import Instance
from .plan import Route

EARTH_RADIUS_KM = 6371.0
WHOLE = {"nearest": lambda length: math.floor(length + 0.5), "up": math.ceil, "down": math.floor}


@dataclass(slots=True)
class Trip:
    """A route with its times. It is trip `number`, from 1, of vehicle `unit` of its type."""

    route: Route
    depot: Depot
    vehicle: Vehicle
    unit: int
    number: int
    departure: float
    arrivals: list[float]  # at each stop
    return_time: float
    worked: float  # from the vehicle's first departure to this return
    load: float
    distance: float
    travel_cost: float
    missing_roads: list[tuple[str, str]]  # these legs add no distance or time


@dataclass(slots=True)
class Place:
    """All that a trip needs of a site, so that a stop takes one look-up."""

    id: str
    row: int
    position: tuple[float, float]
    service_time: float


class Lookup:
    """An instance's records by id, and the road between any two of its sites."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.cost_per_distance = instance, instance.cost_per_distance
        self.depots = {depot.id: depot for depot in instance.depots}
        # A front's ids are interned when it is read, and then match these without comparing their letters.
        self.points = {intern(point.id): point for point in instance.points}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.site_index = {intern(site.id): row for row, site in enumerate(instance.sites)}
        self.places = {intern(site.id): _place(row, site) for row, site in enumerate(instance.sites)}
        self._length = math.dist if instance.depots[0].lat is None else _on_the_globe
        self._distances, self._times = instance.distances, instance.travel_times
        self._road_factor, self._speed = instance.road_factor, instance.speed or math.nan
        self._whole = WHOLE.get(instance.distance_rounding)

    def road(self, origin: str, destination: str) -> tuple[float, float] | None:
        """The distance and the travel time between two sites, or None where there is no road."""
        return self.leg(self.places[origin], self.places[destination])

    def leg(self, origin: Place, destination: Place) -> tuple[float, float] | None:
        if self._distances is not None:
            distance = self._distances[origin.row][destination.row]
        elif self._whole:
            length = _scaled_length(origin.position, destination.position, self._road_factor)
            distance = float(self._whole(length))
        else:
            distance = self._road_factor * self._length(origin.position, destination.position)
        if distance is None:
            return None
        if self._times is None:
            return distance, distance / self._speed
        time = self._times[origin.row][destination.row]
        return None if time is None else (distance, time)


def _place(row: int, site: Site) -> Place:
    position = (site.x or 0.0, site.y or 0.0) if site.lat is None else (site.lat, site.lon or 0.0)
    return Place(site.id, row, position, site.service_time if isinstance(site, Point) else 0.0)


def schedule(lookup: Lookup, routes: Sequence[Route], unit: int) -> list[Trip]:
    """One vehicle's trips in one period, in driving order. It judges nothing, but every id must be known."""
    day: list[Trip] = []
    for route in routes:
        _add_trip(lookup, day, route, unit)
    return day


def timetable(lookup: Lookup, routes: Sequence[Route]) -> list[Trip]:
    """The schedules of all vehicles in one period, with the trips in the order listed."""
    days: dict[tuple[str, int], list[Trip]] = {}
    return [
        _add_trip(lookup, days.setdefault((route.vehicle, unit), []), route, unit)
        for route, unit in zip(routes, unit_numbers(routes))
    ]


def _add_trip(lookup: Lookup, day: list[Trip], route: Route, unit: int) -> Trip:
    """The vehicle drives this route after its trips so far."""
    base, vehicle, stops, _ = route
    depot, places = lookup.depots[base], lookup.places
    home = day[0].depot if day else depot
    worked, reloading = (day[-1].worked, home.reload_time) if day else (0.0, 0.0)
    departure, arrivals, missing_roads = home.start_time + worked + reloading, [], []
    duration = load = distance = 0.0
    here = places[base]
    for site, quantity in (*stops, (base, 0.0)):
        if leg := lookup.leg(here, there := places[site]):
            distance += leg[0]
            duration += leg[1]
        else:
            missing_roads.append((here.id, site))
        arrivals.append(departure + duration)
        duration += there.service_time
        load += quantity
        here = there
    return_time = arrivals.pop()
    trip = Trip(
        route,
        depot,
        lookup.vehicles[vehicle],
        unit,
        len(day) + 1,
        departure,
        arrivals,
        return_time,
        worked + (reloading + duration),
        load,
        distance,
        lookup.cost_per_distance * distance,
        missing_roads,
    )
    day.append(trip)
    return trip


def unit_numbers(routes: Sequence[Route]) -> list[int]:
    """Each route's vehicle. A route without `unit` gets the lowest number of its type that is free."""
    taken = {(route.vehicle, route.unit) for route in routes if route.unit is not None}
    last: dict[str, int] = {}
    units = []
    for route in routes:
        if (unit := route.unit) is None:
            unit = last.get(route.vehicle, 0) + 1
            while (route.vehicle, unit) in taken:
                unit += 1
            last[route.vehicle] = unit
        units.append(unit)
    return units


def tour(route: Route) -> list[str]:
    """The ids of its sites in driving order, from the depot and back."""
    return [route.depot, *(stop.point for stop in route.stops), route.depot]


def _scaled_length(a: tuple[float, float], b: tuple[float, float], scale: float) -> float:
    """In the steps that define a rounded distance. `math.dist` differs in the last bit, which can tip it."""
    across, up = scale * a[0] - scale * b[0], scale * a[1] - scale * b[1]
    return math.sqrt(across * across + up * up)


def _on_the_globe(a: tuple[float, float], b: tuple[float, float]) -> float:
    """Between two (latitude, longitude) pairs."""
    north, east = math.radians(b[0] - a[0]), math.radians(b[1] - a[1])
    narrowing = math.cos(math.radians(a[0])) * math.cos(math.radians(b[0]))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
