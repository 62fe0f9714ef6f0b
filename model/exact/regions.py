"""The geometry of the sweep. A *box* holds the objective vectors that lie strictly below its corner."""

import numpy as np

EVERYTHING = np.full((1, 3), np.inf)
BELOW_ZERO = np.where(np.eye(3), 0.0, np.inf)


def shrink(values: np.ndarray, resolution: float) -> np.ndarray:
    """The least z that these values match at the resolution: z + resolution * max(1, z) = values."""
    return np.where(values >= 1 + resolution, values / (1 + resolution), values - resolution)


def split(corners: np.ndarray, point: np.ndarray) -> np.ndarray:
    """These boxes less all that `point` dominates, as boxes of which none holds another."""
    hit = (point < corners).all(1)
    children = np.unique(np.where(np.eye(3), point, corners[hit, None]).reshape(-1, 3), axis=0)
    rivals = np.vstack([corners[~hit], children])
    return np.vstack([corners[~hit], children[(children[:, None] <= rivals).all(2).sum(1) == 1]])


def gaps(corners: np.ndarray, empty: np.ndarray, caps: np.ndarray) -> np.ndarray:
    """For each box, the resolution at which its part within the caps fits into an empty box."""
    with np.errstate(invalid="ignore"):
        excess = (corners[:, None] - empty) / np.maximum(1.0, empty)
    excess[:, empty >= caps] = 0.0
    return excess.max(2).min(1).clip(min=0.0)


def merged(box: np.ndarray, others: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Grow `box` over its nearest neighbours for as long as it stays within one of the boxes of `room`."""
    while len(others):
        unions = np.maximum(box, others)
        others = others[(unions > box).any(1) & (unions[:, None] <= room).all(2).any(1)]
        if len(others):
            finite = np.isfinite(box)
            growth = (others[:, finite] - box[finite]).clip(min=0) / np.maximum(1.0, box[finite])
            box = np.maximum(box, others[growth.sum(1).argmin()])
    return box
