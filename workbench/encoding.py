"""Plans as [period, slot] arrays of stops, and their way in from and out to routes."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..api.arguments import wrong_type
from ..model.errors import InputError, Mistake
from ..model.instance import Instance
from ..model.plan import Period, Route, Stop, id_numbers

INDICES = ("point", "depot", "vehicle", "unit", "trip")
SLOT = np.dtype([*((name, "i8") for name in INDICES), ("quantity", "f8")])
LABELS = 1_000_000  # of units and of trips, so that a route's four labels fit one integer
MOST_QUANTITY = 1e100  # so that sums stay finite


def blank(*shape: int) -> np.ndarray:
    plans = np.zeros(shape, SLOT)
    plans["point"] = -1
    return plans


def stacked(plans: Sequence[np.ndarray], periods: int, least_slots: int) -> np.ndarray:
    batch = blank(len(plans), periods, max([least_slots, *(plan.shape[1] for plan in plans)]))
    for row, plan in zip(batch, plans):
        row[:, : plan.shape[1]] = plan
    return batch


def checked_batch(instance: Instance, plans: Any, argument: str = "plans") -> np.ndarray:
    """A copy as [plan, period, slot]. The kernels check no index, so all that reaches them passes here."""
    if isinstance(plans, list | tuple):
        batches = [checked_batch(instance, each, f"{argument}[{n}]") for n, each in enumerate(plans)]
        return stacked([plan for batch in batches for plan in batch], instance.periods, 1)
    if not isinstance(plans, np.ndarray) or plans.dtype != SLOT:
        raise InputError([wrong_type(argument, "an array of stops, as from blank() or encode()", plans)])
    if plans.ndim not in (2, 3) or plans.shape[-2] != instance.periods or not plans.shape[-1]:
        shape = f"({instance.periods}, slots) or (plans, {instance.periods}, slots)"
        raise InputError([Mistake((argument,), f"must have the shape {shape}, not {plans.shape}")])
    copy = np.ascontiguousarray(plans).view(np.int64).copy().view(SLOT)  # numbers copy faster than records
    counts = len(instance.points), len(instance.depots), len(instance.vehicles), LABELS, LABELS
    used = copy["point"] != -1
    for name, most in zip(SLOT.names or (), [*(count - 1 for count in counts), MOST_QUANTITY]):
        if (wrong := used & ~((copy[name] >= 0) & (copy[name] <= most))).any():
            place = np.argwhere(wrong)[0].tolist()
            cause = f"must be from {-1 if name == 'point' else 0} to {most}, not {copy[name][*place]}"
            raise InputError([Mistake((argument, *place, name), cause)])
    return copy if copy.ndim == 3 else copy[None]


def route_order(plans: np.ndarray) -> np.ndarray:
    """Each period's slots by vehicle and trip, with the empty ones last."""
    fleet = plans["depot"] * 256 + plans["vehicle"]
    route = (fleet * LABELS + plans["unit"]) * LABELS + plans["trip"]
    return np.where(plans["point"] < 0, np.iinfo(np.int64).max, route).argsort(-1, kind="stable")


def decoded(instance: Instance, plan: np.ndarray) -> tuple[Period, ...]:
    periods = []
    for slots in plan:
        days: dict[tuple[int, int, int], dict[int, list[Stop]]] = {}
        for point, depot, kind, unit, trip, quantity in slots[slots["point"] >= 0].tolist():
            stops = days.setdefault((depot, kind, unit), {}).setdefault(trip, [])
            stops.append(Stop(instance.points[point].id, quantity))
        routes, numbers = [], Counter[int]()
        for (depot, kind, _), trips in days.items():
            vehicle = instance.vehicles[kind]
            numbers[kind] += 1
            number = numbers[kind] if max(vehicle.trips, len(trips)) > 1 else None
            routes += [
                Route(instance.depots[depot].id, vehicle.id, tuple(trips[trip]), number)
                for trip in sorted(trips)
            ]
        periods.append(Period(tuple(routes)))
    return tuple(periods)


def encoded(instance: Instance, periods: Sequence[Period], least_slots: int) -> np.ndarray:
    if len(periods) != instance.periods:
        raise InputError(f"has {len(periods)} periods, not {instance.periods}", "plan")
    numbers: dict[str, Any] = dict(zip(("depot", "vehicle", "point"), id_numbers(instance)))

    def index(kind: str, name: str) -> int:
        if name not in numbers[kind]:
            raise InputError(f"unknown {kind} '{name}'", "plan")
        return numbers[kind][name]

    longest = max(sum(len(route.stops) for route in period.routes) for period in periods)
    plan = blank(len(periods), max(least_slots, longest))
    for slots, period in zip(plan, periods):
        days: dict[Any, tuple[int, int, int]] = {}
        units, trips, rows = Counter[tuple[int, int]](), Counter[tuple[int, int, int]](), []
        for position, route in enumerate(period.routes):
            fleet = index("depot", route.depot), index("vehicle", route.vehicle)
            key = position if route.unit is None else (route.vehicle, route.unit)
            if key not in days:
                days[key] = (*fleet, units[fleet])
                units[fleet] += 1
            if (day := days[key])[:2] != fleet:
                raise InputError(f"{route.vehicle} number {route.unit} leaves from two depots", "plan")
            rows += [(index("point", point), *day, trips[day], quantity) for point, quantity in route.stops]
            trips[day] += 1
        slots[: len(rows)] = rows
    return plan
