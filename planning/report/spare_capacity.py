"""Whether the fleet could bring a point anything more in a period, and if not, which rule stops it."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Arrays, to_arrays
from ...model.feasibility.reach import departures, reachable, within_shift
from .route_columns import RouteColumns, RouteIndexer, sums_in_cells

NEGLIGIBLE = 1e-4
FEWEST_TRIED = 12  # points in a period
# What an opening can say of a point. The last that any opening says is the one thing in the way, or the first
# of several.
VERDICTS = ("trips", "depots", "roads", "depots", "shift", "access", "sendable")


class Openings(NamedTuple):
    """Ways to carry more: room on a trip, a further trip, or an idle vehicle. One in each row, by period."""

    period: np.ndarray
    depot: np.ndarray
    vehicle: np.ndarray
    room: np.ndarray
    time_left: np.ndarray  # of the vehicle's shift


class SpareCapacity(NamedTuple):
    wanted: dict[str, np.ndarray]  # [period], for each of VERDICTS
    depots: np.ndarray  # [period, depot]: those from which more could be sent
    room: np.ndarray  # [period]: the most that it could be
    is_estimate: bool


def out_of_reach(indexer: RouteIndexer) -> np.ndarray:
    """[point]: whether no vehicle that may call there can get there and back in a shift."""
    arrays, allowed = indexer.arrays, departures(indexer.arrays)
    direct = np.zeros((len(allowed), 1))
    if _time_matters(indexer):
        direct = _round_trips(indexer, np.arange(len(allowed)), np.arange(len(arrays.backlog))[None])
    reached = np.zeros(len(arrays.backlog), bool)
    for k, depots in enumerate(allowed.T):
        reached |= arrays.access[:, k] & within_shift(direct[depots].min(0, initial=np.inf), arrays.shift[k])
    return ~(
        reached if reached.all() or indexer.legs.are_straight else reachable(to_arrays(indexer.instance))
    )


def spare_capacity(
    indexer: RouteIndexer, routes: RouteColumns, stock: np.ndarray, wanted: np.ndarray, most_trials: float
) -> SpareCapacity:
    """Tries each point that wants something alone, with the plan's trips left as they are.

    Where that takes over `most_trials` pairs of a point and a place for it, a sample stands for the points.
    """
    arrays, periods = indexer.arrays, len(wanted)
    asked = wanted.sum(axis=1) > 0
    time_left = arrays.shift[routes.vehicle] - routes.days.worked[routes.days.last_trip]
    room = arrays.capacity[routes.vehicle] - routes.load
    roomy = (room > NEGLIGIBLE) & asked[routes.period]
    on_the_way = Openings(
        *(part[roomy] for part in (routes.period, routes.depot, routes.vehicle, room, time_left))
    )
    again, idle = _further_trips(arrays, routes, time_left, asked)
    timed = _time_matters(indexer)
    places = len(on_the_way.room) + len(again.room) + len(idle.room) + timed * routes.stop_count[roomy].sum()
    most = max(FEWEST_TRIED, int(min(most_trials / max(1, places), wanted.shape[1])))
    points, amounts, is_estimate = _points_to_try(wanted, most)
    verdict, depots, total_room = (
        np.zeros(points.shape, np.uint8),
        np.zeros(stock.shape, bool),
        np.zeros(periods),
    )
    for openings in (on_the_way, again, idle):
        if not len(openings.room):
            continue
        tried = points[openings.period]
        if not timed:
            extra_time = np.zeros((len(tried), 1))
        elif openings is on_the_way:
            extra_time = _detours(indexer, routes, roomy, tried)
        else:
            extra_time = _round_trips(indexer, openings.depot, tried)
        verdicts = _verdicts(arrays, openings, stock, tried, extra_time)
        starts = np.flatnonzero(np.diff(openings.period, prepend=-1))
        present = openings.period[starts]
        verdict[present] = np.maximum(verdict[present], np.maximum.reduceat(verdicts, starts))
        useful = ((verdicts == VERDICTS.index("sendable")) & (amounts > 0)[openings.period]).any(axis=1)
        depots[openings.period[useful], openings.depot[useful]] = True
        total_room += np.bincount(openings.period, openings.room * useful, periods)
    rows = np.repeat(np.arange(periods), points.shape[1])
    sums = sums_in_cells(rows, verdict.ravel(), amounts.ravel(), (periods, len(VERDICTS)))
    by_verdict = {name: sums[:, [each == name for each in VERDICTS]].sum(axis=1) for name in VERDICTS}
    return SpareCapacity(by_verdict, depots, total_room, is_estimate)


def _time_matters(indexer: RouteIndexer) -> bool:
    return not indexer.legs.are_straight or bool(np.isfinite(indexer.arrays.shift).any())


def _points_to_try(wanted: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray, bool]:
    """[period, trial]: points, and the amounts that they stand for. A sample is drawn evenly by amount."""
    counts = np.count_nonzero(wanted, axis=1)
    points = np.argsort(wanted == 0, axis=1, kind="stable")[:, : min(most, counts.max())]
    amounts = np.take_along_axis(wanted, points, axis=1)
    for t in np.flatnonzero(counts > most):
        so_far = wanted[t].cumsum()
        amounts[t] = so_far[-1] / most
        points[t] = np.searchsorted(so_far, (np.arange(most) + 0.5) * amounts[t])
    return points, amounts, bool(counts.max() > most)


def _verdicts(
    arrays: Arrays, openings: Openings, stock: np.ndarray, points: np.ndarray, extra_time: np.ndarray
) -> np.ndarray:
    """[opening, trial]: an index into VERDICTS. `extra_time` is what the call adds; inf without a road."""
    stocked = stock[openings.period, openings.depot, None] > NEGLIGIBLE
    allowed = arrays.access[points, openings.vehicle[:, None]]
    in_time = within_shift(extra_time, openings.time_left[:, None])
    conditions = (
        ~stocked & allowed,
        stocked & allowed,
        ~stocked & allowed & in_time,
        stocked & allowed & np.isfinite(extra_time),
        stocked & in_time,
        stocked & allowed & in_time,
    )
    verdicts = np.zeros(points.shape, np.uint8)
    for verdict, met in enumerate(conditions, 1):
        np.maximum(verdicts, met * np.uint8(verdict), out=verdicts)
    return verdicts


def _detours(
    indexer: RouteIndexer, routes: RouteColumns, roomy: np.ndarray, points: np.ndarray
) -> np.ndarray:
    """[route with room, trial]: its quickest detour to the point."""
    lengths = routes.stop_count[roomy] + 1
    starts = lengths.cumsum() - lengths
    tours = np.insert(routes.site[roomy[routes.route]], starts - np.arange(len(starts)), routes.depot[roomy])
    following = np.arange(1, len(tours) + 1)
    following[starts + lengths - 1] = starts
    sites = np.repeat(len(indexer.depots) + points, lengths, axis=0)
    there, back = indexer.legs.there_and_back(tours[:, None], sites)
    saved = np.nan_to_num(indexer.legs.between(tours, tours[following])[1], posinf=0.0)
    detours = there + back[following] - saved[:, None]
    detours[tours[:, None] == sites] = -np.inf  # it calls there already
    quickest = np.minimum.reduceat(detours, starts)
    return np.where(quickest == -np.inf, 0.0, quickest + indexer.arrays.service_time[points])


def _round_trips(indexer: RouteIndexer, depots: np.ndarray, points: np.ndarray) -> np.ndarray:
    there, back = indexer.legs.there_and_back(depots[:, None], len(indexer.depots) + points)
    return there + indexer.arrays.service_time[points] + back


def _further_trips(
    arrays: Arrays, routes: RouteColumns, time_left: np.ndarray, asked: np.ndarray
) -> tuple[Openings, Openings]:
    """By a vehicle with a trip to spare, and by an idle one from any of its depots."""
    is_last, spare_trips = routes.days.is_last, arrays.trips[routes.vehicle] - routes.days.trip
    room, reloaded = (
        spare_trips * arrays.capacity[routes.vehicle],
        time_left - arrays.reload_time[routes.depot],
    )
    can = is_last & (spare_trips > 0) & asked[routes.period]
    again = Openings(*(part[can] for part in (routes.period, routes.depot, routes.vehicle, room, reloaded)))
    idle = arrays.fleet - sums_in_cells(
        routes.period, routes.vehicle, is_last, (len(asked), len(arrays.fleet))
    )
    period, depot, vehicle = np.nonzero(departures(arrays) & ((idle > 0) & asked[:, None])[:, None])
    loads = (idle * arrays.trips * arrays.capacity)[period, vehicle]
    return again, Openings(period, depot, vehicle, loads, arrays.shift[vehicle])
