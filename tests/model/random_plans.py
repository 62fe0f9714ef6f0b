"""Feasible plans under the field rules, drawn at random and judged by the evaluator."""

import math
import random

from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.plan import Period, Route, Stop


def random_plans(instance, seed, tries=60):
    """(periods, evaluation) of each try that broke no rule."""
    rng, evaluator = random.Random(seed), Evaluator(instance)
    drawn = (_draw(instance, rng) for _ in range(tries))
    return [(periods, result) for periods in drawn if (result := evaluator.evaluate(periods)).feasible]


def _draw(instance, rng):
    stock = {depot.id: depot.stock for depot in instance.depots}
    received, periods = {point.id: 0.0 for point in instance.points}, []
    surplus = rng.choice([0, 0, 5, 1000])
    for t in range(instance.periods):
        for depot in instance.depots:
            stock[depot.id] = stock[depot.id] * (instance.carry_over or t == 0) + depot.supply[t]
        routes = []
        for vehicle, unit, depot, points in _trips(instance, t, rng):
            room, stops = vehicle.capacity, []
            for point in points:
                most = point.backlog + sum(point.demand) + surplus
                if point.storage is not None:
                    most = min(most, point.storage + point.backlog + sum(point.demand[:t]))
                amount = max(0, min(room, stock[depot], most - received[point.id]))
                amount = min(amount, rng.choice([math.inf, point.demand[t]]))
                amount = math.floor(amount) if instance.whole_units else amount
                room -= amount
                stock[depot] -= amount
                received[point.id] += amount
                stops.append(Stop(point.id, amount))
            routes.append(Route(depot, vehicle.id, tuple(stops), unit))
        periods.append(Period(tuple(routes)))
    return periods


def _trips(instance, t, rng):
    trips = []
    for vehicle in instance.vehicles:
        for unit in range(1, (2 if vehicle.count is None else vehicle.count) + 1):
            depot = vehicle.depot or rng.choice(instance.depots).id
            trips += [(vehicle, unit, depot, []) for _ in range(rng.randint(1, vehicle.trips))]
    optional = instance.visits == "as_needed"
    for point in rng.sample(instance.points, len(instance.points)):
        active = any(point.demand[t:]) or (t == 0 and point.backlog > 0)
        active = optional or (active and (any(point.demand[: t + 1]) or point.backlog > 0))
        able = [trip for trip in trips if point.access is None or trip[0].id in point.access]
        visits = rng.randint(1, 1 + instance.split_deliveries) * (not optional or rng.random() < 0.7)
        for trip in rng.sample(able, min(len(able), visits * active)):
            trip[3].append(point)
    return [trip for trip in trips if trip[3]]
