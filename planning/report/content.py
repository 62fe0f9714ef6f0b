"""A front as the data that the page's scripts draw. Sites and vehicle types are referred to by index."""

from base64 import b64encode
from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import OBJECTIVES, PLAN_NAMES, Plan
from ...model.problem import Problem
from ..clock import HALF, Clock, minutes_after_midnight
from ..plan_details import DECIMALS, goes_by_vehicle, period_names, sheet_notes, site_details, site_names
from .bottlenecks import CAUSES, out_of_reach, shortage_by_cause
from .positions import site_positions
from .route_columns import RouteColumns, RouteIndexer

if TYPE_CHECKING:
    from ..roads.shapes import RoadShapes

MOST_TRIALS = 4_000_000  # of a point in a place on a trip, for all plans together
MOST_STOPS = 800_000  # about 15 MB
DEGREE_DECIMALS = 5

Packed = tuple[str, int, str]  # a typed array's name, what to divide its items by, and its bytes
TYPES = (("Uint8", "<u1", 2**8), ("Uint16", "<u2", 2**16), ("Uint32", "<u4", 2**32))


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
        shown |= {"proven": plan.proven, "spending": _spending(arrays, routes)}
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


def _spending(arrays: Problem, routes: RouteColumns) -> dict[str, float]:
    """Cost without the shortage penalty, from its parts: subtracting a huge one would leave only rounding."""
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


def with_routes(front: Front, asked_for: int | None = None) -> set[int]:
    """The plans whose routes the page holds: the named ones, the one asked for, and a spread of others."""
    if not front.plans:
        return set()
    numbers = range(1, len(front.plans) + 1)
    chosen = {front.number(word) for word in PLAN_NAMES}
    typical = _size(front.pick("fairest"), front)
    chosen |= {asked_for} if asked_for else set()
    others = [number for number in numbers if number not in chosen]
    room = min(len(others), MOST_STOPS // typical - len(chosen))
    return chosen | {others[(2 * k + 1) * len(others) // (2 * room)] for k in range(room)}


def _size(plan: Plan, front: Front) -> int:
    """A point that is left out still has its shortage explained, so it counts as a stop."""
    stops = sum(len(route.stops) for period in plan.periods for route in period.routes)
    return max(stops, len(front.instance.points) * front.instance.periods)


def road_layer(instance: Instance, shapes: "RoadShapes") -> dict[str, Any]:
    """The lines of `legs`, and then the background's. They share most of their vertices, each stored once."""
    rows = {site.id: row for row, site in enumerate(instance.sites)}
    lines = [*shapes.legs.values(), *shapes.background]
    vertices: dict[tuple[float, float], int] = {}
    indices = [vertices.setdefault(vertex, len(vertices)) for line in lines for vertex in line]
    lon, lat = np.array(list(vertices), dtype=float).reshape(-1, 2).T
    return {
        "legs": [(rows[origin], rows[destination]) for origin, destination in shapes.legs],
        "lengths": packed(np.array([len(line) for line in lines], int)),
        "vertices": packed(np.array(indices, int)),
        "east": packed(lon + 180, DEGREE_DECIMALS),
        "north": packed(lat + 90, DEGREE_DECIMALS),
        "credit": shapes.credit,
    }


def packed(values: np.ndarray, decimals: int = 0) -> Packed:
    """As short text for the page's `unpack`: rounded to `decimals`, in the narrowest type that holds them."""
    divisor = 1
    if values.dtype.kind == "f":
        divisor = 10**decimals if decimals and (values != np.rint(values)).any() else 1
        values = np.rint(values * divisor)
    largest = values.max(initial=0) if values.min(initial=0) >= 0 else np.inf
    name, layout = next(((name, layout) for name, layout, end in TYPES if largest < end), ("Float64", "<f8"))
    return name, divisor, b64encode(values.astype(layout).tobytes()).decode()
