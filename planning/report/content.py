"""A front as the data that the page's scripts draw. Sites and vehicle types are referred to by index."""

from base64 import b64encode
from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.fields import KEYS, Record
from ...model.front import Front
from ...model.plan import OBJECTIVES, PLAN_NAMES
from ...model.runtime.interpreter import collector_paused
from ..plan_details import DECIMALS, goes_by_vehicle, period_names, site_details, site_names
from ..roads.lorry import CREDIT
from ..timed_plan import IndexedInstance, TimedPlan
from ..working_day import HALF, TimeFormat, sheet_notes
from .bottlenecks import causes_in_words, out_of_reach, shortage_by_cause
from .positions import site_positions

if TYPE_CHECKING:
    from ..roads.shapes import RoadShapes

MOST_TRIALS = 4_000_000  # of a point in a place on a trip, for all plans together
MOST_STOPS = 800_000  # about 15 MB
DEGREE_DECIMALS = 5

Packed = tuple[str, int, str]  # a typed array's name, what to divide its items by, and its bytes
TYPES = (("Uint8", "<u1", 2**8), ("Uint16", "<u2", 2**16), ("Uint32", "<u4", 2**32))


@collector_paused()
def front_content(
    front: Front, indexed: IndexedInstance | None = None, asked_for: int | None = None
) -> dict[str, Any]:
    instance, indexed = front.instance, indexed or IndexedInstance(front.instance)
    clock, detailed, unreachable = TimeFormat(instance), with_routes(front, asked_for), out_of_reach(indexed)
    plans = []
    for number, plan in enumerate(front.plans, 1):
        timed = TimedPlan(indexed, plan.periods)
        shown = {"number": number, **dict(zip(OBJECTIVES, plan.values)), "met": plan.demand_met}
        shown |= {"proven": plan.proven, "spending": _spending(timed)}
        if number in detailed:
            short, is_estimate = shortage_by_cause(timed, unreachable, MOST_TRIALS / len(detailed))
            shown |= {"short": short, "isEstimate": is_estimate, "routes": _routes(timed, clock)}
        plans.append(shown)
    counts = [vehicle.count for vehicle in instance.vehicles if vehicle.count is not None]
    return {
        "name": instance.name,
        "periods": period_names(instance),
        "names": site_names(instance),
        "details": site_details(instance),
        "positions": site_positions(instance)._asdict(),
        "depots": [_record(depot, clock) for depot in instance.depots],
        "vehicles": [_record(vehicle, clock) for vehicle in instance.vehicles],
        "carryOver": instance.carry_over,
        "byVehicle": goes_by_vehicle(instance),
        "inHours": clock.in_hours,
        "dayStarts": clock.first_minute,
        "causes": causes_in_words(instance),
        "sheetNotes": sheet_notes(instance),
        "fleet": sum(counts) if len(counts) == len(instance.vehicles) else None,
        # [period, point]: the robust need so far, and whether a visit may be due.
        "need": packed(np.maximum(0.0, indexed.problem.need), DECIMALS),
        "active": packed(indexed.problem.active),
        "segments": front.segments,
        "plans": plans,
    }


def _record(record: Record, clock: TimeFormat) -> dict[str, Any]:
    """Every key. A time is in ticks, and None if it is 0 or not set."""
    times = {key: clock.ticks(value) if value else None for key, value in record if KEYS[key].unit == "time"}
    return dict(record) | times


def _routes(plan: TimedPlan, clock: TimeFormat) -> dict[str, Packed]:
    times = {
        "leaves": plan.column("departure"),
        "back": plan.column("return_time"),
        "worked": plan.column("worked"),
        "arrivals": np.array([arrival for trip in plan.trips for arrival in trip.arrivals]),
    }
    return {
        "routeCount": packed(np.array([len(trips) for trips in plan.timetables])),
        "depot": packed(plan.depot),
        "vehicle": packed(plan.vehicle),
        "unit": packed(plan.column("unit")),
        "trip": packed(plan.column("number")),
        "distance": packed(plan.column("distance"), DECIMALS),
        "stopCount": packed(plan.stop_count),
        "stops": packed(len(plan.indexed.depots) + plan.point),
        "drops": packed(plan.quantity, DECIMALS),
        **{name: packed(np.floor(clock.ticks_in_a_unit * time + HALF)) for name, time in times.items()},
    }


def _spending(plan: TimedPlan) -> dict[str, float]:
    """Cost without the shortage penalty, from its parts: subtracting a huge one would leave only rounding."""
    problem = plan.problem
    parts = {
        "Depot rent": ((plan.by_depot(plan.stop_count) > 0) * problem.rent).sum(),
        "Vehicles": problem.fixed_cost[plan.vehicle].sum(),
        "Travel": problem.cost_per_distance * plan.distance(),
    }
    if problem.depot_holding_cost.any() or problem.point_holding_cost.any():
        saved_at_depots = (plan.shipped.cumsum(axis=0) * problem.depot_holding_cost).sum()
        at_points = (np.maximum(0.0, plan.received - problem.nominal_need) * problem.point_holding_cost).sum()
        parts["Holding stock"] = max(0.0, problem.idle_stock_cost - saved_at_depots) + at_points
    return {part: float(cost) for part, cost in parts.items()}


def with_routes(front: Front, asked_for: int | None = None) -> set[int]:
    """The plans whose routes the page holds: the named ones, the one asked for, and a spread of others."""
    if not front.plans:
        return set()
    chosen = {front.number(choice) for choice in (*PLAN_NAMES, asked_for) if choice}
    others = [number for number in range(1, len(front.plans) + 1) if number not in chosen]
    stops = sum(len(route.stops) for period in front.pick("fairest").periods for route in period.routes)
    # A point that is left out still has its shortage explained, so it counts as a stop.
    size = max(stops, len(front.instance.points) * front.instance.periods)
    room = min(len(others), MOST_STOPS // size - len(chosen))
    return chosen | {others[(2 * k + 1) * len(others) // (2 * room)] for k in range(room)}


def road_layer(shapes: "RoadShapes") -> dict[str, Any]:
    """The lines of `legs`, and then the background's. They share most of their vertices, each stored once."""
    lines = [*shapes.legs.values(), *shapes.background]
    vertices: dict[tuple[float, float], int] = {}
    indices = [vertices.setdefault(vertex, len(vertices)) for line in lines for vertex in line]
    lon, lat = np.array(list(vertices), dtype=float).reshape(-1, 2).T
    return {
        "legs": list(shapes.legs),
        "lengths": packed(np.array([len(line) for line in lines], int)),
        "vertices": packed(np.array(indices, int)),
        "east": packed(lon + 180, DEGREE_DECIMALS),
        "north": packed(lat + 90, DEGREE_DECIMALS),
        "credit": CREDIT,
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
