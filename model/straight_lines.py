"""Distances from the sites' positions, as arrays. The evaluator has its own."""

from collections.abc import Callable

import numpy as np

from .fields import Rounding
from .instance import Instance

EARTH_DIAMETER_KM = 2 * 6371.0
ROUND: dict[Rounding, Callable[[np.ndarray], np.ndarray]] = {
    "none": np.asarray,
    "nearest": lambda lengths: np.floor(lengths + 0.5),
    "up": np.ceil,
    "down": np.floor,
}


def on_unit_sphere(lat: np.ndarray, lon: np.ndarray) -> list[np.ndarray]:
    """x, y and z from degrees. There, neither the poles nor the antimeridian are special."""
    lat, lon = np.radians(lat), np.radians(lon)
    return [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


def site_axes(instance: Instance) -> np.ndarray:
    """[axis, site]: in the plane, or on the unit sphere."""
    if instance.depots[0].lat is None:
        return np.array([(site.x, site.y) for site in instance.sites], dtype=float).T.copy()
    degrees = np.array([(site.lat, site.lon) for site in instance.sites], dtype=float)
    return np.array(on_unit_sphere(*degrees.T))


def road_lengths(instance: Instance, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """With the road factor. Both are picked from `site_axes`, and broadcast after their first axis."""
    if instance.distance_rounding != "none":
        return rounded_lengths(origins, ends, instance.road_factor, instance.distance_rounding)
    straight = _lengths(origins, ends)
    if instance.depots[0].lat is not None:
        straight = EARTH_DIAMETER_KM * np.arcsin(np.minimum(straight / 2, 1.0))
    return straight * instance.road_factor


def rounded_lengths(origins: np.ndarray, ends: np.ndarray, scale: float, rounding: Rounding) -> np.ndarray:
    """Each step is one that IEEE 754 rounds exactly, so every machine gets the same bits.

    The scale comes before the root, so that a whole distance comes out exact and is not rounded up.
    """
    return ROUND[rounding](_lengths(scale * origins, scale * ends))


def _lengths(origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
    first, *others = ((origin - end) ** 2 for origin, end in zip(origins, ends))
    return np.sqrt(sum(others, first))
