"""The two ways to search a box: HiGHS's own branch and cut, and the tree that regions share."""

import math

import numpy as np

from ..plan import Plan
from .clock import Clock
from .errors import SolverError
from .highs import Effort, minimize
from .milp import OBJECTIVE_SIZE, Milp
from .proof_archive import GAP, magnitude
from .region_pool import Finding
from .tree import Tree


def search_tree(
    milp: Milp, tree: Tree, box: np.ndarray, objective: int | None, most_solves: float
) -> Finding:
    """Any routes in the box, delivering best for the objective. Where the tree cannot decide, HiGHS does."""
    try:
        x, empty = tree.probe(box, most_solves)
        if x is None:
            return Finding(None, empty)
        if plan := milp.plan(x, box, objective):
            return Finding(plan, empty)
    except SolverError:
        pass
    return search_best(milp, tree.clock, box, _leading_objective(box) if objective is None else objective)


def _leading_objective(box: np.ndarray) -> int:
    """Cost, unless the box leaves it open and bounds another objective: a cutoff prunes more than a row."""
    return next((objective for objective in (1, 2, 0) if math.isfinite(box[objective])), 1)


def search_best(
    milp: Milp, clock: Clock, box: np.ndarray, objective: int, start: Plan | None = None
) -> Finding:
    """The epsilon-constraint problem: the box's least plan in one objective, and proof that it is least.

    A start keeps to the box's other sides. If HiGHS fails or contradicts itself, it gets one careful retry.
    """
    try:
        return _least(milp, Effort(clock=clock), box, objective, start)
    except SolverError:
        return _least(milp, Effort(clock=clock, careful=True), box, objective, start)


def _least(milp: Milp, effort: Effort, box: np.ndarray, objective: int, start: Plan | None) -> Finding:
    program, along = milp.program, np.arange(3) == objective
    limits, side, offset = np.where(along, math.inf, box), box[objective], program.offsets[objective]
    size = max(1.0, side) if math.isfinite(side) else 1.0
    scale = max(1.0, OBJECTIVE_SIZE / size)
    first = start and milp.solution(start, limits, scale * along)
    # HiGHS's cutoff also prunes what lies just below it.
    cutoff = scale * (side + GAP / 20 * size - offset) if first is None else math.inf
    effort = effort._replace(gap=scale * size * GAP / 100)
    x, bound = minimize(program.within(limits), scale * program.objectives[objective], effort, cutoff, first)
    empty = np.where(along, bound / scale + offset, box)
    stopped = effort.clock is not None and effort.clock.stopped()
    if x is None:
        if first is not None and (bound == math.inf or not stopped):
            raise SolverError("HiGHS found no plan where one is known")
        return Finding(None, empty)
    plan = milp.plan(x, limits, objective)
    if not stopped and (
        plan is None
        or plan.values[objective] > empty[objective] + GAP / 2 * magnitude(plan.values)[objective]
    ):
        raise SolverError("HiGHS found a plan that holds only within its tolerances")
    return Finding(plan, empty)
