"""A front as the data that the page's scripts draw. Sites and vehicle types are referred to by index."""

from typing import Any

import numpy as np

from ...model.arrays import Arrays, to_arrays
from ...model.front import Front
from ...model.plan import OBJECTIVES, SUPERLATIVES, Plan
from ..plan_details import DECIMALS, period_names
from .bottlenecks import shortage_by_cause
from .positions import site_positions
from .route_columns import RouteColumns, RouteIndexer, shortages


def front_content(front: Front) -> dict[str, Any]:
    instance = front.instance
    arrays, indexer = to_arrays(instance), RouteIndexer(instance)
    counts = [vehicle.count for vehicle in instance.vehicles if vehicle.count is not None]
    return {
        "periods": period_names(instance),
        "sites": [{"id": site.id, "name": site.name} for site in instance.sites],
        "positions": site_positions(instance)._asdict(),
        "depotCount": len(instance.depots),
        "supply": [depot.supply for depot in instance.depots],
        "vehicles": [{"id": vehicle.id, "capacity": vehicle.capacity} for vehicle in instance.vehicles],
        "fleet": sum(counts) if len(counts) == len(instance.vehicles) else None,
        # [point][period]: the robust need so far, or None while the point is inactive.
        "need": np.where(arrays.active, arrays.need.round(DECIMALS), np.array(None)).T.tolist(),
        "plans": [_plan(arrays, indexer, number, plan) for number, plan in enumerate(front.plans, 1)],
    }


def standing(front: Front) -> list[str]:
    """Sentences on how far the plans can be trusted to be the best."""
    details = front.details
    if not front.complete:
        sentences = ["Better plans may exist."]
    elif details.get("minimize"):
        sentences = [f"Proven optimal for {details['minimize']}."]
    else:
        resolution = f" at resolution {details['resolution']}" if details.get("resolution") else ""
        sentences = [f"The front is proven complete{resolution}."]
    if isinstance(caps := details.get("caps"), dict):
        sentences.append(
            f"Only plans with {' and '.join(f'{name} ≤ {cap}' for name, cap in caps.items())} count."
        )
    if details.get("stopped"):
        sentences.append(f"The search was stopped by {details['stopped']}.")
    for objective, word in SUPERLATIVES.items():
        if (gap := front.gap(objective)) is not None:
            sentences.append(f"The {word} plan is within {gap:.2%} of the optimum.")
    return sentences


def _plan(arrays: Arrays, indexer: RouteIndexer, number: int, plan: Plan) -> dict[str, Any]:
    periods = [indexer.columns(period) for period in plan.periods]
    shortage = shortages(arrays, periods)
    distance = sum(routes.along_tours(arrays.distance, len(arrays.rent)).sum() for routes in periods)
    return {
        "number": number,
        **dict(zip(OBJECTIVES, plan.values)),
        "met": plan.demand_met,
        "proven": plan.proven,
        "costs": {
            "Depot rent": sum(arrays.rent[np.unique(routes.depot)].sum() for routes in periods),
            "Vehicles": sum(arrays.fixed_cost[routes.vehicle].sum() for routes in periods),
            "Travel": arrays.cost_per_distance * distance,
            "Shortage penalty": arrays.shortage_penalty * shortage.sum(),
        },
        "periods": [
            {"columns": _columns(arrays, routes), "short": short}
            for routes, short in zip(periods, shortage_by_cause(arrays, periods, shortage))
        ],
    }


def _columns(arrays: Arrays, routes: RouteColumns) -> dict[str, list[float]]:
    """Lists rather than an object for each route: a large page is mostly these numbers."""
    depots = len(arrays.rent)
    service = routes.by_route(arrays.service_time[routes.point])
    back = arrays.start_time[routes.depot] + routes.along_tours(arrays.travel_time, depots) + service
    return {
        "depot": routes.depot.tolist(),
        "vehicle": routes.vehicle.tolist(),
        "distance": routes.along_tours(arrays.distance, depots).round(1).tolist(),
        "back": back.round(2).tolist(),
        "stopCount": np.bincount(routes.route).tolist(),
        "stops": (depots + routes.point).tolist(),
        "drops": routes.quantity.round(DECIMALS).tolist(),
    }
