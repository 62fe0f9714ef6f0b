"""The two ways to search a region: HiGHS's own branch and cut, and the tree that regions share."""

import math

import numpy as np

from ..formulations.common import Formulation
from ..plan import Plan
from .clock import Clock
from .errors import SolverError
from .highs import Effort, minimize
from .milp import Milp
from .program import OBJECTIVE_SIZE
from .proof_archive import GAP
from .region_pool import Finding
from .relaxation import plain_decisions
from .tree import Tree

FEWEST_PRICED_ROUTES, MOST_PRICED_POINTS = 1_000, 20
NOTHING = np.zeros(3)  # the box that is empty without any search
# Of the values, for HiGHS's tolerances in a wedge.
WEDGE_MARGIN = 1e-8


class HighsSearch:
    def __init__(self, milp: Milp, clock: Clock) -> None:
        self.milp, self.clock = milp, clock

    def box(self, box: np.ndarray, objective: int | None, most_solves: float) -> Finding:
        """A plan in the box that delivers best for the objective, or proof that there is none."""
        return self.least(box, _leading_objective(box) if objective is None else objective)

    def wedge(self, wedge: np.ndarray) -> Finding:
        """The line of some routes that reach into the wedge, or proof that none do."""
        program, box = self.milp.program, wedge.max(0)
        if (wedge[0] == wedge[1]).all():
            return self.least(box, _leading_objective(box))
        (dearer, fairer), size = wedge[1, 1:] - wedge[0, 1:], program.magnitude(box)
        weights = np.array([0.0, -fairer, dearer])
        weights *= OBJECTIVE_SIZE / (weights[1:] @ size[1:])
        cutoff = weights[1:] @ (wedge[0] - program.offsets)[1:] + WEDGE_MARGIN * OBJECTIVE_SIZE
        effort = Effort(WEDGE_MARGIN * OBJECTIVE_SIZE / 10, self.clock, careful=True)
        x, bound = minimize(program.within(box), weights @ program.objectives, effort, cutoff)
        if x is not None:
            return Finding(None, NOTHING, self.milp.line(x))
        return Finding(None, wedge if bound >= cutoff else NOTHING)

    def least(self, box: np.ndarray, objective: int, start: Plan | None = None) -> Finding:
        """The epsilon-constraint problem: the box's least plan in one objective, and proof that it is least.

        A start keeps to the other sides. If HiGHS fails or contradicts itself, it gets one careful retry.
        """
        try:
            return self._least(Effort(clock=self.clock), box, objective, start)
        except SolverError:
            return self._least(Effort(clock=self.clock, careful=True), box, objective, start)

    def _least(self, effort: Effort, box: np.ndarray, objective: int, start: Plan | None) -> Finding:
        program, along = self.milp.program, np.arange(3) == objective
        limits, side, offset = np.where(along, math.inf, box), box[objective], program.offsets[objective]
        size = (program.magnitude(box) if math.isfinite(side) else program.sizes())[objective]
        scale = OBJECTIVE_SIZE / size
        first = start and self.milp.solution(start, limits, scale * along)
        # HiGHS's cutoff also prunes what lies just below it.
        cutoff = scale * (side + GAP / 20 * size - offset) if first is None else math.inf
        effort, costs = effort._replace(gap=OBJECTIVE_SIZE * GAP / 100), scale * program.objectives[objective]
        x, bound = minimize(program.within(limits), costs, effort, cutoff, first)
        # The tolerances go by the size, so a plan far below it needs one more search to be proven.
        floor = bound / scale + offset
        empty = np.where(along, floor - GAP / 100 * max(0.0, size - floor), box)
        stopped = self.clock.stopped()
        if x is None:
            if first is not None and (bound == math.inf or not stopped):
                raise SolverError("HiGHS found no plan where one is known")
            return Finding(None, empty)
        plan = self.milp.plan(x, limits, objective)
        value = plan.values[objective] if plan else math.inf
        if not stopped and (plan is None or value > empty[objective] + GAP / 2 * max(size, value)):
            raise SolverError("HiGHS found a plan that holds only within its tolerances")
        return Finding(plan, empty)


class TreeSearch(HighsSearch):
    """Where the tree cannot decide, HiGHS does."""

    def __init__(self, milp: Milp, tree: Tree) -> None:
        super().__init__(milp, tree.clock)
        self.tree = tree

    def box(self, box: np.ndarray, objective: int | None, most_solves: float) -> Finding:
        try:
            x, empty = self.tree.probe(box, most_solves)
            if x is None:
                return Finding(None, empty)
            if plan := self.milp.plan(x, box, objective):
                return Finding(plan, empty)
        except SolverError:
            pass
        return super().box(box, objective, most_solves)

    def wedge(self, wedge: np.ndarray) -> Finding:
        if (wedge[0] == wedge[1]).all():
            return self.box(wedge[0], None, math.inf)
        slant = np.array([0.0, *(wedge[1, 1:] - wedge[0, 1:])])
        try:
            x, empty = self.tree.probe(wedge[0], slant=slant)
            return Finding(None, np.array([empty, empty + slant]), () if x is None else self.milp.line(x))
        except SolverError:
            return super().wedge(wedge)


def tree_search(milp: Milp, formulation: Formulation, clock: Clock, priced: bool | None) -> TreeSearch:
    """Pricing has the far stronger LP. The model's own LP is quicker on few routes, and has every rule."""
    arrays = formulation.tables.arrays
    lacking = milp.is_users or arrays.whole_units or arrays.split_deliveries or (arrays.trips > 1).any()
    priced = len(formulation.columns) >= FEWEST_PRICED_ROUTES if priced is None else priced
    if lacking or not (priced and formulation.columns) or len(arrays.backlog) > MOST_PRICED_POINTS:
        decisions = plain_decisions(milp.program, milp.branching)
    else:
        from .priced.relaxation import priced_decisions  # It loads Numba.

        decisions = priced_decisions(
            formulation.tables, formulation.columns, milp.program.units, milp.on_columns
        )
    return TreeSearch(milp, Tree(decisions, milp.program.units, clock))


def _leading_objective(box: np.ndarray) -> int:
    """Cost, unless the box leaves it open and bounds another objective: a cutoff prunes more than a row."""
    return next((objective for objective in (1, 2, 0) if math.isfinite(box[objective])), 1)
