"""Points and straight segments, many at a time."""

from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from ...model.schedule import EARTH_RADIUS_KM
from ...model.straight_lines import on_unit_sphere


def in_space(positions: np.ndarray) -> np.ndarray:
    """(lon, lat) as (x, y, z) in km."""
    lon, lat = positions.T
    return EARTH_RADIUS_KM * np.column_stack(on_unit_sphere(lat, lon))


def on_earth(points: np.ndarray) -> np.ndarray:
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def project(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far along its segment each point is nearest, from 0 to 1, and the gap there."""
    step, offset = ends - starts, points - starts
    share = np.clip((offset * step).sum(-1) / np.maximum((step * step).sum(-1), 1e-30), 0, 1)
    return share, np.linalg.norm(offset - share[:, None] * step, axis=-1)


class SegmentIndex:
    """Finds segments by place, through marks that lie at most `spacing` apart along each."""

    def __init__(self, starts: np.ndarray, ends: np.ndarray, spacing: float) -> None:
        self.starts, self.ends, self.spacing = starts, ends, spacing
        counts = (np.linalg.norm(ends - starts, axis=1) // spacing).astype(int) + 1
        self.owner = np.repeat(np.arange(len(starts)), counts)
        share = (np.arange(len(self.owner)) - (counts.cumsum() - counts)[self.owner] + 0.5) / counts[
            self.owner
        ]
        self.marks = starts[self.owner] + share[:, None] * (ends - starts)[self.owner]
        self.tree = KDTree(self.marks, balanced_tree=False)

    def nearest(self, point: np.ndarray) -> tuple[int, float, float]:
        """The nearest segment, the share of the way along it, and the gap."""
        reach = self.tree.query(point)[0] + self.spacing / 2
        near = np.unique(self.owner[self.tree.query_ball_point(point, reach)])
        shares, gaps = project(point, self.starts[near], self.ends[near])
        best = gaps.argmin()
        return int(near[best]), float(shares[best]), float(gaps[best])

    def crossed_by(self, other: "SegmentIndex") -> tuple[np.ndarray, np.ndarray]:
        """The pairs that meet: our segments, and the other's. Both must lie in the plane."""
        near = self.tree.query_ball_point(other.marks, (self.spacing + other.spacing) / 2)
        ours = self.owner[np.fromiter(chain.from_iterable(near), int)]
        theirs = np.repeat(other.owner, [len(marks) for marks in near])
        a, b, c, d = self.starts[ours], self.ends[ours], other.starts[theirs], other.ends[theirs]
        meet = (_side(a, b, c) != _side(a, b, d)) & (_side(c, d, a) != _side(c, d, b))
        return ours[meet], theirs[meet]


def _side(start: np.ndarray, end: np.ndarray, point: np.ndarray) -> np.ndarray:
    step, offset = end - start, point - start
    return np.sign(step[:, 0] * offset[:, 1] - step[:, 1] * offset[:, 0])


def simplified(lines: list[np.ndarray], tolerance_km: float) -> list[np.ndarray]:
    """Douglas and Peucker's method, on all the (lon, lat) lines at once."""
    if not lines:
        return []
    positions, ends = np.concatenate(lines), np.cumsum([len(line) for line in lines])
    points, kept = in_space(positions), np.zeros(len(positions), bool)
    kept[ends - 1] = kept[ends[:-1]] = kept[0] = True
    undecided = np.flatnonzero(~kept)
    while len(undecided):
        corners = np.flatnonzero(kept)
        span = np.searchsorted(corners, undecided)
        gaps = project(points[undecided], points[corners[span - 1]], points[corners[span]])[1]
        widest = np.zeros(len(corners))
        np.maximum.at(widest, span, gaps)
        bent = widest[span] > tolerance_km
        kept[undecided[bent & (gaps == widest[span])]] = True
        undecided = undecided[bent & ~kept[undecided]]
    return np.split(positions[kept], kept.cumsum()[ends[:-1] - 1])
