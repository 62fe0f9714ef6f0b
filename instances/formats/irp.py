"""Inventory-routing files of Archetti and others (2007, 2012), in the format of the 12th DIMACS challenge."""

import numpy as np

from ...model.instance import Instance
from ...model.validation import check_size
from .classic import common_unit, euclidean, served_in_full
from .lines import Line, Record, expect_lines, refuse_repeated_ids


def read_irp(lines: list[Line], unrounded: bool) -> Instance:
    head = lines[0]
    nodes, days, capacity, fleet = head.values(
        {"nodes": "whole", "days": "whole", "vehicle capacity": "positive", "vehicles": "whole"}
    )
    if nodes == 1:
        raise head.error("one node is only the depot; there is no customer")
    check_size(nodes - 1, 1, days, head.source)
    expect_lines(lines, 1 + nodes, f"{nodes} nodes")
    depot, points = lines[1].site("stock", "production", "holding_cost"), [_point(n, days) for n in lines[2:]]
    depot.update(rent=0, supply=[depot.pop("production")] * days)
    refuse_repeated_ids(lines[1:], [depot, *points])
    quantities = [capacity, depot["stock"], depot["supply"][0]]
    quantities += [amount for p in points for amount in (p["backlog"], p["storage"], p["demand"][0])]
    # No plan saves as much on the best one that serves everyone.
    saving = days * (_most_travel([depot, *points], fleet) + _holding_range(depot, points))
    trucks = [{"id": "truck", "count": fleet, "capacity": capacity}]
    keys = {"periods": days, "visits": "as_needed", "carry_over": True}
    keys["distance_rounding"] = "none" if unrounded else "nearest"
    keys |= {"vehicles": trucks, "depots": [depot], "points": points}
    return served_in_full(head.source, saving, common_unit(quantities), **keys)


def _point(line: Line, days: int) -> Record:
    point = line.site("stock", "maximum", "minimum", "daily use", "holding_cost")
    stock, maximum, minimum, use = map(point.pop, ("stock", "maximum", "minimum", "daily use"))
    if minimum:
        raise line.error(f"a minimum stock of {minimum:g} is not modelled; it should be 0")
    for what, amount in (("stock", stock), ("daily use", use)):
        if amount > maximum:
            raise line.error(f"the {what}, {amount:g}, is above the maximum, {maximum:g}")
    return point | {"backlog": 0 - stock, "storage": maximum, "demand": [use] * days}


def _most_travel(sites: list[Record], fleet: int) -> float:
    """In a day of a best plan: no route need be longer than one tour of everybody, but for rounding."""
    legs, tour, here, unvisited = euclidean(sites), 0.0, 0, np.arange(len(sites)) > 0
    while unvisited.any():
        lengths = np.where(unvisited, legs(here), np.inf)
        here = int(lengths.argmin())
        tour, unvisited[here] = tour + lengths[here], False
    routes = min(fleet, len(sites) - 1)
    return routes * (tour + legs(here)[0]) + (len(sites) + routes) / 2


def _holding_range(depot: Record, points: list[Record]) -> float:
    """In a day: a unit that a customer does not hold is held at the depot."""
    return sum(
        abs(point["holding_cost"] - depot["holding_cost"]) * (point["storage"] - point["demand"][0])
        for point in points
    )
