"""What holds a period's deliveries back: the supply, or the room in the vehicles."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model.arrays import Arrays
from .route_columns import RouteColumns

NEGLIGIBLE = 1e-4


def shortage_by_cause(
    arrays: Arrays, periods: Sequence[RouteColumns], shortage: np.ndarray
) -> Iterator[dict[str, float]]:
    """Splits each period's shortage by where the goods to meet it are.

    `vehicles`: in the point's own depot, but its vehicle is full. `unsent`: there too, and with room to
    spare. `depots`: in a depot that is closed or does not serve it. `earlier`: in supply that earlier
    periods left unused. `supply`: nowhere.
    """
    depots, unused_earlier = len(arrays.rent), 0.0
    for routes, supply, short in zip(periods, arrays.supply, shortage):
        load, lacking = routes.by_route(routes.quantity), routes.by_route(short[routes.point])
        room = arrays.capacity[routes.vehicle] - load
        left = supply - np.bincount(routes.depot, load, depots)
        at_hand = np.minimum(left, np.bincount(routes.depot, lacking, depots))
        fitting = np.minimum(at_hand, np.bincount(routes.depot, np.minimum(room, lacking), depots))
        # Each pool of goods includes the one before it, and a cause gets what its pool adds.
        pools = {
            "unsent": fitting.sum(),
            "vehicles": at_hand.sum(),
            "depots": left.sum(),
            "earlier": left.sum() + unused_earlier,
            "supply": np.inf,
        }
        amounts = np.diff(np.minimum(list(pools.values()), short.sum()), prepend=0.0).tolist()
        yield {cause: amount for cause, amount in zip(pools, amounts) if amount > NEGLIGIBLE}
        unused_earlier += left.sum()
