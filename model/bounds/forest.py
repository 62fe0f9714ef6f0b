"""What is proven for each corner of a front, and which piece of the proof to work on next."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..lp.tree import Branch, Node

# A round aims at this share of the widest gap. Short rounds repeat work, and long ones lose it when stopped.
ROUND = 0.9
# A corner joins a tree that was grown for another if that has done this share of the corner's work.
HEAD_START = 0.1
FINEST, COARSEST = 1e-5, 1e12
SETTLED = 0.02  # the work ends this close to a resolution that is out of the relaxations' reach


@dataclass(eq=False)
class Leaf:
    """The plans of one node, and what is proven for them at each corner."""

    branch: Branch
    resolutions: np.ndarray
    origin: int | None = None  # the corner for which it was made, until it is solved
    visits: int = 0  # in a row, that neither emptied the box nor branched
    busy: bool = False


@dataclass(eq=False)
class Leaves:
    """Every plan is in one of a tree's leaves. `resolutions` is their worst, as last gathered."""

    relaxation: int
    leaves: list[Leaf]
    resolutions: np.ndarray


class Task(NamedTuple):
    """To empty a corner's box: in one leaf of a tree, or else for all plans and without branching."""

    corner: int
    resolution: float
    relaxation: int
    place: tuple[Leaves, Leaf] | None = None


class Forest:
    """Relaxations are numbered from the quickest. A corner tries each, then branches on the best for it."""

    def __init__(self, known: np.ndarray, relaxations: int, wanted: float) -> None:
        self.proven, self._unbranched = known.copy(), np.full(len(known), np.inf)
        self._wanted, self._aim = max(wanted, FINEST), np.inf
        self._busy, self._tried = np.zeros(len(known), bool), np.zeros(len(known), int)
        # [relaxation, corner]: what it proved without branching, and the widest aim that it failed at.
        self._merit, self._failed = np.zeros((2, relaxations, len(known)))
        self._failed[: min(1, relaxations - 1)] = np.inf  # the quickest is too weak to branch on
        self.tasks_out = 0
        self._trees: list[Leaves] = []
        self._own_trees: dict[tuple[int, int], Leaves] = {}

    @property
    def finished(self) -> bool:
        return self.proven.max() <= max(self._wanted, (1 + SETTLED) * self._out_of_reach())

    def hold_for_all_plans(self, resolutions: np.ndarray) -> None:
        np.minimum(self._unbranched, resolutions, out=self._unbranched)
        np.minimum(self.proven, resolutions, out=self.proven)

    def take(self, last: Task | None) -> Task | None:
        """More on the last task's corner, or else where the gap is widest. None if the round has no more."""
        if not self._out_of_reach() < self._aim < self.proven.max():
            self._begin_round()
        task = self._next_task(last)
        self.tasks_out += task is not None
        return task

    def finish(self, task: Task, resolutions: np.ndarray, children: list[Branch]) -> None:
        self.tasks_out -= 1
        if task.place is None:
            self.hold_for_all_plans(resolutions)
            self._merit[task.relaxation, task.corner] = resolutions[task.corner]
            self._busy[task.corner], self._tried[task.corner] = False, task.relaxation + 1
            return
        tree, leaf = task.place
        if leaf.branch.node.parent is None:
            self.hold_for_all_plans(resolutions)
        leaf.resolutions, leaf.origin, leaf.busy = np.minimum(leaf.resolutions, resolutions), None, False
        leaf.visits = (leaf.visits + 1) * bool(leaf.resolutions[task.corner] > task.resolution)
        if children:
            tree.leaves.remove(leaf)
            tree.leaves += [Leaf(half, leaf.resolutions, task.corner) for half in children]

    def fail(self, task: Task) -> None:
        """The task's relaxation cannot empty that box."""
        place = task.relaxation, task.corner
        self._failed[place] = max(self._failed[place], task.resolution if task.place else np.inf)
        if task.place:
            self._gather(task.place[0])

    def gather_all(self) -> None:
        for tree in self._trees:
            self._gather(tree)

    def _out_of_reach(self) -> float:
        return float(np.minimum(self._failed.min(0), self.proven).max())

    def _usable(self, relaxation: int, corner: int) -> bool:
        return self._failed[relaxation, corner] < self._aim

    def _begin_round(self) -> None:
        self.gather_all()
        widest = min(float(self.proven.max()), COARSEST)
        self._aim = max(self._wanted, ROUND * widest, (widest + self._out_of_reach()) / 2)

    def _next_task(self, last: Task | None) -> Task | None:
        if last and last.place and self.proven[last.corner] > self._aim:
            usable = self._usable(last.relaxation, last.corner)
            if usable and (task := self._task_in(last.place[0], last.corner)):
                return task
        for corner in np.argsort(-self.proven, kind="stable").tolist():
            waiting = self.proven[corner] > self._aim and not self._busy[corner]
            if waiting and (task := self._task_for(corner)):
                return task
        return None

    def _task_for(self, corner: int) -> Task | None:
        unbranched = self._unbranched[corner]
        usable = (tree for tree in self._trees if self._usable(tree.relaxation, corner))
        best = min(usable, key=lambda tree: tree.resolutions[corner], default=None)
        if best and best.resolutions[corner] < (1 - HEAD_START) * unbranched + HEAD_START * self._aim:
            return self._task_in(best, corner)
        if self._tried[corner] < len(self._merit):
            self._busy[corner] = True
            return Task(corner, self._wanted, int(self._tried[corner]))
        for relaxation in np.argsort(self._merit[:, corner], kind="stable").tolist():
            if self._usable(relaxation, corner):
                return self._task_in(self._own_tree(relaxation, corner), corner)
        return None

    def _own_tree(self, relaxation: int, corner: int) -> Leaves:
        if (relaxation, corner) not in self._own_trees:
            known = self._unbranched.copy()
            self._trees.append(Leaves(relaxation, [Leaf(Branch(Node()), known)], known))
            self._own_trees[relaxation, corner] = self._trees[-1]
        return self._own_trees[relaxation, corner]

    def _task_in(self, tree: Leaves, corner: int) -> Task | None:
        """The newest leaf comes first, since the program has just been solved beside it."""
        for leaf in reversed(tree.leaves):
            if leaf.resolutions[corner] > self._aim and not leaf.busy:
                leaf.busy = True
                return Task(corner, self._aim, tree.relaxation, (tree, leaf))
        self._gather(tree)
        return None

    def _gather(self, tree: Leaves) -> None:
        tree.resolutions = reduce(np.maximum, (leaf.resolutions for leaf in tree.leaves))
        np.minimum(self.proven, tree.resolutions, out=self.proven)
