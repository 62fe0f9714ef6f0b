"""From the archive to plans that the evaluator has judged. For large plans that takes a while."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from ..model.evaluator import Evaluator
from ..model.messages import counted
from ..model.plan import OBJECTIVES, Period, Plan
from ..model.runtime.interpreter import collector_paused
from .archive import Archive, non_dominated, spread_order
from .candidate import Candidate, to_periods
from .search import Search

# A front's size: the most plans, as far as their stops in all stay within a budget, but never very few.
SIZES = ((600, 250_000), (250, 2_300_000), (12, math.inf))
SECONDS_A_STOP, SECONDS_A_ROUTE = 3.6e-6, 11e-6  # to judge it, and to write it into the front and the report
MOST_SECONDS_FOR_AN_EXTREME = 0.7  # the best in each objective is worth a short delay
WRITING = 0.28  # the part of those times that comes after the judging


def front_size(visits: int) -> int:
    return max(int(min(plans, stops / visits)) for plans, stops in SIZES)


class Handover:
    def __init__(self, search: Search, evaluator: Evaluator) -> None:
        self.search, self.evaluator = search, evaluator
        self.slowness: float | None = None  # of this machine, against the times above
        self.checked = self.left_out = 0  # of the latest front
        self.size = 1 if search.settings.minimize else front_size(search.data.need.size)

    def seconds_needed(self, members: Sequence[Candidate]) -> float:
        """To hand over a front of these, as estimated from a few of them."""
        sample = [_usual_seconds(member) for member in members[:: 1 + len(members) // 8]]
        return sum(sample) / max(1, len(sample)) * min(len(members), self.size) * (self.slowness or 1.0)

    def measure_slowness(self, member: Candidate) -> None:
        started = time.thread_time()
        with collector_paused():
            self.evaluator.evaluate(self.periods(member))
        self.slowness = (time.thread_time() - started) / (1 - WRITING) / _usual_seconds(member)

    def plans(self, archive: Archive, enough: Callable[[], bool], seconds: float = math.inf) -> list[Plan]:
        """Those that matter most come first. The rest are left out once that is `enough`, or time is up."""
        started, plans, settings = time.monotonic(), [], self.search.settings
        chosen = self._chosen(archive)
        self.checked = 0
        with collector_paused(), self.search.stopping_if_interrupted():
            for count, candidate in enumerate(chosen, 1):
                if not settings.local_search:
                    candidate = self.search.memetic.allocator.tidied(candidate)
                plans.append(self.evaluator.plan(self.periods(candidate)))
                self.checked = count
                with self.search.stopping_if_interrupted():
                    settings.progress(f"checked {count} of {counted(len(chosen), 'plan')}")
                late = (time.monotonic() - started) * (count + 1) / count > seconds * (1 - WRITING)
                may_end = count >= len(OBJECTIVES) or _usual_seconds(candidate) > MOST_SECONDS_FOR_AN_EXTREME
                if (enough() or late) and may_end:
                    break
        self.left_out = len(chosen) - len(plans)
        values = np.array([plan.values for plan in plans]).reshape(-1, 3)
        kept = non_dominated(values / self.search.units.of_values)
        return sorted((plan for plan, keep in zip(plans, kept) if keep), key=lambda plan: plan.values)

    def periods(self, candidate: Candidate) -> tuple[Period, ...]:
        return self.search.units.restored(to_periods(self.evaluator.instance, candidate))

    def _chosen(self, archive: Archive) -> list[Candidate]:
        if not archive.members:
            return []
        if minimize := self.search.settings.minimize:
            return [_best(archive.members, OBJECTIVES.index(minimize))]
        return [archive.members[index] for index in spread_order(archive.values, self.size)]


def _usual_seconds(member: Candidate) -> float:
    routes = np.count_nonzero(member.tours["starts_route"] & (member.tours["point"] >= 0))
    return float(SECONDS_A_STOP * member.tours.size + SECONDS_A_ROUTE * routes)


def _best(members: Sequence[Candidate], objective: int) -> Candidate:
    least = min(member.values[objective] for member in members)
    tied = [member for member in members if member.values[objective] <= least + 1e-9 * max(1.0, least)]
    return min(tied, key=lambda member: tuple(np.delete(member.values, objective)))
