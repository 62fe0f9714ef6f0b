"""The money that a plan spends, apart from the penalty on what it leaves short."""

import numpy as np

from ...model.arrays import Arrays
from .route_columns import RouteColumns


def spending(arrays: Arrays, routes: RouteColumns) -> dict[str, float]:
    """Added up from its parts, since cost less a huge penalty would leave only rounding."""
    parts = {
        "Depot rent": ((routes.by_depot(routes.stop_count) > 0) * arrays.rent).sum(),
        "Vehicles": arrays.fixed_cost[routes.vehicle].sum(),
        "Travel": arrays.cost_per_distance * routes.driven[0].sum(),
    }
    if arrays.depot_holding_cost.any() or arrays.point_holding_cost.any():
        saved_at_depots = (routes.shipped.cumsum(axis=0) * arrays.depot_holding_cost).sum()
        at_points = (np.maximum(0.0, routes.received - arrays.nominal_need) * arrays.point_holding_cost).sum()
        parts["Holding stock"] = max(0.0, arrays.idle_stock_cost - saved_at_depots) + at_points
    return {part: float(cost) for part, cost in parts.items()}
