"""Slow, obvious versions of what the heuristic's kernels compute, and random input for them."""

import numpy as np
from hypothesis import strategies as st
from mmrlrp.instances.random_toy import FEATURES, random_toy
from mmrlrp.model.demand import active_periods, cumulative_need, reference_demand
from mmrlrp.model.plan import Period, Route, Stop
from scipy.optimize import Bounds, LinearConstraint, milp

toys = st.builds(
    random_toy,
    seed=st.integers(0, 10**6),
    points=st.integers(1, 9),
    depots=st.integers(1, 3),
    periods=st.integers(1, 4),
    gamma=st.sampled_from([0, 0.3, 0.5, 1]),
    features=st.sets(st.sampled_from(FEATURES)),
)
seeds = st.integers(0, 2**31 - 1)


def random_routes(instance, rng):
    """Empty-handed routes that keep every rule but the one about missing roads."""
    periods = []
    for t in range(instance.periods):
        due = [point.id for point in instance.points if t in active_periods(point)]
        fleet = [vehicle.id for vehicle in instance.vehicles for _ in range(vehicle.count)]
        loads = [[] for _ in fleet]
        for point in rng.permutation(due):
            loads[rng.integers(len(fleet))].append(Stop(str(point), 0.0))
        homes = rng.choice([depot.id for depot in instance.depots], len(fleet)).tolist()
        periods.append(
            Period(
                tuple(Route(*route[:2], tuple(route[2])) for route in zip(homes, fleet, loads) if route[2])
            )
        )
    return tuple(periods)


def best_deliveries(instance, periods, per_cost, per_disutility, shortage_limits=None):
    """The least weighted shortage cost and disutility on these routes, by a (mixed-integer) linear program.

    With `shortage_limits`, the least sum of cumulative deliveries that keeps within them instead.
    """
    column = {point.id: j for j, point in enumerate(instance.points)}
    shape = (3, instance.periods, len(column))
    quantity, short, unfairness = range(3)
    rows, upper, objective = [], np.zeros(shape), np.zeros(shape)

    def at_most(limit, *terms):
        row = np.zeros(shape)
        for index, factor in terms:
            row[index] = factor
        rows.append(LinearConstraint(row.ravel(), ub=limit))

    capacity = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    for t, period in enumerate(periods):
        for route in period.routes:
            at_most(capacity[route.vehicle], ((quantity, t, [column[stop.point] for stop in route.stops]), 1))
        for depot in instance.depots:
            served = [
                column[stop.point]
                for route in period.routes
                if route.depot == depot.id
                for stop in route.stops
            ]
            at_most(depot.supply[t], ((quantity, t, served), 1))
    for j, point in enumerate(instance.points):
        for t in active_periods(point):
            upper[:, t, j] = np.inf
            at_most(
                -cumulative_need(instance, point)[t], ((quantity, slice(t + 1), j), -1), ((short, t, j), -1)
            )
            for slope, offset in ((4, 0), (8, 1), (16, 5), (24, 11)):
                at_most(
                    offset, ((short, t, j), slope / reference_demand(point, t)), ((unfairness, t, j), -13)
                )
            if shortage_limits is None:
                objective[1:, t, j] = per_cost * instance.shortage_penalty, per_disutility
            else:
                upper[short, t, j] = shortage_limits[t][j] + 1e-8
                objective[quantity, t, j] = instance.periods - t
    whole = np.zeros(shape)
    whole[quantity] = instance.whole_units
    options = {"mip_rel_gap": 0}
    return milp(
        objective.ravel(),
        constraints=rows,
        bounds=Bounds(0, upper.ravel()),
        integrality=whole.ravel(),
        options=options,
    ).fun
