"""What a point's cumulative deliveries do to cost, disutility and demand met, as straight pieces.

This is the one home of `priority`, `fairness`, `storage` and the points' `holding_cost` in the search.
"""

import numpy as np

from ...model.problem import Problem

# A piece runs from the end of the one before. The other fields are what each of its units saves or meets.
PIECE = np.dtype([(name, "f8") for name in ("end", "cost", "disutility", "met")])


def pieces_of(problem: Problem) -> np.ndarray:
    """[period, point, piece]. The last piece ends where storage is full; spare ones have no length."""
    fairness = problem.fairness
    last = problem.active & ~np.vstack([problem.active[1:], np.zeros_like(problem.active[:1])])
    # What is left after a point's last active period is held to the end of the horizon.
    periods_held = np.where(last, np.arange(len(last), 0, -1)[:, None], problem.active)
    holding = problem.point_holding_cost * periods_held
    # Each bend is a field, an amount, and what a unit below that amount adds to the field.
    bends: list[tuple[str, np.ndarray, np.ndarray]] = [
        ("cost", problem.need, problem.shortage_penalty * problem.priority * problem.active)
    ]
    for knot, step in zip(fairness.knots, fairness.steps):
        rise = step * fairness.weight / fairness.scale
        bends.append(("disutility", problem.need - knot * fairness.scale, rise))
    if holding.any():
        bends.append(("cost", problem.nominal_need, holding))
    if problem.min_met:
        bends.append(("met", problem.nominal_need * last, 1.0 * last))
    if problem.whole_units:
        bends = [(field, amount.round(9), rise) for field, amount, rise in bends]
    ends = _ends(problem, np.stack([amount for _, amount, _ in bends], axis=2))
    starts = np.concatenate([np.zeros_like(ends[..., :1]), ends[..., :-1]], axis=2)
    pieces = np.zeros(ends.shape, PIECE)
    pieces["end"] = ends
    with np.errstate(invalid="ignore", divide="ignore"):
        for field, amount, rise in bends:
            below = np.nan_to_num((amount[..., None] - starts) / (ends - starts), nan=0.0).clip(0, 1)
            pieces[field] += rise[..., None] * below
    pieces["cost"] -= holding[..., None]
    return pieces


def _ends(problem: Problem, bends: np.ndarray) -> np.ndarray:
    if problem.whole_units:
        # A bend between two whole numbers makes the unit across it a piece of its own.
        bends = np.concatenate([np.floor(bends), np.ceil(bends)], axis=2)
    full = problem.most_received[..., None]
    ends = np.sort(np.concatenate([np.minimum(bends.clip(0), full), full], axis=2), axis=2)
    distinct = ends > np.concatenate([np.zeros_like(full), ends[..., :-1]], axis=2)
    return np.sort(np.where(distinct, ends, full), axis=2)[..., : max(1, distinct.sum(2).max())]
