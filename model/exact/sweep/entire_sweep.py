"""The sweep for the entire front: trace every plan's line, then search the wedges below the lines."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...plan import Plan, routes_of
from ..region_search import NOTHING, HighsSearch
from .entire_front import EntireFront
from .epsilon_sweep import Sweep
from .region_pool import Finding, RegionPool, RegionSearch

# Boxes come first. They find most routings, and leave a stopped sweep a proven resolution.
FIRST_RESOLUTION = 0.01


class EntireSweep(Sweep):
    """`tolerance` is set once the front is proven entire within it. Later plans cannot undo that."""

    def __init__(self, pool: RegionPool, search: HighsSearch, front: EntireFront) -> None:
        super().__init__(pool, search, FIRST_RESOLUTION)
        self.front, self.tolerance = front, None
        self._traced = {routes_of(line[0]) for line in self.archive.lines}
        self._looked_at: dict[int, Plan] = {}

    def cover(self) -> None:
        super().cover()
        by_highs = HighsSearch(self.search.milp, self.pool.run)
        for search, closely in ((self.search, True), (self.search, False), (by_highs, False)):
            seen = None
            while len(wedges := self._open_wedges(closely)) and seen != self.archive.plans_added:
                if self.pool.run.stopped():
                    return
                seen, tasks = self.archive.plans_added, self._searches(search, wedges)
                self.pool.work(partial(next, tasks, None), self._regions_left)
        if not len(wedges):
            self.tolerance = self.front.outline().tolerance

    def _plans(self) -> list[Plan]:
        self.pool.work(self._next_trace, self._coverage)
        return self.front.plans()[0]

    def _open_wedges(self, closely: bool) -> np.ndarray:
        self.pool.work(self._next_trace, self._coverage)
        return self.front.open_wedges(closely)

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
