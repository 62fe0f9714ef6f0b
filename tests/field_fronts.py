"""Feasible plans under the field rules that need no solver."""

import math
import random

from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import FIELD_RULES, random_toy
from mmrlrp.model.demand import cumulative_need
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.front import Front
from mmrlrp.model.instance import parse_instance
from mmrlrp.model.plan import Period, Route, Stop

OPTIONAL_RULES = [rule for rule in FIELD_RULES if rule not in ("as_needed", "min_met")]
OTHER_FEATURES = ["one_way", "mixed_fleet", "whole_units", "backlog", "idle_periods", "zero_supply"]


def field_toys(periods=3, gamma=0.5, always=()):
    """Visits as needed, with any mix of the other rules."""

    def toy(seed, left_out):
        features = {"as_needed", *OPTIONAL_RULES, *OTHER_FEATURES} - left_out | {*always}
        return random_toy(seed, points=5, periods=periods, gamma=gamma, features=features)

    return st.builds(toy, st.integers(0, 999), st.sets(st.sampled_from(OPTIONAL_RULES + OTHER_FEATURES)))


def field_plan(instance, seed=0, tries=12):
    """Add random stops, to a trip or as a new one, wherever the evaluator finds no rule broken."""
    rng, evaluator = random.Random(seed), Evaluator(instance)
    periods = [Period(())] * instance.periods
    for t in range(instance.periods):
        for _ in range(tries):
            point, vehicle = rng.choice(instance.points), rng.choice(instance.vehicles)
            received = sum(row[instance.points.index(point)] for row in evaluator.evaluate(periods).delivered)
            wanted = rng.choice([0.5, 1, 1.5]) * (cumulative_need(instance, point)[t] - received)
            stop = Stop(point.id, max(1, math.floor(min(wanted, vehicle.capacity))))
            routes = list(periods[t].routes)
            if routes and rng.random() < 0.6:
                route = routes[k := rng.randrange(len(routes))]
                routes[k] = route._replace(stops=(*route.stops, stop))
            else:
                depot = vehicle.depot or rng.choice(instance.depots).id
                routes.append(Route(depot, vehicle.id, (stop,), rng.choice([None, 1, 1, 2])))
            trial = [*periods[:t], Period(tuple(routes)), *periods[t + 1 :]]
            if evaluator.evaluate(trial).feasible:
                periods = trial
    return evaluator.plan(periods)


def field_front(instance, plans=3, tries=12):
    return Front(instance, "sample", [field_plan(instance, seed, tries) for seed in range(plans)])


def village(periods=1, depots=({},), vehicles=({},), points=({},), **settings):
    """Depots D, E at 0 and points A, B, C at 10 on a line, an hour away, with the changes given."""
    depot = {"x": 0, "y": 0, "rent": 0, "supply": [100] * periods}
    point = {"x": 10, "y": 0, "demand": [20] * periods}
    return parse_instance(
        {
            "periods": periods,
            "speed": 10,
            "cost_per_distance": 1,
            "shortage_penalty": 100,
            "visits": "as_needed",
            "depots": [depot | {"id": id} | own for id, own in zip("DE", depots)],
            "vehicles": [
                {"id": id, "capacity": 10, "count": 1} | own for id, own in zip(("van", "jeep"), vehicles)
            ],
            "points": [point | {"id": id} | own for id, own in zip("ABC", points)],
        }
        | settings
    )


def trip(depot="D", vehicle="van", unit=1, **drops):
    return Route(depot, vehicle, tuple(Stop(*drop) for drop in drops.items()), unit)


def front_of(instance, *periods, **details):
    """One plan, from a list of routes for each period."""
    plan = Evaluator(instance).plan([Period(tuple(routes)) for routes in periods])
    return Front(instance, "sample", [plan], details=details)
