"""Numbering the points along the map, so that neighbours lie together in memory."""

from operator import itemgetter

import numpy as np

from ...model.instance import Instance

FEWEST_POINTS = 250  # the matrices of fewer fit in cache anyway
CURVE_BITS = 15


def in_map_order(instance: Instance) -> Instance:
    """The same instance with its points in another order. Plans name points by id, so they fit both."""
    places = [
        (point.x, point.y) if point.lat is None else (point.lon, point.lat) for point in instance.points
    ]
    if len(places) < FEWEST_POINTS or any(None in place for place in places):
        return instance
    order, depots = hilbert_order(np.array(places, float)).tolist(), len(instance.depots)
    changes = {"points": itemgetter(*order)(instance.points)}
    sites = itemgetter(*range(depots), *(depots + point for point in order))
    for name in ("distances", "travel_times"):
        if matrix := getattr(instance, name):
            changes[name] = tuple(map(sites, sites(matrix)))
    return instance.model_copy(update=changes)


def hilbert_order(places: np.ndarray) -> np.ndarray:
    """The order in which a Hilbert curve passes them. Ranks stand for positions, so outliers do no harm."""
    ranks = places.argsort(0, kind="stable").argsort(0)
    x, y = (ranks * 2**CURVE_BITS // len(places)).T
    along = np.zeros(len(places), np.int64)
    for bit in reversed(range(CURVE_BITS)):
        right, up = x >> bit & 1, y >> bit & 1
        along = 4 * along + (3 * right ^ up)
        mirror = -(right & (1 - up))
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return along.argsort(kind="stable")
