"""A classic routing problem as an instance whose least cost is its optimum."""

import math
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.fields import KEYS, Rounding
from ...model.instance import Instance, parse_instance
from ...model.messages import notify
from ...model.straight_lines import rounded_lengths
from .lines import Record

Legs = Callable[[int], np.ndarray]  # the distances from a site to all sites


def one_period(
    source: str,
    depots: list[Record],
    points: list[Record],
    trucks: list[Record],
    distances: np.ndarray | None = None,
    rounding: Rounding = "none",
    scale: float = 1.0,
    **settings: Any,
) -> Instance:
    """All demand must be served. Supply and demand are single numbers. A depot with none has enough."""
    trucks = [{"id": "truck", "count": None, "fixed_cost": 0} | truck for truck in trucks]
    demand = math.fsum(point["demand"] for point in points)
    depots = [{"rent": 0, "supply": _ample_supply(depot, trucks, demand)} | depot for depot in depots]
    _check_demands(source, depots, points, trucks, settings.get("split_deliveries", False))
    quantities = [*_column(trucks, "capacity"), *_column(depots, "supply"), *_column(points, "demand")]
    unit = common_unit(quantities)
    records = {
        "vehicles": trucks,
        "depots": [depot | {"supply": [depot["supply"]]} for depot in depots],
        "points": [point | {"demand": [point["demand"]]} for point in points],
    }
    if distances is None:
        settings |= {"distance_rounding": rounding, "road_factor": scale}
        outward = inward = euclidean(depots + points, rounding, scale)
    else:
        settings["distances"] = distances.tolist()
        outward, inward = distances.__getitem__, distances.T.__getitem__
    is_metric = distances is None and rounding == "none"
    saving = _repair_cost(depots, points, trucks, (outward, inward), is_metric, unit)
    return served_in_full(source, saving, unit, periods=1, **records, **settings)


def served_in_full(source: str, saving: float, unit: Fraction, **keys: Any) -> Instance:
    """With the least whole penalty at which a shortage of one `unit` costs more than the `saving` from it."""
    usual = {
        "name": Path(source).stem,
        "speed": 1,
        "cost_per_distance": 1,
        "shortage_penalty": float(math.floor(_exact(saving) / unit) + 1),
        "whole_units": unit.denominator == 1,
    }
    return parse_instance(usual | keys, source)


def _ample_supply(depot: Record, trucks: list[Record], demand: float) -> float:
    """Whole vehicle loads, so that the supply shares the other quantities' unit."""
    capacity = max(truck["capacity"] for truck in trucks if truck.get("depot") in (None, depot["id"]))
    return round(capacity * (math.floor(demand / capacity) + 1), 9)


def _check_demands(
    source: str, depots: list[Record], points: list[Record], trucks: list[Record], splits: bool
) -> None:
    supplies, refusal = _column(depots, "supply"), "not all demand can be served"
    largest = math.inf if splits else min(max(_column(trucks, "capacity")), max(supplies))
    if point := next((point for point in points if point["demand"] > largest), None):
        cause = f"customer {point['id']} needs {point['demand']:g}, but a trip carries {largest:g}"
        raise InputError(f"{refusal}: {cause}", source)
    room = min(math.fsum(supplies), sum(truck["capacity"] * (truck["count"] or math.inf) for truck in trucks))
    if (demand := math.fsum(_column(points, "demand"))) > room * (1 + 1e-12):
        raise InputError(f"{refusal}: it is {demand:g}, against room for {room:g}", source)
    if idle := ", ".join(point["id"] for point in points if point["demand"] == 0):
        notify(f"{source}: customers with no demand are not visited ({idle:.60}), unlike in published costs")


def _repair_cost(
    depots: list[Record],
    points: list[Record],
    trucks: list[Record],
    out_and_in: tuple[Legs, Legs],
    is_metric: bool,
    unit: Fraction,
) -> float:
    """The most that it costs to remove a `unit` of shortage, of which the best deliveries leave a multiple.

    Take a route that is short and give its last customer a trip of their own, from a depot with room.
    That removes a unit of shortage or more, so repeating it ends in a plan that serves everyone.
    Where a spare vehicle or a depot with room is not certain, or the changed routes might break a rule,
    this bounds any plan's whole cost instead. A key that adds a cost must be counted in both.
    """
    supplies, rents, demands = _column(depots, "supply"), _column(depots, "rent"), _column(points, "demand")
    first, route_cost = len(depots), max(_column(trucks, "fixed_cost"))
    longest = max(legs(depot)[first:].max() for legs in out_and_in for depot in range(first))
    spare_supply = sum(map(_exact, supplies)) - sum(map(_exact, demands))
    room_is_certain = spare_supply >= (len(depots) - 1) * (_exact(max(demands)) - unit)
    records = (*trucks, *depots, *points)
    rules = {key for record in records for key, value in record.items() if value and KEYS[key].rule}
    rules_hold = rules <= ({"depot", "shift"} if is_metric and len(depots) == 1 else {"depot"})
    counts = [truck["count"] or len(points) for truck in trucks]
    if not (room_is_certain and rules_hold) or min(counts) < len(points):
        all_day = sum(counts) * max(truck.get("shift") or math.inf for truck in trucks)
        widest = max(out_and_in[0](site).max() for site in range(first + len(points)))
        return sum(rents) + len(points) * route_cost + min(len(points) * (longest + widest), all_day)
    if min(supplies) >= math.fsum(demands):
        return route_cost + 2 * longest
    return max(rents) + route_cost + 3 * longest


def warn_nothing_to_unround(source: str) -> None:
    notify(f"{source}: --unrounded changes nothing, since no distance is rounded in reading this")


def euclidean(sites: list[Record], rounding: Rounding = "none", scale: float = 1.0) -> Legs:
    axes = np.array([[site[axis] for site in sites] for axis in "xy"], float)
    return lambda site: rounded_lengths(axes[:, site], axes, scale, rounding)


def common_unit(quantities: list[float]) -> Fraction:
    fractions = [_exact(quantity) for quantity in quantities]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    return Fraction(math.gcd(*(int(fraction * denominator) for fraction in fractions)), denominator)


def _exact(number: float) -> Fraction:
    return Fraction(str(float(number)))


def _column(records: list[Record], key: str) -> list[float]:
    return [record[key] for record in records]
