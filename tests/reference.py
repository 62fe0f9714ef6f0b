"""Slow, obvious versions of what the heuristic's kernels compute, and random input for them."""

from functools import partial

import numpy as np
import pytest
from hypothesis import strategies as st
from mmrlrp import InputError, solve
from mmrlrp.instances.generators.random_toy import ALL_RULES, FEATURES, random_toy
from mmrlrp.model.demand import charged_periods, cumulative_need, reference_demand
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.plan import Period, Route, Stop
from scipy.optimize import Bounds, LinearConstraint, milp

toys_with = partial(
    st.builds,
    random_toy,
    seed=st.integers(0, 10**6),
    points=st.integers(1, 9),
    depots=st.integers(1, 3),
    periods=st.integers(1, 4),
    gamma=st.sampled_from([0, 0.3, 0.5, 1]),
)


def some_of_seeded(seed, names):
    """Each with even odds, which mixes more of them than a strategy for sets does."""
    return {name for name in names if np.random.default_rng([seed, *name.encode()]).random() < 0.5}


def some_of(names):
    return st.integers(0, 2**32).map(partial(some_of_seeded, names=names))


toys = toys_with(features=st.sets(st.sampled_from(FEATURES)))
field_toys = toys_with(features=some_of(FEATURES + ALL_RULES))
any_toys = toys | field_toys
seeds = st.integers(0, 2**31 - 1)
# What `random_routes` may break, as the evaluator words it.
ROUTE_FAULTS = ("no road", "access", "shift", "max_stops", "min_met")


def random_routes(instance, rng):
    """Empty-handed routes that keep every rule but those on roads, access, limits and the floor."""
    periods = []
    for t in range(instance.periods):
        trips = []
        for vehicle in instance.vehicles:
            for unit in range(1, vehicle.count + 1):
                home = vehicle.depot or str(rng.choice([depot.id for depot in instance.depots]))
                number = unit if vehicle.trips > 1 else None
                trips += [(home, vehicle.id, [], number) for _ in range(vehicle.trips)]
        for point in rng.permutation(len(instance.points)):
            if t in charged_periods(instance, instance.points[point]):
                calls = rng.integers(instance.visits != "as_needed", 2 + instance.split_deliveries)
                for trip in rng.permutation(len(trips))[:calls]:
                    trips[trip][2].append(Stop(instance.points[point].id, 0.0))
        periods.append(Period(tuple(Route(*trip[:2], tuple(trip[2]), trip[3]) for trip in trips if trip[2])))
    return tuple(periods)


