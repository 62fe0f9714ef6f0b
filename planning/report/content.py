"""A front as the data that the page's scripts draw. Sites and vehicle types are referred to by index."""

from typing import Any

import numpy as np

from ...model.arrays import Arrays
from ...model.front import Front
from ...model.plan import OBJECTIVES, Plan
from ...model.reach import reachable
from ..plan_details import DECIMALS, goes_by_vehicle, period_names
from ..timetable import minutes_after_midnight
from .bottlenecks import CAUSES, shortage_by_cause
from .positions import site_positions
from .route_columns import Flows, RouteColumns, RouteIndexer, flows


def front_content(front: Front) -> dict[str, Any]:
    instance = front.instance
    indexer, by_vehicle = RouteIndexer(instance), goes_by_vehicle(instance)
    arrays, out_of_reach = indexer.arrays, ~reachable(indexer.arrays)
    counts = [vehicle.count for vehicle in instance.vehicles if vehicle.count is not None]
    return {
        "periods": period_names(instance),
        "sites": [{"id": site.id, "name": site.name} for site in instance.sites],
        "positions": site_positions(instance)._asdict(),
        "depotCount": len(instance.depots),
        "depots": [
            {"supply": d.supply, "stock": d.stock, "startTime": d.start_time} for d in instance.depots
        ],
        "carryOver": instance.carry_over,
        "byVehicle": by_vehicle,
        "dayStarts": minutes_after_midnight(instance.day_starts) if instance.day_starts else None,
        "vehicles": [{"id": v.id, "capacity": v.capacity, "shift": v.shift} for v in instance.vehicles],
        "causes": CAUSES,
        "fleet": sum(counts) if len(counts) == len(instance.vehicles) else None,
        # [point][period]: the robust need so far, or None while the point is inactive.
        "need": np.where(arrays.active, arrays.need.round(DECIMALS), np.array(None)).T.tolist(),
        "segments": front.segments,
        "plans": [
            _plan(indexer, out_of_reach, by_vehicle, number, plan)
            for number, plan in enumerate(front.plans, 1)
        ],
    }


def _plan(
    indexer: RouteIndexer, out_of_reach: np.ndarray, by_vehicle: bool, number: int, plan: Plan
) -> dict[str, Any]:
    arrays, periods = indexer.arrays, [indexer.columns(period) for period in plan.periods]
    goods = flows(arrays, periods)
    costs = {
        "Depot rent": sum(arrays.rent[np.unique(routes.depot)].sum() for routes in periods),
        "Vehicles": sum(arrays.fixed_cost[routes.vehicle].sum() for routes in periods),
        "Travel": arrays.cost_per_distance * sum(routes.distance.sum() for routes in periods),
    }
    if arrays.depot_holding_cost.any() or arrays.point_holding_cost.any():
        costs["Holding stock"] = _holding_cost(arrays, goods)
    costs["Shortage penalty"] = arrays.shortage_penalty * (goods.shortage * arrays.priority).sum()
    return {
        "number": number,
        **dict(zip(OBJECTIVES, plan.values)),
        "met": plan.demand_met,
        "proven": plan.proven,
        "costs": costs,
        "periods": [
            {"columns": _columns(arrays, routes, by_vehicle), "short": short}
            for routes, short in zip(periods, shortage_by_cause(arrays, periods, goods, out_of_reach))
        ],
    }


def _holding_cost(arrays: Arrays, goods: Flows) -> float:
    saved_at_depots = (goods.shipped.cumsum(axis=0) * arrays.depot_holding_cost).sum()
    at_points = (np.maximum(0.0, goods.received - arrays.nominal_need) * arrays.point_holding_cost).sum()
    return max(0.0, arrays.idle_stock_cost - saved_at_depots) + at_points


def _columns(arrays: Arrays, routes: RouteColumns, by_vehicle: bool) -> dict[str, list[float]]:
    """Lists rather than an object for each route: a large page is mostly these numbers."""
    columns = {
        "depot": routes.depot,
        "vehicle": routes.vehicle,
        "distance": routes.distance.round(1),
        "back": routes.back.round(2),
        "stopCount": np.bincount(routes.route),
        "stops": len(arrays.rent) + routes.point,
        "drops": routes.quantity.round(DECIMALS),
    }
    if by_vehicle:
        # Enough digits that the page and the route sheets round to the same minute.
        times = {"leaves": routes.leaves.round(6), "back": routes.back.round(6)}
        columns |= {"unit": routes.unit, "trip": routes.trip, **times}
    return {name: column.tolist() for name, column in columns.items()}
