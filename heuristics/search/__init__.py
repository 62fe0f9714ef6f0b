"""What all the algorithms share: breeding, the archive, the objectives' scale and the budget."""

import copy
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.messages import counted
from ...model.plan import OBJECTIVES, Values
from ...model.problem import Problem
from ...model.run import Run
from ..archive import Archive, archive_size, uncovered
from ..candidate import Candidate, Mating
from ..deliveries.sweeps import is_large
from ..halting import ABANDON, HURRY, UNSTOPPED, Abandoned, Marks
from ..memetic.breeder import MemeticBreeder
from ..memetic.child import ChildTask
from ..memetic.child_tasks import ChildTasks, RollingTasks
from ..memetic.rolling import RollingBreeder
from ..paper_form.breeder import PaperBreeder
from ..scale import FEWEST_FOR_A_SPAN, Scale
from ..units import units_for
from .pareto_local_search import MOST_POINTS, ParetoLocalSearch
from .replay import Cut, Reason

# Of the weight lattice, up to each number of points x periods: populations of 36, 15 and 10, and of 105.
DIVISIONS, PAPER_DIVISIONS = ((15_000, 7), (120_000, 4), (math.inf, 3)), 13
SECONDS_BETWEEN_LOOKS = 0.25
FEWEST_VISITS_FOR_THREADS = 30
# A generation that is cut this soon is dropped, so that the count of the whole ones replays the run.
MOST_SECONDS_DROPPED, MOST_SHARE_DROPPED = 1.0, 0.2

GenerationHook = Callable[[int, float, np.ndarray], None]


class BudgetSpent(Exception):
    """Ends an algorithm's endless loop."""


class _Whole(NamedTuple):
    """A search as it stood after a generation."""

    seconds: float
    generation: int
    archive: Archive
    evaluations: int


