"""Measures of fronts in time, cost and disutility, all minimised.

A front here is an (n, 3) array, or a `Front` or `Shape`, whose segments and tolerance then count.
A relative difference is relative to the value, but at least to that objective's entry in `units`.
"""

from functools import partial
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

from .front_shape import FrontLike, Shape, as_lines, as_rows, as_shape, parts, split_at
from .matching import (
    PRECISION,
    Stretches,
    covered,
    dominated_volume,
    excess,
    gaps,
    nearest,
    shortfall,
    worst_match,
)

REFERENCE_POINT = 1.1
# Two evaluations of one plan may differ by this share, which must not count as dominance.
ROUNDING = 1e-9
# IGD+ is a mean over points. Along a segment of the reference they are at most this far apart on the scale.
SPACING = 0.005
# What is left of a segment is mere rounding if it is a smaller share of it than this.
SLIVER = 1e-6


class Scale(NamedTuple):
    """The values that count as 0 and as 1 in each objective."""

    ideal: np.ndarray
    nadir: np.ndarray

    def normalised(self, front: FrontLike) -> np.ndarray:
        return (as_rows(front) - self.ideal) / (self.nadir - self.ideal)

    def shape(self, front: FrontLike) -> Shape:
        shape = as_shape(front)
        return Shape(self.normalised(shape), shape.segments, shape.tolerance / (self.nadir - self.ideal))


def joint_front(*fronts: FrontLike, units: ArrayLike = 1.0) -> Shape:
    """The rows, and the parts of segments, that nothing in any of the fronts dominates."""
    shapes = [as_shape(front) for front in fronts]
    rows, lines = np.vstack([s.rows for s in shapes]), np.vstack([s.lines for s in shapes])
    best = rows[moocore.is_nondominated(rows)] if len(rows) else rows
    if not len(lines):
        return Shape(best)
    whole = Shape.of(best, lines)
    left = gaps(len(lines), *_dominated_stretches(whole, lines, ROUNDING * magnitude(lines, units), units))
    line, start, end = (column[left.end - left.start > SLIVER] for column in left)
    return Shape.of(best[~dominated(whole, best, units=units)], parts(lines[line], start, end))


def non_dominated(*fronts: FrontLike, units: ArrayLike = 1.0) -> np.ndarray:
    """The distinct rows of the joint front, with the ends of its segments."""
    return joint_front(*fronts, units=units).rows


def common_scale(*fronts: FrontLike, units: ArrayLike = 1.0) -> Scale:
    """The span of the joint front. Where all its rows agree, the span is their value."""
    best = non_dominated(*fronts, units=units)
    ideal, nadir = best.min(0), best.max(0)
    size = magnitude(ideal, units)
    return Scale(ideal, np.where(nadir - ideal > ROUNDING * size, nadir, ideal + size))


def hypervolume(front: FrontLike, scale: Scale) -> float:
    """The share of the box from the ideal point to the reference point that the front dominates."""
    shape, box = scale.shape(front), REFERENCE_POINT**3
    if len(shape.segments):
        return dominated_volume(shape.pieces(), REFERENCE_POINT) / box
    return float(moocore.hypervolume(shape.rows, ref=REFERENCE_POINT)) / box if len(shape.rows) else 0.0


def igd_plus(front: FrontLike, reference: FrontLike, scale: Scale) -> float:
    """The mean distance by which the front falls short of a point of the reference."""
    shape, targets = scale.shape(front), scale.shape(reference).samples(SPACING)
    if shape.is_plain:
        return float(moocore.igd_plus(shape.rows, ref=targets))
    distances = nearest(shortfall, shape.pieces() - shape.tolerance, targets)
    return float(np.where(distances > ROUNDING, distances, 0.0).mean())


def largest_shortfall(front: FrontLike, reference: FrontLike, scale: Scale) -> float:
    """A limit on the distances that IGD+ averages. Between samples they can grow by half a step."""
    shape, target = scale.shape(front), scale.shape(reference)
    distances = nearest(shortfall, shape.pieces() - shape.tolerance, target.samples(SPACING))
    return float(distances.max()) + SPACING / 2 * bool(len(target.segments))


def additive_epsilon(front: FrontLike, reference: FrontLike, scale: Scale) -> float:
    """The least amount to take off every objective so that the front matches all of the reference."""
    shape, target = scale.shape(front), scale.shape(reference)
    if shape.is_plain and target.is_plain:
        return float(moocore.epsilon_additive(shape.rows, ref=target.rows))
    amount, _ = worst_match(shape.pieces() - shape.tolerance, target.rows, target.lines, np.ones_like)
    # A tolerance forgives a miss, and is no lead.
    return amount if amount > ROUNDING or (amount < -ROUNDING and not shape.tolerance.any()) else 0.0


