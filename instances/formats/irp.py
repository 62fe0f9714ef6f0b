"""Inventory-routing files of Archetti and others (2007, 2012), in the format of the 12th DIMACS challenge."""

from pathlib import Path
from typing import Any

import numpy as np

from ...model.instance import Instance, parse_instance
from ...model.validation import check_size
from .classic import common_unit, euclidean, nearest_whole, penalty_above
from .lines import Line, expect_lines, site_ids

Site = dict[str, Any]


def read_irp(lines: list[Line], unrounded: bool) -> Instance:
    head = lines[0]
    words = head.words("nodes, days, vehicle capacity, vehicles", 4)
    nodes, days = head.whole(words[0], "the number of nodes"), head.whole(words[1], "the number of days")
    capacity = head.positive(words[2], "the vehicle capacity")
    fleet = head.whole(words[3], "the number of vehicles")
    if nodes == 1:
        raise head.error("one node is only the depot; there is no customer")
    check_size(nodes - 1, 1, days, head.source)
    expect_lines(lines, 1 + nodes, f"{nodes} nodes")
    depot, points = _depot(lines[1], days), [_point(line, days) for line in lines[2:]]
    for site, identifier in zip((depot, *points), site_ids(lines[1:])):
        site["id"] = identifier
    lengths = euclidean(np.array([(site["x"], site["y"]) for site in (depot, *points)]))
    quantities = [capacity, depot["stock"], depot["supply"][0]]
    quantities += [amount for p in points for amount in (p["backlog"], p["storage"], p["demand"][0])]
    unit = common_unit(quantities)
    saving = days * (_most_travel(lengths, fleet) + _holding_range(depot, points))
    data = {
        "name": Path(head.source).stem,
        "periods": days,
        "speed": 1,
        "cost_per_distance": 1,
        # No plan saves as much on the best one that serves everyone, and a shortage is at least `unit`.
        "shortage_penalty": penalty_above(saving, unit),
        "whole_units": unit.denominator == 1,
        "visits": "as_needed",
        "carry_over": True,
        "vehicles": [{"id": "truck", "count": fleet, "capacity": capacity}],
        "depots": [depot],
        "points": points,
        "distances": None if unrounded else nearest_whole(lengths).tolist(),
    }
    return parse_instance(data, head.source)


def _site(line: Line, *columns: str) -> tuple[Site, list[float]]:
    _, x, y, *words = line.words(", ".join(("id", "x", "y", *columns)), 3 + len(columns))
    amounts = [line.amount(word, f"the {column}") for word, column in zip(words, columns)]
    return {"x": line.signed(x, "x"), "y": line.signed(y, "y")}, amounts


def _depot(line: Line, days: int) -> Site:
    site, (stock, production, holding_cost) = _site(line, "stock", "daily production", "holding cost")
    return site | {"rent": 0, "stock": stock, "supply": [production] * days, "holding_cost": holding_cost}


def _point(line: Line, days: int) -> Site:
    site, amounts = _site(line, "stock", "maximum", "minimum", "daily use", "holding cost")
    stock, maximum, minimum, use, holding_cost = amounts
    if minimum:
        raise line.error(f"a minimum stock of {minimum:g} is not modelled; it should be 0")
    for what, amount in (("stock", stock), ("daily use", use)):
        if amount > maximum:
            raise line.error(f"the {what}, {amount:g}, is above the maximum, {maximum:g}")
    return site | {
        "backlog": 0 - stock,
        "storage": maximum,
        "demand": [use] * days,
        "holding_cost": holding_cost,
    }


def _most_travel(lengths: np.ndarray, fleet: int) -> float:
    """In a day of a best plan: no route need be longer than one tour of everybody, but for rounding."""
    tour, here, unvisited = 0.0, 0, np.arange(len(lengths)) > 0
    while unvisited.any():
        nearest = int(np.where(unvisited, lengths[here], np.inf).argmin())
        tour, here, unvisited[nearest] = tour + lengths[here, nearest], nearest, False
    routes = min(fleet, len(lengths) - 1)
    return routes * (tour + lengths[here, 0]) + (len(lengths) + routes) / 2


def _holding_range(depot: Site, points: list[Site]) -> float:
    """In a day: a unit that a customer does not hold is held at the depot."""
    return sum(
        abs(point["holding_cost"] - depot["holding_cost"]) * (point["storage"] - point["demand"][0])
        for point in points
    )
