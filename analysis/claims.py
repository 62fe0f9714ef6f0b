"""What a front claims to have proven, held against the plans and segments of another."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.front import Front
from ..model.front.resolution import stated_units
from ..model.plan import OBJECTIVES
from .front_shape import Shape, as_shape
from .indicators import ROUNDING, dominated, dominating, least_matched, magnitude
from .matching import excess

# A claim is forgiven this share, ten times the solvers' tolerances, unless its front states a wider gap.
TOLERANCE = 1e-5
# A plan that is worse by more than this share in any objective says nothing against a proven one.
PROVEN_ROUNDING = 5e-11
# A column with more significant digits than this was not rounded.
MOST_DIGITS = 11


class Witness(NamedTuple):
    """One front, as evidence against a claim. Another tool's table is `rounded`, for all we know."""

    name: str
    shape: Shape
    rounded: bool = False

    def rounding(self) -> np.ndarray:
        """Half a unit in each column's last decimal place."""
        return np.array([_rounding(column) if self.rounded else 0.0 for column in self.shape.rows.T])

    def point(self, row: np.ndarray, units: np.ndarray) -> str:
        figures = ", ".join(f"{name} {value:.8g}" for name, value in zip(OBJECTIVES, row))
        if (same := (self.shape.rows == row).all(1)).any():
            return f"plan {same.argmax() + 1} of {self.name} ({figures})"
        return f"{self._nearest_mix(row, units)} ({figures})"

    def better_than(self, row: np.ndarray, margin: np.ndarray, units: np.ndarray) -> str:
        if (better := dominating(self.shape, row, margin, units)).any():
            return self.point(self.shape.rows[better.argmax()], units)
        return self._nearest_mix(row, units)

    def _nearest_mix(self, row: np.ndarray, units: np.ndarray) -> str:
        over = excess(partial(magnitude, units=units))(self.shape.lines, row[None])
        one, other = sorted(self.shape.segments[over.argmin()] + 1)
        return f"a mix of plans {one} and {other} of {self.name}"


def false_claims(front: Front, name: str, witness: Witness, units: np.ndarray) -> Iterator[str]:
    """A sentence for each claim that the witness disproves. Margins are shares of at least `units`."""
    if front.details.get("own_constraints"):
        return  # The witness's plans may be ones that those constraints forbid.
    shape, rounding = as_shape(front), witness.rounding()
    gap = max(TOLERANCE, front.stated("gap") or 0.0)
    forgiven = gap * magnitude(shape.rows, units) + rounding + shape.tolerance

    proven = np.flatnonzero([plan.proven for plan in front.plans])
    rows, margins = shape.rows[proven], (forgiven / magnitude(shape.rows, units))[proven]
    rows = rows - (ROUNDING - PROVEN_ROUNDING) * magnitude(rows, units)
    for n in np.flatnonzero(dominated(witness.shape, rows, margins, units)):
        better = witness.better_than(rows[n], margins[n], units)
        yield f"{better} dominates plan {proven[n] + 1} of {name}, which is proven"

    allowed = witness.shape.within(np.array(front.caps) - rounding)
    if not len(allowed.rows):
        return
    for bound in front.bounds:
        sums = (allowed.rows + rounding) @ bound.weights
        if sums.min() < bound.value - TOLERANCE * max(units @ bound.weights, bound.value):
            claim = f"the bound {bound.value:.8g} of {name} for the weights {bound.weights}"
            yield f"{witness.point(allowed.rows[sums.argmin()], units)} lies below {claim}"

    if claims := claimed_resolutions(front):
        lenient = replace(shape, rows=shape.rows - forgiven, tolerance=np.zeros(3))
        needed, row = least_matched(lenient, allowed, stated_units(front.details))
        if broken := [claim for resolution, claim in claims if needed > resolution]:
            yield f"{witness.point(row, units)} has no match in {name}, which is {broken[0]}"


def strongest_claim(front: Front) -> str:
    """What is proven of the front as a whole, in a few words; empty if nothing is."""
    if not (claims := claimed_resolutions(front)):
        return ""
    _, claim = min(claims, key=lambda claim: claim[0])
    amounts = ", ".join(f"{name} {amount:.3g}" for name, amount in zip(OBJECTIVES, front.tolerance))
    return f"{claim} (tolerance: {amounts})" if any(front.tolerance) else claim


def claimed_resolutions(front: Front) -> list[tuple[float, str]]:
    claims, asked = [], front.stated("resolution")
    if front.is_entire:
        claims.append((0.0, "the entire front"))
    elif front.complete and not front.details.get("minimize") and asked is not None:
        claims.append((asked, f"complete at resolution {asked:g}"))
    if (proven := front.stated("proven_resolution")) is not None:
        claims.append((proven, f"proven to resolution {proven:g}"))
    return claims


def _rounding(column: np.ndarray) -> float:
    first_digit = int(np.floor(np.log10(np.abs(column).max() or 1.0)))
    for decimals in range(min(max(1, MOST_DIGITS - first_digit), 300)):
        if np.allclose(column.round(decimals), column, rtol=1e-14, atol=0):
            return 0.5 / 10**decimals
    return 0.0
