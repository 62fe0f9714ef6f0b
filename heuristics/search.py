"""What all the algorithms share: breeding, the archive, the objectives' scale and the budget."""

import itertools
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from ..model.arrays import Arrays
from ..model.plan import OBJECTIVES
from ..model.settings import Settings
from .archive import Archive
from .candidate import Candidate, Mating
from .child import ChildTask
from .child_tasks import founding_task, mating_task
from .memetic import MemeticBreeder
from .paper_form.breeder import PaperBreeder
from .pareto_local_search import MOST_POINTS, ParetoLocalSearch
from .problem import prepare
from .scale import Scale
from .units import units_for

DIVISIONS, PAPER_DIVISIONS = 7, 13  # of the weight lattice: populations of 36 and 105
FEWEST_VISITS_FOR_THREADS = 30

GenerationHook = Callable[[int, float, np.ndarray], None]


class BudgetSpent(Exception):
    """Ends an algorithm's endless loop."""


class Search:
    """Every random choice comes from `rng` in one thread, so the number of workers never changes a result.

    `data`, the caps and every candidate are counted in `units`.
    """

    def __init__(
        self, data: Arrays, settings: Settings, archive_size: int, hook: GenerationHook | None = None
    ) -> None:
        self.units = units_for(data)
        data, settings = self.units.arrays(data), self.units.settings(settings)
        self.data, self.settings, self.seed = data, settings, settings.seed
        self.rng = np.random.default_rng(settings.seed)
        self.weights = weight_lattice(DIVISIONS if settings.local_search else PAPER_DIVISIONS)
        self.size = len(self.weights)
        self.halt = np.zeros(1, np.int64)
        self.stopped: str | None = None
        self.problem = prepare(data)
        self.memetic = MemeticBreeder(self.problem, settings.caps, self.halt)
        self.nearest_miss: Candidate | None = None  # until a feasible plan is found
        self.archive = Archive(archive_size)
        self.scale = Scale(settings.caps)
        self.normalised, self.excess = self.scale.normalised, self.scale.excess
        tiny = settings.local_search and data.need.shape[1] <= MOST_POINTS
        self._neighbours = ParetoLocalSearch(self.memetic.allocator, self.scale.caps) if tiny else None
        self.adopted: list[Candidate] = []
        self._latest: list[Candidate] = []
        self.evaluations, self.generation = 0, -1
        self._hook, self._started = hook, time.monotonic()
        # On tiny instances the kernels are too short to be worth handing the GIL over.
        self._threads = settings.workers if data.active.sum() >= FEWEST_VISITS_FOR_THREADS else 1
        self._pool = ThreadPoolExecutor(self._threads)

    @cached_property
    def paper(self) -> PaperBreeder:
        return PaperBreeder(self.problem)

    def stop(self, reason: str) -> None:
        """Ask the running kernels and the algorithm to finish. Any thread may call this."""
        self.stopped = self.stopped or reason
        self.halt[0] = 1

    def close(self) -> None:
        self.halt[0] = 1
        self._pool.shutdown(cancel_futures=True)

    def adopt(self, tours: np.ndarray, own: Candidate | None) -> None:
        """Start from an earlier plan: `own` if it is feasible as it stands, else its repaired tours."""
        weights = self.scale.raw(np.ones(3) / 3)
        candidate = own or self.memetic.completed(tours, ChildTask(weights, 0, effort=0), self.rng)
        if self.settings.local_search:
            cheap, fair = self.memetic.allocator.extremes(candidate)
            candidate = self.memetic.allocator.between(cheap, fair, 2, candidate.values[2])
        else:
            candidate = self.paper.adopt(candidate, self.rng)
        self.adopted.append(candidate)
        self.record([candidate])

    def initial(self) -> list[Candidate]:
        if self.settings.local_search:
            self.scale.guess(self.data)
            founders = self.work([founding_task(self.scale, weights, self.rng) for weights in self.weights])
        else:
            founders = self.paper.founders(self.size, self.rng)
            self.record(founders)
        self._count(self.size)
        kept = self.adopted[:: 1 + len(self.adopted) // self.size]
        return kept + founders[len(kept) :]

    def breed(self, matings: Sequence[Mating]) -> list[Candidate]:
        if self.settings.local_search:
            children = self.work(
                [
                    mating_task(mating, self.generation, self.archive, self.scale, self.rng)
                    for mating in matings
                ]
            )
        else:
            children = self.paper.children(matings, self.rng)
            self.record(children)
        self._count(len(children))
        return children

    def work(self, tasks: Sequence[ChildTask]) -> list[Candidate]:
        """Run local search tasks, the longest first, and return their children in the tasks' order."""
        results: dict[int, list[Candidate]] = {}
        periods = len(self.data.need)
        queue = iter(
            sorted(enumerate(tasks), key=lambda job: -job[1].effort * periods ** job[1].every_period)
        )

        def drain() -> None:
            for index, task in queue:
                if not self.halt[0] or not (results or self.evaluations):
                    results[index] = self.memetic.work(task)

        for worker in [self._pool.submit(drain) for _ in range(self._threads)]:
            worker.result()
        self.record([found for index in sorted(results) for found in results[index]])
        if len(results) < len(tasks):
            raise BudgetSpent
        children = [results[index][-1] for index in range(len(tasks))]
        self._latest = children
        self.scale.press(np.array([child.values for child in children]))
        return children

    def record(self, candidates: Sequence[Candidate]) -> None:
        feasible = [self.memetic.allocator.trimmed(found) for found in candidates if found.feasible]
        if not self.scale.champions:
            misses = filter(None, [self.nearest_miss, *candidates])
            self.nearest_miss = min(
                misses, key=lambda miss: (not miss.drivable, miss.values[0]), default=None
            )
        capped = self.scale.capped
        self.archive.add(
            found for found in feasible if not capped or self.settings.allows(tuple(found.values))
        )
        self.scale.update(feasible, self.archive.values)

    def end_generation(self) -> None:
        if self._neighbours and not self.halt[0]:
            starts = [*self._latest, *self.scale.champions]
            self.record(self._neighbours.round(self.archive, starts, self.rng))
        self.generation += 1
        seconds = time.monotonic() - self._started
        values = self.archive.values * self.units.of_values
        if self._hook:
            self._hook(self.generation, seconds, values)
        lows = values.min(0) if self.archive.members else ()
        best = "".join(f", best {name} {value:,.6g}" for name, value in zip(OBJECTIVES, lows))
        plans = len(self.archive.members)
        self.settings.progress(f"generation {self.generation}, {seconds:.0f} s: {plans} plans{best}")
        if self.halt[0] or self.generation == self.settings.generations:
            raise BudgetSpent

    def _count(self, children: int) -> None:
        self.evaluations += children
        if self.evaluations >= (self.generation + 2) * self.size:
            self.end_generation()


def weight_lattice(divisions: int) -> np.ndarray:
    """Evenly spread weight vectors, the three single objectives first."""
    lattice = [(a, b, divisions - a - b) for a, b in itertools.product(range(divisions + 1), repeat=2)]
    return np.array(sorted((row for row in lattice if min(row) >= 0), key=lambda row: -max(row))) / divisions
