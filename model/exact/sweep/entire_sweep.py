"""The sweep for the entire front: trace every plan's line, then search the wedges below the lines."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ...evaluator import Evaluator
from ...front import Front
from ...lp.errors import SolverError
from ...plan import Plan, mixed, routes_of
from ..findings import Finding, Line
from ..milp import Milp
from ..region_search import NOTHING, HighsSearch
from .envelope import LEAD, Part, inside, outline
from .epsilon_sweep import Sweep
from .region_pool import GRACE_SECONDS, RegionPool, RegionSearch

# Boxes come first. They find most routings, and leave a stopped sweep a proven resolution.
FIRST_RESOLUTION = 0.01
# The tolerance is this share of each objective's range, but at least the second share of its largest value.
TOLERANCE, FINEST_TOLERANCE = 1e-5, 10 * LEAD
# Of the tolerance. Searching closer costs no more and finds the plans that lead by a hair, but can fail on
# rounding. The looser share still leaves a searched wedge proven when the front moves a little.
CLOSE, LOOSE = 0.1, 0.9


class Outline(NamedTuple):
    """`wedges` hold all that the parts leave unmatched within the tolerance. `offset` moved them there."""

    lines: list[Line]
    parts: list[Part]
    tolerance: np.ndarray
    wedges: np.ndarray
    offset: np.ndarray


class EntireSweep(Sweep):
    def __init__(self, pool: RegionPool) -> None:
        super().__init__(pool, FIRST_RESOLUTION)
        self._evaluator = Evaluator(pool.instance)
        self._tolerance: np.ndarray | None = None  # once it is proven entire. Later plans cannot undo that.
        self._traced = {routes_of(line[0]) for line in self.archive.lines}
        self._looked_at: dict[int, Plan] = {}
        self._milp: Milp | None = None  # once it is built, it tidies the mixes
        self._outlined_at: int | None = None
        self._mixes: dict[tuple[int, float], tuple[Line, Plan]] = {}

    def front(self) -> Front:
        (plans, segments), is_entire = self._plans_and_segments(), self._tolerance is not None
        front = self._claiming(plans, 0.0 if is_entire else self.archive.resolution())
        tolerance = self._outline().tolerance if self._tolerance is None else self._tolerance
        front.segments, front.details["tolerance"] = segments, tolerance.tolist()
        return front

    def _cover(self) -> None:
        self._milp = self.search.milp
        super()._cover()
        by_highs = HighsSearch(self.search.milp, self.run)
        for search, closely in ((self.search, True), (self.search, False), (by_highs, False)):
            seen = None
            while len(wedges := self._open_wedges(closely)) and seen != self.archive.plans_added:
                if self.run.stopped():
                    return
                seen, tasks = self.archive.plans_added, self._searches(search, wedges)
                self.pool.work(partial(next, tasks, None), self._regions_left)
        if not len(wedges):
            self._tolerance = self._outline().tolerance

    def _plans(self) -> list[Plan]:
        self.pool.work(self._next_trace, self._coverage)
        return self._plans_and_segments()[0]

    def _next_region(self) -> RegionSearch | None:
        return self._next_trace() or super()._next_region()

    def _next_trace(self) -> RegionSearch | None:
        for plan in self.archive.plans if self.search.milp.has_lines else ():
            if id(plan) not in self._looked_at:
                self._looked_at[id(plan)] = plan
                # With whole variables of a user's own, one set of routes can have several lines.
                if (routes := routes_of(plan)) not in self._traced or self.search.milp.is_users:
                    self._traced.add(routes)
                    return RegionSearch(NOTHING, partial(self._trace, plan))
        return None

    def _trace(self, plan: Plan) -> Finding:
        return Finding(None, NOTHING, self.search.milp.line_through(plan))

    def _searches(self, search: HighsSearch, wedges: np.ndarray) -> Iterator[RegionSearch]:
        """A wedge that a newer plan may lie in waits for the next round, which will have cut it."""
        known = len(self.archive.newest)
        for searched, wedge in enumerate(wedges):
            self._left = len(wedges) - searched
            while trace := self._next_trace():
                yield trace
            if not (np.reshape(self.archive.newest[known:], (-1, 3)) < wedge.max(0)).all(1).any():
                yield RegionSearch(NOTHING, partial(search.wedge, wedge))

    def _regions_left(self) -> str:
        return f"{len(self.archive.lines)} routings, at least {self._left} regions to go for the entire front"

    def _outline(self) -> Outline:
        archive = self.archive
        if self._outlined_at != archive.plans_added:
            self._outlined_at = archive.plans_added
            lines = [*archive.lines, *((plan,) for plan in archive.plans)]
            values = [np.array([plan.values for plan in line]) for line in lines]
            parts, wedges = outline(values, archive.caps, archive.units)
            ends = [(values[part.line][0, 0], *end) for part in parts for end in (part.first, part.last)]
            spread, largest = np.ptp(ends or [(0, 0, 0)], axis=0), np.max(ends or [(0, 0, 0)], axis=0)
            tolerance = np.maximum(TOLERANCE * spread, FINEST_TOLERANCE * archive.magnitude(largest))
            # The wedges are already moved by the lead.
            offset = tolerance - 2 * LEAD * archive.magnitude(largest)
            self._latest_outline = Outline(lines, parts, tolerance, wedges - offset, offset)
        return self._latest_outline

    def _open_wedges(self, closely: bool) -> np.ndarray:
        """Those that are not yet proven empty, a little enlarged."""
        self.pool.work(self._next_trace, self._coverage)
        found, archive = self._outline(), self.archive
        empty = np.vstack([np.stack([archive.empty] * 2, axis=1), archive.empty_wedges])
        wedges = found.wedges[~inside(np.minimum(found.wedges, archive.caps), empty)] + found.offset
        offset = LOOSE * found.offset
        if closely:
            offset = np.clip(
                3 * LEAD * archive.magnitude(wedges.max(1, keepdims=True)), CLOSE * found.offset, offset
            )
        return np.minimum(wedges - offset, archive.caps)

    def _plans_and_segments(self) -> tuple[list[Plan], list[tuple[int, int]]]:
        """The plans in order of their values, and the segments between their numbers."""
        found = self._outline()
        places = dict.fromkeys((part.line, place) for part in found.parts for place in (part.start, part.end))
        plans = {(line, place): self._plan(found.lines[line], place) for line, place in places}
        numbers = {key: n for n, key in enumerate(sorted(plans, key=lambda key: plans[key].values), 1)}
        pairs = [(numbers[part.line, part.start], numbers[part.line, part.end]) for part in found.parts]
        return [plans[key] for key in numbers], sorted((min(p), max(p)) for p in pairs if p[0] != p[1])

    def _plan(self, line: Line, place: float) -> Plan:
        corner, share = int(place), place % 1
        if not share:
            return line[corner]
        if (key := (id(line), place)) not in self._mixes:
            plan = self._evaluator.plan(mixed(line[corner], line[corner + 1], share))
            with suppress(SolverError):
                if self._milp and self.run.remaining() > -GRACE_SECONDS / 3:
                    plan = self._milp.tidied(plan)
            self._mixes[key] = line, plan
        return self._mixes[key][1]