class DeliveryProgram:
    """The deliveries on fixed routes as a (mixed-integer) linear program, straight from the rules."""

    def __init__(self, instance, periods):
        self.instance, self.rows = instance, []
        stops = [(t, r, s) for t, period in enumerate(periods) for r in period.routes for s in r.stops]
        shape = (instance.periods, len(instance.points))
        size = len(stops) + 3 * shape[0] * shape[1] + shape[1]
        self.loads, *groups, self.met = np.split(
            np.eye(size), len(stops) + shape[0] * shape[1] * np.arange(4)
        )
        self.short, self.unfairness, self.held = (group.reshape(*shape, size) for group in groups)
        self.cost, self.disutility, self.earliness = np.zeros((3, size))
        self.fixed_cost = 0.0

        def carried(test):
            return self.loads[np.array([test(*stop) for stop in stops], bool)].sum(0)

        capacity = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
        for t, period in enumerate(periods):
            for route in period.routes:
                self.at_most(carried(lambda _, r, __, route=route: r is route), capacity[route.vehicle])
            for depot in instance.depots:
                since = 0 if instance.carry_over else t
                shipped = carried(lambda s, r, _, d=depot, a=since, b=t: a <= s <= b and r.depot == d.id)
                arrived = sum(depot.supply[since : t + 1]) + depot.stock * (since == 0)
                self.at_most(shipped, arrived)
                self.cost -= depot.holding_cost * shipped
                self.fixed_cost += depot.holding_cost * arrived
            for j, point in enumerate(instance.points):
                self._add_point(t, j, carried(lambda s, _, stop, p=point, t=t: s <= t and stop.point == p.id))

    def _add_point(self, t, j, received):
        instance, point = self.instance, self.instance.points[j]
        used = point.backlog + sum(point.demand[: t + 1])
        self.earliness += received
        self.at_most(received - self.held[t, j], used)
        self.cost += point.holding_cost * self.held[t, j]
        if point.storage is not None:
            self.at_most(received, max(0, point.storage + used - point.demand[t]))
        if t + 1 == instance.periods:
            self.at_most(self.met[j] - received, 0)
            self.at_most(self.met[j], max(0, used))
        needs = {
            other.id: cumulative_need(instance, other)[t]
            for other in instance.points
            if t in charged_periods(instance, other) and cumulative_need(instance, other)[t] > 1e-9
        }
        if need := needs.get(point.id):
            self.at_most(-received - self.short[t, j], -need)
            self.cost += point.priority * instance.shortage_penalty * self.short[t, j]
            lines = [
                (a / 13 / reference_demand(point, t), b / 13) for a, b in ((4, 0), (8, 1), (16, 5), (24, 11))
            ]
            weight = point.priority
            if instance.fairness == "proportional":
                lines = [((2 * x + 0.1) / need, x * (x + 0.1)) for x in np.arange(10) / 10]
                weight *= need / np.mean([*needs.values()])
            for slope, offset in lines:
                self.at_most(slope * self.short[t, j] - self.unfairness[t, j], offset)
            self.disutility += weight * self.unfairness[t, j]

    def at_most(self, row, limit):
        self.rows.append((row, limit))

    def least(self, objective, floor=True):
        """None if the floor is out of reach."""
        owed = sum(max(0, point.backlog + sum(point.demand)) for point in self.instance.points)
        rows, limits = zip(*self.rows, (-self.met.sum(0), -floor * (self.instance.min_met or 0) * owed))
        return milp(
            objective,
            constraints=LinearConstraint(np.array(rows), ub=limits),
            bounds=Bounds(0, np.inf),
            integrality=self.loads.sum(0) * self.instance.whole_units,
            options={"mip_rel_gap": 0},
        ).fun


def best_deliveries(instance, periods, per_cost, per_disutility):
    """The least weighted shortage cost, holding cost and disutility on these routes."""
    program = DeliveryProgram(instance, periods)
    least = program.least(per_cost * program.cost + per_disutility * program.disutility)
    return None if least is None else least + per_cost * program.fixed_cost


def leanest_deliveries(instance, periods, result):
    """The least sum of cumulative deliveries that is as good as `result` in every shortage and in cost."""
    program = DeliveryProgram(instance, periods)
    for row, short in zip(program.short.reshape(-1, len(program.cost)), np.ravel(result.shortage)):
        program.at_most(row, short + 1e-8)
    program.at_most(program.cost, result.shortage_cost + result.holding_cost - program.fixed_cost + 2e-5)
    return program.least(program.earliness)


def needless_stops(instance, periods):
    """The stops that get nothing, and without which the plan is feasible, no longer and no slower."""
    evaluator, needless = Evaluator(instance), []
    whole = evaluator.evaluate(periods)
    for t, period in enumerate(periods):
        for route in period.routes:
            for stop in (stop for stop in route.stops if stop.quantity == 0):
                rest = route._replace(stops=tuple(other for other in route.stops if other is not stop))
                routes = (rest if other is route else other for other in period.routes)
                without = Period(tuple(other for other in routes if other.stops))
                result = evaluator.evaluate((*periods[:t], without, *periods[t + 1 :]))
                if result.feasible and result.time <= whole.time and result.travel_cost <= whole.travel_cost:
                    needless.append((t, stop.point))
    return needless


def assert_no_plan_exists(instance):
    """By the exact method's proof, so that a heuristic cannot pass by giving up."""
    with pytest.raises(InputError, match="no feasible plan|min_met"):
        solve(instance, "exact", minimize="time", seeded=False, workers=1)
