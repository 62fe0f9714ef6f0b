"""A front as the data that the page's scripts draw. Sites and vehicle types are referred to by index."""

from typing import Any

import numpy as np

from ...model.front import Front
from ...model.plan import OBJECTIVES
from ..clock import HALF, Clock, minutes_after_midnight
from ..plan_details import DECIMALS, goes_by_vehicle, period_names, site_names
from ..sheets.sheet_page import sheet_notes, site_details
from .bottlenecks import CAUSES, shortage_by_cause
from .costs import spending
from .packing import Packed, packed
from .positions import site_positions
from .route_columns import RouteColumns, RouteIndexer
from .selection import with_routes
from .spare_capacity import out_of_reach

MOST_TRIALS = 4_000_000  # of a point in a place on a trip, for all plans together


def front_content(
    front: Front,
    indexer: RouteIndexer | None = None,
    asked_for: int | None = None,
    legs: set[tuple[int, int]] | None = None,
) -> dict[str, Any]:
    """`legs`, if given, gains the pairs of sites between which the page may draw a route."""
    instance, indexer = front.instance, indexer or RouteIndexer(front.instance)
    clock, arrays = Clock(instance), indexer.arrays
    detailed, unreachable = with_routes(front, asked_for), out_of_reach(indexer)
    plans = []
    for number, plan in enumerate(front.plans, 1):
        routes = indexer.columns(plan)
        shown = {"number": number, **dict(zip(OBJECTIVES, plan.values)), "met": plan.demand_met}
        shown |= {"proven": plan.proven, "spending": spending(arrays, routes)}
        if number in detailed:
            split = shortage_by_cause(indexer, routes, unreachable, MOST_TRIALS / len(detailed))
            shown |= {
                "short": split.periods,
                "isEstimate": split.is_estimate,
                "routes": _routes(routes, clock),
            }
            if legs is not None:
                legs.update(zip(*(ends.tolist() for ends in routes.legs)))
        plans.append(shown)
    counts = [vehicle.count for vehicle in instance.vehicles if vehicle.count is not None]
    return {
        "name": instance.name,
        "periods": period_names(instance),
        "names": site_names(instance),
        "details": site_details(instance),
        "positions": site_positions(instance)._asdict(),
        "depots": [
            {"supply": d.supply, "stock": d.stock, "reload": d.reload_time and clock.duration(d.reload_time)}
            for d in instance.depots
        ],
        "carryOver": instance.carry_over,
        "byVehicle": goes_by_vehicle(instance),
        "inHours": clock.in_hours,
        "dayStarts": minutes_after_midnight(instance.day_starts) if instance.day_starts else None,
        "vehicles": [
            {"id": v.id, "capacity": v.capacity, "shift": v.shift and int(v.shift * clock.ticks + HALF)}
            for v in instance.vehicles
        ],
        "causes": CAUSES,
        "sheetNotes": sheet_notes(instance),
        "fleet": sum(counts) if len(counts) == len(instance.vehicles) else None,
        # [period, point]: the robust need so far, and whether a visit may be due.
        "need": packed(np.maximum(0.0, arrays.need), DECIMALS),
        "active": packed(arrays.active),
        "segments": front.segments,
        "plans": plans,
    }


def _routes(routes: RouteColumns, clock: Clock) -> dict[str, Packed]:
    days = routes.days
    times = {"leaves": days.leaves, "back": days.back, "worked": days.worked, "arrivals": days.arrives}
    return {
        "routeCount": packed(routes.route_count),
        "depot": packed(routes.depot),
        "vehicle": packed(routes.vehicle),
        "unit": packed(routes.unit),
        "trip": packed(days.trip),
        "distance": packed(routes.distance, DECIMALS),
        "stopCount": packed(routes.stop_count),
        "stops": packed(routes.site),
        "drops": packed(routes.quantity, DECIMALS),
        **{name: packed(np.floor(clock.ticks * time + HALF)) for name, time in times.items()},
    }
