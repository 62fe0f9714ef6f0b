"""Fronts of one instance held against each other, and against what any of them claims to have proven."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..model.errors import InputError
from ..model.front import Front
from ..model.plan import OBJECTIVES
from . import indicators
from .indicators import Scale

if TYPE_CHECKING:
    import pandas as pd

# A claim is forgiven this share, ten times the solvers' tolerances, unless its front states a wider gap.
TOLERANCE = 1e-5


class Score(NamedTuple):
    """One front against the non-dominated plans of all the fronts together."""

    front: str
    plans: int
    hypervolume: float
    igd_plus: float
    epsilon: float
    resolution: float
    time_gap: float
    cost_gap: float
    disutility_gap: float


@dataclass(frozen=True)
class Comparison:
    """`c_metric[a][b]` is the share of front b that front a dominates. `errors` are claims shown false."""

    instance: str | None
    values: list[np.ndarray]
    scale: Scale
    scores: list[Score]
    c_metric: list[list[float]]
    errors: list[str]

    @property
    def labels(self) -> list[str]:
        return [score.front for score in self.scores]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each front."""
        import pandas as pd

        return pd.DataFrame(self.scores)

    def to_dict(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "scale": {
                "ideal": dict(zip(OBJECTIVES, self.scale.ideal.tolist())),
                "nadir": dict(zip(OBJECTIVES, self.scale.nadir.tolist())),
                "reference_point": indicators.REFERENCE_POINT,
            },
            "fronts": [score._asdict() for score in self.scores],
            "c_metric": self.c_metric,
            "errors": self.errors,
        }


def compare_fronts(fronts: Sequence[Front | np.ndarray], labels: Sequence[str] | None = None) -> Comparison:
    """Compare two or more fronts. An (n, 3) array stands for another tool's objective values."""
    if len(fronts) < 2:
        raise InputError("a comparison needs at least two fronts")
    names = _distinct(labels or [front.method if isinstance(front, Front) else "values" for front in fronts])
    solved = {name: front for name, front in zip(names, fronts, strict=True) if isinstance(front, Front)}
    _refuse_different_instances(solved)
    values = [_values(front, name) for front, name in zip(fronts, names)]
    reference = indicators.non_dominated(*values)
    scale = indicators.common_scale(reference)
    errors = [
        error
        for (claimant, front), (witness, rows) in product(solved.items(), zip(names, values))
        for error in _false_claims(front, claimant, _Witness(witness, rows, witness in solved))
    ]
    return Comparison(
        instance=next((front.instance.name for front in solved.values()), None),
        values=values,
        scale=scale,
        scores=[_score(name, rows, reference, scale) for name, rows in zip(names, values)],
        c_metric=[[indicators.c_metric(rows, other) for other in values] for rows in values],
        errors=errors,
    )


def _distinct(labels: Sequence[str]) -> list[str]:
    return [f"{label} ({n})" if labels.count(label) > 1 else label for n, label in enumerate(labels, 1)]


def _refuse_different_instances(fronts: dict[str, Front]) -> None:
    named = [(name, front.instance) for name, front in fronts.items()]
    for (name, instance), (other_name, other) in zip(named, named[1:]):
        if instance.fingerprint() != other.fingerprint():
            fields = [key for key, value in instance if key != "description" and value != getattr(other, key)]
            raise InputError(
                f"{name} and {other_name} are fronts of different instances, so their values cannot be "
                f"compared. They differ in: {', '.join(fields)}"
            )


def _values(front: Front | np.ndarray, name: str) -> np.ndarray:
    rows = np.asarray([plan.values for plan in front.plans] if isinstance(front, Front) else front, float)
    if not rows.size:
        raise InputError("the front holds no plan", name)
    if rows.shape[1:] != (3,) or not np.isfinite(rows).all():
        raise InputError("each plan needs three finite numbers: its time, cost and disutility", name)
    return rows


def _score(name: str, rows: np.ndarray, reference: np.ndarray, scale: Scale) -> Score:
    return Score(
        name,
        len(rows),
        indicators.hypervolume(rows, scale),
        indicators.igd_plus(rows, reference, scale),
        indicators.additive_epsilon(rows, reference, scale),
        indicators.covering_resolution(rows, reference),
        *indicators.best_gaps(rows, reference).tolist(),
    )


class _Witness(NamedTuple):
    """The plans of one front, as evidence against a claim."""

    name: str
    rows: np.ndarray
    unrounded: bool

    def plan(self, index: int) -> str:
        figures = ", ".join(f"{name} {value:.8g}" for name, value in zip(OBJECTIVES, self.rows[index]))
        return f"plan {index + 1} of {self.name} ({figures})"

    def rounding(self) -> np.ndarray:
        """Half a unit in each column's last decimal place: another tool's table may have been rounded."""
        if self.unrounded:
            return np.zeros(3)
        fits = [np.where((self.rows.round(d) == self.rows).all(0), 0.5 / 10**d, 0.0) for d in range(9)]
        return np.max(fits, axis=0)


def _false_claims(front: Front, name: str, witness: _Witness) -> Iterator[str]:
    gap = max(TOLERANCE, _stated(front.details, "gap", 0.0))
    rounding = witness.rounding()
    for number, plan in enumerate(front.plans, 1):
        margin = gap + rounding / indicators.magnitude(plan.values)
        if plan.proven and (better := indicators.dominating(witness.rows, plan.values, margin)).any():
            yield f"{witness.plan(int(better.argmax()))} dominates plan {number} of {name}, which is proven"
    for bound in front.bounds:
        sums = (witness.rows + rounding) @ bound.weights
        if sums.min() < bound.value - TOLERANCE * max(1.0, bound.value):
            claim = f"the bound {bound.value:.8g} of {name} for the weights {bound.weights}"
            yield f"{witness.plan(int(sums.argmin()))} lies below {claim}"
    if front.complete and not front.details.get("minimize"):
        resolution = _stated(front.details, "resolution", np.inf)
        caps = [_stated(front.details.get("caps"), objective, np.inf) for objective in OBJECTIVES]
        rows = witness.rows + rounding
        needed = indicators.matching_resolutions(_values(front, name), rows) * (rows <= caps).all(1)
        if needed.max() > resolution + gap:
            claim = f"{name}, which is complete at resolution {resolution:g}"
            yield f"{witness.plan(int(needed.argmax()))} has no match in {claim}"


def _stated(details: Any, key: str, otherwise: float) -> float:
    """A front's details are free-form, and other tools may write fronts too."""
    value = details.get(key) if isinstance(details, dict) else None
    return value if isinstance(value, int | float) else otherwise
