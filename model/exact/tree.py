"""One branch-and-bound tree for all the regions of a sweep.

Each LP that HiGHS solves leaves at its node a plane in objective space, below which that node has no plan.
A plane holds whichever region it was found for, so later regions pass over most of the tree without an LP.
"""

import math
import threading
from operator import le
from typing import NamedTuple

import numpy as np

from ..lp.errors import SolverError
from ..run import Run, Stopped
from .relaxation import Aim, Decisions, Relaxed

STEP = 1e-3  # An LP measures its excess over a box in this share of each side.
UPRIGHT = np.zeros(3)  # the slant of a plain box
FAR = 1e30  # Stands in for an open side, since 0 * inf is no number.
WHOLE = 1e-6
NEAR = 40  # steps. A node whose LP has come this near the box is seldom pruned by another.
MOST_REMEMBERED = 32
MOST_NODES = 500_000
# Branching can creep through thousands of whole units one at a time, where HiGHS would round them.
MANY_UNITS, MOST_SMALL_STEPS = 1_000, 50

Plane = tuple[float, float, float, float]  # weights, and the least weighted sum
Bounds = dict[int, tuple[float, float]]


class Probe(NamedTuple):
    """A solution with routes that reach the region, if any do, and the corner at which it is proven empty."""

    x: np.ndarray | None
    empty: np.ndarray


class Node:
    """The solutions of `parent` with `column` between `lower` and `upper`."""

    __slots__ = ("children", "column", "lower", "parent", "planes", "reached", "upper")

    def __init__(
        self, parent: "Node | None" = None, column: int = 0, lower: float = 0, upper: float = 0
    ) -> None:
        self.parent, self.column, self.lower, self.upper = parent, column, lower, upper
        self.planes: tuple[Plane, ...] = ()
        self.reached: tuple[list[float], ...] = ()  # the values of its LP solutions
        self.children: tuple[Node, ...] = ()

    def bounds(self) -> Bounds:
        bounds, node = {}, self
        while node.parent:
            bounds.setdefault(node.column, (node.lower, node.upper))
            node = node.parent
        return bounds


class Visit(NamedTuple):
    """A node to be searched, its parent's excess, and how far it moves the parent's solution."""

    node: Node
    excess: float
    shift: float = 0.0


class Tree:
    """Threads may search it at once: each has its own LP, and all that they write to a node is true."""

    def __init__(self, decisions: Decisions, units: np.ndarray, run: Run) -> None:
        self.decisions, self.units, self.run = decisions, units, run
        self.root, self.size = Node(), 1
        self.gains, self.trials = np.zeros((2, 2, len(decisions.lower)))
        self._local = threading.local()

    def probe(self, box: np.ndarray, most_solves: float = math.inf, slant: np.ndarray = UPRIGHT) -> Probe:
        """A search that is cut short loses nothing: the next one finds its planes."""
        if not hasattr(self._local, "diver"):
            self._local.diver = Diver(self)
        steps = np.where(np.isfinite(box), STEP * np.maximum(self.units, box), 0.0)
        x, empty = self._local.diver.search(Aim(box, slant, steps), most_solves)
        if x is not None and (x := self.decisions.solution(x)) is None:
            raise SolverError("the tree found routes that hold only within its tolerances")
        return Probe(x, empty)

    def learn(self, visit: Visit, excess: float) -> None:
        """Pseudocosts: what a branch added to the excess, for each unit that it moved its variable."""
        if 0.01 < abs(visit.shift) < 0.99:
            place = int(visit.shift > 0), visit.node.column
            self.gains[place] += min(excess - visit.excess, 0.1 / STEP) / abs(visit.shift)
            self.trials[place] += 1

    def branching_column(self, x: np.ndarray) -> int | None:
        for family in self.decisions.families:
            fraction = x[family] % 1
            if (split := (fraction > WHOLE) & (fraction < 1 - WHOLE)).any():
                columns, fraction = family[split], fraction[split]
                gains, trials = self.gains[:, columns], self.trials[:, columns]
                down, up = (gains + (gains.sum() + 1) / (trials.sum() + 1)) / (trials + 1)
                return int(columns[(down * fraction * up * (1 - fraction)).argmax()])
        return None


