"""When a search must stop to hand its plans over in time, and when it saves them on the way."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..model.front import Front
from ..model.plan import Plan
from .archive import Archive
from .candidate import Candidate
from .handover import SECONDS_A_STOP, Handover
from .search import Search

SHORTEST_SEARCH = 0.3  # seconds; loading alone can use up a very short limit
MOST_TIME_TO_HAND_OVER = 0.4  # of the limit
MARGIN = 1.25  # on the estimate of that time, which rests on one plan
# For each visit: the children in hand get their deliveries, and the report its tables.
SECONDS_TO_WIND_DOWN = 8e-6
SLOWNESS_BEFORE_A_PLAN = 2.5  # only a plan shows how slow the machine is
# The handover may overrun the limit by this share, so that a slow machine does not lose plans at once.
GRACE, LEAST_GRACE = 0.03, 0.3
SECONDS_BETWEEN_SAVES, LEAST_SECONDS_LEFT_AFTER_A_SAVE = 55.0, 3.0
SECONDS_BETWEEN_ESTIMATES, SECONDS_WORTH_MEASURING = 0.5, 1.0


class Clock:
    def __init__(self, search: Search, handover: Handover, started: float) -> None:
        self.search, self.handover, self.started = search, handover, started
        self.limit = search.settings.time_limit or math.inf
        self._saved, self._earliest = started, time.monotonic() + min(self.limit, SHORTEST_SEARCH)
        self._has_answered = False
        search.deadline = self._deadline()

    @contextmanager
    def alarm(self) -> Iterator[None]:
        """Stops the search at its deadline, which comes earlier as the front grows."""
        over = threading.Event()

        def watch() -> None:
            while (left := self.search.deadline - time.monotonic()) > 0:
                if over.wait(min(left, SECONDS_BETWEEN_ESTIMATES)):
                    return
                self.search.deadline = self._deadline()
            self.search.stop("time limit")

        if self.limit < math.inf:
            threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            over.set()

    def seconds_reserved(self) -> float:
        """Of the limit, for all that follows the search."""
        visits, found = self.search.data.need.size, self._found()
        if not found:
            return SLOWNESS_BEFORE_A_PLAN * (SECONDS_TO_WIND_DOWN + SECONDS_A_STOP) * visits
        handing_over = min(MARGIN * self.handover.seconds_needed(found), MOST_TIME_TO_HAND_OVER * self.limit)
        return handing_over + max(1.0, self.handover.slowness or 1.0) * SECONDS_TO_WIND_DOWN * visits

    def seconds_to_hand_over(self) -> float:
        if self.search.stopped != "time limit":
            return math.inf
        return max(0.0, self.started + self.limit - time.monotonic()) + max(LEAST_GRACE, GRACE * self.limit)

    def attend(self, front_of: Callable[[list[Plan]], Front]) -> None:
        """What the main thread does while the workers search."""
        search, handover, now = self.search, self.handover, time.monotonic()
        self.answer_ctrl_c()
        unmeasured = handover.slowness is None and now < search.deadline < math.inf and not search.stopped
        if unmeasured and handover.seconds_needed(found := self._found()) > SECONDS_WORTH_MEASURING:
            handover.measure_slowness(max(found, key=lambda member: member.values[0]))
        if not search.settings.keep or search.stopped or now < self._saved + SECONDS_BETWEEN_SAVES:
            return
        so_far = Archive(search.archive.capacity)
        so_far.add(self._found())
        left = search.deadline - now - MARGIN * handover.seconds_needed(so_far.members)
        if so_far.members and left > LEAST_SECONDS_LEFT_AFTER_A_SAVE:
            plans = handover.plans(so_far, lambda: bool(search.stopped))
            if not handover.left_out:  # or else the last front is about to follow
                search.settings.keep(front_of(plans))
            # The search gets at least half of the time, however long a save takes.
            self._saved = max(now, 2 * time.monotonic() - now - SECONDS_BETWEEN_SAVES)

    def answer_ctrl_c(self) -> None:
        if self.search.stopped == "Ctrl-C" and not self._has_answered:
            self._has_answered = True
            self.search.settings.notice(
                "Stopping, with the plans found so far. A second Ctrl-C keeps only those checked by then."
            )

    def _found(self) -> list[Candidate]:
        return [*self.search.archive.members, *self.search.fresh]

    def _deadline(self) -> float:
        if self.limit == math.inf:
            return math.inf
        return max(self.started + self.limit - self.seconds_reserved(), self._earliest)
