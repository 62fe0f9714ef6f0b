"""The geometry of a certificate.

A plan that no plan of the front dominates lies below one of the front's *corners* in all three objectives.
If it is not even matched at resolution r, it lies in that corner's *box* for r: the corner, shrunk by r
and cut to the caps. So the front has resolution r once all those boxes are proven empty.
"""

from typing import NamedTuple

import numpy as np

from ..exact.sweep.regions import EVERYTHING, gaps, shrink, split

# Taken off every bound, for the rounding errors in its own sum.
ROUNDING = 1e-8
HALVINGS = 36
CORNERS_AT_ONCE = 256


class Plane(NamedTuple):
    """Every plan in question has a weighted sum of at least `value`. No weight is negative."""

    weights: np.ndarray
    value: float


class Corners:
    """Boxes are closed, and given by their upper ends. Methods answer for every corner at once."""

    def __init__(self, ends: np.ndarray, units: np.ndarray, caps: np.ndarray) -> None:
        self.ends, self.units, self.caps = ends, units, caps

    def __len__(self) -> int:
        return len(self.ends)

    def boxes(self, resolution: np.ndarray | float) -> np.ndarray:
        """[corner, objective], for one resolution or for one each."""
        return np.minimum(shrink(self.ends, np.reshape(resolution, (-1, 1)), self.units), self.caps)

    def proven_boxes(self, resolutions: np.ndarray) -> np.ndarray:
        """The boxes at these resolutions, without those that have none."""
        finite = np.isfinite(resolutions)
        return self.boxes(np.where(finite, resolutions, 0.0))[finite]

    def resolutions_by_plane(self, plane: Plane) -> np.ndarray:
        """The least resolution at which the box lies wholly below the plane; inf if it never does."""
        used = plane.weights > 0
        ends, weights = self.ends[:, used], plane.weights[used]
        units, caps = self.units[used], self.caps[used]
        value = plane.value - ROUNDING * (abs(plane.value) + weights @ units)
        # Bisects on 1 / (1 + r), which has a finite range. `safe` is only ever set to a proven value.
        safe, step = np.zeros(len(ends)), 1.0
        for _ in range(HALVINGS):
            step /= 2
            trial = (safe + step)[:, None]
            boxes = np.minimum(np.minimum(ends * trial, ends - (1 / trial - 1) * units), caps)
            safe += step * (boxes @ weights < value)
        with np.errstate(divide="ignore"):
            return 1 / safe - 1

    def resolutions_by_boxes(self, empty: np.ndarray) -> np.ndarray:
        """The least resolution at which the box fits into one of these empty ones."""
        parts = np.array_split(self.ends, -(-len(self) // CORNERS_AT_ONCE))
        return np.concatenate([gaps(part, empty, self.caps, self.units) for part in parts])


def corner_ends(values: np.ndarray) -> np.ndarray:
    """[corner, objective], for a front with these values. An end is inf where no plan limits it."""
    ends = EVERYTHING
    for point in values:
        whole, new = split(ends, point)
        ends = np.vstack([ends[whole], new])
    return ends
