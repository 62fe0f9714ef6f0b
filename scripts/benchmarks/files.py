"""Where a benchmark's instances come from: the user's public files, the package, or a recipe."""

import csv
import random
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...api import read
from ...instances import TOYS
from ...instances.generators.paper_recipe import generate_instance
from ...instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from ...instances.library import library_names
from ...instances.reading import bundled_names
from ...model.errors import InputError
from ...model.files.atomic import read_bytes
from ...model.instance import Instance, parse_instance
from ..studies.grid import study_instance
from ..studies.runs import PACKAGE
from .protocol import Context, File, Files

CVRPLIB_OPTIMA = {"E-n13-k4.vrp": 247, "A-n32-k5.vrp": 784, "X-n101-k25.vrp": 27591, "X-n200-k36.vrp": 58578}
UNDER_RULES = "-rules"
TESTS_DATA = PACKAGE / "tests" / "data"  # only a clone has it
SEEDED_FIELD_TOYS = 12
SIDE = 100  # of the square that holds the sites; a unit of distance takes a minute
SERVICE_TIME, RELOAD_TIME, MOST_TRIPS = 5, 20, 5
CLUSTERS, CLUSTER_SPREAD = 7, 6
DEPOT_PLACES = {1: [(50, 50)], 2: [(25, 35), (75, 65)]}


class TripsRecipe(NamedTuple):
    points: int
    fleets: tuple[int, ...]  # the vehicles at each depot
    capacity: int
    fixed_cost: int
    clustered: bool
    shift: int


# Each shift is 5% to 10% above a vehicle's mean working time in PyVRP's plan without shifts, and that plan
# breaks it. PyVRP serves everyone within these shifts; at 2% it often finds no such plan in a few seconds.
TRIPS = {
    "trips-50": TripsRecipe(50, (3,), 100, 0, False, 490),
    "trips-75": TripsRecipe(75, (2, 2), 120, 25, True, 390),
    "trips-100": TripsRecipe(100, (5,), 130, 25, True, 470),
    "trips-120": TripsRecipe(120, (4, 2), 120, 0, False, 470),
    "trips-150": TripsRecipe(150, (7,), 140, 0, False, 470),
    "trips-200": TripsRecipe(200, (3, 5), 150, 25, False, 510),
}


def public(folder: str, best_known: Mapping[str, float] | None = None, **reading: Any) -> Files:
    """The files that the folder's best-known.csv lists, unless their costs are given here."""

    def files(context: Context) -> dict[str, File]:
        def load(file: str) -> Instance:
            return read(context.file(f"{folder}/{file}"), **reading)

        costs = best_known or _listed_costs(context.file(f"{folder}/best-known.csv"))
        return {Path(file).stem: File(partial(load, file), cost) for file, cost in costs.items()}

    return files


def _listed_costs(path: Path) -> dict[str, float]:
    try:
        rows = csv.DictReader(read_bytes(path).decode("utf-8-sig").splitlines())
        return {row["file"].strip(): float(row["best_known"]) for row in rows}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError("needs the columns 'file' and 'best_known', a number", str(path)) from None


def solomon(*names: str) -> Files:
    """Bundled instances, and those of the paper's study, such as C1-3-5-50, drawn from Solomon's files."""

    def load(context: Context, name: str) -> Instance:
        return read(name) if name in bundled_names() else study_instance(name, context.file("solomon").parent)

    return lambda context: {name: File(partial(load, context, name)) for name in names}


def named(*names: str) -> Files:
    return lambda context: {name: File(partial(named_instance, name, context.seed)) for name in names}


def made(make: Callable[[], Iterable[Instance]]) -> Files:
    return lambda context: {toy.name: File(lambda toy=toy: toy) for toy in make()}


def named_instance(name: str, seed: int = 0) -> Instance:
    """A bundled instance, one of `TRIPS`, or one generated on our own layouts."""
    if name in bundled_names():
        return read(name)
    if name in TRIPS:
        return _with_trips(name)
    instance = generate_instance(name.removesuffix(UNDER_RULES), seed=seed)
    return _under_rules(instance) if name.endswith(UNDER_RULES) else instance


def toys() -> list[Instance]:
    seeded = [random_toy(seed, features=features) for seed, features in enumerate([(), *zip(FEATURES)])]
    return [*map(read, TOYS), *seeded, *map(read, library_names())]


def field_toys() -> list[Instance]:
    files = sorted(TESTS_DATA.glob("field-*.json"))
    return [*map(read, files), *map(_toy_under_rules, range(SEEDED_FIELD_TOYS))]


def _toy_under_rules(seed: int) -> Instance:
    """Each rule with even odds, and each awkward feature with one in five."""
    rng = random.Random(seed)
    features = [rule for rule in FIELD_RULES if rng.random() < 0.5]
    features += [feature for feature in FEATURES if rng.random() < 0.2]
    return random_toy(seed, points=3 if "split_deliveries" in features else 4, features=features)


def _under_rules(instance: Instance) -> Instance:
    """Visits as needed, stock, storage, and three trips in a shift."""
    data = instance.to_dict() | {
        "name": instance.name + UNDER_RULES,
        "visits": "as_needed",
        "carry_over": True,
    }
    data["vehicles"][0] |= {"capacity": 120, "trips": 3, "shift": 10}
    for depot in data["depots"]:
        depot |= {"stock": depot["supply"][0], "holding_cost": 0.05, "reload_time": 0.5}
    for point in data["points"]:
        point["storage"] = 3 * point["demand"][0]
    return parse_instance(data)


def _with_trips(name: str) -> Instance:
    recipe = TRIPS[name]
    rng = random.Random(recipe.points)
    places = _places(recipe, rng)
    demands = [rng.randint(5, 30) for _ in places]
    truck = {"capacity": recipe.capacity, "fixed_cost": recipe.fixed_cost, "trips": MOST_TRIPS}
    dearest_plan = sum(recipe.fleets) * (recipe.shift + MOST_TRIPS * recipe.fixed_cost)
    data = {
        "name": name,
        "periods": 1,
        "speed": 1,
        "cost_per_distance": 1,
        "shortage_penalty": dearest_plan + 1,
        "whole_units": True,
        "vehicles": [
            truck | {"id": f"truck-D{i}", "depot": f"D{i}", "count": count, "shift": recipe.shift}
            for i, count in enumerate(recipe.fleets, 1)
        ],
        "depots": [
            {"id": f"D{i}", "x": x, "y": y, "rent": 0, "supply": [sum(demands)], "reload_time": RELOAD_TIME}
            for i, (x, y) in enumerate(DEPOT_PLACES[len(recipe.fleets)], 1)
        ],
        "points": [
            {"id": f"P{j}", "x": x, "y": y, "demand": [demand], "service_time": SERVICE_TIME}
            for j, ((x, y), demand) in enumerate(zip(places, demands), 1)
        ],
    }
    return parse_instance(data)


def _places(recipe: TripsRecipe, rng: random.Random) -> list[tuple[float, float]]:
    scattered = [(rng.uniform(0, SIDE), rng.uniform(0, SIDE)) for _ in range(recipe.points)]
    if recipe.clustered:
        centres = rng.choices(scattered[:CLUSTERS], k=recipe.points)
        scattered = [(rng.gauss(x, CLUSTER_SPREAD), rng.gauss(y, CLUSTER_SPREAD)) for x, y in centres]
    return [(round(x, 1), round(y, 1)) for x, y in scattered]
