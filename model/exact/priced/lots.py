"""All that a point could receive, cut into lots at every kink of its cost and disutility.

Both are convex in what it has received so far, so the best way to fill the lots is in order, and that way
gives the evaluator's values. A route holds a lot at most once, which keeps a share of a visit from bringing
more than that share of the goods that matter most.
"""

from typing import NamedTuple

import numpy as np

from ...formulations.tables import Curve, Tables, disutility_curves

SAME_KINK = 1e-12


class Lots(NamedTuple):
    """`effect[t, lot]` is the cost and disutility of a unit that arrives in t. The last t means never."""

    point: np.ndarray
    size: np.ndarray
    effect: np.ndarray
    deliverable: np.ndarray  # [period, lot]
    counts_as_met: np.ndarray
    first_stock_cost: float


def cut_into_lots(data: Tables) -> Lots:
    curves, arrays = disutility_curves(data), data.problem
    points = [
        _lots_of(data, j, [curves.get((point, t)) for t in data.periods])
        for j, point in enumerate(data.points)
    ]
    point, size, effect, deliverable, met = (np.concatenate(parts, axis=-1) for parts in zip(*points))
    held = float((-arrays.nominal_need).clip(0).sum(0) @ arrays.point_holding_cost)
    return Lots(point, size, np.ascontiguousarray(effect.transpose(0, 2, 1)), deliverable, met, held)


def _lots_of(data: Tables, j: int, curves: list[Curve | None]) -> tuple[np.ndarray, ...]:
    arrays, ends = data.problem, _kinks(data, j, curves)
    active, sizes = arrays.active[:, j, None], np.diff(ends)
    short = (arrays.need[:, j, None] - ends).clip(0) * active
    unfair = [[curve.at(amount) if curve else 0.0 for amount in row] for curve, row in zip(curves, short)]
    lacking = -arrays.priority[j] * np.diff(np.stack([arrays.shortage_penalty * short, unfair], axis=1))
    held = arrays.point_holding_cost[j] * np.diff((ends - arrays.nominal_need[:, j, None]).clip(0))
    effect = np.concatenate([np.zeros_like(lacking[:1]), lacking.cumsum(0)])
    effect[:-1, 0] += held[::-1].cumsum(0)[::-1]
    middles = ends[:-1] + sizes / 2
    deliverable = active & (middles < arrays.most_received[:, j, None])
    return np.full(len(sizes), j), sizes, effect / sizes, deliverable, middles < arrays.owed[j]


def _kinks(data: Tables, j: int, curves: list[Curve | None]) -> np.ndarray:
    arrays = data.problem
    most = max(0.0, (arrays.need[:, j] * arrays.active[:, j]).max())
    if arrays.point_holding_cost[j] < arrays.depot_holding_cost.max():
        most = max(most, arrays.supply.sum())
    kinks = [[0.0, most], arrays.most_received[:, j]]
    kinks += [need - curve.kinks for need, curve in zip(arrays.need[:, j], curves) if curve]
    if arrays.point_holding_cost[j]:
        kinks.append(arrays.nominal_need[:, j])
    if arrays.min_met:
        kinks.append([arrays.owed[j]])
    ends = np.unique(np.concatenate(kinks).clip(0, most))
    return ends[np.diff(ends, prepend=-np.inf) > SAME_KINK * most]
