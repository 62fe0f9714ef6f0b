"""Each point's disutility, in the paper's form or under `fairness` = proportional."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..problem import DISUTILITY_INTERCEPTS, DISUTILITY_KNOTS, DISUTILITY_SLOPES, TENTHS
from .tables import Model, Tables, by_period, index_set


class Curve(NamedTuple):
    """A convex function of the shortage: the largest of some lines, each of which takes over at a kink."""

    slopes: np.ndarray
    intercepts: np.ndarray
    kinks: np.ndarray

    def at(self, shortage: float) -> float:
        return float((self.slopes * shortage + self.intercepts).max())


def add_disutility(model: Model, data: Tables) -> None:
    curves = disutility_curves(data)
    model.pieces = index_set(((j, t, n) for (j, t), f in curves.items() for n in range(len(f.kinks))), 3)
    model.point_disutility = pyo.Var(model.point_periods, domain=pyo.NonNegativeReals, doc="(4) f")

    @model.Constraint(model.pieces)
    def disutility_piece(m: Model, point: str, period: int, piece: int) -> Any:
        """(4) f is convex, so it lies on or above each of its lines."""
        slopes, intercepts, _ = curves[point, period]
        line = float(slopes[piece]) * m.shortage[point, period] + float(intercepts[piece])
        return m.point_disutility[point, period] >= line


def disutility_curves(data: Tables) -> dict[tuple[str, int], Curve]:
    return (_proportional if data.arrays.proportional else _per_site)(data)


def _per_site(data: Tables) -> dict[tuple[str, int], Curve]:
    """(4) of the shortage as a share of the period's demand."""
    demand = by_period(data.points, data.arrays.reference)
    return {
        (j, t): Curve(
            DISUTILITY_SLOPES / demand[j, t], DISUTILITY_INTERCEPTS, DISUTILITY_KNOTS * demand[j, t]
        )
        for t in data.periods
        for j in data.active[t]
    }


def _proportional(data: Tables) -> dict[tuple[str, int], Curve]:
    """The square of the share of need that is short, in chords between its tenths, times need / mean need."""
    need, curves = by_period(data.points, data.arrays.need), {}
    low, high = TENTHS[:-1], TENTHS[1:]
    for t in data.periods:
        needs = {j: need[j, t] for j in data.active[t] if need[j, t] > 0}
        for j, own in needs.items():
            mean = sum(needs.values()) / len(needs)
            curves[j, t] = Curve((low + high) / mean, -low * high * own / mean, low * own)
    return curves
