"""One exact run, from a formulation to its front."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from ..errors import InputError
from ..evaluator import Evaluator, plan_of
from ..formulations.common import Formulation
from ..front import ALONE, Bound, Front
from ..front.resolution import resolution_units
from ..instance import Instance
from ..lp.errors import SolverError
from ..messages import counted
from ..plan import Plan
from ..problem import Problem
from ..run import Run, Stopped
from .findings import GAP
from .infeasibility import MostMet, why_infeasible
from .milp import Milp
from .region_search import HighsSearch, tree_search
from .sweep.checkpoint import Checkpoint
from .sweep.entire_sweep import EntireSweep
from .sweep.epsilon_sweep import Sweep
from .sweep.lexicographic import Lexicographic
from .sweep.proof_archive import ProofArchive
from .sweep.region_pool import RegionPool

MOST_MET_SECONDS = 10.0  # to learn how much could be met, where `min_met` cannot be


class ExactRun:
    def __init__(
        self, instance: Instance, run: Run, formulation: str, seeds: Sequence[Plan], problem: Problem
    ) -> None:
        self.instance, self.run, self.formulation, settings = instance, run, formulation, run.settings
        self.archive = ProofArchive(settings.caps, resolution_units(problem))
        self.checkpoint = Checkpoint(settings.checkpoint, instance, formulation, bool(seeds), settings.search)
        if self.checkpoint.restore(self.archive):
            plans = counted(len(self.archive.plans), "plan")
            run.notice(f"Resuming from {settings.checkpoint}, with {plans}.")
        # A seed's stated values may be for other data, such as another gamma or floor.
        evaluator = Evaluator(instance)
        for plan in seeds:
            if (result := evaluator.evaluate(plan.periods)).feasible:
                self.archive.add_plan(plan_of(plan.periods, result))
        self.most_met = MostMet(None, 1.0) if instance.min_met else None
        self.pool = pool = RegionPool(self.archive, run, self.checkpoint)
        if settings.minimize:
            self.aim = Lexicographic(pool, settings.minimize)
        else:
            self.aim = Sweep(pool, settings.resolution) if settings.resolution else EntireSweep(pool)

    def front(self, build: Callable[[Run], Formulation]) -> Front:
        with self.run.searching():
            with closing(self.pool), suppress(Stopped):
                self.run.progress(f"building the {self.formulation} model")
                self._search(build(self.run))
            front = self._result()
            self.checkpoint.save(self.archive, finished=front.complete or self.archive.is_infeasible())
        if self.archive.is_infeasible():
            cause = why_infeasible(self.instance, self.run.settings.caps, self.most_met)
            raise InputError(cause, f"{self.instance.name} has no feasible plan")
        return front

    def _search(self, formulation: Formulation) -> None:
        run, settings, milp = self.run, self.run.settings, Milp(formulation, self.run.check)
        if settings.search == "tree" and not settings.minimize:
            self.aim.solve(tree_search(milp, formulation, run, settings.price_routes))
        else:
            self.aim.solve(HighsSearch(milp, run))
        if self.archive.is_infeasible() and self.instance.min_met:
            run.stop_within(MOST_MET_SECONDS)
            with suppress(SolverError):
                self.most_met = milp.most_met(self.archive.caps, run)

    def _result(self) -> Front:
        run = self.run
        details = {"formulation": self.formulation, "seeded": self.checkpoint.seeded, "gap": GAP}
        details |= {"regions": self.pool.searches, "seconds": round(run.elapsed(), 3)}
        if run.interrupted or run.elapsed() >= (run.settings.time_limit or math.inf):
            details["stopped"] = "Ctrl-C" if run.interrupted else "time limit"
        front = self.aim.front()
        front.details = details | front.details
        floors = zip(ALONE, map(self.archive.floor, range(3)))
        front.bounds = [Bound(weights, floor, "exact") for weights, floor in floors if 0 < floor < math.inf]
        return front
