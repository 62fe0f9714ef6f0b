"""Emptying a front's boxes, by as many workers as there are, each with linear programs of its own."""

import threading
from collections.abc import Callable, Generator, Iterable

import numpy as np

from ..front import Bound
from ..problem import Problem
from ..settings import Progress
from .branching import Branching
from .corners import Corners, Plane
from .forest import Forest, Task
from .goal_program import GoalProgram
from .relaxations.known_routes import KnownRoutes
from .relaxations.ladder import ladder
from .relaxations.relaxation import Relaxation
from .tightening import Tightening
from .weighted import BEST_KNOWN, weigh

# A leaf is worked past its aim by this share of it, so that its plane serves other corners and rounds too.
OVERSHOOT = 0.3
# Pricing ends when it promises less than this share of the gap. A plane for all plans is worth more care.
ROOT_PATIENCE, LEAF_PATIENCE = 0.12, 0.15
MOST_VISITS = 6
IDLE_SECONDS = 0.02


class Certifier:
    """What the workers share. `known` is the resolution that earlier runs proved at each corner."""

    def __init__(
        self, arrays: Problem, corners: Corners, plans: KnownRoutes, known: np.ndarray, wanted: float
    ) -> None:
        self.corners, self.plans = corners, plans
        self.usual = np.maximum(np.median(plans.values, axis=0), corners.units)
        self.problem = weigh(arrays, np.eye(3), self.usual)
        self.ladder = ladder(self.problem)
        self.forest = Forest(known, len(self.ladder), wanted)
        self.branchings: dict[int, Branching] = {}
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
        self._suggested: dict[int, list[int]] = {}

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
        relaxation = self._prepared(task)
        goal = BEST_KNOWN * (1 + OVERSHOOT * task.resolution)
        patience = LEAF_PATIENCE if task.place else ROOT_PATIENCE
        work, ended = Tightening(relaxation, self._seconds, goal, patience=patience), False
        try:
            yield from work.steps(at_root=task.place is None)
            ended = True
        except ArithmeticError as error:
            self._notice(f"the {relaxation.method} relaxation gave up on one part of the front: {error}")
            del self._relaxations[task.relaxation], self._suggested[task.relaxation]
            with self._shared.changed:
                self._shared.forest.fail(task)
        finally:
            self._hand_in(task, relaxation, work, ended)

    def _prepared(self, task: Task) -> Relaxation:
        """Aimed so that an objective of BEST_KNOWN lies on the end of the box, and less inside it."""
        shared, number = self._shared, task.relaxation
        if number not in self._relaxations:
            self._relaxations[number], self._suggested[number] = shared.ladder[number](shared.problem), []
            shared.branchings.setdefault(number, Branching(self._relaxations[number]))
        relaxation, box = self._relaxations[number], shared.corners.boxes(task.resolution)[task.corner]
        size = np.where(np.isfinite(box), np.maximum(shared.corners.units, box), shared.usual)
        assert isinstance(relaxation.program, GoalProgram)
        limits = (box - size) / shared.usual * BEST_KNOWN - shared.problem.constant
        relaxation.program.aim(limits, size / shared.usual)
        relaxation.program.restrict(relaxation.whole_columns, *self._limits(task))
        nearest = shared.plans.best_plans(((shared.plans.values - box) / size).max(1))
        relaxation.suggest(shared.plans.of([plan for plan in nearest if plan not in self._suggested[number]]))
        self._suggested[number] = nearest
        return relaxation

    def _limits(self, task: Task) -> np.ndarray:
        limits = task.place[1].limits if task.place else None
        return self._shared.branchings[task.relaxation].widest_limits if limits is None else limits

    def _hand_in(self, task: Task, relaxation: Relaxation, work: Tightening, ended: bool) -> None:
        shared, children = self._shared, []
        plane = Plane(work.weights * BEST_KNOWN / shared.usual, work.weighted_sum)
        resolutions, branching = (
            shared.corners.resolutions_by_plane(plane),
            shared.branchings[task.relaxation],
        )
        with shared.changed:
            if ended and task.place:
                leaf = task.place[1]
                before, after = leaf.resolutions[task.corner], resolutions[task.corner]
                if leaf.origin and leaf.origin[0] == task.corner and before < np.inf:
                    branching.learn(leaf.origin[1], BEST_KNOWN * max(0.0, before - after))
                if after > task.resolution:
                    children = branching.children(self._limits(task), work.values[relaxation.whole_columns])
                    # Whole numbers that no plan has can still look cheap by missing a row just a little.
                    stuck = not children and work.exhausted and not relaxation.program.stiffen(work.values)
                    if stuck or (not children and leaf.visits >= MOST_VISITS):
                        shared.forest.fail(task)
            shared.forest.finish(task, resolutions, children)
            shared.changed.notify_all()
