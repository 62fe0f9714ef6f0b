"""One exact run, from a formulation to its front."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..front import Bound, Front
from ..instance import Instance
from ..plan import OBJECTIVES, Plan
from ..settings import Settings
from .checkpoint import Checkpoint
from .clock import Clock, Stopped
from .crew import Crew
from .formulation import Formulation
from .ledger import GAP, Ledger
from .lexicographic import Lexicographic
from .milp import Milp
from .sweep import Sweep

# Once the front is covered, proofs of single plans get this share of the time so far, or else these seconds.
PROOF_SHARE, LEAST_PROOF_SECONDS = 0.5, 30.0


class ExactRun:
    def __init__(
        self, instance: Instance, settings: Settings, formulation: str, seeds: Sequence[Plan]
    ) -> None:
        self.instance, self.settings, self.formulation = instance, settings, formulation
        self.clock, self.ledger = Clock(settings.time_limit), Ledger(settings.caps)
        self.checkpoint = settings.checkpoint and Checkpoint(
            settings.checkpoint, instance, formulation, bool(seeds)
        )
        if self.checkpoint and self.checkpoint.restore(self.ledger):
            settings.notice(f"Resuming from {settings.checkpoint}, with {len(self.ledger.plans)} plans.")
        self.seeded = self.checkpoint.seeded if self.checkpoint else bool(seeds)
        for plan in seeds:
            self.ledger.add_plan(replace(plan, proven=False))
        self.crew = Crew(self.ledger, settings, self.clock, self.checkpoint)
        self.single = Lexicographic(self.crew, settings.minimize) if settings.minimize else None

    def front(
        self, build: Callable[[Clock], Formulation], least_proof_seconds: float = LEAST_PROOF_SECONDS
    ) -> Front:
        try:
            self.settings.progress(f"building the {self.formulation} model")
            self._search(Milp(build(self.clock), self.clock.check), least_proof_seconds)
        except KeyboardInterrupt:
            self.clock.interrupt()
        except Stopped:
            pass
        finally:
            self.crew.close()
        front = self._result()
        if self.checkpoint:
            self.checkpoint.save(self.ledger, finished=front.complete or self.ledger.is_infeasible())
        if self.ledger.is_infeasible():
            raise InputError(self._why_infeasible(), f"{self.instance.name} has no feasible plan")
        return front

    def _search(self, milp: Milp, least_proof_seconds: float) -> None:
        if self.single:
            self.single.solve(milp)
            return
        sweep = Sweep(self.crew, milp)
        sweep.cover()
        self.clock.stop_within(max(least_proof_seconds, PROOF_SHARE * self.clock.elapsed()))
        sweep.prove()

    def _result(self) -> Front:
        ledger, details = self.ledger, self._details()
        if self.single:
            plans, complete = list(filter(None, [self.single.best()])), self.single.is_proven()
            details["minimize"] = self.settings.minimize
        else:
            plans, proven = ledger.allowed_plans(), ledger.resolution()
            complete = bool(plans) and proven <= self.settings.resolution
            details["resolution"] = self.settings.resolution
            details["proven_resolution"] = proven if math.isfinite(proven) else None
        plans = [replace(plan, proven=ledger.is_proven(plan)) for plan in plans]
        floors = ((tuple(weights), ledger.floor(k)) for k, weights in enumerate(np.eye(3).tolist()))
        bounds = [Bound(weights, floor, "exact") for weights, floor in floors if 0 < floor < math.inf]
        return Front(self.instance, "exact", plans, complete, details, bounds)

    def _details(self) -> dict[str, Any]:
        details = {"formulation": self.formulation, "seeded": self.seeded, "gap": GAP}
        details |= {"regions": self.crew.searches, "seconds": round(self.clock.elapsed(), 3)}
        if self.clock.interrupted:
            details["stopped"] = "Ctrl-C"
        elif self.clock.elapsed() >= (self.settings.time_limit or math.inf):
            details["stopped"] = "time limit"
        return details

    def _why_infeasible(self) -> str:
        caps = [
            f"{name} at most {cap:,.10g}"
            for name, cap in zip(OBJECTIVES, self.settings.caps)
            if cap < math.inf
        ]
        if caps and not self.ledger.rules_out(np.full(3, math.inf)):
            return f"it is proven that none has {' and '.join(caps)}; raise a cap"
        return (
            "it is proven that no set of routes meets the constraints. With the roads and vehicles given, "
            "each point that has demand must be visited exactly once a period"
        )
