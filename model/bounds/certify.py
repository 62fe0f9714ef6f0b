"""Emptying a front's boxes, by as many workers as there are, each with linear programs of its own."""

import threading
from collections.abc import Callable, Generator, Iterable

import numpy as np

from ..front import Bound
from ..lp.errors import SolverError
from ..lp.master import Aim, GoalMaster
from ..lp.relaxation import Relaxation
from ..lp.tightening import Tightening
from ..lp.tree import Node, Tree
from ..lp.weighted import BEST_KNOWN, Weighted
from ..problem import Problem
from ..settings import Progress
from .corners import Corners, Plane
from .forest import Forest, Task
from .relaxations.ladder import ladder
from .relaxations.ng_routes import KnownPlans

# A leaf is worked past its aim by this share of it, so that its plane serves other corners and rounds too.
OVERSHOOT = 0.3
# Pricing ends when it promises less than this share of the gap. A plane for all plans is worth more care.
ROOT_PATIENCE, LEAF_PATIENCE = 0.12, 0.15
MOST_VISITS = 6
IDLE_SECONDS = 0.02


class Certifier:
    """What the workers share. `known` is the resolution that earlier runs proved at each corner."""

    def __init__(
        self, problem: Problem, corners: Corners, plans: KnownPlans, known: np.ndarray, wanted: float
    ) -> None:
        self.corners, self.plans = corners, plans
        self.usual = np.maximum(np.median(plans.values, axis=0), corners.units)
        self.scales = BEST_KNOWN / self.usual
        self.weighted = Weighted(problem, np.diag(self.scales))
        self.ladder = ladder(self.weighted)
        self.forest = Forest(known, len(self.ladder), wanted)
        self.trees: dict[int, Tree] = {}  # by relaxation
        self.changed = threading.Condition()
        self._bounds_seen: set[Bound] = set()
        self.use(Bound((a, b, c), 0.0, "no objective is negative") for a, b, c in np.eye(3))

    @property
    def resolution(self) -> float:
        return float(self.forest.proven.max())

    def use(self, bounds: Iterable[Bound]) -> None:
        with self.changed:
            for bound in set(bounds) - self._bounds_seen:
                self._bounds_seen.add(bound)
                plane = Plane(np.array(bound.weights), bound.value)
                self.forest.hold_for_all_plans(self.corners.resolutions_by_plane(plane))

    def empty_boxes(self, bounds: Iterable[Bound]) -> np.ndarray:
        self.use(bounds)
        self.forest.gather_all()
        return self.corners.proven_boxes(self.forest.proven)


class Worker:
    def __init__(self, shared: Certifier, seconds: Callable[[], float], notice: Progress) -> None:
        self._shared, self._seconds, self._notice = shared, seconds, notice
        self._relaxations: dict[int, Relaxation] = {}

    def steps(self, bounds: Callable[[], Iterable[Bound]]) -> Generator[None, None, None]:
        """Until the forest is finished. Closing the steps early keeps what the task in hand has proven."""
        shared, task = self._shared, None
        while True:
            shared.use(bounds())
            with shared.changed:
                if shared.forest.finished:
                    return
                if (task := shared.forest.take(task)) is None and shared.forest.tasks_out:
                    shared.changed.wait(IDLE_SECONDS)
            if task is None:
                yield
            else:
                yield from self._carry_out(task)

    def _carry_out(self, task: Task) -> Generator[None, None, None]:
        shared, number = self._shared, task.relaxation
        if number not in self._relaxations:
            self._relaxations[number] = shared.ladder[number](shared.weighted)
            shared.trees.setdefault(number, Tree(self._relaxations[number]))
        relaxation = self._relaxations[number]
        goal = BEST_KNOWN * OVERSHOOT * task.resolution
        patience = LEAF_PATIENCE if task.place else ROOT_PATIENCE
        work, ended = Tightening(relaxation, self._seconds, goal, patience=patience), False
        try:
            self._aim(relaxation, task)
            yield from work.steps(at_root=task.place is None)
            ended = True
        except SolverError as error:
            self._notice(f"the {relaxation.method} relaxation gave up on one part of the front: {error}")
            del self._relaxations[number]
            with shared.changed:
                shared.forest.fail(task)
        finally:
            self._hand_in(task, work, ended)

    def _aim(self, relaxation: Relaxation, task: Task) -> None:
        """At the box, in steps of which BEST_KNOWN make up its size."""
        shared, node = self._shared, task.place[1].branch.node if task.place else Node()
        box = shared.corners.boxes(task.resolution)[task.corner]
        size = np.where(np.isfinite(box), np.maximum(shared.corners.units, box), shared.usual)
        assert isinstance(relaxation.lp, GoalMaster)
        relaxation.lp.aim(Aim(box * shared.scales, size / shared.usual))
        relaxation.restrict(shared.trees[task.relaxation].limits(node))
        shared.plans.suggest(relaxation, ((shared.plans.values - box) / size).max(1))

    def _hand_in(self, task: Task, work: Tightening, ended: bool) -> None:
        shared, tree, children = self._shared, self._shared.trees[task.relaxation], []
        plane = Plane(work.weights * shared.scales, work.weighted_sum)
        resolutions = shared.corners.resolutions_by_plane(plane)
        with shared.changed:
            if ended and task.place:
                leaf = task.place[1]
                before, after = leaf.resolutions[task.corner], resolutions[task.corner]
                if leaf.origin == task.corner and before < np.inf:
                    tree.learn(leaf.branch, BEST_KNOWN * max(0.0, before - after))
                if after > task.resolution:
                    children = tree.split(leaf.branch.node, work.solution.values)
                    if not children and (not work.can_go_on() or leaf.visits >= MOST_VISITS):
                        shared.forest.fail(task)
            shared.forest.finish(task, resolutions, children)
            shared.changed.notify_all()
