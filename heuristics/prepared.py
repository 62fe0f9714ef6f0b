"""An instance's arrays, with what the heuristic derives from them once in a run."""

from typing import NamedTuple

import numpy as np

from ..model.errors import InputError
from ..model.problem import Problem
from .deliveries.curves import Fairness, fairness_of, pieces_of

SPARE_CALLS = 2  # a point may share trips with its neighbours, beyond the full loads that it needs
MOST_SMALLER_LOADS = 20  # beyond those that the largest vehicles would need
LARGE = 2_000  # points x periods
MOST_CALLS, MOST_STOPS = 2_000, 500_000


class Prepared(NamedTuple):
    data: Problem
    fairness: Fairness
    pieces: np.ndarray  # [period, point, piece], see deliveries/curves.py
    calls: np.ndarray  # [point]: the most visits that it gets in one period
    tour_shape: tuple[int, int]

    @property
    def visits_vary(self) -> bool:
        return self.data.as_needed or self.data.split_deliveries

    @property
    def large(self) -> bool:
        return is_large(self.data)

    def largest_vehicle(self) -> np.ndarray:
        """[point]: the most that one visit can bring."""
        data = self.data
        return (data.capacity * (data.fleet > 0) * data.access).max(1)


def is_large(data: Problem) -> bool:
    """Too large to solve the whole flow after each change."""
    return len(data.need) > 1 and data.need.size > LARGE


def prepare(data: Problem) -> Prepared:
    fairness = fairness_of(data)
    calls = _split_calls(data) if data.split_deliveries else np.ones(data.need.shape[1], np.int64)
    return Prepared(data, fairness, pieces_of(data, fairness), calls, (len(data.need), int(calls.sum())))


def _split_calls(data: Problem) -> np.ndarray:
    """Enough for all that a point could use, even if small vehicles bring it."""
    by_size = np.argsort(data.capacity, kind="stable")
    calls = np.minimum(_full_loads(data, by_size), _full_loads(data, by_size[::-1]) + MOST_SMALLER_LOADS)
    calls = np.minimum(calls + SPARE_CALLS, data.access @ (data.fleet * data.trips)).clip(1)
    for count, limit, what in (
        (calls.max(), MOST_CALLS, "one point could need {:,.0f} visits in a period"),
        (calls.sum() * len(data.need), MOST_STOPS, "a plan could need {:,.0f} stops"),
    ):
        if count > limit:
            raise InputError(
                f"too large: with split_deliveries {what.format(count)}, and the limit is {limit:,}. "
                "Check the units of the vehicles' capacity, or give them a count"
            )
    return calls.astype(np.int64)


def _full_loads(data: Problem, vehicles: np.ndarray) -> np.ndarray:
    """[point]: the trips that it takes to bring all that it could use, with the types used in this order."""
    goods = data.supply.sum() if data.carry_over else data.supply.sum(1).max()
    useful = np.where(data.point_holding_cost < data.depot_holding_cost.max(), np.inf, np.ceil(data.need[-1]))
    left = np.minimum(np.minimum(useful, data.most_received[-1]), goods).clip(0)
    loads = np.zeros(len(left))
    for vehicle in vehicles[data.capacity[vehicles] > 0]:
        trips = data.access[:, vehicle] * data.fleet[vehicle] * data.trips[vehicle]
        used = np.minimum(trips, np.ceil(left / data.capacity[vehicle]))
        loads, left = loads + used, (left - used * data.capacity[vehicle]).clip(0)
    return loads
