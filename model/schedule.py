"""When a vehicle leaves, calls and is back, and what its trips carry and cost. The solvers use none of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .fields import Depot, Vehicle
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


class Lookup:
    """An instance's records by id, and the road between any two of its sites."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.depots = {depot.id: depot for depot in instance.depots}
        self.points = {point.id: point for point in instance.points}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.service_times = {point.id: point.service_time for point in instance.points}
        self.site_index = {site.id: row for row, site in enumerate(instance.sites)}
        self._places = {
            site.id: (site.x or 0.0, site.y or 0.0) if site.lat is None else (site.lat, site.lon or 0.0)
            for site in instance.sites
        }
        self._length = math.dist if instance.depots[0].lat is None else _on_the_globe
        self._distances, self._times = instance.distances, instance.travel_times
        self._road_factor, self._speed = instance.road_factor, instance.speed or math.nan
        self._whole = WHOLE.get(instance.distance_rounding)

    def road(self, origin: str, destination: str) -> tuple[float, float] | None:
        """The distance and the travel time between two sites, or None where there is no road."""
        if self._distances is not None:
            distance = self._distances[self.site_index[origin]][self.site_index[destination]]
        elif self._whole:
            length = _scaled_length(self._places[origin], self._places[destination], self._road_factor)
            distance = float(self._whole(length))
        else:
            distance = self._road_factor * self._length(self._places[origin], self._places[destination])
        if distance is None:
            return None
        if self._times is None:
            return distance, distance / self._speed
        time = self._times[self.site_index[origin]][self.site_index[destination]]
        return None if time is None else (distance, time)


def schedule(lookup: Lookup, routes: Sequence[Route], unit: int) -> list[Trip]:
    """One vehicle's trips in one period, in driving order. It judges nothing, but every id must be known."""
    home, vehicle = lookup.depots[routes[0].depot], lookup.vehicles[routes[0].vehicle]
    road, service_times, rate = lookup.road, lookup.service_times, lookup.instance.cost_per_distance
    trips, worked = [], 0.0
    for number, route in enumerate(routes, 1):
        reloading = home.reload_time if trips else 0.0
        departure, here = home.start_time + worked + reloading, route.depot
        arrivals, missing_roads = [], []
        duration = load = distance = 0.0
        for there, quantity in (*route.stops, (route.depot, 0.0)):
            if leg := road(here, there):
                distance += leg[0]
                duration += leg[1]
            else:
                missing_roads.append((here, there))
            arrivals.append(departure + duration)
            duration += service_times.get(there, 0.0)
            load += quantity
            here = there
        worked += reloading + duration
        return_time = arrivals.pop()
        trip = Trip(
            route,
            lookup.depots[route.depot],
            vehicle,
            unit,
            number,
            departure,
            arrivals,
            return_time,
            worked,
            load,
            distance,
            rate * distance,
            missing_roads,
        )
        trips.append(trip)
    return trips


def timetable(lookup: Lookup, routes: Sequence[Route]) -> list[Trip]:
    """The schedules of all vehicles in one period, with the trips in the order listed."""
    days: dict[tuple[str, int], list[Route]] = {}
    listed = []
    for route, unit in zip(routes, unit_numbers(routes)):
        vehicle = (route.vehicle, unit)
        days.setdefault(vehicle, []).append(route)
        listed.append(vehicle)
    trips = {vehicle: schedule(lookup, day, vehicle[1]) for vehicle, day in days.items()}
    return [trips[vehicle].pop(0) for vehicle in listed]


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
