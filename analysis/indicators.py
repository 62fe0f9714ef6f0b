"""Measures of fronts. A front here is an (n, 3) array of time, cost and disutility, all minimised."""

from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

REFERENCE_POINT = 1.1
# Two evaluations of one plan may differ by this share, which must not count as dominance.
ROUNDING = 1e-9


class Scale(NamedTuple):
    """The values that count as 0 and as 1 in each objective."""

    ideal: np.ndarray
    nadir: np.ndarray

    def normalised(self, front: ArrayLike) -> np.ndarray:
        return (as_rows(front) - self.ideal) / (self.nadir - self.ideal)


def as_rows(front: ArrayLike) -> np.ndarray:
    return np.asarray(front, dtype=float).reshape(-1, 3)


def non_dominated(*fronts: ArrayLike) -> np.ndarray:
    """The distinct rows of all the fronts that no other row dominates."""
    rows = np.vstack([as_rows(front) for front in fronts])
    return rows[moocore.is_nondominated(rows)] if len(rows) else rows


def common_scale(*fronts: ArrayLike) -> Scale:
    """The span of the fronts' joint non-dominated rows. Where they all agree, the span is their value."""
    best = non_dominated(*fronts)
    ideal, nadir = best.min(0), best.max(0)
    return Scale(
        ideal, np.where(nadir - ideal > ROUNDING * magnitude(ideal), nadir, ideal + magnitude(ideal))
    )


def hypervolume(front: ArrayLike, scale: Scale) -> float:
    """The share of the box from the ideal point to the reference point that the front dominates."""
    rows = scale.normalised(front)
    return float(moocore.hypervolume(rows, ref=REFERENCE_POINT)) / REFERENCE_POINT**3 if len(rows) else 0.0


def igd_plus(front: ArrayLike, reference: ArrayLike, scale: Scale) -> float:
    """The mean distance by which the front falls short of a row of the reference."""
    return float(moocore.igd_plus(scale.normalised(front), ref=scale.normalised(reference)))


def additive_epsilon(front: ArrayLike, reference: ArrayLike, scale: Scale) -> float:
    """The least shift, in all objectives at once, after which the front matches all of the reference."""
    return float(moocore.epsilon_additive(scale.normalised(front), ref=scale.normalised(reference)))


def c_metric(front: ArrayLike, other: ArrayLike) -> float:
    """(49) The share of `other` that `front` dominates. An equal row does not count."""
    rows = as_rows(front)
    return float(np.mean([dominating(rows, row).any() for row in as_rows(other)]))


def dominating(front: ArrayLike, row: ArrayLike, margin: ArrayLike = ROUNDING) -> np.ndarray:
    """Which rows are nowhere worse than `row`, and somewhere better by more than the share `margin`."""
    excess = (as_rows(front) - np.asarray(row)) / magnitude(row)
    return np.asarray((excess <= ROUNDING).all(1) & (excess < -np.asarray(margin)).any(1))


def best_gaps(front: ArrayLike, reference: ArrayLike) -> np.ndarray:
    """For each objective, the share by which the front's best value exceeds the reference's."""
    best = as_rows(reference).min(0)
    return (as_rows(front).min(0) - best) / magnitude(best)


def matching_resolutions(front: ArrayLike, other: ArrayLike) -> np.ndarray:
    """For each row z of `other`, the least r for which some row of `front` is at most z + r max(1, z)."""
    rows = as_rows(front)
    return np.array([((rows - z) / magnitude(z)).max(1).min(initial=np.inf) for z in as_rows(other)])


def covering_resolution(front: ArrayLike, other: ArrayLike) -> float:
    """The finest resolution at which `front` matches every row of `other`; 0 if it does so outright."""
    return float(matching_resolutions(front, other).max(initial=0.0))


def coverage(front: ArrayLike, other: ArrayLike, resolution: float) -> float:
    """The share of `other` that `front` matches within the resolution."""
    return float(np.mean(matching_resolutions(front, other) <= resolution + ROUNDING))


def magnitude(values: ArrayLike) -> np.ndarray:
    """What a relative difference is relative to: the value, but at least 1."""
    return np.maximum(1.0, np.abs(values))
