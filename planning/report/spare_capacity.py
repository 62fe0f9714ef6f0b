"""Whether the fleet could bring a point anything more in a period, and if not, which rule stops it."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Arrays
from ...model.reach import departures, within_shift
from .route_columns import RouteColumns

NEGLIGIBLE = 1e-4


class Openings(NamedTuple):
    """Ways to carry more: room on a trip, a further trip, or an idle vehicle. One in each row."""

    depot: np.ndarray
    vehicle: np.ndarray
    room: np.ndarray
    time_left: np.ndarray  # of the vehicle's shift
    extra_time: np.ndarray  # [opening, point]: what calling there adds; inf without a road


class SpareCapacity(NamedTuple):
    """For each point that was asked about, exactly one of the masks holds."""

    sendable: np.ndarray
    stopped_by: dict[str, np.ndarray]
    depots: np.ndarray  # those from which more could be sent
    room: float  # the most that it could be


def spare_capacity(
    arrays: Arrays, routes: RouteColumns, stock: np.ndarray, points: np.ndarray
) -> SpareCapacity:
    """Tries each of `points` alone, with the plan's trips left as they are."""
    parts = zip(_on_the_way(arrays, routes, points), _further_trips(arrays, routes, points))
    openings = Openings(*map(np.concatenate, parts))
    stocked = stock[openings.depot, None] > NEGLIGIBLE
    allowed = arrays.access[points].T[openings.vehicle]
    road = np.isfinite(openings.extra_time)
    in_time = within_shift(openings.extra_time, openings.time_left[:, None])
    works = stocked & allowed & in_time
    # The first of these that some opening meets is the one thing, or the first of several, in the way.
    causes = {
        "access": stocked & in_time,
        "shift": stocked & allowed & road,
        "depots": ~stocked & allowed & in_time,
        "roads": stocked & allowed,
    }
    sendable = np.asarray(works.any(axis=0))
    stopped_by, unexplained = {}, ~sendable
    for cause, met in causes.items():
        stopped_by[cause] = unexplained & met.any(axis=0)
        unexplained = unexplained & ~stopped_by[cause]
    elsewhere = (~stocked & allowed).any(axis=0)
    stopped_by["depots"] |= unexplained & elsewhere
    stopped_by["trips"] = unexplained & ~elsewhere
    useful = works.any(axis=1)
    return SpareCapacity(sendable, stopped_by, np.unique(openings.depot[useful]), openings.room[useful].sum())


def _on_the_way(arrays: Arrays, routes: RouteColumns, points: np.ndarray) -> Openings:
    """The trips that leave with room, by their quickest detour."""
    depots, time = len(arrays.rent), arrays.travel_time
    room = arrays.capacity[routes.vehicle] - routes.by_route(routes.quantity)
    roomy, sites = np.flatnonzero(room > NEGLIGIBLE), depots + points
    extra_time = np.empty((len(roomy), len(points)))
    for row, route in zip(extra_time, roomy):
        depot = routes.depot[route : route + 1]
        tour = np.concatenate([depot, depots + routes.point[routes.route == route], depot])
        before, after = tour[:-1, None], tour[1:, None]
        detours = time[before, sites] + time[sites, after] - time[before, after]
        calls_there = (before == sites).any(axis=0)
        row[:] = np.where(calls_there, 0.0, detours.min(axis=0) + arrays.service_time[points])
    return Openings(
        routes.depot[roomy], routes.vehicle[roomy], room[roomy], _time_left(arrays, routes)[roomy], extra_time
    )


def _further_trips(arrays: Arrays, routes: RouteColumns, points: np.ndarray) -> Openings:
    """A trip there and back: by a vehicle with one to spare, or by an idle one from any of its depots."""
    depots, time = len(arrays.rent), arrays.travel_time
    spare_trips = arrays.trips[routes.vehicle] - routes.trip
    again = np.flatnonzero(routes.is_last & (spare_trips > 0))
    idle = arrays.fleet - np.bincount(routes.vehicle[routes.is_last], minlength=len(arrays.fleet))
    idle_depot, idle_type = np.nonzero(departures(arrays) & (idle > 0))
    depot = np.concatenate([routes.depot[again], idle_depot])
    vehicle = np.concatenate([routes.vehicle[again], idle_type])
    loads = np.concatenate([spare_trips[again], (idle * arrays.trips)[idle_type]])
    after_reloading = _time_left(arrays, routes) - arrays.reload_time[routes.depot]
    time_left = np.concatenate([after_reloading[again], arrays.shift[idle_type]])
    sites = depots + points
    round_trip = time[depot[:, None], sites] + arrays.service_time[points] + time[sites, depot[:, None]]
    return Openings(depot, vehicle, loads * arrays.capacity[vehicle], time_left, round_trip)


def _time_left(arrays: Arrays, routes: RouteColumns) -> np.ndarray:
    """[route]: what its vehicle has left of its shift at the end of the day."""
    return arrays.shift[routes.vehicle] - (routes.back[routes.last_trip] - arrays.start_time[routes.depot])