def c_metric(front: FrontLike, other: FrontLike, units: ArrayLike = 1.0) -> float:
    """(49) The share of `other` that `front` dominates. An equal row does not count.

    A segment of `other` weighs as much as a row, and counts by the share of its length.
    """
    shape, target = as_shape(front), as_shape(other)
    tolerance, lines = np.maximum(shape.tolerance, target.tolerance), target.lines
    rows = dominated(shape, target.rows, ROUNDING + tolerance / magnitude(target.rows, units), units)
    lead = ROUNDING * magnitude(lines, units) + tolerance
    left = gaps(len(lines), *_dominated_stretches(shape, lines, lead, units))
    return float((rows.sum() + len(lines) - (left.end - left.start).sum()) / (len(rows) + len(lines)))


def dominating(
    front: FrontLike, row: ArrayLike, margin: ArrayLike = ROUNDING, units: ArrayLike = 1.0
) -> np.ndarray:
    """Which rows are nowhere worse than `row`, and somewhere better by more than the share `margin`."""
    over = (as_rows(front) - np.asarray(row)) / magnitude(row, units)
    return np.asarray((over <= ROUNDING).all(1) & (over < -np.asarray(margin)).any(1))


def dominated(
    front: FrontLike, rows: FrontLike, margin: ArrayLike = ROUNDING, units: ArrayLike = 1.0
) -> np.ndarray:
    """Which of `rows` a plan or a segment of the front dominates, by more than the share `margin`."""
    shape, rows = as_shape(front), as_rows(rows)
    size = magnitude(rows, units)
    lead, plans = np.asarray(margin) * size, as_lines(shape.rows)
    found = _dominated_stretches(shape, as_lines(rows), as_lines(lead), units)
    for better in ([False, True, False], [False, False, True]):
        found.append(covered(plans, as_lines(rows + np.where(better, -lead, ROUNDING * size))))
    return np.isin(np.arange(len(rows)), np.concatenate([stretches.line for stretches in found]))


def best_gaps(front: FrontLike, reference: FrontLike, units: ArrayLike = 1.0) -> np.ndarray:
    """For each objective, the share by which the front's best value exceeds the reference's."""
    shape, best = as_shape(front), as_rows(reference).min(0)
    over = shape.rows.min(0) - best
    return (over - over.clip(0, shape.tolerance)) / magnitude(best, units)


def matching_resolutions(front: FrontLike, other: FrontLike, units: ArrayLike = 1.0) -> np.ndarray:
    """For each row z of `other`, the least r for which a point of `front` is at most z + r max(unit, z)."""
    shape = as_shape(front)
    return nearest(excess(partial(magnitude, units=units)), shape.pieces() - shape.tolerance, as_rows(other))


def least_matched(front: FrontLike, other: FrontLike, units: ArrayLike = 1.0) -> tuple[float, np.ndarray]:
    """The largest matching resolution of any point of `other`, on its segments too, and that point."""
    shape, target = as_shape(front), as_shape(other)
    lines = split_at(target.lines, np.broadcast_to(units, 3))
    return worst_match(shape.pieces() - shape.tolerance, target.rows, lines, partial(magnitude, units=units))


def covering_resolution(front: FrontLike, other: FrontLike, units: ArrayLike = 1.0) -> float:
    """The finest resolution at which `front` matches all of `other`; 0 if it does so outright."""
    resolution, _ = least_matched(front, other, units)
    return resolution if resolution > PRECISION else 0.0


def coverage(front: FrontLike, other: FrontLike, resolution: float, units: ArrayLike = 1.0) -> float:
    """The share of the rows of `other` that `front` matches within the resolution."""
    return float(np.mean(matching_resolutions(front, other, units) <= resolution + ROUNDING))


def magnitude(values: ArrayLike, units: ArrayLike = 1.0) -> np.ndarray:
    """What a relative difference is relative to: the value, but at least its unit."""
    return np.maximum(units, np.abs(values))


def _dominated_stretches(
    shape: Shape, lines: np.ndarray, lead: np.ndarray, units: ArrayLike
) -> list[Stretches]:
    """Where the front leads in time, or in both of the others.

    A lead in just one of those, with rounding forgiven in the other, could be a step along the same segment.
    """
    pieces, slack = shape.pieces(), ROUNDING * magnitude(lines, units)
    leads = ([True, False, False], [False, True, True])
    return [covered(pieces, lines + np.where(better, -lead, slack)) for better in leads]
