"""Small seeded instances with the awkward features on demand, for cross-checking the solvers.

The library is made of them, so a seed must go on giving the same instance: add a draw only after the others.
"""

import math
import random
from collections.abc import Collection
from typing import Any

from ...model.fields import KEYS
from ...model.instance import Instance, parse_instance

FEATURES = (
    "one_address",
    "one_way",
    "missing_road",
    "travel_times",
    "zero_supply",
    "mixed_fleet",
    "whole_units",
    "backlog",
    "idle_periods",
)
FIELD_RULES = (
    "as_needed",
    "split_deliveries",
    "min_met",
    "access",
    "carry_over",
    "stock",
    "holding_cost",
    "storage",
    "home_depot",
    "trips",
    "shift",
    "priority",
    "proportional",
)
ALL_RULES = (*FIELD_RULES, "max_stops")  # seeded toys draw from FIELD_RULES, which must therefore not grow
# The library's points, depots, periods, gamma, features. An instance's seed is its number.
RECIPES = (
    (3, 2, 2, 0.5, ()),
    (3, 2, 3, 0.5, ("backlog", "idle_periods")),
    (4, 2, 2, 0.0, ("one_address",)),
    (4, 3, 2, 1.0, ("zero_supply",)),
    (4, 2, 2, 0.7, ("mixed_fleet", "whole_units")),
    (5, 2, 2, 0.5, ("one_way", "missing_road")),
    (5, 2, 3, 0.3, ("idle_periods",)),
    (5, 2, 2, 0.5, ("travel_times", "mixed_fleet")),
    (6, 2, 2, 0.5, ()),
    (7, 2, 2, 0.5, ("one_way",)),
    (8, 3, 1, 0.5, ()),
    (8, 2, 2, 0.5, ("idle_periods",)),
    (9, 3, 1, 1.0, ()),
    (10, 2, 1, 0.5, ()),
    (4, 2, 2, 0.5, ("min_met",)),
    (3, 2, 2, 0.5, ("as_needed", "min_met")),
    (4, 2, 3, 0.5, ("carry_over", "stock")),
    (4, 2, 2, 0.3, ("carry_over", "holding_cost", "storage")),
    (5, 2, 2, 0.5, ("priority", "proportional")),
    (5, 2, 2, 0.5, ("access", "shift")),
    (4, 2, 2, 1.0, ("home_depot", "mixed_fleet", "trips", "shift")),
    (3, 2, 2, 0.5, ("split_deliveries",)),
    (3, 1, 2, 0.5, FIELD_RULES),
    (4, 2, 2, 0.5, ("as_needed", "min_met", "carry_over", "proportional")),
    (4, 2, 4, 0.5, ()),
    (5, 3, 3, 0.5, ()),
    (6, 3, 2, 0.5, ()),
    (6, 2, 2, 1.0, ("mixed_fleet", "backlog")),
    (11, 2, 1, 0.5, ()),
    (12, 3, 1, 0.5, ()),
    (6, 2, 3, 0.5, ()),
)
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
# Each kind of unit's powers of goods, money and time.
POWERS = {"goods": (1, 0, 0), "money": (0, 1, 0), "per_length": (0, 1, 0), "price": (-1, 1, 0)}
POWERS |= {"time": (0, 0, 1), "speed": (0, 0, -1)}


Data = dict[str, Any]  # an instance in its JSON form


