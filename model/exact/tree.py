"""The search of one tree for all the regions of a sweep.

Each LP that HiGHS solves leaves at its node a plane in objective space, below which that node has no plan.
A plane holds whichever region it was found for, so later regions pass over most of the tree without an LP.
"""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from operator import le
from typing import NamedTuple

import numpy as np

from ..lp.errors import Infeasible, SolverError
from ..lp.master import Aim, GoalMaster
from ..lp.program import OBJECTIVE_SIZE, Program
from ..lp.relaxation import Relaxation
from ..lp.tightening import Tightening
from ..lp.tree import Branch, Node, Tree
from ..run import Run, Stopped
from .milp import Milp

STEP = 1 / OBJECTIVE_SIZE  # An LP measures its excess over a box in this share of each side.
UPRIGHT = np.zeros(3)  # the slant of a plain box
FAR = 1e30  # Stands in for an open side, since 0 * inf is no number.
NEAR = 40  # steps. A node whose LP has come this near the box is seldom pruned by another.
MOST_REMEMBERED = 32
MOST_DRIFT = 64  # The LP is scaled anew when a box's side lies this many times off its objective's size.
# Branching can creep through thousands of whole units one at a time, where HiGHS would round them.
MANY_UNITS, MOST_SMALL_STEPS = 1_000, 50
# Pricing ends once the bound is this near the LP's value: in steps, or as a share of that value.
NEAR_ENOUGH, SHARE_LEFT = 1e-5, 0.25
MOST_ROUNDS = 2_000
# Perturbing costs that are all but one 0 only adds iterations.
UNPERTURBED = {"dual_simplex_cost_perturbation_multiplier": 0.0}
HIGH_PENALTY = 1e6  # in steps, for a row that is still missed when pricing has ended


class SweepRelaxation(Relaxation, ABC):
    """One whose whole decisions fix a plan's routes. Its measures are the objectives times some scales."""

    @abstractmethod
    def solution(self, x: np.ndarray) -> np.ndarray | None:
        """A solution of the MILP with these whole decisions, if there is one."""


class PlainRelaxation(SweepRelaxation):
    """A formulation's own LP."""

    options = UNPERTURBED

    def __init__(self, milp: Milp, scales: np.ndarray) -> None:
        program, entries = milp.program, milp.program.matrix.tocoo()
        super().__init__(scales * program.offsets)
        self._columns = self.lp.add_columns(scales * program.objectives.T, program.upper, lower=program.lower)
        rows = self.lp.add_rows(program.row_lower, program.row_upper)
        self.lp.put(rows[entries.row], self._columns[entries.col], entries.data)
        self.lp.assume_at_most(self._columns, np.where(np.isinf(program.upper), milp.ceilings, program.upper))
        self.whole = [self._columns[group] for group in (*milp.branching, program.integer)]

    def solution(self, x: np.ndarray) -> np.ndarray | None:
        return x[self._columns]


class Probe(NamedTuple):
    """A solution with routes that reach the region, if any do, and the corner at which it is proven empty."""

    x: np.ndarray | None
    empty: np.ndarray


class SweepTree(Tree):
    """Each thread that searches it has its own relaxation, which `relax` makes for the objectives' scales."""

    tolerance = 1e-6

    def __init__(self, relax: Callable[[np.ndarray], SweepRelaxation], program: Program, run: Run) -> None:
        super().__init__(relax(OBJECTIVE_SIZE / program.sizes()))
        self.relax, self.program, self.run = relax, program, run
        self.root, self._local = Node(), threading.local()

    def probe(self, box: np.ndarray, most_solves: float = math.inf, slant: np.ndarray = UPRIGHT) -> Probe:
        """A search that is cut short loses nothing: the next one finds its planes."""
        if not hasattr(self._local, "diver"):
            self._local.diver = Diver(self)
        steps = np.where(np.isfinite(box), STEP * self.program.magnitude(box), 0.0)
        return self._local.diver.search(Aim(box, steps, slant), most_solves)

    def _choose(self, x: np.ndarray) -> int | None:
        """Within the coarsest group that is not whole. An untried decision is taken to be like the others."""
        for group in self._groups:
            if len(split := group[self.fractional(x[group])]):
                gains, trials, fraction = self._gains[:, split], self._trials[:, split], x[split] % 1
                down, up = (gains + (gains.sum() + 1) / (trials.sum() + 1)) / (trials + 1)
                return int(split[(down * fraction * up * (1 - fraction)).argmax()])
        return None


class Pricing(Tightening):
    """Goes on until it is decided whether the node reaches the region, and the plane is nearly the best."""

    def _close_enough(self) -> bool:
        optimal, excess, *_ = self.solution
        near = optimal and excess - self.bound < max(NEAR_ENOUGH, SHARE_LEFT * abs(excess))
        return near and (self.bound > 0 or (excess <= 0 and not self._lp.misses_rows(self.solution)))


