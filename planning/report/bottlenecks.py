"""What holds a period's deliveries back: the supply, the vehicles, or a field rule."""

from typing import NamedTuple

import numpy as np

from .route_columns import RouteColumns, RouteIndexer
from .spare_capacity import NEGLIGIBLE, spare_capacity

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


class Split(NamedTuple):
    periods: list[dict[str, float]]
    is_estimate: bool


def shortage_by_cause(
    indexer: RouteIndexer, routes: RouteColumns, out_of_reach: np.ndarray, most_trials: float
) -> Split:
    """Splits each period's shortage among CAUSES. Each unit in a depot explains at most one unit short."""
    arrays, received = indexer.arrays, routes.received
    left = arrays.supply - routes.shipped
    left = np.maximum(0.0, left.cumsum(axis=0) if arrays.carry_over else left)
    reachable = routes.shortage * ~out_of_reach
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
        "reach": routes.shortage[:, out_of_reach].sum(axis=1),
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
    spare = spare_capacity(indexer, routes, left - fitting, elsewhere, most_trials)
    within_reach = np.minimum(spare.wanted["sendable"], ((left - fitting) * spare.depots).sum(axis=1))
    sendable = np.minimum(within_reach, spare.room)
    unneeded = np.minimum(sendable, ((surplus - unsent) * spare.depots).sum(axis=1))
    claims["unsent"] += unneeded
    claims["kept"] += sendable - unneeded
    claims["vehicles"] += within_reach - sendable
    claims |= {cause: spare.wanted[cause] for cause in ("access", "shift", "roads", "trips")}
    return claims, spare.is_estimate