def random_toy(
    seed: int,
    points: int = 4,
    depots: int = 2,
    periods: int = 2,
    gamma: float = 0.5,
    features: Collection[str] = (),
) -> Instance:
    if unknown := set(features) - {*FEATURES, *ALL_RULES}:
        raise ValueError(f"unknown features: {sorted(unknown)}")
    rng = random.Random(seed)
    sites = [{"x": rng.randint(0, 50), "y": rng.randint(0, 50)} for _ in range(depots + points)]
    share = 25 * points / depots
    trucks = max(2, points // 2)
    data: Data = {
        "name": f"toy-{seed}",
        "periods": periods,
        "speed": 40,
        "cost_per_distance": 1.7,
        "shortage_penalty": 10,
        "whole_units": "whole_units" in features,
        "uncertainty": {"alpha": 0.2, "gamma": gamma},
        "vehicles": [{"id": "truck", "count": trucks, "capacity": rng.randint(45, 65), "fixed_cost": 120}],
        "depots": [
            {"id": f"D{i + 1}", **site, "rent": 100 * rng.randint(2, 8), "start_time": 0.25}
            | {"supply": [round(share * rng.uniform(0.6, 1.0 + 0.3 * t)) for t in range(periods)]}
            for i, site in enumerate(sites[:depots])
        ],
        "points": [
            {"id": f"P{j + 1}", **site, "service_time": 0.2}
            | {"demand": [rng.randint(10, 40) for _ in range(periods)]}
            for j, site in enumerate(sites[depots:])
        ],
    }
    _vary_sites(data, features, rng)
    _vary_roads(data, features, rng)
    _vary_visits(data, features, rng)
    _vary_stock(data, features, rng)
    _vary_working_day(data, features, rng)
    return parse_instance(data)


def _vary_sites(data: Data, features: Collection[str], rng: random.Random) -> None:
    points = data["points"]
    if "one_address" in features:
        for point in points[:3]:
            point.update(x=points[0]["x"], y=points[0]["y"], service_time=0)
    if "zero_supply" in features:
        rng.choice(data["depots"])["supply"][rng.randrange(data["periods"])] = 0
    if "mixed_fleet" in features:
        data["vehicles"][0]["count"] -= 1
        data["vehicles"].append({"id": "van", "count": 1, "capacity": rng.randint(20, 35), "fixed_cost": 50})
    if "backlog" in features:
        points[0]["backlog"], points[-1]["backlog"] = rng.randint(5, 30), -rng.randint(5, 30)
    if "idle_periods" in features:
        for point in rng.sample(points, (len(points) + 1) // 2):
            point["demand"][rng.randrange(data["periods"])] = 0


def _vary_roads(data: Data, features: Collection[str], rng: random.Random) -> None:
    places = [complex(site["x"], site["y"]) for site in data["depots"] + data["points"]]
    roads: list[list[Any]] = [[round(abs(a - b), 1) for b in places] for a in places]
    if "one_way" in features:
        roads = [[round(length * rng.uniform(0.5, 2.5), 1) for length in row] for row in roads]
    if "travel_times" in features:
        data["travel_times"] = [[round(length / rng.uniform(15, 70), 3) for length in row] for row in roads]
    if "missing_road" in features:
        for origin in rng.sample(range(len(data["depots"]), len(places)), (len(data["points"]) + 1) // 2):
            roads[origin][rng.choice([site for site in range(len(places)) if site != origin])] = None
    if "one_way" in features or "missing_road" in features:
        data["distances"] = roads


def _vary_visits(data: Data, features: Collection[str], rng: random.Random) -> None:
    points = data["points"]
    if "as_needed" in features:
        data.update(visits="as_needed", min_met=0)
    if "min_met" in features:
        data["min_met"] = rng.randint(25, 55) / 100
    if "split_deliveries" in features:
        data["split_deliveries"] = True
        points[0]["demand"] = [demand and demand + 35 for demand in points[0]["demand"]]
    if "access" in features:
        data["vehicles"].append({"id": "4x4", "count": 1, "capacity": rng.randint(18, 30), "fixed_cost": 40})
        rng.choice(points)["access"] = ["4x4"]
    if "priority" in features:
        rng.choice(points)["priority"] = rng.choice([0.5, 2, 3])
    if "proportional" in features:
        data["fairness"] = "proportional"


def _vary_stock(data: Data, features: Collection[str], rng: random.Random) -> None:
    depots, points = data["depots"], data["points"]
    data["carry_over"] = "carry_over" in features
    if "stock" in features:
        rng.choice(depots)["stock"] = rng.randint(20, 90)
    if "holding_cost" in features:
        for site in points + depots * data["carry_over"]:
            site["holding_cost"] = rng.choice([0, 0.2, 0.5, 1.5])
    if "storage" in features:
        for point in rng.sample(points, (len(points) + 1) // 2):
            point["storage"] = max(point["demand"]) + rng.randint(-5, 20) * any(point["demand"])


def _vary_working_day(data: Data, features: Collection[str], rng: random.Random) -> None:
    vehicles = data["vehicles"]
    if "home_depot" in features:
        vehicles[0]["depot"] = rng.choice(data["depots"])["id"]
    if "trips" in features:
        vehicles[0]["count"] = max(1, vehicles[0]["count"] // 2)
        for vehicle in vehicles:
            vehicle["trips"] = rng.randint(2, 3)
        for depot in data["depots"]:
            depot["reload_time"] = rng.choice([0, 0.1, 0.3])
    if "shift" in features:
        for vehicle in vehicles:
            vehicle["shift"] = rng.randint(28, 42) / 10
    if "max_stops" in features:
        for vehicle in vehicles:
            vehicle["max_stops"] = max(1, len(data["points"]) - rng.randint(1, 2))


def library_instances() -> list[Instance]:
    """The library's instances, made afresh from their recipes."""
    return [
        random_toy(number, *recipe).model_copy(update={"name": f"lib-{number:02}"})
        for number, recipe in enumerate(RECIPES, 1)
    ]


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


def _huddle_sites(data: Data, rng: random.Random) -> None:
    """Each site lies 1e-4 to 1e-2 from a corner of a square, or on it."""
    data.pop("distances", None)
    for site in data["depots"] + data["points"]:
        for axis in "xy":
            site[axis] = rng.choice([0, 20]) + rng.choice([0, 1e-4, 1e-3, 1e-2, 10 ** rng.uniform(-4, -2)])


def _spread_demands(data: Data, rng: random.Random) -> None:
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


def _add_twin_vehicle(data: Data, rng: random.Random) -> None:
    truck = data["vehicles"][0]
    twin = truck | {"id": "twin", "count": 1, "fixed_cost": rng.choice([0, 40, 119.99, 121, 300])}
    truck["count"] = rng.randint(1, 2)
    data["vehicles"].insert(rng.randrange(2), twin)


def in_other_units(instance: Instance, goods: float = 1.0, money: float = 1.0, time: float = 1.0) -> Instance:
    """The same problem with each amount multiplied by its factor, unless goods come in whole units."""
    data = instance.to_dict()
    units = {name: key.unit for name, key in KEYS.items()} | {"travel_times": "time"}
    for record in (data, *data["vehicles"], *data["depots"], *data["points"]):
        for key in (key for key in record if units.get(key) in POWERS):
            a, b, c = POWERS[units[key]]
            record[key] = _times(record[key], goods**a * money**b * time**c)
    return parse_instance(data)


def _times(value: Any, factor: float) -> Any:
    return [_times(each, factor) for each in value] if isinstance(value, list) else value and value * factor
