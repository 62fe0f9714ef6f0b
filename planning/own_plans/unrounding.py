"""Quantities that were rounded for a table, moved back within the limits that the rounding took them past.

Three thirds of a load of 200 are written as 66.6667 each, which is no reason to call the truck overloaded.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...model.instance import Instance
from ...model.plan import Period, with_quantities
from ..plan_details import DECIMALS
from ..timed_plan import IndexedInstance, TimedPlan

ROUNDING = 0.5 * 10**-DECIMALS


def unrounded(instance: Instance, periods: Sequence[Period]) -> tuple[Period, ...]:
    """The least change, of at most ROUNDING in each quantity with decimals. A true excess stays."""
    plan = TimedPlan(IndexedInstance(instance), periods)
    moves = _least_moves(plan) if (plan.quantity % 1).any() else 0.0
    return with_quantities(periods, np.maximum(0.0, plan.quantity + moves).tolist())


def _least_moves(plan: TimedPlan) -> np.ndarray | float:
    """A linear program, in units of ROUNDING: each stop's move up and down, and each point's gain in met."""
    problem, loose, points = plan.problem, plan.quantity % 1 > 0, len(plan.problem.owed)
    sums, limits = _limits(plan)
    room, at_point = (limits - sums @ plan.quantity) / ROUNDING, _sums(plan.point, points)
    surplus = (plan.received[-1] - problem.owed) / ROUNDING
    above_floor = (1 - problem.min_met) * problem.owed.sum() / ROUNDING + surplus.clip(max=0).sum()
    rows = [
        [sums, -sums, None],
        [-at_point, at_point, sparse.eye_array(points)],
        [None, None, -np.ones((1, points))],
    ]
    most = np.r_[room, surplus.clip(min=0), above_floor]
    near = abs(most) <= np.r_[sums @ loose, np.full(points, np.inf), loose.sum()]  # within the moves' reach
    lowest = np.r_[np.zeros(2 * len(loose)), np.full(points, -np.inf)]
    highest = np.r_[loose, np.minimum(loose, plan.quantity / ROUNDING), (-surplus).clip(min=0)]
    matrix = sparse.csr_array(sparse.block_array(rows))[near]
    result = linprog(np.isfinite(lowest), matrix, most[near], bounds=np.column_stack([lowest, highest]))
    return ROUNDING * np.subtract(*result.x[:-points].reshape(2, -1)) if result.success else 0.0


def _limits(plan: TimedPlan) -> tuple[sparse.csr_array, np.ndarray]:
    """[limit, stop] and [limit]: what each trip can carry, each depot can ship and each point can hold."""
    problem, (periods, depots), points = plan.problem, plan.problem.supply.shape, len(plan.problem.owed)
    when, so_far = plan.period[plan.trip], np.tri(periods)
    kept = so_far if problem.carry_over else np.eye(periods)
    shipped = sparse.kron(kept, sparse.eye_array(depots)) @ _sums(
        when * depots + plan.depot[plan.trip], periods * depots
    )
    received = sparse.kron(so_far, sparse.eye_array(points)) @ _sums(
        when * points + plan.point, periods * points
    )
    limits = np.r_[problem.capacity[plan.vehicle], (kept @ problem.supply).flat, problem.most_received.flat]
    return sparse.csr_array(sparse.vstack([_sums(plan.trip, len(plan.trips)), shipped, received])), limits


def _sums(groups: np.ndarray, count: int) -> sparse.csr_array:
    """[group, stop]: 1 where the stop belongs to the group."""
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), (count, len(groups)))
