"""Where to draw each site."""

from typing import NamedTuple

import numpy as np

from ...model.instance import Instance

MOST_PIVOTS = 40


class Positions(NamedTuple):
    kind: str  # "degrees", "plane", or "schematic" when they are inferred from the distances
    x: list[float]
    y: list[float]


def site_positions(instance: Instance) -> Positions:
    sites = instance.sites
    if all(site.lat is not None for site in sites):
        lon, lat = np.array([(site.lon, site.lat) for site in sites]).T
        # Sites on both sides of the date line stay together.
        return Positions("degrees", (lon % 360 if np.ptp(lon) > 270 else lon).tolist(), lat.tolist())
    if all(site.x is not None for site in sites):
        return Positions("plane", *np.array([(site.x, site.y) for site in sites]).T.tolist())
    return Positions("schematic", *_pivot_scaling(_distances_from_pivots(instance)).round(4).tolist())


def _distances_from_pivots(instance: Instance) -> np.ndarray:
    """[pivot, site] by the shortest path, so that a missing road leaves no hole."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    roads = np.nan_to_num(np.array(instance.distances, dtype=float), nan=np.inf)
    pivots = np.linspace(0, len(roads) - 1, min(len(roads), MOST_PIVOTS)).astype(int)
    paths = dijkstra(csgraph_from_dense(roads, null_value=np.inf), directed=False, indices=pivots)
    return np.minimum(paths, 1.2 * paths[np.isfinite(paths)].max())


def _pivot_scaling(distances: np.ndarray) -> np.ndarray:
    """[axis, site]: multidimensional scaling from a few pivots (Brandes and Pich 2007)."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, weights, axes = np.linalg.svd(centred, full_matrices=False)
    return axes[:2] * np.sqrt(weights[:2, None] / (weights[0] or 1.0))
