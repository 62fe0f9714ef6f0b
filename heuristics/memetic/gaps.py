"""Where a front is thin, and which plans and weights could fill it there."""

from typing import NamedTuple

import numpy as np

from ..candidate import weighted

COST_SHARES = (0.0, 0.0, 0.3, 0.7, 1.0, 1.0)  # against disutility, in the objective that is set against time
WIDTH_POWER = 2.0  # of a gap's chance to be chosen


class Gap(NamedTuple):
    """Its rows are plans on the convex hull, so that weak plans have no children."""

    faster: int
    slower: int
    weights: np.ndarray  # in the objectives' own units; under them the two are equally good


def draw_gap(values: np.ndarray, floors: np.ndarray, rng: np.random.Generator) -> Gap | None:
    """Widths are relative to the values. `floors` keeps those near 0 from counting for too much."""
    share = rng.choice(COST_SHARES)
    mix, logs = np.array([0.0, share, 1 - share]), np.log(values + floors)
    mixed = weighted(logs, mix)
    rows = np.lexsort((mixed, logs[:, 0]))
    heights = mixed[rows]
    rows = rows[heights < np.minimum.accumulate(np.append(np.inf, heights[:-1]))]
    if len(rows) < 2:
        return None
    widths = 1 / (1 / (np.diff(logs[rows, 0]) + 1e-12) - 1 / np.diff(mixed[rows]))
    odds = (widths / widths.max()) ** WIDTH_POWER
    step = rng.choice(len(odds), p=odds / odds.sum())
    weights = mix / (values[rows[step]] + floors)
    times, heights = values[rows, 0], weighted(values[rows], weights)
    hull = np.array(_lower_hull(times.tolist(), heights.tolist()))
    low, high = hull[hull <= step][-1], hull[hull > step][0]
    weights[0] = abs(heights[low] - heights[high]) / (times[high] - times[low] + 1e-12)
    return Gap(int(rows[low]), int(rows[high]), weights)


def _lower_hull(x: list[float], y: list[float]) -> list[int]:
    hull: list[int] = []
    for c in range(len(x)):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (y[b] - y[a]) * (x[c] - x[a]) < (y[c] - y[a]) * (x[b] - x[a]):
                break
            hull.pop()
        hull.append(c)
    return hull
