"""Distances and times that are valid, but look as if they were in other units or stood for a missing road."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..values.cells import confirm
from .matrices import COLUMNS, NO_ROAD, Matrix
from .positions import straight_km

SITES_SAMPLED, ZEROS_SAMPLED = 40, 200
LEAST_KM, APART_KM = 0.2, 5  # nearer sites tell nothing, since each is moved onto a road
SLOWEST, FASTEST = 2.5, 300  # km per hour
LONGEST_USUAL_KM, LONGEST_USUAL_HOURS = 2_000, 8


class RoadCheck:
    """Positions that are in doubt themselves are no yardstick."""

    def __init__(self, sites: Sequence[Mapping[str, Any]], is_placed: bool) -> None:
        self.ids, self.sites = [site["id"] for site in sites], sites if is_placed else [{}] * len(sites)
        self.on_the_globe = all("lat" in site for site in self.sites)
        self.sample = range(0, len(sites), math.ceil(len(sites) / SITES_SAMPLED))
        sampled = [self.sites[n] for n in self.sample]
        straight = np.array([straight_km(sampled, origin) for origin in sampled])
        self.straight = np.where(straight > LEAST_KM, straight, np.nan)

    def check(self, matrices: Mapping[str, Matrix]) -> None:
        """Closes the roads of a number that is confirmed to stand for none."""
        for matrix in matrices.values():
            _check_stand_ins(matrix)
            self._check_zeros(matrix)
        km = self.straight if self.on_the_globe or "distances" not in matrices else np.nan * self.straight
        if "distances" in matrices and self._check_distances(matrices["distances"]):
            km = self._sampled(matrices["distances"])
        if times := matrices.get("travel_times"):
            hours = self._sampled(times)
            speed, usual = 1 / _usual(hours / km), _usual(hours)
            if speed < SLOWEST or speed > FASTEST:
                unit = "h" if speed > FASTEST else "s" if speed < SLOWEST / 20 else "min"
                _doubt_unit(times, f"mean about {speed:.2g} km an hour", unit)
            elif math.isnan(speed) and usual > LONGEST_USUAL_HOURS and not times.unit:
                unit = "s" if usual > 20 * LONGEST_USUAL_HOURS else "min"
                _doubt_unit(times, f"are mostly over {LONGEST_USUAL_HOURS} hours", unit)

    def _check_distances(self, matrix: Matrix) -> bool:
        """Whether they can be trusted."""
        km = self._sampled(matrix)
        detour = _usual(ratios := km / self.straight)
        is_shuffled = matrix.is_by_position and (ratios < 0.8).sum() > np.isfinite(ratios).sum() / 10
        if 500 < detour < 10_000 or (self.on_the_globe and (detour > 10 or detour < 0.1)):
            sign = f"are about {float(f'{detour:.2g}'):,g} times the straight lines"
            _doubt_unit(matrix, sign, "m" if detour > 1 else "km")
        elif is_shuffled or (self.on_the_globe and detour < 0.95):
            order = ", so the sites may be in another order; label them" * matrix.is_by_position
            _doubt_unit(matrix, f"are shorter than the straight lines{order}", "miles")
        elif not self.on_the_globe and not matrix.unit and _usual(km) > LONGEST_USUAL_KM:
            _doubt_unit(matrix, f"are mostly over {LONGEST_USUAL_KM:,} km", "m")
        else:
            return True
        return False

    def _check_zeros(self, matrix: Matrix) -> None:
        """Two sites lie apart if their positions say so, or else their roads to the others."""
        values = matrix.values
        zeros, usual = (values == 0) & ~np.eye(len(values), dtype=bool), _usual(self._sampled(matrix))
        for i, j in np.argwhere(zeros)[:ZEROS_SAMPLED].tolist():
            km = straight_km([self.sites[j]], self.sites[i])[0]
            with np.errstate(invalid="ignore"):
                differences = np.delete(abs(values[i] - values[j]), [i, j])
            unlike = max(np.nan_to_num(_usual(differences)), values[j, i])
            if km > APART_KM or (math.isnan(km) and usual / 10 < unlike):
                cause = f"0 from '{self.ids[i]}' to '{self.ids[j]}', which lie apart,"
                _doubt_road(matrix, "0", zeros, cause)
                return

    def _sampled(self, matrix: Matrix) -> np.ndarray:
        values = matrix.values[np.ix_(self.sample, self.sample)]
        return np.where(values > 0, values, np.nan)


def _check_stand_ins(matrix: Matrix) -> None:
    """A largest value that is all nines, a power of ten, or far beyond the rest."""
    is_road = np.isfinite(matrix.values) & ~np.eye(len(matrix.values), dtype=bool)
    largest = matrix.values.max(initial=0.0, where=is_road)
    next_largest = matrix.values.max(initial=0.0, where=is_road & (matrix.values < 0.9999 * largest))
    written = f"{largest / float(matrix.unit.size if matrix.unit else 1):.12g}"
    is_nines = written.startswith("999") and not written.strip("9.")
    factor = 1.5 if is_nines else 5 if written.rstrip("0") == "1" and written[3:] else 50
    if largest > factor * next_largest and (next_largest or is_nines):
        roads = is_road & (matrix.values == largest)
        if _doubt_road(matrix, written, roads, f"{written}, for {roads.sum():,} of the pairs,"):
            matrix.values[roads] = math.inf
            _check_stand_ins(matrix)


def _doubt_road(matrix: Matrix, written: str, roads: np.ndarray, found: str) -> bool:
    """False if they are confirmed to be real."""
    none = f"{written} is {NO_ROAD}"
    if matrix.table.review.confirms(none):
        matrix.values[roads] = math.inf
        matrix.table.note(None, matrix.column, f"{written} is read as {NO_ROAD}")
        return True
    answers = confirm("if it does", none), confirm("if it is real", f"{written} is a road")
    cause = f"{found} may stand for a missing road; write '{NO_ROAD}'"
    return matrix.table.doubt(None, matrix.column, cause, *answers)


def _doubt_unit(matrix: Matrix, sign: str, unit: str) -> None:
    table, kind, column = matrix.table, matrix.kind, matrix.column
    heading, meaning = ("", kind) if column is None else (table.written(column), COLUMNS[kind])
    restated = table.answer(f"if they are in {unit}", heading, f"{meaning} ({unit})")
    names = {"m": "metres", "min": "minutes", "s": "seconds", "h": "hours"}
    cause = f"the {kind} {sign}; they look like {names.get(unit, unit)}, so state their unit"
    table.doubt(None, column, cause, restated, confirm("if they are right", f"unusual {kind}"))


def _usual(values: np.ndarray) -> float:
    """Below the median, so that a few huge numbers do not decide it. NaN if there is nothing to tell by."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[len(known) // 3]) if len(known) else math.nan
