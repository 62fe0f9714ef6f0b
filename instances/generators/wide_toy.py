"""Tiny seeded instances that mix the rules, the same with numbers of very different sizes, and near ties."""

import math
import random
from collections.abc import Iterator
from typing import Any

from ...model.instance import Instance, parse_instance
from .random_toy import FEATURES, FIELD_RULES, random_toy

SIZES = [(2, 1, 2), (2, 2, 1), (3, 1, 1), (2, 1, 2), (1, 2, 2), (1, 1, 3)]
SIZES_WITHOUT_SPLITS = [(2, 2, 2), (3, 1, 2), (2, 1, 3), (3, 2, 1), (4, 1, 1)]
SIZES_FOR_TIES = [(2, 2, 1), (2, 2, 1), (3, 2, 1), (3, 2, 1), (3, 1, 1), (2, 1, 2)]
RULES_OF_BOTH_MODELS = (
    "min_met",
    "carry_over",
    "stock",
    "holding_cost",
    "storage",
    "priority",
    "proportional",
)
# Each key's powers of goods, money and time
DIMENSIONS = {
    **dict.fromkeys(("capacity", "supply", "stock", "demand", "deviation", "backlog", "storage"), (1, 0, 0)),
    **dict.fromkeys(("rent", "fixed_cost", "cost_per_distance"), (0, 1, 0)),
    **dict.fromkeys(("start_time", "service_time", "reload_time", "shift", "travel_times"), (0, 0, 1)),
    **dict.fromkeys(("shortage_penalty", "holding_cost"), (-1, 1, 0)),
    "speed": (0, 0, -1),
}


def mixed_toy(seed: int, rule_share: float = 0.5) -> Instance:
    """`random_toy`, and on top of it what that never draws: fractions, a priority of 0, larger fleets."""
    rng = random.Random(seed)
    features = [rule for rule in FIELD_RULES if rng.random() < rule_share]
    features += [feature for feature in FEATURES if rng.random() < 0.35]
    size = rng.choice(SIZES if "split_deliveries" in features else SIZES_WITHOUT_SPLITS)
    data = random_toy(seed, *size, rng.choice([0, 0.3, 1]), features).to_dict()
    truck, point = data["vehicles"][0], rng.choice(data["points"])
    if rng.random() < 0.3:
        truck["capacity"] += 0.5
        for site in data["points"] + data["depots"]:
            key = "demand" if "demand" in site else "supply"
            site[key] = [amount and amount + rng.choice([0.3, 0.6]) for amount in site[key]]
    if rng.random() < 0.15:
        point["priority"] = 0
    if rng.random() < 0.15:
        data["shortage_penalty"] = rng.choice([0, 1])
    if "trips" in features and rng.random() < 0.5:
        truck.update(count=rng.choice([2, None]), capacity=truck["capacity"] - 20)
    return parse_instance(data)


def lopsided_toy(seed: int) -> Instance:
    """A mixed toy in which some amounts are 0, or up to ten billion times out of proportion to the rest."""
    rng = random.Random(f"lopsided {seed}")
    data = mixed_toy(seed, rng.choice([0.0, 0.2, 0.5])).to_dict()
    point, depot, truck = (rng.choice(data[kind]) for kind in ("points", "depots", "vehicles"))
    changes = [
        (data, "shortage_penalty", -7, 10),
        (data, "cost_per_distance", -7, 7),
        (depot, "rent", -7, 8),
        (truck, "fixed_cost", -7, 7),
        (point, "service_time", -6, 8),
        (point, "demand", -8, 0),
        (depot, "supply", -7, 7),
        (point, "priority", -6, 6),
    ]
    for record, key, least, most in changes:
        if rng.random() < 0.25:
            factor = 0.0 if rng.random() < 0.2 else 10 ** rng.uniform(least, most)
            record[key] = _times(record.get(key, 1.0), factor)
    if "distances" in data and rng.random() < 0.3:
        rng.choice(data["distances"])[0] = 10 ** rng.uniform(2, 9)
    if rng.random() < 0.1:
        truck["capacity"] *= 10 ** rng.uniform(0, 6)
    return parse_instance(data)


