"""Small seeded instances with the awkward features on demand, for cross-checking the solvers."""

import random
from collections.abc import Collection
from typing import Any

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


def random_toy(
    seed: int,
    points: int = 4,
    depots: int = 2,
    periods: int = 2,
    gamma: float = 0.5,
    features: Collection[str] = (),
) -> Instance:
    if unknown := set(features) - {*FEATURES, *FIELD_RULES}:
        raise ValueError(f"unknown features: {sorted(unknown)}")
    rng = random.Random(seed)
    sites = [{"x": rng.randint(0, 50), "y": rng.randint(0, 50)} for _ in range(depots + points)]
    share = 25 * points / depots
    trucks = max(2, points // 2)
    data: dict[str, Any] = {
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


def _vary_sites(data: dict[str, Any], features: Collection[str], rng: random.Random) -> None:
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


def _vary_roads(data: dict[str, Any], features: Collection[str], rng: random.Random) -> None:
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


def _vary_visits(data: dict[str, Any], features: Collection[str], rng: random.Random) -> None:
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


def _vary_stock(data: dict[str, Any], features: Collection[str], rng: random.Random) -> None:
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


def _vary_working_day(data: dict[str, Any], features: Collection[str], rng: random.Random) -> None:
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
