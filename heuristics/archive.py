"""The non-dominated plans found so far."""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from .candidate import Candidate, weighted
from .jit.compiled import hot, kernel

NOISE = 1e-9
# A front's size: the most plans, as far as their stops in all stay within a budget, but never very few.
SIZES = ((600, 250_000), (250, 2_300_000), (12, np.inf))
CLOSER, MOST_STAND_INS = 0.7, 12  # a stand-in for a row must cut its mismatch to this share
FRONTS_IN_AN_ARCHIVE = 3  # so that there is a choice of plans to spread over the front


def front_size(visits: int) -> int:
    return max(int(min(plans, stops / visits)) for plans, stops in SIZES)


def archive_size(visits: int) -> int:
    return FRONTS_IN_AN_ARCHIVE * front_size(visits)


class Archive:
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.members: list[Candidate] = []
        self.values = np.empty((0, 3))

    def add(self, candidates: Iterable[Candidate]) -> None:
        fresh = list(candidates)
        if not fresh:
            return
        values = np.array([candidate.values for candidate in fresh])
        kept = uncovered(self.values, values).nonzero()[0]
        if len(kept):
            kept = kept[non_dominated(values[kept])]
            surviving = uncovered(values[kept], self.values).nonzero()[0]
            self.members = [self.members[i] for i in surviving] + [fresh[i] for i in kept]
            self.values = np.vstack([self.values[surviving], values[kept]])
        if len(self.members) > 1.5 * self.capacity:
            self.shrink(self.capacity)

    def best_for(self, weights: np.ndarray) -> Candidate:
        return self.members[int(weighted(self.values, weights).argmin())]

    def shrink(self, size: int) -> None:
        kept = sorted(spread_order(self.values, size))
        self.members, self.values = [self.members[i] for i in kept], self.values[kept]


def covers(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """[row, column]: whether the row is at least as good in every objective, rounding noise aside."""
    result = np.ones((len(rows), len(columns)), bool)
    _clear_where_above(np.array(rows, float, order="C"), np.array(columns.T, float, order="C"), result)
    return result


@kernel
def _clear_where_above(rows: np.ndarray, limits: np.ndarray, result: np.ndarray) -> None:
    """Overwrites `limits`, which is [objective, column] so that the innermost loop reads neighbours."""
    for objective in range(len(limits)):
        for column in range(limits.shape[1]):
            limits[objective, column] = _with_noise(limits[objective, column])
    for row in range(len(rows)):
        for objective in range(len(limits)):
            value = rows[row, objective]
            for column in range(limits.shape[1]):
                result[row, column] &= value <= limits[objective, column]


def uncovered(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """[column]: whether no row covers it."""
    result = np.empty(len(columns), bool)
    _mark_uncovered(np.array(rows, float, order="C"), np.array(columns, float, order="C"), result)
    return result


@kernel
def _mark_uncovered(rows: np.ndarray, columns: np.ndarray, result: np.ndarray) -> None:
    for column in range(len(columns)):
        result[column] = True
        for row in rows:
            if _covers(row, columns[column]):
                result[column] = False
                break


@hot
def _covers(one: np.ndarray, other: np.ndarray) -> bool:
    return (
        (one[0] <= _with_noise(other[0]))
        & (one[1] <= _with_noise(other[1]))
        & (one[2] <= _with_noise(other[2]))
    )


@hot
def _with_noise(value: float) -> float:
    return value + NOISE * max(1.0, abs(value))


def non_dominated(values: np.ndarray) -> np.ndarray:
    """Which rows no other row beats. Of equal rows, the first stays."""
    result = np.empty(len(values), bool)
    _mark_non_dominated(np.array(values, float, order="C"), result)
    return result


@kernel
def _mark_non_dominated(values: np.ndarray, result: np.ndarray) -> None:
    for row in range(len(values)):
        result[row] = True
        for other in range(len(values)):
            if _covers(values[other], values[row]) and (
                other < row or not _covers(values[row], values[other])
            ):
                result[row] = False
                break


def spread_order(values: np.ndarray, size: int, careful: bool = False) -> list[int]:
    """Choose rows that stand in well for all: each objective's best, then always the worst-matched row.

    A mismatch counts against the front's range or against the row's own value, whichever is smaller.
    `careful` may take a neighbour of that row instead, which is slower, and matches the rest more closely.
    """
    units = np.minimum(np.maximum(np.ptp(values, axis=0), 1e-12), np.maximum(1.0, values))
    best = list(dict.fromkeys(values.argmin(0).tolist()))
    chosen: list[int] = []
    misses = np.full(len(values), np.inf)
    while len(chosen) < min(size, len(values)):
        row = best[len(chosen)] if len(chosen) < len(best) else int(misses.argmax())
        if careful and len(best) <= len(chosen) and size < len(values) and misses[row] > 0:
            row = _best_stand_in(row, values, units, misses)
        chosen.append(row)
        misses = np.minimum(misses, mismatch(values[row], values, units))
        misses[row] = -np.inf
    return chosen


def _best_stand_in(row: int, values: np.ndarray, units: np.ndarray, misses: np.ndarray) -> int:
    """Of the rows that match this one well, that which leaves the least sum of the misses' fourth powers."""
    offers = mismatch(values, values[row], units[row])
    options = np.flatnonzero(offers <= CLOSER * misses[row])
    options = options[np.argsort(offers[options], kind="stable")[:MOST_STAND_INS]]
    left = np.minimum(misses, mismatch(values[options, None], values, units)).clip(0)
    return int(options[np.square(np.square(left)).sum(1).argmin()])


def mismatch(stand_in: np.ndarray, values: np.ndarray, units: np.ndarray) -> np.ndarray:
    """By how much it falls short of the values, in the worst of the objectives, which are the last axis."""
    return reduce(np.maximum, ((stand_in[..., k] - values[..., k]) / units[..., k] for k in range(3)))
