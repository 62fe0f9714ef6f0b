"""An instance's arrays, with what the heuristic derives from them once in a run."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Arrays
from ..model.errors import InputError
from .deliveries.curves import Fairness, fairness_of, pieces_of

SPARE_CALLS = 2  # a point may share trips with its neighbours, beyond the full loads that it needs
MOST_STOPS = 400_000


class Problem(NamedTuple):
    data: Arrays
    fairness: Fairness
    pieces: np.ndarray  # [period, point, piece], see deliveries/curves.py
    calls: np.ndarray  # [point]: the most visits that it gets in one period
    tour_shape: tuple[int, int]

    @property
    def visits_vary(self) -> bool:
        return self.data.as_needed or self.data.split_deliveries

    def largest_vehicle(self) -> np.ndarray:
        """[point]: the most that one visit can bring."""
        data = self.data
        return (data.capacity * (data.fleet > 0) * data.access).max(1)


def prepare(data: Arrays) -> Problem:
    fairness = fairness_of(data)
    calls = _split_calls(data) if data.split_deliveries else np.ones(data.need.shape[1], np.int64)
    return Problem(data, fairness, pieces_of(data, fairness), calls, (len(data.need), int(calls.sum())))


def _split_calls(data: Arrays) -> np.ndarray:
    """Enough for all that a point could use, brought by the smallest vehicles that can call there."""
    goods = data.supply.sum() if data.carry_over else data.supply.sum(1).max()
    useful = np.where(data.point_holding_cost < data.depot_holding_cost.max(), np.inf, np.ceil(data.need[-1]))
    left = np.minimum(np.minimum(useful, data.most_received[-1]), goods).clip(0)
    trips = (data.fleet * data.trips * data.access).astype(float)
    calls = np.zeros(len(left))
    for vehicle in np.argsort(data.capacity):
        if data.capacity[vehicle] > 0:
            used = np.minimum(trips[:, vehicle], np.ceil(left / data.capacity[vehicle]))
            calls, left = calls + used, (left - used * data.capacity[vehicle]).clip(0)
    calls = np.minimum(calls + SPARE_CALLS, trips.sum(1)).clip(1)
    if (stops := calls.sum() * len(data.need)) > MOST_STOPS:
        raise InputError(
            f"too large: with split_deliveries a plan could need {stops:,.0f} stops, and the limit is "
            f"{MOST_STOPS:,}. Give the smallest vehicles a `count`, and check the units of their capacity"
        )
    return calls.astype(np.int64)
