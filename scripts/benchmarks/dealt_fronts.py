"""Large feasible fronts without a search, for measuring what is done with them."""

import numpy as np

from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import Period, Route, Stop


def dealt_front(instance: Instance, plans: int, seed: int = 0) -> Front:
    """For a generated instance. Each depot's nearest points are dealt out, two to five to a route."""
    rng, evaluator, vehicle = np.random.default_rng(seed), Evaluator(instance), instance.vehicles[0]
    depots, points = (
        np.array([complex(s.x or 0, s.y or 0) for s in group]) for group in (instance.depots, instance.points)
    )
    nearest = abs(points[:, None] - depots).argmin(axis=1)
    order = np.lexsort((np.angle(points - depots[nearest]), nearest))
    districts = [[instance.points[j] for j in order[nearest[order] == i]] for i in range(len(depots))]

    def period(t: int, share: float, size: int) -> Period:
        routes = []
        for depot, district in zip(instance.depots, districts):
            part = share * min(1.0, depot.supply[t] / (sum(point.demand[t] for point in district) or 1.0))
            stops = [
                Stop(point.id, min(part * point.demand[t], vehicle.capacity / size)) for point in district
            ]
            routes += [
                Route(depot.id, vehicle.id, tuple(stops[k : k + size])) for k in range(0, len(stops), size)
            ]
        return Period(tuple(routes))

    shares = rng.uniform(0.5, 1.0, plans).tolist()
    dealt = (
        [period(t, share, 2 + (n + 1) % 4) for t in range(instance.periods)] for n, share in enumerate(shares)
    )
    return Front(instance, "dealing", [evaluator.plan(periods) for periods in dealt])