class Diver:
    """One thread's depth-first search of the tree."""

    def __init__(self, tree: SweepTree) -> None:
        self.tree, self.sizes = tree, np.full(3, math.inf)
        self.solves = self.small_steps = 0

    def search(self, aim: Aim, most_solves: float) -> Probe:
        box, steps, slant = aim
        self._aim_at(aim)
        self.sides, self.slant, self.steps = np.minimum(box, FAR).tolist(), slant.tolist(), steps.tolist()
        self.near = (box + slant / 2 + NEAR * steps).tolist()
        # Each branch waits with its parent's excess.
        stack, least, found = [(Branch(self.tree.root), -math.inf)], FAR, None
        last_solve, self.small_steps = self.solves + most_solves, 0
        while stack and found is None and self.solves < last_solve:
            try:
                excess, children, found = self._visit(*stack[-1])
            except Stopped:
                break
            stack[-1:] = [(child, excess) for child in children]
            least = least if children else min(least, excess)
        if found is not None and (found := self.relaxation.solution(found)) is None:
            raise SolverError("the tree found routes that hold only within its tolerances")
        least = min([least, *(excess for _, excess in stack)])
        return Probe(found, np.zeros(3) if least <= 0 and not steps.any() else box + max(least, -FAR) * steps)

    def _aim_at(self, aim: Aim) -> None:
        sizes = np.where(aim.steps > 0, aim.steps / STEP, self.sizes)
        sizes = np.where(np.isfinite(sizes), sizes, self.tree.program.sizes())
        if ((sizes > MOST_DRIFT * self.sizes) | (sizes < self.sizes / MOST_DRIFT)).any():
            self.sizes, self.scales = sizes, OBJECTIVE_SIZE / sizes
            self.relaxation = self.tree.relax(self.scales)
        assert isinstance(lp := self.relaxation.lp, GoalMaster)
        self.lp = lp
        lp.aim(Aim(*(self.scales * aim)))

    def _visit(self, branch: Branch, before: float) -> tuple[float, list[Branch], np.ndarray | None]:
        """A floor under the node's excess, the children to search next, and its decisions if whole."""
        node = branch.node
        if (known := self._known_excess(node)) > 0:
            return known, [], None
        if node.children and any(all(map(le, values, self.near)) for values in node.reached):
            return max(known, before), [Branch(child) for child in node.children], None
        try:
            work = self._solve(limits := self.tree.limits(node))
        except Infeasible:
            node.planes = ((0.0, 0.0, 0.0, 1.0),)
            return FAR, [], None
        plane, values = (self.scales * work.weights).tolist(), self.lp.measures(work.solution) / self.scales
        node.planes = ((*plane, work.weighted_sum), *node.planes)[:MOST_REMEMBERED]
        node.reached = (values.tolist(), *node.reached)[:MOST_REMEMBERED]
        if 0.01 < abs(branch.move) < 0.99:  # Other moves, and gains beyond a tenth of the box, would mislead.
            self.tree.learn(branch, min(work.bound - before, 0.1 / STEP))
        if work.bound > 0:
            return work.bound, [], None
        x = self.relaxation.decisions(work.solution.values).clip(*limits)
        if not (children := self.tree.split(node, x)):
            return work.bound, [], x
        self.small_steps += x[children[0].node.decision] > MANY_UNITS
        if self.small_steps > MOST_SMALL_STEPS:
            raise SolverError("the tree is creeping through whole units")
        return work.bound, sorted(children, key=lambda child: -abs(child.move)), None

    def _known_excess(self, node: Node) -> float:
        (time, cost, disutility), (time_step, cost_step, disutility_step) = self.sides, self.steps
        _, more_cost, more_disutility = self.slant
        return max(
            (
                (floor - a * time - b * cost - c * disutility - max(0.0, b * more_cost + c * more_disutility))
                / (a * time_step + b * cost_step + c * disutility_step + 1 / FAR)
                for a, b, c, floor in node.planes
            ),
            default=-math.inf,
        )

    def _solve(self, limits: np.ndarray) -> Pricing:
        self.solves += 1
        self.relaxation.restrict(limits)
        if (work := self._priced()).bound <= 0 and self.lp.misses_rows(work.solution):
            self.lp.set_penalty(HIGH_PENALTY)
            try:
                work = self._priced()
            finally:
                self.lp.set_penalty(self.relaxation.penalty)
        return work

    def _priced(self) -> Pricing:
        work = Pricing(self.relaxation, self.tree.run.remaining, goal=0.0, bound=-math.inf)
        for rounds, _ in enumerate(work.pricing()):
            self.tree.run.check()
            if rounds > MOST_ROUNDS:
                raise SolverError("pricing does not come to an end")
        return work
