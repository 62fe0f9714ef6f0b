"""The routes of a front's plans, which give a relaxation columns to start from. No bound rests on them."""

from collections.abc import Sequence

import numpy as np

from ...instance import Instance
from ...plan import Plan
from .relaxation import Departure, KnownRoute

PLANS_SUGGESTED = 20


class KnownRoutes:
    def __init__(self, instance: Instance, plans: Sequence[Plan]) -> None:
        self.values, self._plans = np.reshape([plan.values for plan in plans], (-1, 3)), plans
        self._depots, self._vehicles, self._points = (
            {member.id: number for number, member in enumerate(members)}
            for members in (instance.depots, instance.vehicles, instance.points)
        )

    def best_plans(self, scores: np.ndarray) -> list[int]:
        return np.argsort(scores, kind="stable")[:PLANS_SUGGESTED].tolist()

    def of(self, plans: Sequence[int]) -> list[KnownRoute]:
        return [
            KnownRoute(
                Departure(number, self._depots[route.depot], self._vehicles[route.vehicle]),
                tuple(self._points[stop.point] for stop in route.stops),
                tuple(stop.quantity for stop in route.stops),
            )
            for plan in plans
            for number, period in enumerate(self._plans[plan].periods)
            for route in period.routes
        ]
