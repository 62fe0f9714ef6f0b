"""Fronts with segments that need no solver."""

import mmrlrp
import numpy as np
from mmrlrp.analysis.front_shape import Shape
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.plan import Period, Route, Stop


def contested(time_unit=1.0, money_unit=1.0, **settings):
    """One truckload of 40 for two points. What the small one gets is fairer, and what the large one gets
    saves more, through its priority."""
    points = [
        {"id": "small", "x": 3, "y": 0, "demand": [10]},
        {"id": "large", "x": 0, "y": 4, "demand": [100], "priority": 2},
    ]
    return mmrlrp.read(
        {"periods": 1, "speed": 1 / time_unit, "cost_per_distance": money_unit, "points": points}
        | {"shortage_penalty": 10 * money_unit, "uncertainty": {"alpha": 0, "gamma": 0}}
        | {"vehicles": [{"id": "truck", "capacity": 40, "count": 2}]}
        | {"depots": [{"id": "D", "x": 0, "y": 0, "rent": 0, "supply": [40]}]}
        | settings
    )


def sharing(instance, small, trips=1):
    """The plan that brings the small point this much, and the large one the rest."""
    stops = (Stop("small", small), Stop("large", 40 - small))
    loads = [stops] if trips == 1 else [stops[:1], stops[1:]]
    return Evaluator(instance).plan([Period(tuple(Route("D", "truck", load) for load in loads))])


def entire_front(instance=None):
    """The objectives are linear between the quarters of the small point's demand."""
    instance = instance or contested()
    plans = [sharing(instance, small) for small in (0, 2.5, 5, 7.5)]
    tolerance = (1e-5 * np.ptp([plan.values for plan in plans], axis=0)).tolist()
    details = {"resolution": 0, "proven_resolution": 0, "tolerance": tolerance}
    return mmrlrp.Front(instance, "exact", plans, True, details, segments=[(1, 2), (2, 3), (3, 4)])


def random_shape(rng, chains=6, links=3, points=4):
    """Broken lines and lone points in about the unit cube, some at one time and some dominated."""
    rows, segments = [], []
    for time in rng.integers(0, 2 * chains, chains) / (2 * chains):
        steps = rng.uniform(0.02, 0.6 / links, (links + 1, 2)).cumsum(0) * [1, -1]
        corners = steps + [rng.uniform(0, 0.5), rng.uniform(0.8, 1.2)] + (1 - time) / 4
        segments += [rng.permutation([n, n + 1]) for n in range(len(rows), len(rows) + links)]
        rows += [(time, *corner) for corner in corners]
    return Shape(np.vstack([rows, rng.uniform(0.2, 1.2, (points, 3))]), np.array(segments))


def densely(shape, count):
    """The rows, and this many evenly spaced points on each segment."""
    return np.vstack([shape.rows, *(np.linspace(*line, count) for line in shape.lines)])
