"""The adaptive epsilon-constraint sweep: cover the front at the resolution, then prove its plans."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...front import Front
from ...messages import counted
from ...plan import Plan
from ..region_search import HighsSearch
from .region_pool import RegionPool, RegionSearch
from .regions import gaps, shrink

SAFETY = 0.999  # of the resolution is swept, which leaves the rest for the solver's tolerances
COARSEST = 0.5

# Proofs go in rounds, each allowed this many LPs, so that a hard one does not keep the easy ones waiting.
PROOF_ROUNDS = (100, 1_000, 10_000, math.inf)
# Once the front is covered, proofs of single plans get this share of the time so far, or else these seconds.
PROOF_SHARE, LEAST_PROOF_SECONDS = 0.5, 30.0


class Sweep:
    search: HighsSearch  # from `solve` on. A run that is stopped before that still has a front.

    def __init__(self, pool: RegionPool, resolution: float) -> None:
        self.pool, self.run, self.archive, self.resolution = pool, pool.run, pool.archive, resolution
        self._proof_seconds = 0.0

    def solve(self, search: HighsSearch) -> None:
        self.search = search
        self._cover()
        covered_at = self.run.elapsed()
        if not self.run.settings.prove_all:
            self.run.stop_within(max(LEAST_PROOF_SECONDS, PROOF_SHARE * covered_at))
        self._prove()
        self._proof_seconds = self.run.elapsed() - covered_at

    def front(self) -> Front:
        return self._claiming(self.archive.allowed_plans(), self.archive.resolution())

    def _claiming(self, plans: list[Plan], proven: float) -> Front:
        details = {
            "resolution": self.run.settings.resolution,
            "search": self.pool.checkpoint.search,
            "resolution_units": self.archive.units.tolist(),
            "proof_seconds": round(self._proof_seconds, 3),
            "proven_resolution": proven if math.isfinite(proven) else None,
        }
        plans = [replace(plan, proven=self.archive.is_proven(plan)) for plan in plans]
        return Front(
            self.pool.instance, "exact", plans, bool(plans) and proven <= details["resolution"], details
        )

    def _cover(self) -> None:
        self.pool.work(self._next_region, self._coverage)

    def _prove(self) -> None:
        for most_solves in PROOF_ROUNDS:
            self.pool.failed.clear()
            seen = None
            while seen != self.archive.plans_added and not self.run.stopped():
                seen, plans = self.archive.plans_added, self._plans()
                doubts = self._doubts(plans)
                self.pool.work(partial(self._next_proof, doubts, most_solves), partial(self._proofs, plans))

    def _plans(self) -> list[Plan]:
        return self.archive.allowed_plans()

    def _next_region(self) -> RegionSearch | None:
        """The largest, searched so as to halve its gap: coarse proofs are cheap, and outlast a stop."""
        corners, caps, units = self.archive.corners, self.archive.caps, self.archive.units
        open_by = np.minimum(self.archive.gaps, gaps(corners, self.pool.taken(), caps, units))
        if open_by.max() <= self.resolution:
            return None
        resolution = self.resolution
        while 2 * resolution < min(COARSEST, open_by.max()):
            resolution *= 2
        return self._task(np.minimum(shrink(corners[open_by.argmax()], SAFETY * resolution, units), caps))

    def _next_proof(
        self, doubts: Iterator[tuple[np.ndarray, int]], most_solves: float
    ) -> RegionSearch | None:
        for box, objective in doubts:
            if not (self.archive.rules_out(box) or (box <= self.pool.taken()).all(1).any()):
                return self._task(box, objective, most_solves)
        return None

    def _doubts(self, plans: Sequence[Plan]) -> Iterator[tuple[np.ndarray, int]]:
        """Where a better plan might still lie: beyond each objective's best, then below each plan."""
        caps, improvements = self.archive.caps, self.archive.improvements
        for objective in range(3 if plans else 0):
            best = min(plans, key=lambda plan: plan.values[objective])
            yield np.where(np.arange(3) == objective, improvements(best)[objective], caps), objective
        for plan in plans:
            for box, objective in zip(np.minimum(improvements(plan), caps), range(3)):
                if not self.archive.holds_plan(box):
                    yield box, objective

    def _task(
        self, box: np.ndarray, objective: int | None = None, most_solves: float = math.inf
    ) -> RegionSearch:
        return RegionSearch(box, partial(self.search.box, box, objective, most_solves))

    def _coverage(self) -> str:
        proven = self.archive.resolution()
        reach = f"proven to resolution {proven:.3g}" if math.isfinite(proven) else "nothing proven yet"
        plans, regions = len(self.archive.allowed_plans()), self.pool.searches
        return f"{counted(plans, 'plan')}, {counted(regions, 'region')} searched, {reach}"

    def _proofs(self, plans: Sequence[Plan]) -> str:
        proven = sum(map(self.archive.is_proven, plans))
        return f"{proven} of {counted(len(plans), 'plan')} proven Pareto-optimal"
