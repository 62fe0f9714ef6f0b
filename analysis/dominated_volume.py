"""The exact hypervolume of points and segments, by a sweep through time.

At each time, the pieces so far dominate a region of cost and disutility. Turned by 45 degrees, to
across = cost - disutility and height = cost + disutility, its edge has no vertical step, so it is a
continuous broken line, and a union of regions is the lower of their edges.
"""

from typing import NamedTuple

import numpy as np


class Edge(NamedTuple):
    across: np.ndarray
    height: np.ndarray

    def area_below(self) -> float:
        """Halved, since the turned coordinates double every area."""
        return float(np.diff(self.across) @ (self.height[1:] + self.height[:-1])) / 4


def dominated_volume(pieces: np.ndarray, limit: float) -> float:
    """What the pieces dominate below `limit` in every objective."""
    pieces = pieces[(pieces.min(1) < limit).all(1)]
    if not len(pieces):
        return 0.0
    pieces = pieces[pieces[:, 0, 0].argsort()]
    across, height = pieces[..., 1] - pieces[..., 2], pieces[..., 1] + pieces[..., 2]
    reach = 1 + max(np.abs(across).max(), limit - pieces[..., 1:].min())
    edge = Edge(np.array([-reach, 0, reach]), 2 * limit - np.array([reach, 0, reach]))
    box, volume = edge.area_below(), 0.0
    for (left, right), (first, second), duration in zip(across, height, np.diff([*pieces[:, 0, 0], limit])):
        heights = [first + left + reach, first, second, second + reach - right]
        edge = _lower(edge, Edge(np.array([-reach, left, right, reach]), np.array(heights)))
        if duration:
            volume += duration * (box - edge.area_below())
    return float(volume)


def _lower(one: Edge, other: Edge) -> Edge:
    across = np.concatenate([one.across, other.across])
    order = across.argsort(kind="stable")
    across, is_ours = across[order], order < len(one.across)
    ours, theirs = np.interp(across, *one), np.interp(across, *other)
    gap = ours - theirs
    before = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    crossings = across[before] + np.diff(across)[before] * gap[before] / (gap[before] - gap[before + 1])
    corners = np.unique(np.append(across[np.where(is_ours, gap <= 0, gap >= 0)], crossings))
    return Edge(corners, np.minimum(np.interp(corners, *one), np.interp(corners, *other)))
