"""The flow relaxation with separate legs for each depot's vehicles of each type."""

import numpy as np

from ..weighted import Weighted
from .legs import Layers, Legs

MOST_FLEET_VISITS = 2_000


class FleetLegs(Legs):
    """Each fleet has its own capacity, `access` and `shift`, and returns to the depot that it left."""

    method = "fleet flows"

    @staticmethod
    def suits(problem: Weighted) -> bool:
        """Where every vehicle may go everywhere at any length, the larger program gains too little."""
        day, fleets = problem.day, problem.day.serves.any(2).sum()
        restricted = np.isfinite(day.shift).any() or not day.serves[:, problem.fleet > 0].all()
        small = fleets * problem.active.size <= MOST_FLEET_VISITS
        return bool(restricted and small and fleets > 1 and problem.active.any())

    def _add_layers(self) -> Layers:
        problem, lp = self.problem, self.program
        most_trips = lp.columns["upper"][self.trips]
        period, depot, vehicle = each = np.nonzero(most_trips)
        layers, depots = np.arange(len(period)), problem.depots
        fleet = np.zeros((len(layers), *most_trips.shape[1:]), bool)
        fleet[layers, depot, vehicle] = True
        served = problem.day.serves[depot, vehicle] & problem.active[period]
        most_visits = np.minimum(most_trips[each], problem.visits.most[period])
        visits = lp.add_columns(0.0, served * most_visits[:, None])
        self.whole.append(visits)
        visits_add_up = lp.add_rows(problem.visits.required, problem.visits.required)
        lp.put(visits_add_up[period], visits)
        self.count_visits(visits_add_up)
        lp.soften(visits_add_up)
        lp.soften(visits_add_up, -1.0)

        capacity = problem.capacity[each]
        largest_drop = np.minimum(capacity[:, None], self.largest_drop[period])
        loaded = lp.add_columns(0.0, problem.supply[period, depot])
        dropped = lp.add_columns(0.0, served * self.largest_delivery[period])
        goods = lp.add_rows(np.zeros((len(layers), depots + served.shape[1])), 0.0)
        lp.put(goods[layers, depot], loaded, -1.0)
        lp.put(self.loading[period, depot], loaded)
        lp.put(goods[:, depots:], dropped, -1.0)
        lp.put(self.arrival[period], dropped)
        goods_need_visits = lp.add_rows(upper=np.zeros(served.shape))
        lp.put(goods_need_visits, dropped)
        lp.put(goods_need_visits, visits, -largest_drop)
        return Layers(period, fleet, np.zeros(served.shape, bool), visits, goods)