class Search:
    """Every random choice comes from `rng` in one thread, so the number of workers never changes a result.

    `problem`, the caps and every candidate are counted in `units`.
    """

    def __init__(
        self, problem: Problem, run: Run, hook: GenerationHook | None = None, replayed: Cut | None = None
    ) -> None:
        self.run, self.units, self._hook = run, units_for(problem), hook
        self.problem = problem = problem.counted_in(*self.units)
        self.settings = settings = self.units.settings(run.settings)
        self.rng = np.random.default_rng(settings.seed)
        divisions = next(count for most, count in DIVISIONS if problem.need.size <= most)
        self.weights = weight_lattice(divisions if settings.local_search else PAPER_DIVISIONS)
        self.size = len(self.weights)
        self.halt = np.zeros(1, np.int64)
        self.stopped: Reason | None = None
        self.memetic = breeder_for(self.problem, settings.caps, self.halt)
        self.cut, self._is_replay = replayed or Cut(), replayed is not None
        self.watch = self.memetic.router.watch
        self.watch.begin(self.cut.search)
        self._whole: _Whole | None = None
        self.nearest_miss: Candidate | None = None  # until a feasible plan is found
        self.archive = Archive(archive_size(problem.need.size))
        self.scale = Scale(settings.caps)
        self._tasks = (RollingTasks if is_large(self.problem) else ChildTasks)(
            self.archive, self.scale, self.rng
        )
        self.deadline = math.inf  # in seconds of the run
        tiny = settings.local_search and problem.need.shape[1] <= MOST_POINTS
        self._neighbours = ParetoLocalSearch(self.memetic.allocator, self.scale.caps) if tiny else None
        self.adopted: list[Candidate] = []
        self._latest: list[Candidate] = []
        self.evaluations, self.generation = 0, -1
        self.fresh: list[Candidate] = []  # what the tasks in hand have found so far
        self.while_waiting: Callable[[], None] = lambda: None
        self._has_plan = self._has_worked = False
        # On tiny instances the kernels are too short to be worth handing the GIL over.
        self._threads = settings.workers if problem.active.sum() >= FEWEST_VISITS_FOR_THREADS else 1
        self._pool = ThreadPoolExecutor(self._threads)

    @cached_property
    def paper(self) -> PaperBreeder:
        return PaperBreeder(self.problem)

    def stop(self, reason: Reason) -> None:
        """Ask the running kernels and the algorithm to finish. Any thread may call this."""
        self.stopped = self.stopped or reason
        self.halt[0] = ABANDON if self._has_plan or reason == "Ctrl-C" else HURRY

    @contextmanager
    def stopping_if_interrupted(self) -> Iterator[None]:
        """A program's own callback or signal handler may raise KeyboardInterrupt."""
        try:
            yield
        except KeyboardInterrupt:
            self.stop("Ctrl-C")

    def settle(self) -> None:
        """After the last step: drop a generation that had hardly begun, or else note where it was cut."""
        whole, seconds = self._whole, self.run.elapsed()
        brief = min(MOST_SECONDS_DROPPED, MOST_SHARE_DROPPED * seconds)
        if whole and whole.archive.members and seconds - whole.seconds <= brief and not self._is_replay:
            _, self.generation, self.archive, self.evaluations = whole
            self.cut.children = {}
        else:
            self.cut.search = self.watch.marks

    def close(self) -> None:
        self.halt[0] = ABANDON
        self._pool.shutdown(cancel_futures=True)
        if self.fresh:  # an exception cut their generation short
            self.record(self.fresh)

    def adopt(self, tours: np.ndarray, own: Candidate | None) -> None:
        """Start from an earlier plan: `own` if it is feasible as it stands, else its repaired tours."""
        weights = self.scale.raw(np.ones(3) / 3)
        candidate = own or self.memetic.completed(tours, ChildTask(weights, 0, effort=0), self.rng)
        if not self.settings.local_search:
            candidate = self.paper.adopt(candidate, self.rng)
        elif not is_large(self.problem):
            cheap, fair = self.memetic.allocator.extremes(candidate)
            candidate = self.memetic.allocator.between(cheap, fair, 2, candidate.values[2])
        self.adopted.append(candidate)
        self.record([candidate])

    def initial(self) -> list[Candidate]:
        if self.settings.local_search:
            self.scale.guess(self.problem)
            built = [plan for tasks in self._tasks.founding_rounds(self.weights) for plan in self.work(tasks)]
            founders = list(itertools.islice(itertools.cycle(built), self.size))
        else:
            founders = self.paper.founders(self.size, self.rng)
            self.record(founders)
        self.count(self.size)
        kept = self.adopted[:: 1 + len(self.adopted) // self.size]
        return kept + founders[len(kept) :]

    def breed(self, matings: Sequence[Mating]) -> Sequence[Candidate]:
        if self.settings.local_search:
            children = self._latest = self._in_batches(matings)
        else:
            children = self.paper.children(matings, self.rng)
            rows = np.flatnonzero(self.worth_recording(children.values)).tolist()
            self.record([children[row] for row in rows])
        self.count(len(children))
        return children

    def _in_batches(self, matings: Sequence[Mating]) -> list[Candidate]:
        """Each batch starts from what the earlier ones found. The extremes are dealt out among them."""
        count, children = max(1, len(matings) // self._tasks.at_once), [mating.first for mating in matings]
        for batch in range(count):
            tasks = [self._tasks.mating(mating, self.generation) for mating in matings[batch::count]]
            children[batch::count] = self.work(tasks)
        return children

    def work(self, tasks: Sequence[ChildTask]) -> list[Candidate]:
        """Run local search tasks, the longest first, and return their children in the tasks' order."""
        results: dict[int, list[Candidate]] = {}
        periods = len(self.problem.need)
        jobs = sorted(enumerate(tasks), key=lambda job: -job[1].effort * periods ** job[1].every_period)
        queue = iter(jobs if self._has_plan else [jobs[-1], *jobs[:-1]])  # a first plan is urgent
        marks: dict[int, Marks] = {}
        replayed = self.cut.children if self._is_replay and self.watch.is_due() else None

        def drain() -> None:
            for index, task in queue:
                if replayed is not None and index not in replayed:
                    continue
                if not self.halt[0] or not (results or self._has_worked or self._has_plan):
                    self.watch.begin(replayed[index] if replayed else UNSTOPPED)
                    with suppress(Abandoned):
                        results[index], marks[index] = self.memetic.work(task), self.watch.marks
                        self._note(results[index][-1])

        workers = [self._pool.submit(drain) for _ in range(self._threads)]
        while not all(worker.done() for worker in workers):
            with self.stopping_if_interrupted():
                if wait(workers, SECONDS_BETWEEN_LOOKS).not_done:
                    self._show_progress(f"; {len(results)} of {len(tasks)} new plans made")
                    self.while_waiting()
        for worker in workers:
            worker.result()
        self.fresh, self._has_worked = [], True
        self.record([found for index in sorted(results) for found in results[index]])
        if self.watch.halted():
            self.cut.children = dict(sorted(marks.items()))
            raise BudgetSpent
        children = [results[index][-1] for index in range(len(tasks))]
        self._latest = children
        self.scale.press(np.array([child.values for child in children]))
        return children

    def _note(self, child: Candidate) -> None:
        if child.feasible and self.settings.allows(tuple(child.values)):
            self.fresh.append(child)
            self._has_plan = True
            if self.stopped:
                self.halt[0] = ABANDON

    def worth_recording(self, values: np.ndarray) -> np.ndarray:
        """Which of the paper form's children could change the archive or the scale."""
        if len(self.archive.members) < FEWEST_FOR_A_SPAN:
            return np.ones(len(values), bool)
        best = [champion.values[objective] for objective, champion in enumerate(self.scale.champions)]
        return uncovered(self.archive.values, values) | (values < best).any(1)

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
        self._has_plan |= bool(self.archive.members)
        self.scale.update(feasible, self.archive.values)

    def end_generation(self) -> None:
        if self._neighbours:
            starts = [*self._latest, *self.scale.champions]
            self.record(self._neighbours.round(self.archive, starts, self.rng))
        self.generation += 1
        with self.stopping_if_interrupted():
            if self._hook:
                self._hook(self.generation, self.run.elapsed(), self.archive.values * self.units.of_values)
            self._show_progress()
            if self.generation != self.settings.generations:
                self.while_waiting()
        if self.watch.marks == UNSTOPPED:
            self._whole = _Whole(
                self.run.elapsed(), self.generation, copy.copy(self.archive), self.evaluations
            )
        if self.generation == self.settings.generations or self.watch.halted():
            raise BudgetSpent

    def _show_progress(self, more: str = "") -> None:
        seconds, plans = self.run.elapsed(), len(self.archive.members) or len(self.fresh)
        lows = self.archive.values.min(0) * self.units.of_values if self.archive.members else ()
        best = "".join(f", best {name} {value:,.6g}" for name, value in zip(OBJECTIVES, lows))
        self.run.progress(
            f"generation {max(0, self.generation)}, {seconds:.0f} s: {counted(plans, 'plan')}{best}{more}"
        )

    def count(self, children: int) -> None:
        self.evaluations += children
        if self.evaluations >= (self.generation + 2) * self.size:
            self.end_generation()


def breeder_for(problem: Problem, caps: Values, halt: np.ndarray) -> MemeticBreeder:
    return (RollingBreeder if is_large(problem) else MemeticBreeder)(problem, caps, halt)


def weight_lattice(divisions: int) -> np.ndarray:
    """Evenly spread weight vectors, the three single objectives first."""
    lattice = [(a, b, divisions - a - b) for a, b in itertools.product(range(divisions + 1), repeat=2)]
    return np.array(sorted((row for row in lattice if min(row) >= 0), key=lambda row: -max(row))) / divisions
