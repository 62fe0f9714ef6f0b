"""Feasible fronts that need no solver, for the tests of what is done with a plan."""

import math
import random

from mmrlrp.instances.generators.random_toy import FEATURES, random_toy
from mmrlrp.model.demand import active_periods, cumulative_need
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.front import Front
from mmrlrp.model.instance import parse_instance
from mmrlrp.model.plan import Period, Route, Stop

MARKUP, FORMULA = "</script><b>x", "=1+1"
ROUTABLE_FEATURES = [feature for feature in FEATURES if feature != "missing_road"]


def simple_plan(instance, vehicles=2, seed=0):
    """Deal the points out to the first few vehicles, and give each what it needs while the load lasts."""
    rng = random.Random(seed)
    fleet = [
        vehicle
        for vehicle in instance.vehicles
        for _ in range(vehicles if vehicle.count is None else vehicle.count)
    ][:vehicles]
    received = {point.id: 0.0 for point in instance.points}
    periods = []
    for t in range(instance.periods):
        due = [point for point in instance.points if t in active_periods(point)]
        rng.shuffle(due)
        stock = {depot.id: depot.supply[t] for depot in instance.depots}
        routes = []
        for k, vehicle in enumerate(fleet[: len(due)]):
            depot, room, stops = rng.choice(instance.depots).id, vehicle.capacity, []
            for point in due[k :: len(fleet)]:
                quantity = max(
                    0, min(cumulative_need(instance, point)[t] - received[point.id], room, stock[depot])
                )
                quantity = math.floor(quantity) if instance.whole_units else quantity
                received[point.id] += quantity
                stock[depot] -= quantity
                room -= quantity
                stops.append(Stop(point.id, quantity))
            routes.append(Route(depot, vehicle.id, tuple(stops)))
        periods.append(Period(tuple(routes)))
    return Evaluator(instance).plan(periods)


def simple_front(instance, plans=4):
    return Front(instance, "sample", [simple_plan(instance, 1 + seed, seed) for seed in range(plans)])


def edited(instance, **changes):
    return parse_instance(instance.to_dict() | changes)


def awkwardly_named():
    """Sites in degrees, whose names and ids look like markup and formulas."""
    data = random_toy(3, points=8, periods=3, features=["whole_units", "idle_periods"]).to_dict()
    for site in data["depots"] + data["points"]:
        site.update(lat=30 + site.pop("y") / 100, lon=114 + site.pop("x") / 100)
    for site, text in zip(data["points"], [MARKUP, FORMULA, "007", "协和医院", "#N/A"]):
        site.update(id=text, name=text)
    data["depots"][0].update(id="@D1", name=MARKUP)
    data["vehicles"][0]["id"] = "+truck"
    return parse_instance(
        data | {"name": MARKUP, "description": MARKUP, "period_labels": [MARKUP, FORMULA, "c"]}
    )
