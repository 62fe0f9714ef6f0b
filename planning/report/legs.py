"""Distances and travel times for just the pairs of sites that are asked about."""

import numpy as np

from ...model.instance import Instance
from ...model.straight_lines import road_lengths, site_axes


class Legs:
    """From coordinates it builds no matrix, which for 10,000 sites would take 800 MB."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._speed = instance, instance.speed or np.nan
        self._distances, self._times = (
            None if rows is None else np.array(rows, dtype=float)
            for rows in (instance.distances, instance.travel_times)
        )
        # Straight lines have no gaps, and no way through a third site is quicker.
        self.are_straight = self._distances is None and self._times is None
        self._axes = site_axes(instance) if self._distances is None else np.empty((0, 0))

    def between(self, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Distances and times, inf without a road. The sites' indices are broadcast against each other."""
        distance = (
            self._straight(origins, ends) if self._distances is None else self._distances[origins, ends]
        )
        time = distance / self._speed if self._times is None else self._times[origins, ends]
        if not self.are_straight:
            no_road, staying = np.isnan(distance + time), origins == ends
            for values in (distance, time):
                values[no_road] = np.inf
                values[staying] = 0.0
        return distance, time

    def there_and_back(self, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The travel times in each direction."""
        there = self.between(origins, ends)[1]
        return there, there if self.are_straight else self.between(ends, origins)[1]

    def _straight(self, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return road_lengths(self._instance, self._axes.take(origins, 1), self._axes.take(ends, 1))
