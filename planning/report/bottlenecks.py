"""What holds a period's deliveries back: the supply, the vehicles, or a field rule."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.feasibility.reach import departures, reachable, within_shift
from ...model.instance import Instance
from ...model.rules import lacking_rules
from ...model.schedule import Trip, tour
from ..timed_plan import IndexedInstance, TimedPlan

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
    "depots": ("choice of depots", "the goods lie in a depot that is closed or serves other points."),
    "ahead": ("stocked elsewhere", "the goods have gone to other points, ahead of their need."),
    "earlier": ("earlier periods", "the goods were there before, and were not shipped."),
    "supply": ("supply", "the goods do not exist."),
}
RULES_FOLLOWED = (
    *("visits", "split_deliveries", "min_met", "access", "carry_over", "stock", "holding_cost", "storage"),
    *("depot", "trips", "shift", "reload_time", "priority", "fairness"),
)
NEGLIGIBLE = 1e-4
FEWEST_TRIED = 12  # points in a period
# What an opening can say of a point. The first that any opening says is the one thing in the way, or the
# first of several.
VERDICTS = ("sendable", "access", "shift", "depots", "roads", "depots", "trips")
OBSTACLES = ("access", "shift", "roads", "trips")  # the verdicts that claim goods in the depots


class Opening(NamedTuple):
    """A way to carry more: room on a trip, a further trip, or idle vehicles."""

    vehicle: int
    room: float
    time_left: float  # of the vehicle's shift
    sites: list[int]  # its depot, and then the points at which it calls already


def causes_in_words(instance: Instance) -> dict[str, tuple[str, str]]:
    """Those that say that more could be sent name each rule that the split does not follow."""
    others = " or ".join(lacking_rules(instance, RULES_FOLLOWED))
    doubt = f" This does not allow for {others}, which may be in the way." if others else ""
    return {
        cause: (name, text + doubt * (cause in ("unsent", "kept"))) for cause, (name, text) in CAUSES.items()
    }


def out_of_reach(indexed: IndexedInstance) -> np.ndarray:
    """[point]: whether no vehicle that may call there can get there and back in a shift."""
    if not indexed.is_straight:
        return ~reachable(indexed.problem)
    # No way through another site is quicker than a straight line, so it is enough to try the idle fleet.
    stock, points = np.ones(len(indexed.depots)), np.arange(len(indexed.points))
    return _verdicts(indexed, [*_openings(indexed, [])], stock, points).min(axis=0, initial=1) > 0


def shortage_by_cause(
    plan: TimedPlan, unreachable: np.ndarray, most_trials: float
) -> tuple[list[dict[str, float]], bool]:
    """Each period's shortage split among CAUSES, and whether that is an estimate.

    Each unit in a depot explains at most one unit short.
    """
    problem, received = plan.problem, plan.received
    left = problem.supply - plan.shipped
    left = np.maximum(0.0, left.cumsum(axis=0) if problem.carry_over else left)
    in_reach = plan.shortage * ~unreachable
    wanted = np.minimum(in_reach, np.maximum(0.0, problem.most_received - received))
    stock, total = left.sum(axis=1), wanted.sum(axis=1)
    ahead = 0.0
    if problem.as_needed or problem.carry_over:  # only these make stocking up the usual way to serve a point
        ahead = np.minimum(received, np.maximum(0.0, received - problem.need)).sum(axis=1)
    lost = 0.0 if problem.carry_over else stock.cumsum() - stock
    claims, is_estimate = _claims_on_stock(plan, left, wanted, most_trials)
    # Each pool of goods includes the one before it, and a cause gets what its pool adds.
    pools = dict(zip(claims, np.minimum(np.cumsum(list(claims.values()), axis=0), stock)))
    pools |= {"depots": stock, "ahead": stock + ahead, "earlier": stock + ahead + lost, "supply": total}
    amounts = {
        "reach": plan.shortage[:, unreachable].sum(axis=1),
        "storage": in_reach.sum(axis=1) - total,
        **dict(zip(pools, np.diff(np.minimum(list(pools.values()), total), axis=0, prepend=0.0))),
    }
    rows = np.array(list(amounts.values())).T.tolist()
    return [{cause: x for cause, x in zip(amounts, row) if x > NEGLIGIBLE} for row in rows], is_estimate


def _claims_on_stock(
    plan: TimedPlan, left: np.ndarray, wanted: np.ndarray, most_trials: float
) -> tuple[dict[str, np.ndarray], bool]:
    """[period]: why the goods in the depots do not reach the points that want them."""
    problem = plan.problem
    # What a depot could part with now, and still ship all that the plan asks of it later.
    surplus = np.minimum.accumulate(left[::-1])[::-1] if problem.carry_over else left
    # Without split deliveries, a point that is visited can get more from that trip alone.
    tied = np.zeros(wanted.shape, bool)
    tied[plan.calls] = not problem.split_deliveries
    lacking = np.bincount(plan.trip, (wanted * tied)[plan.calls], len(plan.trips))
    room = np.maximum(0.0, problem.capacity[plan.vehicle] - plan.column("load"))
    at_hand = np.minimum(left, plan.by_depot(lacking))
    fitting = np.minimum(at_hand, plan.by_depot(np.minimum(room, lacking)))
    unsent = np.minimum(fitting, surplus)
    claims = {"unsent": unsent, "kept": fitting - unsent, "vehicles": at_hand - fitting}
    claims = {cause: amounts.sum(axis=1) for cause, amounts in claims.items()}
    claims |= {cause: np.zeros(len(left)) for cause in OBSTACLES}
    elsewhere, stock, surplus = wanted * ~tied, left - fitting, surplus - unsent
    asked, is_estimate = np.flatnonzero(elsewhere.any(axis=1) & (left.sum(axis=1) > NEGLIGIBLE)), False
    for t in asked:
        openings = [*_openings(plan.indexed, plan.timetables[t])]
        places = sum(len(each.sites) for each in openings) if _time_matters(plan.indexed) else len(openings)
        points, amounts = _sample(elsewhere[t], max(FEWEST_TRIED, most_trials / len(asked) / max(1, places)))
        is_estimate |= bool(len(points) < np.count_nonzero(elsewhere[t]))
        verdicts = _verdicts(plan.indexed, openings, stock[t], points)
        for cause, amount in _claims_elsewhere(openings, verdicts, amounts, stock[t], surplus[t]).items():
            claims[cause][t] += amount
    return claims, is_estimate


def _claims_elsewhere(
    openings: list[Opening], verdicts: np.ndarray, amounts: np.ndarray, stock: np.ndarray, surplus: np.ndarray
) -> dict[str, float]:
    """Of one period's points that are not tied to a trip. Each is tried alone, with the trips as they are."""
    said = np.bincount(verdicts.min(axis=0, initial=len(VERDICTS) - 1), amounts, len(VERDICTS))
    useful = [each for each, best in zip(openings, verdicts.min(axis=1)) if VERDICTS[best] == "sendable"]
    depots = sorted({each.sites[0] for each in useful})
    at_depots = min(said[VERDICTS.index("sendable")], stock[depots].sum())
    sendable = min(at_depots, sum(each.room for each in useful))
    unneeded = min(sendable, surplus[depots].sum())
    claims = {"unsent": unneeded, "kept": sendable - unneeded, "vehicles": at_depots - sendable}
    return claims | {cause: said[VERDICTS.index(cause)] for cause in OBSTACLES}


