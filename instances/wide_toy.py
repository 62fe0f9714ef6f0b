"""Tiny seeded instances that mix the rules, and the same with numbers of very different sizes."""

import random
from collections.abc import Iterator
from typing import Any

from ..model.instance import Instance, parse_instance
from .random_toy import FEATURES, FIELD_RULES, random_toy

SIZES = [(2, 1, 2), (2, 2, 1), (3, 1, 1), (2, 1, 2), (1, 2, 2), (1, 1, 3)]
SIZES_WITHOUT_SPLITS = [(2, 2, 2), (3, 1, 2), (2, 1, 3), (3, 2, 1), (4, 1, 1)]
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
