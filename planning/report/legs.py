"""Distances and travel times for just the pairs of sites that are asked about."""

import numpy as np

from ...model.evaluator import EARTH_RADIUS_KM
from ...model.instance import Instance


class Legs:
    """From coordinates it builds no matrix, which for 10,000 sites would take 800 MB."""

    def __init__(self, instance: Instance) -> None:
        self._speed, self._road_factor = instance.speed or np.nan, instance.road_factor
        self._distances, self._times = (
            None if rows is None else np.array(rows, dtype=float)
            for rows in (instance.distances, instance.travel_times)
        )
        # Straight lines have no gaps, and no way through a third site is quicker.
        self.are_straight = self._distances is None and self._times is None
        self._in_degrees = instance.depots[0].lat is not None
        self._axes = _axes(instance, self._in_degrees) if self._distances is None else ()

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
        length = np.sqrt(sum((axis[origins] - axis[ends]) ** 2 for axis in self._axes))
        if self._in_degrees:
            length = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(length / 2, 1.0))
        return length * self._road_factor


def _axes(instance: Instance, in_degrees: bool) -> tuple[np.ndarray, ...]:
    """In the plane, or on a sphere of radius 1."""
    if not in_degrees:
        return tuple(np.array([(site.x, site.y) for site in instance.sites], dtype=float).T.copy())
    lat, lon = np.radians(np.array([(site.lat, site.lon) for site in instance.sites], dtype=float)).T
    return np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
