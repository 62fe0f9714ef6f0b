"""The adaptive epsilon-constraint sweep: cover the front at the resolution, then prove its plans."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from .milp import Milp
from .proof_archive import improvements
from .region_pool import RegionPool, RegionSearch
from .region_search import search_tree
from .regions import gaps, shrink
from .tree import Tree

SAFETY = 0.999  # of the resolution is swept, which leaves the rest for the solver's tolerances
COARSEST = 0.5

# Proofs go in rounds, each allowed this many LPs, so that a hard one does not keep the easy ones waiting.
PROOF_ROUNDS = (100, 1_000, 10_000, math.inf)


class Sweep:
    def __init__(self, pool: RegionPool, milp: Milp) -> None:
        self.pool, self.milp, self.archive = pool, milp, pool.archive
        self.tree = Tree(milp.program, milp.branching, pool.clock)
        self.resolution = pool.settings.resolution

    def cover(self) -> None:
        self.pool.work(self._largest_region, self._coverage)

    def prove(self) -> None:
        for most_solves in PROOF_ROUNDS:
            self.pool.failed.clear()
            self.pool.work(partial(self._next_proof, most_solves), self._proofs)

    def _largest_region(self) -> RegionSearch | None:
        """Searched so as to halve its gap: coarse proofs are cheap, and leave a stopped sweep a result."""
        corners, caps = self.archive.corners, self.archive.caps
        open_by = np.minimum(self.archive.gaps, gaps(corners, self.pool.taken(), caps))
        if open_by.max() <= self.resolution:
            return None
        resolution = self.resolution
        while 2 * resolution < min(COARSEST, open_by.max()):
            resolution *= 2
        return self._task(np.minimum(shrink(corners[open_by.argmax()], SAFETY * resolution), caps))

    def _next_proof(self, most_solves: float) -> RegionSearch | None:
        taken = np.vstack([self.archive.empty, self.pool.taken()])
        for box, objective in self._doubts():
            if not (box <= taken).all(1).any():
                return self._task(box, objective, most_solves)
        return None

    def _doubts(self) -> Iterator[tuple[np.ndarray, int]]:
        """Where a better plan might still lie: beyond each objective's best, then below each plan."""
        plans = self.archive.allowed_plans()
        for objective in range(3 if plans else 0):
            best = min(plans, key=lambda plan: plan.values[objective])
            yield (
                np.where(np.arange(3) == objective, improvements(best)[objective], self.archive.caps),
                objective,
            )
        for plan in plans:
            yield from zip(np.minimum(improvements(plan), self.archive.caps), range(3))

    def _task(
        self, box: np.ndarray, objective: int | None = None, most_solves: float = math.inf
    ) -> RegionSearch:
        return RegionSearch(box, partial(search_tree, self.milp, self.tree, box, objective, most_solves))

    def _coverage(self) -> str:
        proven = self.archive.resolution()
        reach = f"proven to resolution {proven:.3g}" if math.isfinite(proven) else "nothing proven yet"
        return f"{len(self.archive.allowed_plans())} plans, {self.pool.searches} regions searched, {reach}"

    def _proofs(self) -> str:
        plans = self.archive.allowed_plans()
        return f"{sum(map(self.archive.is_proven, plans))} of {len(plans)} plans proven Pareto-optimal"