def near_tie_toy(seed: int) -> Instance:
    """Sites a hair apart, vehicle types that differ only in cost, and demands up to a million times another.

    Half or more have no field rule, and one in eight may have those that only the routes model follows.
    """
    rng = random.Random(f"near tie {seed}")
    rules = rng.choices([(), RULES_OF_BOTH_MODELS, FIELD_RULES], [4, 3, 1])[0]
    features = [rule for rule in rules if rng.random() < 0.35]
    features += [feature for feature in FEATURES if rng.random() < 0.15]
    size = (2, 2, 1) if "split_deliveries" in features else rng.choice(SIZES_FOR_TIES)
    data = random_toy(seed, *size, rng.choice([0, 0.3, 1]), features).to_dict()
    data["shortage_penalty"] = rng.choice([0, 1, 10, 10])
    for depot in data["depots"]:
        depot.update(rent=rng.choice([0, 450, depot["rent"]]), start_time=rng.choice([0, 0.25, 0.25, 8]))
    for point in data["points"]:
        point["service_time"] = rng.choice([0, 0, 0.2])
    for change in (_huddle_sites, _spread_demands, _add_twin_vehicle):
        if rng.random() < 0.6:
            change(data, rng)
    return parse_instance(data)


def _huddle_sites(data: dict[str, Any], rng: random.Random) -> None:
    """Each site lies 1e-4 to 1e-2 from a corner of a square, or on it."""
    data.pop("distances", None)
    for site in data["depots"] + data["points"]:
        for axis in "xy":
            site[axis] = rng.choice([0, 20]) + rng.choice([0, 1e-4, 1e-3, 1e-2, 10 ** rng.uniform(-4, -2)])


def _spread_demands(data: dict[str, Any], rng: random.Random) -> None:
    """Vehicles and depots can bring a part of the largest demand, just all of it, or more."""
    least = min(demand or math.inf for point in data["points"] for demand in point["demand"])
    if least == math.inf:
        return
    # A point's whole need, with its deviations, stays within a million times the least demand.
    most = round(least * min(1e6, 10 ** rng.uniform(3, 7)) / data["periods"] / 1.25)
    for n, point in enumerate(rng.sample(data["points"], rng.randrange(1, len(data["points"])))):
        large = round(most / rng.choice([1, 3, 1000])) if n else most
        point["demand"] = [large if rng.random() < 0.85 else small for small in point["demand"]]
        point["storage"] = point.get("storage") and large
    for vehicle in data["vehicles"]:
        vehicle["capacity"] = most * rng.choice([0.2, 0.4, 1, 1, 3])
    for depot in data["depots"]:
        depot["supply"] = [amount and most * rng.choice([0.5, 1, 1, 3]) for amount in depot["supply"]]


def _add_twin_vehicle(data: dict[str, Any], rng: random.Random) -> None:
    truck = data["vehicles"][0]
    twin = truck | {"id": "twin", "count": 1, "fixed_cost": rng.choice([0, 40, 119.99, 121, 300])}
    truck["count"] = rng.randint(1, 2)
    data["vehicles"].insert(rng.randrange(2), twin)


def in_other_units(instance: Instance, goods: float = 1.0, money: float = 1.0, time: float = 1.0) -> Instance:
    """The same problem with each amount multiplied by its factor, unless goods come in whole units."""
    data = instance.to_dict()
    for record in _records(data):
        for key in record.keys() & DIMENSIONS:
            a, b, c = DIMENSIONS[key]
            record[key] = _times(record[key], goods**a * money**b * time**c)
    return parse_instance(data)


def _records(data: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield from (data, *data["vehicles"], *data["depots"], *data["points"])


def _times(value: Any, factor: float) -> Any:
    return [_times(each, factor) for each in value] if isinstance(value, list) else value and value * factor