class Diver:
    """One thread's depth-first search of the tree."""

    def __init__(self, tree: Tree) -> None:
        self.tree, self.decisions = tree, tree.decisions
        self.relaxation = tree.decisions.relaxation(tree.run)
        self.bounds: Bounds = {}
        self.lower, self.upper = self.decisions.lower.copy(), self.decisions.upper.copy()
        self.solves = self.small_steps = 0

    def search(self, aim: Aim, most_solves: float) -> Probe:
        box, slant, steps = aim
        self.relaxation.aim(aim)
        self.sides, self.slant, self.steps = np.minimum(box, FAR).tolist(), slant.tolist(), steps.tolist()
        self.near = (box + slant / 2 + NEAR * steps).tolist()
        stack, least, found = [Visit(self.tree.root, -math.inf)], FAR, None
        last_solve, self.small_steps = self.solves + most_solves, 0
        while stack and found is None and self.solves < last_solve:
            visit = stack.pop()
            try:
                excess, children, found = self._visit(visit)
            except Stopped:
                stack.append(visit)
                break
            stack += children
            least = least if children else min(least, excess)
        least = min([least, *(visit.excess for visit in stack)])
        if least <= 0 and not steps.any():
            return Probe(found, np.zeros(3))
        return Probe(found, box + max(least, -FAR) * steps)

    def _visit(self, visit: Visit) -> tuple[float, list[Visit], np.ndarray | None]:
        """A floor under the node's excess, the children to search next, and the solution if it is whole."""
        node = visit.node
        if (known := self._known_excess(node)) > 0:
            return known, [], None
        if node.children and any(all(map(le, values, self.near)) for values in node.reached):
            return known, [Visit(child, max(known, visit.excess)) for child in node.children], None
        if (relaxed := self._solve(node)) is None:
            return FAR, [], None
        self.tree.learn(visit, relaxed.excess)
        if relaxed.excess > 0:
            return relaxed.excess, [], None
        if (column := self.tree.branching_column(relaxed.x)) is None:
            return relaxed.excess, [], relaxed.x
        self.small_steps += relaxed.x[column] > MANY_UNITS
        if self.small_steps > MOST_SMALL_STEPS:
            raise SolverError("the tree is creeping through whole units")
        return relaxed.excess, self._branch(node, relaxed, column), None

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

    def _move_to(self, node: Node) -> None:
        bounds = node.bounds()
        lifted = [
            (column, (self.decisions.lower[column], self.decisions.upper[column]))
            for column in self.bounds.keys() - bounds
        ]
        for column, (lower, upper) in [*lifted, *(bounds.items() - self.bounds.items())]:
            self.relaxation.set_bounds(column, lower, upper)
            self.lower[column], self.upper[column] = lower, upper
        self.bounds = bounds

    def _solve(self, node: Node) -> Relaxed | None:
        self._move_to(node)
        self.solves += 1
        if (relaxed := self.relaxation.solve()) is None:
            node.planes = ((0.0, 0.0, 0.0, 1.0),)
            return None
        node.planes = ((*relaxed.weights.tolist(), relaxed.floor), *node.planes)[:MOST_REMEMBERED]
        node.reached = (relaxed.values.tolist(), *node.reached)[:MOST_REMEMBERED]
        return relaxed._replace(x=relaxed.x.clip(self.lower, self.upper))

    def _branch(self, node: Node, relaxed: Relaxed, column: int) -> list[Visit]:
        """A node keeps its first branching, so that its children's planes stay of use."""
        if not (children := node.children):
            lower, upper = self.lower[column], self.upper[column]
            below = math.floor(relaxed.x[column])
            children = (Node(node, column, lower, below), Node(node, column, below + 1, upper))
            if self.tree.size < MOST_NODES:
                node.children = children
                self.tree.size += 2
        value = relaxed.x[children[0].column]
        visits = [
            Visit(child, relaxed.excess, min(max(value, child.lower), child.upper) - value)
            for child in children
        ]
        return sorted(visits, key=lambda visit: -abs(visit.shift))
