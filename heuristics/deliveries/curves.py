"""What a point's cumulative deliveries do to cost, disutility and demand met, as straight pieces.

This is the one home of `priority`, `fairness`, `storage` and the points' `holding_cost` in the search.
"""

from typing import NamedTuple

import numpy as np

from ...model.problem import DISUTILITY_KNOTS, DISUTILITY_SLOPES, TENTHS, Problem

# A piece runs from the end of the one before. The other fields are what each of its units saves or meets.
PIECE = np.dtype([(name, "f8") for name in ("end", "cost", "disutility", "met")])


class Fairness(NamedTuple):
    """Disutility is weight x the sum over knots of step x max(0, shortage / scale - knot)."""

    knots: np.ndarray
    steps: np.ndarray
    scale: np.ndarray  # [period, point]
    weight: np.ndarray  # [period, point]; 0 where nothing is charged


def fairness_of(data: Problem) -> Fairness:
    if not data.proportional:
        steps = np.diff(DISUTILITY_SLOPES, prepend=0.0)
        return Fairness(DISUTILITY_KNOTS, steps, data.reference, data.priority * data.active)
    needy = data.active & (data.need > 0)
    need = data.need * needy
    mean_need = need.sum(1, keepdims=True) / np.maximum(1, needy.sum(1, keepdims=True))
    weight = data.priority * need / np.where(needy, mean_need, 1.0)
    knots = TENTHS[:-1]
    return Fairness(knots, np.diff(2 * knots + 0.1, prepend=0.0), np.where(needy, need, 1.0), weight)


def pieces_of(data: Problem, fairness: Fairness) -> np.ndarray:
    """[period, point, piece]. The last piece ends where storage is full; spare ones have no length."""
    last = data.active & ~np.vstack([data.active[1:], np.zeros_like(data.active[:1])])
    # What is left after a point's last active period is held to the end of the horizon.
    periods_held = np.where(last, np.arange(len(last), 0, -1)[:, None], data.active)
    holding = data.point_holding_cost * periods_held
    # Each bend is a field, an amount, and what a unit below that amount adds to the field.
    bends: list[tuple[str, np.ndarray, np.ndarray]] = [
        ("cost", data.need, data.shortage_penalty * data.priority * data.active)
    ]
    for knot, step in zip(fairness.knots, fairness.steps):
        bends.append(
            ("disutility", data.need - knot * fairness.scale, step * fairness.weight / fairness.scale)
        )
    if holding.any():
        bends.append(("cost", data.nominal_need, holding))
    if data.min_met:
        bends.append(("met", data.nominal_need * last, 1.0 * last))
    if data.whole_units:
        bends = [(field, amount.round(9), rise) for field, amount, rise in bends]
    ends = _ends(data, np.stack([amount for _, amount, _ in bends], axis=2))
    starts = np.concatenate([np.zeros_like(ends[..., :1]), ends[..., :-1]], axis=2)
    pieces = np.zeros(ends.shape, PIECE)
    pieces["end"] = ends
    with np.errstate(invalid="ignore", divide="ignore"):
        for field, amount, rise in bends:
            below = np.nan_to_num((amount[..., None] - starts) / (ends - starts), nan=0.0).clip(0, 1)
            pieces[field] += rise[..., None] * below
    pieces["cost"] -= holding[..., None]
    return pieces


def _ends(data: Problem, bends: np.ndarray) -> np.ndarray:
    if data.whole_units:
        # A bend between two whole numbers makes the unit across it a piece of its own.
        bends = np.concatenate([np.floor(bends), np.ceil(bends)], axis=2)
    full = data.most_received[..., None]
    ends = np.sort(np.concatenate([np.minimum(bends.clip(0), full), full], axis=2), axis=2)
    distinct = ends > np.concatenate([np.zeros_like(full), ends[..., :-1]], axis=2)
    return np.sort(np.where(distinct, ends, full), axis=2)[..., : max(1, distinct.sum(2).max())]
