"""`split_deliveries` within one period: a point's calls, their neighbours and their parts of its wants."""

import numpy as np

from ...model.problem import Problem
from .records import ABSENT

LISTED_CALLS = 8  # of one point, among another's neighbours
RANKS_PER_CALL = 3  # a point's later calls are made less often, so they count as this much farther away
CUT_SHARE = 0.3  # of the points are offered a further call though their present ones might do


def numbered(points: np.ndarray, first_call: np.ndarray, calls: np.ndarray) -> np.ndarray:
    """The call for each stop of a tour, or ABSENT."""
    order = np.argsort(points, kind="stable")
    repeat = np.empty(len(points), np.int64)
    repeat[order] = np.arange(len(points)) - np.searchsorted(points[order], points[order])
    return np.where((points >= 0) & (repeat < calls[points]), first_call[points] + repeat, ABSENT)


def neighbouring_calls(neighbours: np.ndarray, first_call: np.ndarray, calls: np.ndarray) -> np.ndarray:
    """From each point's nearest points to each call's nearest calls."""
    ranks, repeats = np.indices((neighbours.shape[1], min(LISTED_CALLS, calls.max()))).reshape(2, -1)
    order = np.argsort(ranks + RANKS_PER_CALL * repeats, kind="stable")
    near, repeats = neighbours[:, ranks[order]], repeats[order]
    real = repeats < calls[near]
    length = min(real.sum(1).max(), 3 * neighbours.shape[1] // 2 + 8)
    kept = np.argsort(~real, axis=1, kind="stable")[:, :length]
    lists = np.take_along_axis(np.where(real, first_call[near] + repeats, first_call[:, None]), kept, 1)
    return np.hstack([np.arange(calls.sum())[:, None], np.repeat(lists, calls, axis=0)]).astype(np.int32)


def divided(problem: Problem, wanted: np.ndarray, loads: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """[call, band] from [point, band]. `loads` has what each call brings now, and nan where it is not made.

    Each call takes the next slice of its point's demand curve: first those that are made, then new ones.
    """
    calls = problem.calls
    point, first = np.repeat(np.arange(len(calls)), calls), calls.cumsum() - calls
    largest, made = problem.largest_load, ~np.isnan(loads)
    fresh = np.minimum(rng.choice(problem.capacity, len(point)), largest[point])
    sizes = np.where(made, loads, np.where(rng.random(len(point)) < 0.5, fresh, largest[point]))
    made_count = np.add.reduceat(made.astype(int), first)
    cut = (rng.random(len(calls)) < CUT_SHARE) | (wanted.max(1) > largest * np.maximum(1, made_count))
    kept_share = np.where(rng.random(len(calls)) < 0.5, 1.0, rng.random(len(calls)))
    sizes[first[made_count == 1]] *= kept_share[made_count == 1]
    sizes[first + np.where(cut, calls, np.maximum(1, made_count)) - 1] = wanted.max() + 1
    before = sizes.cumsum() - sizes
    return np.clip(wanted[point] - (before - before[first][point])[:, None], 0, sizes[:, None])
