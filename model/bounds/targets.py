"""Which weighted sums to bound for a front, and what the bounds then say about it."""

from collections.abc import Iterable

import numpy as np

from ..errors import InputError
from ..evaluator import Evaluator, faults_of
from ..front import ALONE, Bound, Front
from ..front.resolution import instance_units
from ..plan import OBJECTIVES, Values

MIXES = ((1, 1, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1))


def usual_targets(front: Front) -> dict[Values, float]:
    """The best known value of each objective, and of sums in which each objective's range counts alike.

    A front that was solved for one objective has only that target.
    """
    for objective, alone in zip(OBJECTIVES, ALONE):
        if front.details.get("minimize") == objective:
            return {alone: best_known(front, alone)}
    values = _values(front)
    size, spans = np.maximum(values.min(0), instance_units(front.instance)), np.ptp(values, axis=0)
    on_time, on_cost, on_disutility = (
        float(f"{1 / span:.2g}") for span in np.where(spans > 1e-6 * size, spans, size)
    )
    sums = [(a * on_time, b * on_cost, c * on_disutility) for a, b, c in MIXES]
    return {weights: best_known(front, weights) for weights in (*ALONE, *sums)}


def best_known(front: Front, weights: Values) -> float:
    return float((_values(front) @ weights).min())


def relative_gap(best: float, bound: float, unit: float = 1.0) -> float:
    """A best value that only rounding lifts above 0, in the sum's `unit`, has no gap."""
    return (best - bound) / best if best > 1e-9 * unit else 0.0


def strongest(bounds: Iterable[Bound]) -> list[Bound]:
    """The highest bound for each weight vector, and no less than the single objectives' bounds add up to."""
    best: dict[Values, Bound] = {}
    for bound in bounds:
        if bound.weights not in best or bound.value > best[bound.weights].value:
            best[bound.weights] = bound
    floors = [best[alone].value if alone in best else 0.0 for alone in ALONE]
    summed = [Bound(weights, float(np.dot(weights, floors)), "single objectives") for weights in best]
    return [max(pair, key=lambda bound: bound.value) for pair in zip(best.values(), summed)]


def checked_values(front: Front) -> np.ndarray:
    """[plan, objective], never below the evaluator's. A gap is only as true as the plans behind it."""
    evaluator, values = Evaluator(front.instance), _values(front)
    for index, plan in enumerate(front.plans):
        result = evaluator.evaluate(plan.periods)
        if faults := faults_of(plan, result):
            raise InputError(f"plan {index + 1} does not pass `mmrlrp check`: {faults[0]}")
        values[index] = np.maximum(values[index], result.values)
    return values


def _values(front: Front) -> np.ndarray:
    if not front.plans:
        raise InputError("the front holds no plan")
    return np.array([plan.values for plan in front.plans], float)
