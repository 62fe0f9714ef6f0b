"""Several trips in a shift, on invented instances, against PyVRP's reloading vehicles."""

import random
from typing import NamedTuple

from ...model.instance import Instance, parse_instance
from .cheapest import Group, cost_table
from .protocol import Context, Table

SIDE = 100  # of the square that holds the sites; a unit of distance takes a minute
SERVICE_TIME, RELOAD_TIME, MOST_TRIPS = 5, 20, 5
CLUSTERS, CLUSTER_SPREAD = 7, 6
DEPOT_PLACES = {1: [(50, 50)], 2: [(25, 35), (75, 65)]}


class Recipe(NamedTuple):
    points: int
    fleets: tuple[int, ...]  # the vehicles at each depot
    capacity: int
    fixed_cost: int
    clustered: bool
    shift: int


# Each shift is 5% to 10% above a vehicle's mean working time in PyVRP's plan without shifts, and that plan
# breaks it. PyVRP serves everyone within these shifts; at 2% it often finds no such plan in a few seconds.
RECIPES = {
    "trips-50": Recipe(50, (3,), 100, 0, False, 490),
    "trips-75": Recipe(75, (2, 2), 120, 25, True, 390),
    "trips-100": Recipe(100, (5,), 130, 25, True, 470),
    "trips-120": Recipe(120, (4, 2), 120, 0, False, 470),
    "trips-150": Recipe(150, (7,), 140, 0, False, 470),
    "trips-200": Recipe(200, (3, 5), 150, 25, False, 510),
}


def trips(context: Context) -> Table:
    """Several trips in a shift, against PyVRP's reloading vehicles at equal time."""
    instances = {name: trips_instance(name) for name in context.instances([*RECIPES])}
    return cost_table(
        context, "Several trips in a shift", [Group(instances, context.seconds(30))], None, True
    )


def trips_instance(name: str) -> Instance:
    recipe = RECIPES[name]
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


def _places(recipe: Recipe, rng: random.Random) -> list[tuple[float, float]]:
    scattered = [(rng.uniform(0, SIDE), rng.uniform(0, SIDE)) for _ in range(recipe.points)]
    if recipe.clustered:
        centres = rng.choices(scattered[:CLUSTERS], k=recipe.points)
        scattered = [(rng.gauss(x, CLUSTER_SPREAD), rng.gauss(y, CLUSTER_SPREAD)) for x, y in centres]
    return [(round(x, 1), round(y, 1)) for x, y in scattered]


BENCHMARKS = {"trips": trips}
