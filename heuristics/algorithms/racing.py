"""The search for one objective's best plan: sets of depots race for ever longer annealing runs.

A short run tells a hopeless set from a promising one, and only a long run tells the best from the rest. So
each rung of effort gets a share of the work, and only the leaders of one rung are run on the next.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from ..candidate import Candidate, open_depots, serves_everyone, weighted
from ..horizon.window_router import MOST_PERIODS
from ..memetic.child import FULL_HEAT, ChildTask
from ..memetic.location import can_relocate, relocated
from ..search import Search

EFFORTS = (15, 80, 400, 2000)
TOP = len(EFFORTS) - 1
BATCHES = (16, 8, 4, 2)
WORK_SHARES = np.array([1.0, 1.0, 1.5, 2.5])
# With one depot or no rents there is little to race, and long runs are what counts.
BATCHES_WITHOUT_CHOICE, WORK_SHARES_WITHOUT_CHOICE = (6, 2, 2, 2), np.array([0.2, 0.3, 1.0, 4.0])
PROMOTED = (12, 5, 3)
MOST_SETS = 200
BATCHES_WHEN_LARGE = (2, 2, 2, 2)
# Facility location proposes depots at the start, until it fails so often in a row, and later now and then.
RELOCATIONS_IN_VAIN, MOST_RELOCATIONS, RELOCATE_EVERY = 6, 30, 5
# Under a time limit, a few very long runs beat any series of shorter ones. They get this share of the time.
MOST_FINAL_EFFORT, MOST_FINAL_EFFORT_IN_WINDOWS, FINAL_SHARE = 40_000, 12_000, 0.45
FINAL_MARGIN = 0.93  # of the time left: a final that is cut short has not cooled
POLISH_HEAT = 0.15  # for what a final leaves of the time
# Of the challengers: depots matter most, so most get others. Of the rest, these are kicked and not crossed.
NEW_DEPOTS, KICKED = 0.7, 0.15
# The chance that a parent is the leader, or else the next, and so on. Facility location is too dear to roam.
LEADER_AS_PARENT, LEADER_TO_RELOCATE = 0.3, 0.7


class Race:
    def __init__(self, search: Search, objective: int) -> None:
        self.search, self.weights = search, np.eye(3)[objective]
        self.best: dict[bytes, Candidate] = {}
        self.rung: dict[bytes, int] = {}
        self.spent = np.zeros(len(EFFORTS))
        choice = len(search.problem.rent) > 1 and search.problem.rent.any()
        self.batches = BATCHES if choice else BATCHES_WITHOUT_CHOICE
        self.batches = BATCHES_WHEN_LARGE if search.memetic.allocator.large else self.batches
        self.final_share = FINAL_SHARE if choice else 1.0
        self.proposed: list[np.ndarray] = []
        self.started, self.seconds_an_effort, self.longest_final = self.search.run.elapsed(), 0.0, 0
        self.shares = WORK_SHARES if choice else WORK_SHARES_WITHOUT_CHOICE

    def run(self) -> None:
        search = self.search
        search.scale.guess(search.problem)
        search.scale.pursue(int(self.weights.argmax()))
        self._enter(search.adopted, 0)
        self._play([self._task(1.0, None) for _ in range(self.batches[0])], 0)
        self._relocate_until_in_vain()
        for turn in itertools.count(1):
            while final := self._final():
                effort, workers = final
                heat = FULL_HEAT if 3 * effort > self.longest_final else POLISH_HEAT
                self.longest_final, leader = max(self.longest_final, effort), self.best[self._ranking()[0]]
                self._play([self._task(effort, leader)._replace(heat=heat) for _ in range(workers)], TOP)
            if self.proposed and turn % RELOCATE_EVERY == 0:
                self._relocate()
            due = (self.spent + np.multiply(EFFORTS, self.batches)) / self.shares
            rung = int(due[: np.count_nonzero(self.spent) + 1].argmin())
            self.spent[rung] += EFFORTS[rung] * self.batches[rung]
            ranking = self._ranking()
            self._play(self._promotions(ranking, rung) if rung else self._challengers(ranking), rung)

    def _relocate_until_in_vain(self) -> None:
        in_vain = 0
        for _ in range(MOST_RELOCATIONS * can_relocate(self.search.problem)):
            leader = self._ranking()[0]
            self._relocate()
            in_vain = in_vain + 1 if self._ranking()[0] == leader else 0
            if in_vain == RELOCATIONS_IN_VAIN:
                return

    def _relocate(self) -> None:
        search, ranking = self.search, self._ranking()
        plan = self.best[ranking[(search.rng.geometric(LEADER_TO_RELOCATE) - 1) % len(ranking)]]
        weights = search.scale.raw(self.weights)
        found = relocated(search.problem, plan, weights, self.proposed, search.halt)[:2]
        self.proposed += [open_depots(tours[0], len(search.problem.rent)) for tours in found[:1]]
        if found:
            tasks = [self._task(EFFORTS[1], replace(plan, tours=tours)) for tours in found]
            self._enter(self._timed(tasks), 1)

    def _final(self) -> tuple[int, int] | None:
        """The effort and number of the next finals. A replay finds them written down."""
        search = self.search
        if effort := self._final_effort():
            search.cut.finals[search.generation] = effort, search.settings.workers
        return search.cut.finals.get(search.generation)

    def _final_effort(self) -> int:
        """That of equal runs to the time limit, if it is time. A count of generations rules them out."""
        search, left = self.search, self.search.deadline - self.search.run.elapsed()
        timed = search.settings.generations is None and left < math.inf and self.seconds_an_effort
        if not (timed and self._is_one_run()):
            return 0
        effort = FINAL_MARGIN * left / self.seconds_an_effort
        is_time = effort > EFFORTS[1] and left <= self.final_share * (search.deadline - self.started)
        most = MOST_FINAL_EFFORT_IN_WINDOWS if search.memetic.windows else MOST_FINAL_EFFORT
        most /= math.sqrt(len(search.problem.need))  # more periods, more ways to share out the visits to try
        return int(effort / math.ceil(effort / most)) if is_time else 0

    def _is_one_run(self) -> bool:
        """Whether a long task on the leader is one annealing run, over all its periods."""
        problem, leader = self.search.problem, self.best[self._ranking()[0]]
        if self.search.memetic.windows:
            return len(problem.need) <= MOST_PERIODS and serves_everyone(problem, leader)
        return len(problem.need) == 1

    def _timed(self, tasks: list[ChildTask]) -> list[Candidate]:
        started, children = self.search.run.elapsed(), self.search.work(tasks)
        if tasks[0].effort >= EFFORTS[1]:
            turns = math.ceil(len(tasks) / self.search.settings.workers)
            self.seconds_an_effort = (self.search.run.elapsed() - started) / turns / tasks[0].effort
        return children

    def _challengers(self, ranking: list[bytes]) -> list[ChildTask]:
        """Changes to the leading plans: other depots, or a blind kick, or another leader's periods."""
        rng, tasks = self.search.rng, []
        for draw in rng.random(self.batches[0]):
            ranks = (rng.geometric(LEADER_AS_PARENT, 2) - 1) % len(ranking)
            first, second = (self.best[ranking[rank]] for rank in ranks)
            task = self._task(EFFORTS[0], first)
            if draw < NEW_DEPOTS:
                tasks.append(task._replace(depot_change=1.0, explore=True))
            elif draw < NEW_DEPOTS + KICKED:
                tasks.append(task._replace(kicks=2, explore=True))
            else:
                tasks.append(task._replace(second=second))
        return tasks

    def _promotions(self, ranking: list[bytes], rung: int) -> list[ChildTask]:
        """The leaders that have not yet run on this rung, and then the best plans again."""
        leaders = ranking[: PROMOTED[rung - 1]]
        rising = [key for key in ranking if self.rung[key] == rung - 1][: self.batches[rung] // 2]
        runners = list(
            dict.fromkeys([key for key in leaders if self.rung[key] < rung] + leaders[:1] + rising)
        )
        runners = (runners * self.batches[rung])[: self.batches[rung]]
        for key in runners:
            self.rung[key] = max(self.rung[key], rung)
        return [self._task(EFFORTS[rung], self.best[key]) for key in runners]

    def _task(self, effort: float, parent: Candidate | None) -> ChildTask:
        rng = self.search.rng
        weights = self.search.scale.steered(self.weights, rng)
        return ChildTask(weights, int(rng.integers(2**63)), effort, parent, every_period=True)

    def _play(self, tasks: list[ChildTask], rung: int) -> None:
        self._enter(self._timed(tasks), rung)
        self.search.evaluations += len(tasks)
        self.search.end_generation()

    def _enter(self, candidates: list[Candidate], rung: int) -> None:
        depots = len(self.search.problem.rent)
        for candidate in candidates:
            key = b"".join(open_depots(tour, depots).tobytes() for tour in candidate.tours)
            self.best[key] = min(candidate, self.best.get(key, candidate), key=self._standing)
            self.rung[key] = max(self.rung.get(key, 0), rung)
        for key in self._ranking()[MOST_SETS:]:
            del self.best[key], self.rung[key]

    def _ranking(self) -> list[bytes]:
        return sorted(self.best, key=lambda key: self._standing(self.best[key]))

    def _standing(self, candidate: Candidate) -> tuple[float, float]:
        scale, values = self.search.scale, candidate.values
        return float(scale.excess(values)), float(weighted(values, scale.raw(self.weights)))
