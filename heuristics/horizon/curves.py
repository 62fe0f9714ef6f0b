"""The points' weighted costs against what they receive within a window."""

import numpy as np

from ..deliveries.allocator import COST, DISUTILITY
from ..prepared import Prepared
from .window import CURVE


def cost_curves(
    problem: Prepared, outside: np.ndarray, weights: np.ndarray, span: slice
) -> tuple[np.ndarray, np.ndarray]:
    """[period, point, piece] for all of the window but its last period, and [point, piece] from there on.

    `outside` is what has been received by each period, the window aside.
    """
    data, pieces, inner = problem.data, problem.pieces[span.start :], span.stop - span.start - 1
    saved = pieces["cost"] + data.depot_holding_cost.max()
    slopes = -(weights[COST] * saved + weights[DISUTILITY] * pieces["disutility"])
    most = (problem.calls * data.capacity.max() * (inner + 1))[:, None]
    ends = np.minimum((pieces["end"] - outside[span.start :, :, None]).clip(0), most)
    curves = np.empty(ends[:inner].shape, CURVE)
    curves["end"], curves["slope"] = ends[:inner], slopes[:inner]
    return curves, _summed(ends[inner:], slopes[inner:])


def _summed(ends: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The sum of each point's curves over the first axis."""
    full = ends[..., -1].min(0)[:, None]
    bends, rises = (np.hstack(list(values)) for values in (ends[..., :-1], np.diff(slopes, axis=2)))
    order = bends.argsort(axis=1, kind="stable")
    curves = np.empty((len(full), bends.shape[1] + 1), CURVE)
    curves["end"] = np.hstack([np.minimum(np.take_along_axis(bends, order, 1), full), full])
    steps = np.hstack([slopes[..., 0].sum(0)[:, None], np.take_along_axis(rises, order, 1)])
    curves["slope"] = steps.cumsum(1)
    return curves


def packed(curves: np.ndarray, last_curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each point's curves in a row, without the pieces of no length, and where each curve starts.

    Two more pieces at the end are for the reward of demand met.
    """
    rows = [*curves, last_curves]
    kept = [np.diff(row["end"], prepend=0.0) > 0 for row in rows]
    counts = np.array([row.sum(1) for row in kept]).T
    ends = counts.cumsum().reshape(counts.shape)
    reward = np.array([(0.0, 0.0), (1e300, 0.0)], CURVE)
    pieces = np.concatenate([np.hstack(rows)[np.hstack(kept)], reward])
    return pieces, np.hstack([ends[:, :1] - counts[:, :1], ends])


def total_worth(curves: np.ndarray) -> float:
    return float((np.abs(curves["slope"]) * np.diff(curves["end"], prepend=0.0)).sum())
