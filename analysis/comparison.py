"""Fronts of one instance held against each other, and against what any of them claims to have proven."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..model.errors import InputError, Mistake
from ..model.files.distance_rule import same_problem
from ..model.front import ALONE, Front
from ..model.front.checking import segment_problems
from ..model.front.resolution import UNIT_SHARE, instance_units, stated_units
from ..model.instance import Instance
from ..model.messages import notify
from ..model.plan import OBJECTIVES
from ..model.settings import NO_CAPS
from . import indicators
from .claims import Witness, claimed_resolutions, false_claims, strongest_claim
from .front_shape import Shape, as_shape, split_at
from .indicators import Scale

if TYPE_CHECKING:
    import pandas as pd

# Beyond these, two hypervolumes differ only in the order of their additions.
VOLUME_DECIMALS = 12


class Score(NamedTuple):
    """One front against the non-dominated plans and segments of all the fronts together."""

    front: str
    plans: int
    hypervolume: float
    igd_plus: float
    epsilon: float
    resolution: float
    time_gap: float
    cost_gap: float
    disutility_gap: float


MISSES = Score._fields[3:]


@dataclass(frozen=True)
class Comparison:
    """`c_metric[a][b]` is the share of front b that front a dominates. `errors` are claims shown false.

    `shapes` are the `values` with their segments. A relative figure is a share of at least `units`.
    `claims` says, by label, what a front states to be proven of it as a whole. `at_most[front][miss]`
    is the most that each of `MISSES` can be against the entire front: infinite if no front proves a limit.
    """

    instance: str | None
    values: list[np.ndarray]
    scale: Scale
    scores: list[Score]
    c_metric: list[list[float]]
    errors: list[str]
    shapes: list[Shape] = field(default_factory=list)
    units: np.ndarray = field(default_factory=lambda: np.ones(3))
    claims: dict[str, str] = field(default_factory=dict)
    at_most: list[list[float]] = field(default_factory=list)

    @property
    def labels(self) -> list[str]:
        return [score.front for score in self.scores]

    @property
    def captions(self) -> list[str]:
        return [f"{label}: {self.claims[label]}" if label in self.claims else label for label in self.labels]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each front. Each miss has its upper limit in a column that ends in `_at_most`."""
        import pandas as pd

        return pd.DataFrame(self.scores).join(
            pd.DataFrame(self.at_most, columns=pd.Index(MISSES)).add_suffix("_at_most")
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "scale": {
                "ideal": dict(zip(OBJECTIVES, self.scale.ideal.tolist())),
                "nadir": dict(zip(OBJECTIVES, self.scale.nadir.tolist())),
                "reference_point": indicators.REFERENCE_POINT,
            },
            "resolution_units": self.units.tolist(),
            "fronts": [
                score._asdict()
                | {f"{miss}_at_most": most if most < math.inf else None for miss, most in zip(MISSES, limits)}
                | {"segments": len(shape.segments), "tolerance": shape.tolerance.tolist()}
                for score, limits, shape in zip(self.scores, self.at_most, self.shapes)
            ],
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
    instance = next((front.instance for front in solved.values()), None)
    shapes = [_shape(front, name) for front, name in zip(fronts, names)]
    units = _units(instance, np.vstack([shape.rows for shape in shapes]))
    reference = indicators.joint_front(*shapes, units=units)
    scale = indicators.common_scale(reference, units=units)
    errors = [
        error
        for (claimant, front), (name, shape) in product(solved.items(), zip(names, shapes))
        for error in false_claims(front, claimant, Witness(name, shape, name not in solved), units)
    ]
    scores = [_score(name, shape, shapes, reference, scale, units) for name, shape in zip(names, shapes)]
    provers = [] if errors else [front for front in solved.values() if _speaks_for(front, fronts)]
    if any(claim == 0 for front in provers for claim, _ in claimed_resolutions(front)):
        at_most = [list(score[3:]) for score in scores]
    else:
        ideals = [_best_conceivable(front) for front in provers if front.bounds or strongest_claim(front)]
        at_most = [_most_missed(score, shape, ideals, scale, units) for score, shape in zip(scores, shapes)]
        _tell_of_partial_fronts(solved)
    return Comparison(
        instance=instance.name if instance else None,
        values=[shape.rows for shape in shapes],
        scale=scale,
        scores=scores,
        c_metric=[[indicators.c_metric(shape, other, units) for other in shapes] for shape in shapes],
        errors=errors,
        shapes=shapes,
        units=units,
        claims={name: claim for name, front in solved.items() if (claim := strongest_claim(front))},
        at_most=at_most,
    )


def _distinct(labels: Sequence[str]) -> list[str]:
    return [f"{label} ({n})" if labels.count(label) > 1 else label for n, label in enumerate(labels, 1)]


def _refuse_different_instances(fronts: dict[str, Front]) -> None:
    named = [(name, front.instance) for name, front in fronts.items()]
    for (name, instance), (other_name, other) in zip(named, named[1:]):
        if not same_problem(instance, other):
            fields = [key for key, value in instance if key != "description" and value != getattr(other, key)]
            raise InputError(
                f"{name} and {other_name} are fronts of different instances, so their values cannot be "
                f"compared. They differ in: {', '.join(fields)}"
            )


def _shape(front: Front | np.ndarray, name: str) -> Shape:
    rows = np.asarray([plan.values for plan in front.plans] if isinstance(front, Front) else front, float)
    if not rows.size:
        raise InputError("the front holds no plan", name)
    if rows.shape[1:] != (3,) or not np.isfinite(rows).all():
        raise InputError("each plan needs three finite numbers: its time, cost and disutility", name)
    if isinstance(front, Front) and (problems := _segment_problems(front)):
        raise InputError(problems, name)
    return as_shape(front)


def _segment_problems(front: Front) -> list[Mistake]:
    return list(segment_problems(front.segments, len(front.plans))) or [
        Mistake(("segments", n), f"plans {a} and {b} differ in time, so they do not share their routes")
        for n, (a, b) in enumerate(front.segments)
        if not math.isclose(front.plans[a - 1].time, front.plans[b - 1].time, rel_tol=indicators.ROUNDING)
    ]


def _units(instance: Instance | None, rows: np.ndarray) -> np.ndarray:
    """Without an instance, the least time and cost that are not mere rounding stand for its data."""
    if instance is not None:
        return instance_units(instance)
    real = np.where(rows > indicators.ROUNDING * np.abs(rows).max(0), rows, np.inf)
    least = real.min(0) * [1, 1, np.inf]  # Disutility is a pure number.
    return np.where(np.isfinite(least), UNIT_SHARE * least, 1.0)


def _score(
    name: str, shape: Shape, shapes: Sequence[Shape], reference: Shape, scale: Scale, units: np.ndarray
) -> Score:
    return Score(
        name,
        len(shape.rows),
        round(indicators.hypervolume(_with_matched(shape, shapes, units), scale), VOLUME_DECIMALS),
        indicators.igd_plus(shape, reference, scale),
        indicators.additive_epsilon(shape, reference, scale),
        indicators.covering_resolution(shape, reference, units),
        *indicators.best_gaps(shape, reference, units).tolist(),
    )


def _speaks_for(front: Front, fronts: Sequence[Front | np.ndarray]) -> bool:
    """Whether its proofs cover every plan that any of the fronts was free to hold."""
    caps = np.max([other.caps if isinstance(other, Front) else NO_CAPS for other in fronts], axis=0)
    return not front.details.get("own_constraints") and bool((caps <= front.caps).all())


def _best_conceivable(front: Front) -> Shape:
    """By the front's proofs, every feasible plan is nowhere better than some point of this."""
    floors = [max([0.0, *(bound.value for bound in front.bounds if bound.weights == one)]) for one in ALONE]
    if not (claims := claimed_resolutions(front)):
        return Shape(np.array([floors]))
    resolution, shape, units = min(claims)[0], as_shape(front), stated_units(front.details)

    def raised(rows: np.ndarray) -> np.ndarray:
        return rows + resolution * np.maximum(units, rows) + shape.tolerance

    def lowered(rows: np.ndarray) -> np.ndarray:
        rows = rows - shape.tolerance
        return np.minimum(rows - resolution * units, rows / (1 + resolution)).clip(floors)

    # `lowered` undoes `raised`. It bends at the floors and at the units, so the segments are cut there.
    lines = split_at(split_at(shape.lines, raised(np.array(floors))), raised(units))
    return Shape.of(lowered(shape.rows), lowered(lines))


def _most_missed(
    score: Score, shape: Shape, ideals: Sequence[Shape], scale: Scale, units: np.ndarray
) -> list[float]:
    limits = [
        (
            indicators.largest_shortfall(shape, ideal, scale),  # No mean exceeds it.
            indicators.additive_epsilon(shape, ideal, scale),
            indicators.covering_resolution(shape, ideal, units),
            *indicators.best_gaps(shape, ideal, units),
        )
        for ideal in ideals
    ]
    return np.reshape(limits, (-1, len(MISSES))).min(0, initial=math.inf).clip(score[3:]).tolist()


def _tell_of_partial_fronts(fronts: dict[str, Front]) -> None:
    for name, front in fronts.items():
        if front.method == "exact" and not front.is_entire:
            seeded = " and the heuristic gave it its first plans" * bool(front.details.get("seeded"))
            notify(
                f"{name} is not the entire front{seeded}, so each miss is a range: from the figure seen "
                "here to the one that is proven (the columns that end in _at_most)"
            )


def _with_matched(shape: Shape, rivals: Sequence[Shape], units: np.ndarray) -> Shape:
    """The front, with the rivals' plans that only its tolerance matches: it claims them as its own."""
    if not shape.tolerance.any():
        return shape
    rows = np.vstack([rival.rows for rival in rivals if rival is not shape])
    rows = rows[indicators.matching_resolutions(shape, rows, units) <= 0]
    beyond = indicators.matching_resolutions(Shape(shape.rows, shape.segments), rows, units) > 0
    return replace(shape, rows=np.vstack([shape.rows, rows[beyond]]))
