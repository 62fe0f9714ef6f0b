"""One exact run, from a formulation to its front."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..evaluator import Evaluator, plan_of
from ..front import ALONE, Bound, Front
from ..front.resolution import resolution_units
from ..instance import Instance
from ..lp.errors import SolverError
from ..messages import counted
from ..plan import Plan
from ..problem import Problem
from ..run import Run, Stopped
from .infeasibility import MostMet, why_infeasible
from .sweep.checkpoint import Checkpoint
from .sweep.entire_front import EntireFront
from .sweep.lexicographic import Lexicographic
from .sweep.proof_archive import GAP, ProofArchive
from .sweep.region_pool import GRACE_SECONDS, RegionPool

if TYPE_CHECKING:
    from ..formulations.common import Formulation
    from .milp import Milp
    from .sweep.epsilon_sweep import Sweep

# Once the front is covered, proofs of single plans get this share of the time so far, or else these seconds.
PROOF_SHARE, LEAST_PROOF_SECONDS = 0.5, 30.0
MOST_MET_SECONDS = 10.0  # to learn how much could be met, where `min_met` cannot be


class ExactRun:
    def __init__(
        self,
        instance: Instance,
        run: Run,
        formulation: str,
        seeds: Sequence[Plan],
        arrays: Problem,
    ) -> None:
        settings = run.settings
        self.instance, self.settings, self.formulation = instance, settings, formulation
        self.run = run.stage()
        self.archive = ProofArchive(settings.caps, resolution_units(arrays))
        self.checkpoint = settings.checkpoint and Checkpoint(
            settings.checkpoint, instance, formulation, bool(seeds), settings.search
        )
        if self.checkpoint and self.checkpoint.restore(self.archive):
            run.notice(
                f"Resuming from {settings.checkpoint}, with {counted(len(self.archive.plans), 'plan')}."
            )
        self.seeded = self.checkpoint.seeded if self.checkpoint else bool(seeds)
        # A seed's stated values may be for other data, such as another gamma or floor.
        evaluator = Evaluator(instance)
        for plan in seeds:
            if (result := evaluator.evaluate(plan.periods)).feasible:
                self.archive.add_plan(plan_of(plan.periods, result))
        self.entire = EntireFront(self.archive, evaluator)
        self.tolerance: np.ndarray | None = None  # within which the front is proven entire
        self.proof_seconds = 0.0
        self.most_met = MostMet(None, 1.0) if instance.min_met else None
        self.pool = RegionPool(self.archive, self.run, self.checkpoint)
        self.single = Lexicographic(self.pool, settings.minimize) if settings.minimize else None

    def front(self, build: Callable[[Run], "Formulation"], prove_all: bool = False) -> Front:
        """`prove_all` lifts the limit on the time spent proving single plans once the front is covered."""
        with self.run.searching():
            with closing(self.pool), suppress(Stopped):
                self.run.progress(f"building the {self.formulation} model")
                self._search(build(self.run), prove_all)
            front = self._result()
            if self.checkpoint:
                self.checkpoint.save(self.archive, finished=front.complete or self.archive.is_infeasible())
        if self.archive.is_infeasible():
            cause = why_infeasible(self.instance, self.settings.caps, self.most_met)
            raise InputError(cause, f"{self.instance.name} has no feasible plan")
        return front

    def _search(self, formulation: "Formulation", prove_all: bool) -> None:
        # Imported here, so that choosing a method does not wait for Pyomo.
        from .milp import Milp
        from .region_search import HighsSearch, tree_search
        from .sweep.entire_sweep import EntireSweep
        from .sweep.epsilon_sweep import Sweep

        milp = Milp(formulation, self.run.check)
        search = HighsSearch(milp, self.run)
        if self.settings.search == "tree" and not self.single:
            search = tree_search(milp, formulation, self.run, self.settings.price_routes)
        if self.single:
            self.single.solve(search.least)
        elif self.settings.resolution:
            self._sweep(Sweep(self.pool, search, self.settings.resolution), prove_all)
        else:
            self.entire.tidied = partial(self._tidied, milp)
            self._sweep(sweep := EntireSweep(self.pool, search, self.entire), prove_all)
            self.tolerance = sweep.tolerance
        if self.archive.is_infeasible() and self.instance.min_met:
            self.run.stop_within(MOST_MET_SECONDS)
            with suppress(SolverError):
                self.most_met = milp.most_met(self.archive.caps, self.run)

    def _sweep(self, sweep: "Sweep", prove_all: bool) -> None:
        sweep.cover()
        if not prove_all:
            self.run.stop_within(max(LEAST_PROOF_SECONDS, PROOF_SHARE * self.run.elapsed()))
        covered_at = self.run.elapsed()
        sweep.prove()
        self.proof_seconds = self.run.elapsed() - covered_at

    def _tidied(self, milp: "Milp", plan: Plan) -> Plan:
        with suppress(SolverError):
            return milp.tidied(plan) if self.run.remaining() > -GRACE_SECONDS / 3 else plan
        return plan

    def _result(self) -> Front:
        archive, details, segments = self.archive, self._details(), []
        if self.single:
            plans, complete = list(filter(None, [self.single.best()])), self.single.is_proven()
            details["minimize"] = self.settings.minimize
        else:
            plans, proven = archive.allowed_plans(), archive.resolution()
            if not self.settings.resolution:
                (plans, segments), tolerance = self.entire.plans(), self.entire.outline().tolerance
                if self.tolerance is not None:
                    proven, tolerance = 0.0, self.tolerance
                details["tolerance"] = tolerance.tolist()
            complete = bool(plans) and proven <= self.settings.resolution
            details |= {
                "resolution": self.settings.resolution,
                "search": (self.checkpoint or self.settings).search,
            }
            details["resolution_units"] = archive.units.tolist()
            details["proof_seconds"] = round(self.proof_seconds, 3)
            details["proven_resolution"] = proven if math.isfinite(proven) else None
        optimal = bool(self.single) and complete
        plans = [replace(plan, proven=optimal or archive.is_proven(plan)) for plan in plans]
        floors = zip(ALONE, map(archive.floor, range(3)))
        bounds = [Bound(weights, floor, "exact") for weights, floor in floors if 0 < floor < math.inf]
        return Front(self.instance, "exact", plans, complete, details, bounds, segments)

    def _details(self) -> dict[str, Any]:
        details = {"formulation": self.formulation, "seeded": self.seeded, "gap": GAP}
        details |= {"regions": self.pool.searches, "seconds": round(self.run.elapsed(), 3)}
        if self.run.interrupted:
            details["stopped"] = "Ctrl-C"
        elif self.run.elapsed() >= (self.settings.time_limit or math.inf):
            details["stopped"] = "time limit"
        return details