def _openings(indexed: IndexedInstance, trips: Sequence[Trip]) -> Iterator[Opening]:
    """In a period with these trips. Idle vehicles may leave from any of their depots."""
    problem, idle = indexed.problem, indexed.problem.fleet.copy()
    last_trips = {(trip.vehicle.id, trip.unit): trip for trip in trips}
    for trip in trips:
        k, last = indexed.type_index[trip.vehicle.id], last_trips[trip.vehicle.id, trip.unit]
        sites = [indexed.site_index[site] for site in tour(trip.route)[:-1]]
        capacity, time_left = problem.capacity[k], problem.shift[k] - last.worked
        if capacity - trip.load > NEGLIGIBLE:
            yield Opening(k, capacity - trip.load, time_left, sites)
        if trip is last and (spare := trip.vehicle.trips - trip.number) > 0:
            yield Opening(k, spare * capacity, time_left - trip.depot.reload_time, sites[:1])
        idle[k] -= trip is last
    for depot, k in np.argwhere(departures(problem) & (idle > 0)).tolist():
        yield Opening(k, idle[k] * problem.trips[k] * problem.capacity[k], problem.shift[k], [depot])


def _sample(wanted: np.ndarray, most: float) -> tuple[np.ndarray, np.ndarray]:
    """The points to try, and the amounts that they stand for. A sample is drawn evenly by amount."""
    if len(points := np.flatnonzero(wanted)) <= most:
        return points, wanted[points]
    amounts = np.full(int(most), wanted.sum() / int(most))
    return np.searchsorted(wanted.cumsum(), amounts.cumsum() - amounts / 2), amounts


def _time_matters(indexed: IndexedInstance) -> bool:
    return not indexed.is_straight or bool(np.isfinite(indexed.problem.shift).any())


def _verdicts(
    indexed: IndexedInstance, openings: list[Opening], stock: np.ndarray, points: np.ndarray
) -> np.ndarray:
    """[opening, point]: an index into VERDICTS, so 0 where it could bring the point more."""
    if not openings:
        return np.zeros((0, len(points)), int)
    vehicles, _, time_left, tours = zip(*openings)
    extra_time = _detours(indexed, tours, points) if _time_matters(indexed) else np.zeros((len(tours), 1))
    stocked = stock[[sites[0] for sites in tours], None] > NEGLIGIBLE
    allowed = indexed.problem.access[points].T[list(vehicles)]
    in_time = within_shift(extra_time, np.array(time_left)[:, None])
    conditions = [
        stocked & allowed & in_time,
        stocked & in_time,
        stocked & allowed & np.isfinite(extra_time),
        allowed & in_time,
        stocked & allowed,
        allowed,
    ]
    return np.select(conditions, np.arange(len(conditions), dtype=np.uint8), np.uint8(len(conditions)))


def _detours(indexed: IndexedInstance, tours: Sequence[list[int]], points: np.ndarray) -> np.ndarray:
    """[tour, point]: the least time that a call there adds, inf without a road."""
    before = np.array([site for sites in tours for site in sites])[:, None]
    after = np.array([site for sites in tours for site in (*sites[1:], sites[0])])[:, None]
    called, times = len(indexed.depots) + points, indexed.travel_times
    direct = times(before, after)
    detours = times(before, called) + times(called[None], after) - np.where(direct < np.inf, direct, 0.0)
    detours[before == called] = -np.inf  # it calls there already
    quickest = np.minimum.reduceat(detours, np.cumsum([0, *map(len, tours[:-1])]))
    return np.where(quickest == -np.inf, 0.0, quickest + indexed.problem.service_time[points])
