"""From the archive to a front that the evaluator has judged: every minute, and at the end.

For large plans that takes a while, so the search is stopped early enough to leave time for it.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence

import numpy as np

from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.messages import counted
from ...model.plan import OBJECTIVES, Period, Plan
from ...model.runtime.interpreter import collector_paused
from ...model.settings import HEURISTICS
from ..archive import Archive, front_size, non_dominated, spread_order
from ..candidate import Candidate, to_periods
from . import Search

SECONDS_A_STOP, SECONDS_A_ROUTE = 4.9e-6, 16e-6  # to judge it, and to write it into the front and the report
WRITING = 0.48  # the part of those times that comes after the judging
# For each visit: the children in hand get their deliveries, and the report its tables.
SECONDS_TO_WIND_DOWN = 8e-6
SLOWNESS_BEFORE_A_PLAN = 2.5  # only a plan shows how slow the machine is
MARGIN = 1.25  # on the estimate of the handover's time, which rests on one plan
MOST_TIME_TO_HAND_OVER = 0.4  # of the limit
SHORTEST_SEARCH = 0.3  # seconds; loading alone can use up a very short limit
# The handover may overrun the limit by this share, so that a slow machine does not lose plans at once.
GRACE, LEAST_GRACE = 0.03, 0.3
MOST_SECONDS_FOR_AN_EXTREME = 0.7  # the best in each objective is worth a short delay
SECONDS_BETWEEN_SAVES, LEAST_SECONDS_LEFT_AFTER_A_SAVE = 55.0, 3.0
SECONDS_BETWEEN_ESTIMATES, SECONDS_WORTH_MEASURING = 0.5, 1.0


class Handover:
    """Within its `with` block it saves the plans so far, and stops the search at its deadline."""

    def __init__(self, search: Search, evaluator: Evaluator) -> None:
        self.search, self.run, self.evaluator = search, search.run, evaluator
        self.limit = search.settings.time_limit or math.inf
        self.size = 1 if search.settings.minimize else front_size(search.problem.need.size)
        self.slowness: float | None = None  # of this machine, against the times above
        self._share = 1.0 if self.run.save else 1 - WRITING  # of those times: a Python call writes nothing
        self._checked = self._left_out = 0  # of the latest front
        self._earliest = self.run.elapsed() + min(self.limit, SHORTEST_SEARCH)
        self._saved_at, self._has_answered, self._is_over = 0.0, False, threading.Event()

    def __enter__(self) -> None:
        self.search.while_waiting = self._attend
        if self.limit < math.inf:
            self.search.deadline = self._deadline()
            threading.Thread(target=self._stop_at_deadline, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self._is_over.set()

    def last_front(self) -> Front:
        search, run = self.search, self.run

        def is_enough() -> bool:
            self._answer_ctrl_c()
            return run.signal.insisted or self._checked == search.cut.checked

        self._answer_ctrl_c()
        front = self._front(self._plans(search.archive, is_enough, self.seconds_allowed()))
        if self._left_out:
            search.cut.checked = self._checked
            run.notice(
                f"There was time to check {counted(len(front.plans), 'plan')}, spread over the front, "
                f"which leaves out {self._left_out:,}."
            )
        ending = {key: front.details.get(key) for key in ("generations", "stopped")}
        run.cuts.append(search.cut.model_copy(update=ending))
        if any(cut.stopped for cut in run.cuts):
            front.details["cuts"] = [cut.model_dump(mode="json", exclude_defaults=True) for cut in run.cuts]
        return front

    def seconds_reserved(self) -> float:
        """Of the limit, for all that follows the search."""
        visits, found = self.search.problem.need.size, self._found()
        if not found:
            return SLOWNESS_BEFORE_A_PLAN * (SECONDS_TO_WIND_DOWN + SECONDS_A_STOP) * visits
        handing_over = min(MARGIN * self._seconds_needed(found), MOST_TIME_TO_HAND_OVER * self.limit)
        return handing_over + max(1.0, self.slowness or 1.0) * SECONDS_TO_WIND_DOWN * visits

    def seconds_allowed(self) -> float:
        """For the last front."""
        if self.search.stopped != "time limit":
            return math.inf
        return max(0.0, self.limit - self.run.elapsed()) + max(LEAST_GRACE, GRACE * self.limit)

    def _seconds_needed(self, members: Sequence[Candidate]) -> float:
        """To hand over a front of these, as estimated from a few of them."""
        sample = [self._share * _usual_seconds(member) for member in members[:: 1 + len(members) // 8]]
        return sum(sample) / max(1, len(sample)) * min(len(members), self.size) * (self.slowness or 1.0)

    def _deadline(self) -> float:
        """It comes earlier as the front grows."""
        return max(self.limit - self.seconds_reserved(), self._earliest)

    def _stop_at_deadline(self) -> None:
        while (left := self.search.deadline - self.run.elapsed()) > 0:
            if self._is_over.wait(min(left, SECONDS_BETWEEN_ESTIMATES)):
                return
            self.search.deadline = self._deadline()
        self.search.stop("time limit")

    def _attend(self) -> None:
        """What the main thread does while the workers search."""
        search, run, now = self.search, self.run, self.run.elapsed()
        self._answer_ctrl_c()
        unmeasured = self.slowness is None and now < search.deadline < math.inf and not search.stopped
        if unmeasured and self._seconds_needed(found := self._found()) > SECONDS_WORTH_MEASURING:
            self._measure_slowness(max(found, key=lambda member: member.values[0]))
        if not run.save or search.stopped or now < self._saved_at + SECONDS_BETWEEN_SAVES:
            return
        so_far = Archive(search.archive.capacity)
        so_far.add(self._found())
        left = search.deadline - now - MARGIN * self._seconds_needed(so_far.members)
        if so_far.members and left > LEAST_SECONDS_LEFT_AFTER_A_SAVE:
            plans = self._plans(so_far, lambda: bool(search.stopped))
            if not self._left_out:  # or else the last front is about to follow
                run.save(run.recorded(self._front(plans)))
            # The search gets at least half of the time, however long a save takes.
            self._saved_at = max(now, 2 * run.elapsed() - now - SECONDS_BETWEEN_SAVES)

    def _answer_ctrl_c(self) -> None:
        if self.search.stopped == "Ctrl-C" and not self._has_answered:
            self._has_answered = True
            self.run.notice(
                "Stopping, with the plans found so far. A second Ctrl-C keeps only those checked by then."
            )

    def _measure_slowness(self, member: Candidate) -> None:
        started = time.thread_time()
        with collector_paused():
            self.evaluator.evaluate(self._periods(member))
        self.slowness = (time.thread_time() - started) / (1 - WRITING) / _usual_seconds(member)

    def _found(self) -> list[Candidate]:
        return [*self.search.archive.members, *self.search.fresh]

    def _plans(self, archive: Archive, enough: Callable[[], bool], seconds: float = math.inf) -> list[Plan]:
        """Those that matter most come first. The rest are left out once that is `enough`, or time is up."""
        search, started, chosen, plans = self.search, self.run.elapsed(), self._chosen(archive), []
        self._checked, judging = 0, seconds * (1 - WRITING) / self._share
        with collector_paused(), search.stopping_if_interrupted():
            for count, candidate in enumerate(chosen, 1):
                if not search.settings.local_search:
                    candidate = search.memetic.allocator.tidied(candidate)
                plans.append(self.evaluator.plan(self._periods(candidate)))
                self._checked = count
                with search.stopping_if_interrupted():
                    self.run.progress(f"checked {count} of {counted(len(chosen), 'plan')}")
                late = (self.run.elapsed() - started) * (count + 1) / count > judging
                may_end = count >= len(OBJECTIVES) or _usual_seconds(candidate) > MOST_SECONDS_FOR_AN_EXTREME
                if (enough() or late) and may_end:
                    break
        self._left_out = len(chosen) - len(plans)
        values = np.array([plan.values for plan in plans]).reshape(-1, 3)
        kept = non_dominated(values / search.units.of_values)
        return sorted((plan for plan, keep in zip(plans, kept) if keep), key=lambda plan: plan.values)

    def _periods(self, candidate: Candidate) -> tuple[Period, ...]:
        return self.search.units.restored(to_periods(self.evaluator.instance, candidate))

    def _chosen(self, archive: Archive) -> list[Candidate]:
        if not archive.members:
            return []
        if minimize := self.search.settings.minimize:
            return [_best(archive.members, OBJECTIVES.index(minimize))]
        return [archive.members[index] for index in spread_order(archive.values, self.size, careful=True)]

    def _front(self, plans: list[Plan]) -> Front:
        search, settings = self.search, self.search.settings
        units = search.units.of_values
        least = [float(champion.values[k] * units[k]) for k, champion in enumerate(search.scale.champions)]
        details = {
            "seed": settings.seed,
            "local_search": settings.local_search,
            "generations": max(0, search.generation),
            "evaluations": search.evaluations,
            "seconds": round(self.run.elapsed(), 3),
            "minimize": settings.minimize,
            "stopped": search.stopped or search.cut.stopped,
            "least_seen": None if search.archive.members else least,
        }
        if not least and (miss := search.nearest_miss):
            result = self.evaluator.evaluate(self._periods(miss))
            details["most_met"] = result.demand_met if miss.drivable else None
            details["nearest_miss"] = "; ".join(result.violations[:3])
        details = {key: value for key, value in details.items() if value is not None}
        method = settings.method if settings.method in HEURISTICS else "picea-g-td"
        return Front(self.evaluator.instance, method, plans, details=details)


def _usual_seconds(member: Candidate) -> float:
    routes = np.count_nonzero(member.tours["starts_route"] & (member.tours["point"] >= 0))
    return float(SECONDS_A_STOP * member.tours.size + SECONDS_A_ROUTE * routes)


def _best(members: Sequence[Candidate], objective: int) -> Candidate:
    least = min(member.values[objective] for member in members)
    tied = [member for member in members if member.values[objective] <= least + 1e-9 * max(1.0, least)]
    return min(tied, key=lambda member: tuple(np.delete(member.values, objective)))
