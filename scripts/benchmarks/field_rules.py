"""Where the benchmarks name field rules: in the instances that set them, and in PyVRP's terms."""

import math
import random
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...api import read
from ...model.instance import Instance
from ...model.problem import Problem

PYVRP_RULES = ("depot", "trips", "shift", "reload_time")  # those that `pyvrp_data` hands on
SIDE = 100  # of the square that holds the sites; a unit of distance takes a minute
SERVICE_TIME, RELOAD_TIME, MOST_TRIPS = 5, 20, 5
CLUSTERS, CLUSTER_SPREAD = 7, 6
DEPOT_PLACES = {1: [(50, 50)], 2: [(25, 35), (75, 65)]}
# Each shift is 5% to 10% above a vehicle's mean working time in PyVRP's plan without shifts, and that plan
# breaks it. PyVRP serves everyone within these shifts; at 2% it often finds no such plan in a few seconds.
TRIPS = {  # the vehicles at each depot, their capacity, fixed cost and shift, and whether points cluster
    "trips-50": ((3,), 100, 0, 490, False),
    "trips-75": ((2, 2), 120, 25, 390, True),
    "trips-100": ((5,), 130, 25, 470, True),
    "trips-120": ((4, 2), 120, 0, 470, False),
    "trips-150": ((7,), 140, 0, 470, False),
    "trips-200": ((3, 5), 150, 25, 510, False),
}


def with_trips(name: str) -> Instance:
    fleets, capacity, fixed_cost, shift, clustered = TRIPS[name]
    rng = random.Random(points := int(name.removeprefix("trips-")))
    places = [(rng.uniform(0, SIDE), rng.uniform(0, SIDE)) for _ in range(points)]
    if clustered:
        centres = rng.choices(places[:CLUSTERS], k=points)
        places = [(rng.gauss(x, CLUSTER_SPREAD), rng.gauss(y, CLUSTER_SPREAD)) for x, y in centres]
    demands = [rng.randint(5, 30) for _ in places]
    dearest_plan = sum(fleets) * (shift + MOST_TRIPS * fixed_cost)
    truck = {"capacity": capacity, "fixed_cost": fixed_cost, "trips": MOST_TRIPS, "shift": shift}
    depot = {"rent": 0, "supply": [sum(demands)], "reload_time": RELOAD_TIME}
    data = {"name": name, "periods": 1, "speed": 1, "cost_per_distance": 1, "whole_units": True}
    data |= {"shortage_penalty": dearest_plan + 1, "vehicles": [], "depots": [], "points": []}
    for i, (count, (x, y)) in enumerate(zip(fleets, DEPOT_PLACES[len(fleets)]), 1):
        data["vehicles"].append(truck | {"id": f"truck-D{i}", "depot": f"D{i}", "count": count})
        data["depots"].append(depot | {"id": f"D{i}", "x": x, "y": y})
    for j, ((x, y), demand) in enumerate(zip(places, demands), 1):
        place = {"x": round(x, 1), "y": round(y, 1)}
        data["points"].append(place | {"id": f"P{j}", "demand": [demand], "service_time": SERVICE_TIME})
    return read(data)


def under_rules(instance: Instance, name: str) -> Instance:
    """Visits as needed, stock, storage, and three trips in a shift."""
    data = instance.to_dict() | {"name": name, "visits": "as_needed", "carry_over": True}
    data["vehicles"][0] |= {"capacity": 120, "trips": 3, "shift": 10}
    for depot in data["depots"]:
        depot |= {"stock": depot["supply"][0], "holding_cost": 0.05, "reload_time": 0.5}
    for point in data["points"]:
        point["storage"] = 3 * point["demand"][0]
    return read(data)


class Trucks(NamedTuple):
    kind: int  # the vehicle type, for its working day
    depot: int
    capacity: int
    number: int


def pyvrp_data(problem: Problem, loads: Mapping[int, int], fleet: Sequence[Trucks], scale: float) -> Any:
    """One period's routing. PyVRP counts in whole numbers, so costs and times are multiplied by `scale`.

    Times are rounded up and shifts down, so that a day that fits there also fits here.
    """
    import pyvrp

    depots = len(problem.rent)
    costs = problem.distance * problem.cost_per_distance
    costs[:depots, depots:] += problem.fixed_cost[0]  # ours is paid for each trip, and PyVRP's for each day
    durations, service, reload = (
        np.ceil(times * scale * np.isfinite(problem.shift).any()).astype(np.int64)
        for times in (problem.travel_time, problem.service_time, problem.reload_time)
    )
    vehicle_types = []
    for kind, home, capacity, number in fleet:
        day: dict[str, Any] = {}
        if problem.trips[kind] > 1:
            day |= {"reload_depots": [home], "max_reloads": int(problem.trips[kind]) - 1}
        if problem.shift[kind] < np.inf:  # PyVRP also loads before the first trip
            day["shift_duration"] = math.floor(problem.shift[kind] * scale) + reload[home]
        vehicle_types.append(pyvrp.VehicleType(number, [capacity], home, home, **day))
    matrices: Any = [np.rint(costs * scale).astype(np.int64)], [durations]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in costs],
        clients=[pyvrp.Client(depots + j, delivery=[loads[j]], service_duration=service[j]) for j in loads],
        depots=[pyvrp.Depot(depot, service_duration=reload[depot]) for depot in range(depots)],
        vehicle_types=vehicle_types,
        distance_matrices=matrices[0],
        duration_matrices=matrices[1],
    )
