"""Distances from the sites' positions, as arrays. The evaluator has its own."""

import numpy as np

from .instance import Instance

EARTH_DIAMETER_KM = 2 * 6371.0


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


def road_lengths(
    instance: Instance, origins: np.ndarray, ends: np.ndarray, out: np.ndarray | None = None
) -> np.ndarray:
    """With the road factor. Both are picked from `site_axes`, and broadcast after their first axis."""
    straight = np.sqrt(sum((origin - end) ** 2 for origin, end in zip(origins, ends)))
    if instance.depots[0].lat is not None:
        straight = EARTH_DIAMETER_KM * np.arcsin(np.minimum(straight / 2, 1.0))
    return np.multiply(straight, instance.road_factor, out=out)
