"""Instances that are valid, but in which a rule that was left unsaid would keep goods from arriving."""

import math

from ....model.instance import Instance
from ....model.messages import notify, some
from ..values.review import confirm
from .book import Book

# A fleet that carries less of a period's load than this is more likely in another unit, or lacks its trips.
LEAST_SHARE_CARRIED = 0.5


def check_rules(book: Book, instance: Instance) -> None:
    if not _check_fleet(book, instance):
        _check_single_visits(book, instance)
    small = [n for n, p in enumerate(instance.points) if p.storage is not None and p.storage < max(p.demand)]
    if small:
        cause = (
            f"the storage of {_named(instance, small)} is less than a period's demand, which then cannot "
            "be met in time; raise it, since it must also hold what is used in the period"
        )
        book.review.doubt(
            book.place("points", small[0], "storage"), cause, confirm("if it is right", "small storage")
        )


def _check_single_visits(book: Book, instance: Instance) -> None:
    beyond: dict[tuple[float, bool], list[int]] = {}
    for index, point in enumerate(() if instance.split_deliveries else instance.points):
        callers = [v for v in instance.vehicles if v.count != 0 and v.id in (point.access or (v.id,))]
        if callers and max(point.demand) > (largest := max(vehicle.capacity for vehicle in callers)):
            beyond.setdefault((largest, bool(point.access)), []).append(index)
    for (largest, restricted), points in beyond.items():
        cause = (
            f"the demand of {_named(instance, points)} is more than any vehicle {'with access ' * restricted}"
            f"carries ({largest:g}), and a point gets one visit in a period; "
            "set split_deliveries to yes to allow several"
        )
        if "split_deliveries" in instance.model_fields_set:
            notify(cause)
        else:
            book.review.doubt(book.place("points", points[0]), cause, confirm("to keep to one", "one visit"))


def _check_fleet(book: Book, instance: Instance) -> bool:
    """Whether the fleet is in doubt."""
    fleet = sum(v.capacity * v.trips * (math.inf if v.count is None else v.count) for v in instance.vehicles)
    kept, loads = sum(depot.stock for depot in instance.depots), []
    for period in range(instance.periods):
        supply = kept + sum(depot.supply[period] for depot in instance.depots)
        demand = sum(point.demand[period] for point in instance.points)
        loads.append((min(supply, demand), -period, supply, demand))
        kept = max(0.0, supply - demand) * instance.carry_over
    load, period, supply, demand = max(loads)
    has_trips, count = any(vehicle.trips > 1 for vehicle in instance.vehicles), len(book.problems)
    advice = (
        "that counts all its trips"
        if has_trips
        else "a vehicle makes one trip, unless a 'trips' column allows more"
    )
    cause = (
        f"the whole fleet carries {fleet:g} in a period, too little for period {1 - period}'s "
        f"supply of {supply:g} and demand of {demand:g}; {advice}"
    )
    if fleet < LEAST_SHARE_CARRIED * load:
        cause += ". Check the count, the trips, and that capacity is in the unit of demand"
        book.review.doubt(book.place("vehicles"), cause, confirm("if they are right", "small fleet"))
    elif fleet < load:
        notify(cause)
    return len(book.problems) > count


def _named(instance: Instance, points: list[int]) -> str:
    return some([f"'{instance.points[index].id}'" for index in points])
