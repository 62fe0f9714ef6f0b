"""What holds a period's deliveries back: the supply, the vehicles, or a field rule."""

from typing import NamedTuple

import numpy as np

from ...model.feasibility.reach import departures, reachable, within_shift
from ...model.problem import Problem, problem_of
from .route_columns import RouteColumns, RouteIndexer, sums_in_cells

# Each cause's name in the page, and what it means. They take their share of a shortage in this order.
CAUSES = {
    "reach": ("out of reach", "no vehicle that may call there can get there and back in a shift."),
    "storage": ("storage", "the point has no room for more."),
    "unsent": ("left unsent", "a depot has goods and a vehicle could bring more, but this plan does not."),
    "kept": ("kept for later", "goods could be sent now, but this plan ships them in a later period."),
    "vehicles": (
        "vehicle capacity",
        "a depot has goods, but the vehicles that can serve the point are full.",
    ),
    "access": ("access", "the vehicles that have room and time may not call at the point."),
    "shift": ("shift", "the vehicles that have room or a trip to spare lack the time."),
    "roads": ("roads", "the vehicles that have room or a trip to spare lack a direct road."),
    "trips": ("trips", "every vehicle that may call there makes all its trips, fully loaded."),
    "depots": (
        "choice of depots",
        "the goods lie in a depot that is closed or serves other points.",
    ),
    "ahead": ("stocked elsewhere", "the goods have gone to other points, ahead of their need."),
    "earlier": ("earlier periods", "the goods were there before, and were not shipped."),
    "supply": ("supply", "the goods do not exist."),
}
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


class Split(NamedTuple):
    periods: list[dict[str, float]]
    is_estimate: bool


def shortage_by_cause(
    indexer: RouteIndexer, routes: RouteColumns, unreachable: np.ndarray, most_trials: float
) -> Split:
    """Splits each period's shortage among CAUSES. Each unit in a depot explains at most one unit short."""
    arrays, received = indexer.arrays, routes.received
    left = arrays.supply - routes.shipped
    left = np.maximum(0.0, left.cumsum(axis=0) if arrays.carry_over else left)
    reachable = routes.shortage * ~unreachable
    wanted = np.minimum(reachable, np.maximum(0.0, arrays.most_received - received))
    stock, total = left.sum(axis=1), wanted.sum(axis=1)
    ahead = 0.0
    if arrays.as_needed or arrays.carry_over:  # only these make stocking up the usual way to serve a point
        ahead = np.minimum(received, np.maximum(0.0, received - arrays.need)).sum(axis=1)
    lost = 0.0 if arrays.carry_over else stock.cumsum() - stock
    claims, is_estimate = _claims_on_stock(indexer, routes, left, wanted, most_trials)
    # Each pool of goods includes the one before it, and a cause gets what its pool adds.
    pools = dict(zip(claims, np.minimum(np.cumsum(list(claims.values()), axis=0), stock)))
    pools |= {"depots": stock, "ahead": stock + ahead, "earlier": stock + ahead + lost, "supply": total}
    amounts = {
        "reach": routes.shortage[:, unreachable].sum(axis=1),
        "storage": reachable.sum(axis=1) - total,
        **dict(zip(pools, np.diff(np.minimum(list(pools.values()), total), axis=0, prepend=0.0))),
    }
    periods = [
        {cause: amount for cause, amount in zip(amounts, row) if amount > NEGLIGIBLE}
        for row in np.array(list(amounts.values())).T.tolist()
    ]
    return Split(periods, is_estimate)


def _claims_on_stock(
    indexer: RouteIndexer, routes: RouteColumns, left: np.ndarray, wanted: np.ndarray, most_trials: float
) -> tuple[dict[str, np.ndarray], bool]:
    """[period]: why the goods in the depots do not reach the points that want them."""
    arrays, calls = indexer.arrays, (routes.period[routes.route], routes.point)
    # What a depot could part with now, and still ship all that the plan asks of it later.
    surplus = np.minimum.accumulate(left[::-1])[::-1] if arrays.carry_over else left
    # Without split deliveries, a point that is visited can get more from that trip alone.
    tied = np.zeros(wanted.shape, bool)
    tied[calls] = not arrays.split_deliveries
    lacking = routes.by_route((wanted * tied)[calls])
    room = np.maximum(0.0, arrays.capacity[routes.vehicle] - routes.load)
    at_hand = np.minimum(left, routes.by_depot(lacking))
    fitting = np.minimum(at_hand, routes.by_depot(np.minimum(room, lacking)))
    unsent = np.minimum(fitting, surplus)
    claims = {"unsent": unsent, "kept": fitting - unsent, "vehicles": at_hand - fitting}
    claims = {cause: amounts.sum(axis=1) for cause, amounts in claims.items()}
    elsewhere = wanted * (~tied & (left.sum(axis=1, keepdims=True) > NEGLIGIBLE))
    if not elsewhere.any():
        return claims, False
    spare = _spare_capacity(indexer, routes, left - fitting, elsewhere, most_trials)
    within_reach = np.minimum(spare.wanted["sendable"], ((left - fitting) * spare.depots).sum(axis=1))
    sendable = np.minimum(within_reach, spare.room)
    unneeded = np.minimum(sendable, ((surplus - unsent) * spare.depots).sum(axis=1))
    claims["unsent"] += unneeded
    claims["kept"] += sendable - unneeded
    claims["vehicles"] += within_reach - sendable
    claims |= {cause: spare.wanted[cause] for cause in ("access", "shift", "roads", "trips")}
    return claims, spare.is_estimate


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
        reached if reached.all() or indexer.legs.are_straight else reachable(problem_of(indexer.instance))
    )


def _spare_capacity(
    indexer: RouteIndexer, routes: RouteColumns, stock: np.ndarray, wanted: np.ndarray, most_trials: float
) -> SpareCapacity:
    """Whether the fleet could bring each point more, tried alone and with the plan's trips left as they are.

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
    arrays: Problem, openings: Openings, stock: np.ndarray, points: np.ndarray, extra_time: np.ndarray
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
    arrays: Problem, routes: RouteColumns, time_left: np.ndarray, asked: np.ndarray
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
