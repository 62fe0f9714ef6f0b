"""The one best plan in an objective, with ties broken by the other two in their usual order."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...front import Front
from ...plan import OBJECTIVES, Plan
from ..findings import SAME
from ..region_search import HighsSearch
from .region_pool import RegionPool, RegionSearch


class Lexicographic:
    def __init__(self, pool: RegionPool, objective: str) -> None:
        first = OBJECTIVES.index(objective)
        self.pool, self.archive = pool, pool.archive
        self.order = [first, *(other for other in range(3) if other != first)]
        # A value that is proven least stays as it is. Otherwise each tie could move it a little further.
        self._settled: dict[int, float] = {}

    def solve(self, search: HighsSearch) -> None:
        self.pool.work(partial(self._next_stage, search), self._status)

    def best(self) -> Plan | None:
        plans = self.archive.allowed_plans()
        for objective in self.order if plans else ():
            least = max(self._settled.get(objective, 0.0), min(plan.values[objective] for plan in plans))
            most = least + SAME * max(self.archive.units[objective], least)
            plans = [plan for plan in plans if plan.values[objective] <= most]
        return plans[0] if plans else None

    def front(self) -> Front:
        best = self.best()
        optimal = best is not None and self._open_stage() is None
        plans = [replace(best, proven=optimal or self.archive.is_proven(best))] if best else []
        return Front(self.pool.instance, "exact", plans, optimal, {"minimize": OBJECTIVES[self.order[0]]})

    def _open_stage(self) -> tuple[int, np.ndarray] | None:
        """The first objective in which the best plan might yet be beaten, and the box where that would be."""
        best, box = self.best(), self.archive.caps.copy()
        if best is None:
            return None if self.archive.is_infeasible() else (self.order[0], box)
        for objective in self.order:
            if objective not in self._settled:
                box[objective] = self.archive.improvements(best)[objective, objective]
                if not self.archive.rules_out(box):
                    return objective, box
                self._settled[objective] = best.values[objective]
            least = self._settled[objective]
            box[objective] = least + SAME / 10 * max(self.archive.units[objective], least)
        return None

    def _next_stage(self, search: HighsSearch) -> RegionSearch | None:
        if self.pool.is_busy() or self.pool.failed or (stage := self._open_stage()) is None:
            return None
        objective, box = stage
        return RegionSearch(box, partial(search.least, box, objective, self.best()))

    def _status(self) -> str:
        best, stage = self.best(), self._open_stage()
        objective = stage[0] if stage else self.order[0]
        known = f", known to be at most {best.values[objective]:,.6g}" if best else ""
        return f"minimising {OBJECTIVES[objective]}{known}"
