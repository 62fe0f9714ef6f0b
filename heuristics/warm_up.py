"""Compile or load the kernels before the clock starts."""

from typing import Any

import numpy as np
from numba.core import event

from ..model.arrays import Arrays, to_arrays
from ..model.instance import parse_instance
from ..model.settings import NO_CAPS, Progress
from .archive import Archive
from .candidate import Mating
from .child import ChildTask
from .deliveries.empty_stops import drop_empty_stops
from .memetic import MemeticBreeder
from .paper_form.breeder import PaperBreeder
from .pareto_local_search import MOST_POINTS, ParetoLocalSearch
from .problem import prepare
from .routing.router import rules_of
from .tours import copied

SMALLEST_INSTANCE = {
    "periods": 1,
    "speed": 1,
    "cost_per_distance": 1,
    "shortage_penalty": 1,
    "vehicles": [{"id": "v", "capacity": 1}],
    "depots": [{"id": "d", "x": 0, "y": 0, "rent": 1, "supply": [1]}],
    "points": [{"id": "p", "x": 1, "y": 1, "demand": [1]}],
}
ANNOUNCEMENT = (
    "Compiling the heuristic. This takes about a minute, once, and is not counted against the time limit."
)


class _Announcer(event.Listener):
    def __init__(self, notice: Progress) -> None:
        self.notice, self.announced = notice, False

    def on_start(self, event: Any) -> None:
        if not self.announced:
            self.notice(ANNOUNCEMENT)
        self.announced = True

    def on_end(self, event: Any) -> None:
        """Only the start of compilation is news."""


def warm_up(data: Arrays, local_search: bool, notice: Progress) -> bool:
    """Only what a search on `data` needs. Returns whether anything had to be compiled."""
    problem, rng = prepare(_smallest_like(data)), np.random.default_rng(0)
    announcer = _Announcer(notice)
    with event.install_listener("numba:compile", announcer):
        memetic = MemeticBreeder(problem, NO_CAPS, np.zeros(1, np.int64))
        if local_search:
            task = ChildTask(np.ones(3), seed=0, effort=1)
            founders = memetic.work(task)
            if data.need.shape[1] <= MOST_POINTS:
                ParetoLocalSearch(memetic.allocator, np.zeros(3)).round(Archive(1), founders, rng)
            if memetic.windows:
                memetic.windows.rework(
                    memetic.delivered(founders[-1].tours, founders[-1].quantity, task), task, rng
                )
            if problem.visits_vary:
                drop_empty_stops(problem.data, copied(founders[-1].tours), founders[-1].loads.copy())
        else:
            paper = PaperBreeder(problem)
            first, second = paper.founders(2, rng)
            memetic.allocator.tidied(paper.children([Mating(first, second)], rng)[0])
    return announcer.announced


def _smallest_like(data: Arrays) -> Arrays:
    """One point, under rules that call for the same kernels."""
    smallest = to_arrays(parse_instance(SMALLEST_INSTANCE))
    rules = rules_of(data)
    return smallest._replace(
        as_needed=rules.optional_calls, min_met=data.min_met, trips=smallest.trips + any(rules)
    )
