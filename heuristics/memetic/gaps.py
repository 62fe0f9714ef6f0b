"""Where a front is thin, and which plans and weights could fill it there."""

from typing import NamedTuple

import numpy as np

from ..archive import mismatch
from ..candidate import weighted

COST_SHARES = (0.0, 0.0, 0.3, 0.7, 1.0, 1.0)  # against disutility, in the objective that is set against time
WIDTH_POWER = 2.0  # of a gap's chance to be chosen
CHORDS, DIRECTIONS = 512, 64  # tried for each hole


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
    low, high = _hull_edge(times, heights, step)
    weights[0] = abs(heights[low] - heights[high]) / (times[high] - times[low] + 1e-12)
    return Gap(int(rows[low]), int(rows[high]), weights)


class Hole(NamedTuple):
    one: int
    other: int
    middle: np.ndarray  # of their values, which a mix of their periods comes near
    weights: np.ndarray  # in the objectives' own units; under them the middle is about the best plan


def draw_hole(values: np.ndarray, known: np.ndarray, floors: np.ndarray, rng: np.random.Generator) -> Hole:
    """Of some chords between plans, mostly short ones, that whose middle the `known` values match worst.

    Gaps lie along the edges of a front. Holes lie anywhere in it, and also where its plans are weak.
    """
    by_time, share = np.argsort(values[:, 0], kind="stable"), rng.random(CHORDS)
    apart = 1 + (len(values) // 3 * share * share * share).astype(int)
    first = rng.integers(len(values) - apart)
    one, other = by_time[first], by_time[first + apart]
    middles = (values[one] + values[other]) / 2
    chord = mismatch(known, middles[:, None], (middles + floors)[:, None]).min(1).argmax()
    options = rng.dirichlet(np.full(3, 0.6), DIRECTIONS) / (middles[chord] + floors)
    return Hole(int(one[chord]), int(other[chord]), middles[chord], kindest(options, middles[chord], values))


def kindest(options: np.ndarray, plan: np.ndarray, rivals: np.ndarray) -> np.ndarray:
    """The weights under which a plan's values are least behind the best of the rivals'."""
    return options[weighted(plan - rivals, options.T[..., None]).max(1).argmin()]


def _hull_edge(x: np.ndarray, y: np.ndarray, step: int) -> tuple[int, int]:
    """The ends of the lower hull's edge below a step, by tangents drawn from each side in turn."""
    low, high, tried = step, step + 1, set()
    while low not in tried:
        tried.add(low)
        high = step + 1 + int(((y[step + 1 :] - y[low]) / (x[step + 1 :] - x[low] + 1e-12)).argmin())
        low = int(((y[high] - y[: step + 1]) / (x[high] - x[: step + 1] + 1e-12)).argmax())
    return low, high
