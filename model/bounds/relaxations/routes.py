"""The route relaxation on every subset of the points, each by its best tour."""

import numpy as np

from ...lp.master import UNDER
from ...lp.pricing import Tours
from ...lp.routes import LoadedRoutes
from ...lp.weighted import MOST_SUBSET_POINTS, Weighted
from ...runtime.compiling import cached
from .legs import FleetLegs

MOST_PERIODS = 31
MOST_ROUTES = 30_000_000
MOST_TOURS = 6_000_000


class Routes(LoadedRoutes):
    def __init__(self, weighted: Weighted) -> None:
        super().__init__(weighted)
        self.tours = self._list_tours()
        if FleetLegs.suits(weighted):  # Fleets differ in where they may go, so who calls is worth a branch.
            most = np.minimum(self.lp.upper(self.trips), weighted.most_visits[:, None, None])[..., None]
            visits = self.lp.add_columns(0.0, most * weighted.serves * weighted.active[:, None, None])
            self.stop_rows.append(self.lp.equal(0, (-1, visits), soft=UNDER))
            self.whole.append(visits)

    @staticmethod
    def suits(weighted: Weighted) -> bool:
        periods, points = weighted.active.shape
        if points > MOST_SUBSET_POINTS or periods > MOST_PERIODS:
            return False
        tables = weighted.depots * weighted.measures
        return weighted.capacity.size << points <= MOST_ROUTES and tables << points <= MOST_TOURS

    def _list_tours(self) -> Tours:
        """Each measure takes its own best order of the stops, which can only flatter a route."""
        weighted, depots = self.weighted, self.weighted.depots
        cost = np.stack([cheapest_tours(weighted.legs(one), depots) for one in np.eye(weighted.measures)], -1)
        duration = np.where(np.isinf(cost[..., 0]), np.inf, 0.0)
        if weighted.has_shifts:
            duration = cheapest_tours(np.where(weighted.road, self.day.leg_time, np.inf), depots)
        subsets = np.argsort(duration, kind="stable")
        quickest_first = np.arange(depots)[:, None], subsets
        cost, duration = np.nan_to_num(cost[quickest_first], posinf=0.0), duration[quickest_first]
        spans = np.pad(self.day.count_fitting(duration), ((0, 0), (0, 0), (1, 0)))
        spans += subsets.shape[1] * np.arange(depots)[:, None, None]
        spans = np.tile(spans.reshape(-1, 3), (len(self.trips), 1))
        return Tours(spans, subsets.ravel(), cost.reshape(subsets.size, -1), duration.ravel())


@cached
def cheapest_tours(leg_cost: np.ndarray, depots: int) -> np.ndarray:
    """[depot, subset]: the cost of the best round trip through exactly these points, by Held and Karp."""
    points = len(leg_cost) - depots
    into = leg_cost[depots:, depots:].T.copy()
    tours = np.full((depots, 1 << points), np.inf)
    paths = np.full((1 << points, points), np.inf)  # [subset, last point]
    for depot in range(depots):
        for subset in range(1, 1 << points):
            for last in range(points):
                if not subset >> last & 1:
                    continue
                before = subset ^ (1 << last)
                best = np.inf if before else leg_cost[depot, depots + last]
                for previous in range(points):
                    best = min(best, paths[before, previous] + into[last, previous])
                paths[subset, last] = best
                tours[depot, subset] = min(tours[depot, subset], best + leg_cost[depots + last, depot])
    return tours
