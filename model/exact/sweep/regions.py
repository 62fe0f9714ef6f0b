"""The geometry of the sweep. A *box* holds the objective vectors that lie strictly below its corner."""

import numpy as np

EVERYTHING = np.full((1, 3), np.inf)
BELOW_ZERO = np.where(np.eye(3), 0.0, np.inf)


def shrink(values: np.ndarray, resolution: np.ndarray | float, units: np.ndarray | float = 1.0) -> np.ndarray:
    """The least z that these values match at the resolution: z + resolution * max(unit, z) = values."""
    return np.minimum(values / (1 + resolution), values - resolution * units)


def split(corners: np.ndarray, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut out all that `point` dominates: which boxes stay whole, and the new ones. None holds another."""
    hit = (corners - point).min(1) > 0
    children = np.unique(np.where(np.eye(3), point, corners[hit, None]).reshape(-1, 3), axis=0)
    rivals = np.vstack([corners[~hit], children])
    return ~hit, children[(children[:, None] <= rivals).all(2).sum(1) == 1]


def gaps(
    corners: np.ndarray, empty: np.ndarray, caps: np.ndarray, units: np.ndarray | float = 1.0
) -> np.ndarray:
    """For each box, the resolution at which its part within the caps fits into an empty box."""
    with np.errstate(invalid="ignore"):
        excess = (corners[:, None] - empty) / np.maximum(units, empty)
    excess[:, empty >= caps] = 0.0
    return excess.max(2).min(1, initial=np.inf).clip(min=0.0)
