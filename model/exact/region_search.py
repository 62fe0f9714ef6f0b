"""The two ways to search a region: HiGHS's own branch and cut, and the tree that regions share."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..formulations.common import Formulation
from ..lp.errors import SolverError
from ..lp.highs import Effort, minimize, objective_rims, widened
from ..lp.program import OBJECTIVE_SIZE
from ..lp.weighted import FOLLOWED_RULES, MOST_SUBSET_POINTS
from ..plan import Plan
from ..rules import lacking_rules
from ..run import Run
from .findings import GAP, Finding
from .milp import Milp
from .tree import MANY_UNITS, PlainRelaxation, SweepTree

FEWEST_PRICED_ROUTES = 1_000
NOTHING = np.zeros(3)  # the box that is empty without any search
WEDGE_GAP = 1e-9  # of the values
MOST_SEARCHES = 200  # of one region. Each sets aside routes that come within a hair of it.


class HighsSearch:
    """HiGHS can overlook a plan on the very edge of a region, which is just where a tie or a cap puts it.

    So it gets a region that is a little wider. Routes that reach only the rim are set aside, one by one.
    """

    def __init__(self, milp: Milp, run: Run) -> None:
        self.milp, self.run = milp, run

    def box(self, box: np.ndarray, objective: int | None, most_solves: float) -> Finding:
        """A plan in the box that delivers best for the objective, or proof that there is none."""
        return self.least(box, _leading_objective(box) if objective is None else objective)

    def wedge(self, wedge: np.ndarray) -> Finding:
        """The line of some routes that reach into the wedge, or proof that none do."""
        box = wedge.max(0)
        if (wedge[0] == wedge[1]).all():
            return self.least(box, _leading_objective(box))
        (dearer, fairer), size = wedge[1, 1:] - wedge[0, 1:], self._size(box)
        weights = np.array([0.0, -fairer, dearer])
        weights *= OBJECTIVE_SIZE / (weights[1:] @ size[1:])
        effort = Effort(WEDGE_GAP * OBJECTIVE_SIZE, self.run, careful=True)
        side = float(weights[1:] @ wedge[0, 1:])
        x, floor = self._below(side, weights, box, size, effort)
        if x is not None:
            return Finding(None, NOTHING, self.milp.line(x))
        return Finding(None, wedge if floor >= side else NOTHING)

    def least(self, box: np.ndarray, objective: int, start: Plan | None = None) -> Finding:
        """The epsilon-constraint problem: the box's least plan in one objective, and proof that it is least.

        A start keeps to the other sides. If HiGHS fails or contradicts itself, it gets one careful retry.
        """
        try:
            return self._least(Effort(run=self.run), box, objective, start)
        except SolverError:
            return self._least(Effort(run=self.run, careful=True), box, objective, start)

    def _least(self, effort: Effort, box: np.ndarray, objective: int, start: Plan | None) -> Finding:
        along = np.arange(3) == objective
        limits, side = np.where(along, math.inf, box), box[objective]
        size = self._size(box)
        scale, effort = OBJECTIVE_SIZE / size[objective], effort._replace(gap=OBJECTIVE_SIZE * GAP / 100)
        first = start and self.milp.solution(start, limits, scale * along)
        x, floor = self._below(scale * side, scale * along, limits, size, effort, first)
        plan = None if x is None else self.milp.plan(x, limits, objective)
        if x is not None and plan is None:
            raise SolverError("HiGHS found a plan that holds only within its tolerances")
        return Finding(plan, np.where(along, floor / scale, box))

    def _size(self, box: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(box), self.milp.program.magnitude(box), self.milp.program.sizes())

    def _below(
        self,
        side: float,
        weights: np.ndarray,
        limits: np.ndarray,
        size: np.ndarray,
        effort: Effort,
        start: np.ndarray | None = None,
    ) -> tuple[np.ndarray | None, float]:
        """A solution within the limits whose weighted sum is below the side, and a floor under the sums."""
        program = self.milp.program
        margin = float(weights @ objective_rims(program, size, effort.careful))
        offset = float(weights @ program.offsets)
        # HiGHS can creep through thousands of whole units for ever, so they are rounded on fixed routes.
        whole = program.integer & (program.upper <= MANY_UNITS)
        whole[self.milp.routing] = True
        wider = replace(widened(program, limits, self.milp.added_rows, effort.careful), integer=whole)
        parts, floors, found = [(wider, -math.inf)], [], None
        for _ in range(MOST_SEARCHES):
            part, inherited = parts.pop()
            cutoff = side - offset + 2 * margin + effort.gap if start is None else math.inf
            x, bound = minimize(part, weights @ program.objectives, effort, cutoff, start)
            if x is None and start is not None and (bound == math.inf or not self.run.stopped()):
                raise SolverError("HiGHS found no plan where one is known")
            floor, start = max(inherited, bound + offset - margin), None
            if x is not None and floor < side:
                routes = self.milp.routes_of(x)
                found, least = routes.below(side, limits, weights) if routes else (None, math.inf)
                if found is None:
                    parts += [(rest, floor) for rest in part.apart_from(self.milp.routing, x)]
                    floor = least
            floors.append(floor)
            if found is not None or not parts or self.run.stopped():
                break
        return found, min([*floors, *(floor for _, floor in parts)])


class TreeSearch(HighsSearch):
    """Where the tree cannot decide, HiGHS does."""

    def __init__(self, milp: Milp, tree: SweepTree) -> None:
        super().__init__(milp, tree.run)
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


def tree_search(milp: Milp, formulation: Formulation, run: Run, priced: bool | None) -> TreeSearch:
    """Pricing has the far stronger LP. The model's own LP is quicker on few routes, and has every rule."""
    instance, relax = formulation.instance, partial(PlainRelaxation, milp)
    lacking = milp.is_users or instance.whole_units or lacking_rules(instance, FOLLOWED_RULES)
    priced = len(formulation.columns) >= FEWEST_PRICED_ROUTES if priced is None else priced
    if priced and formulation.columns and not lacking and len(instance.points) <= MOST_SUBSET_POINTS:
        from .listed_routes import route_relaxations  # It loads Numba.

        relax = route_relaxations(milp, formulation)
    return TreeSearch(milp, SweepTree(relax, milp.program, run))


def _leading_objective(box: np.ndarray) -> int:
    """Cost, unless the box leaves it open and bounds another objective: a cutoff prunes more than a row."""
    return next((objective for objective in (1, 2, 0) if math.isfinite(box[objective])), 1)
