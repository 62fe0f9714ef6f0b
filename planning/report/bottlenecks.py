"""What holds a period's deliveries back: the supply, the vehicles, or a field rule."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model.arrays import Arrays
from .route_columns import Flows, RouteColumns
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


def shortage_by_cause(
    arrays: Arrays, periods: Sequence[RouteColumns], flows: Flows, out_of_reach: np.ndarray
) -> Iterator[dict[str, float]]:
    """Splits each period's shortage among CAUSES. Each unit in a depot explains at most one unit short."""
    left = arrays.supply - flows.shipped
    if arrays.carry_over:
        left = left.cumsum(axis=0)
    left = np.maximum(0.0, left)
    # What a depot could part with now, and still ship all that the plan asks of it later.
    surplus = np.minimum.accumulate(left[::-1])[::-1] if arrays.carry_over else left
    reachable = flows.shortage * ~out_of_reach
    wanted = np.minimum(reachable, np.maximum(0.0, arrays.most_received - flows.received))
    ahead = np.minimum(flows.received, np.maximum(0.0, flows.received - arrays.need)).sum(axis=1)
    # Only these rules make stocking up the usual way to serve a point.
    ahead *= arrays.as_needed or arrays.carry_over
    lost = 0.0
    for t, routes in enumerate(periods):
        stock, total = left[t].sum(), wanted[t].sum()
        claims = _claims_on_stock(arrays, routes, left[t], surplus[t], wanted[t])
        # Each pool of goods includes the one before it, and a cause gets what its pool adds.
        pools = dict(zip(claims, np.minimum(np.cumsum(list(claims.values())), stock)))
        pools |= {
            "depots": stock,
            "ahead": stock + ahead[t],
            "earlier": stock + ahead[t] + lost,
            "supply": np.inf,
        }
        amounts = {
            "reach": float((flows.shortage[t] - reachable[t]).sum()),
            "storage": float(reachable[t].sum() - total),
            **dict(zip(pools, np.diff(np.minimum(list(pools.values()), total), prepend=0.0).tolist())),
        }
        yield {cause: amount for cause, amount in amounts.items() if amount > NEGLIGIBLE}
        lost += 0.0 if arrays.carry_over else stock


def _claims_on_stock(
    arrays: Arrays, routes: RouteColumns, left: np.ndarray, surplus: np.ndarray, wanted: np.ndarray
) -> dict[str, float]:
    """Why the goods in the depots do not reach the points that want them."""
    depots = len(arrays.rent)
    # Without split deliveries, a point that is visited can get more from that trip alone.
    tied = np.zeros(len(wanted), bool)
    tied[routes.point] = not arrays.split_deliveries
    lacking = routes.by_route((wanted * tied)[routes.point])
    room = arrays.capacity[routes.vehicle] - routes.by_route(routes.quantity)
    at_hand = np.minimum(left, np.bincount(routes.depot, lacking, depots))
    fitting = np.minimum(at_hand, np.bincount(routes.depot, np.minimum(room, lacking), depots))
    unsent = np.minimum(fitting, surplus)
    claims = {"unsent": unsent.sum(), "kept": (fitting - unsent).sum(), "vehicles": (at_hand - fitting).sum()}
    points = np.flatnonzero(~tied & (wanted > 0))
    if len(points) and left.sum() > NEGLIGIBLE:
        spare = spare_capacity(arrays, routes, left - fitting, points)
        within_reach = min(wanted[points][spare.sendable].sum(), (left - fitting)[spare.depots].sum())
        sendable = min(within_reach, spare.room)
        unneeded = min(sendable, (surplus - unsent)[spare.depots].sum())
        claims["unsent"] += unneeded
        claims["kept"] += sendable - unneeded
        claims["vehicles"] += within_reach - sendable
        for cause in ("access", "shift", "roads", "trips"):
            claims[cause] = wanted[points][spare.stopped_by[cause]].sum()
    return claims
