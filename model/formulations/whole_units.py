"""Cuts for `whole_units`. With them, fixed routes have a whole best delivery for any weighted sum."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from .tables import Model, Tables, by_period, disutility_curves, index_set

Visit = tuple[str, int]  # point and period


def add_whole_unit_cuts(model: Model, data: Tables) -> None:
    """A convex function of a whole number lies on or above its chord between the two around any kink."""
    if not data.problem.whole_units:
        return
    need, curves = by_period(data.points, data.problem.need), disutility_curves(data)

    def around(kinks: Callable[[Visit], Iterable[float]]) -> Any:
        places = ((visit, need[visit] - short) for visit in curves for short in kinks(visit))
        return index_set(dict.fromkeys((*visit, math.floor(x)) for visit, x in places if x > 0 and x % 1), 3)

    def chord(visit: Visit, below: int, of_shortage: Callable[[float], float]) -> Any:
        low, high = (of_shortage(max(0.0, need[visit] - whole)) for whole in (below, below + 1))
        return low + (high - low) * (model.received[visit] - below)

    model.shortage_kinks = around(lambda _: [0.0])
    model.disutility_kinks = around(lambda visit: curves[visit].kinks)

    @model.Constraint(model.shortage_kinks)
    def last_unit_counts_in_part(m: Model, point: str, period: int, below: int) -> Any:
        """(14), rounded: the unit that ends a fractional need lowers the shortage by that fraction."""
        return m.shortage[point, period] >= chord((point, period), below, float)

    @model.Constraint(model.disutility_kinks)
    def disutility_chord(m: Model, point: str, period: int, below: int) -> Any:
        """(4), rounded in the same way at each of its kinks."""
        return m.point_disutility[point, period] >= chord((point, period), below, curves[point, period].at)
