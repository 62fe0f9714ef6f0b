"""Lower bounds on weighted sums, and a certificate for a whole front, sharing the time and the cores."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, Mistake
from ..feasibility.reach import possible_calls
from ..front import ALONE, Bound, Front
from ..front.resolution import resolution_units
from ..instance import Instance
from ..plan import OBJECTIVES, Values
from ..problem import Problem, problem_of
from ..rules import refuse_rules
from ..run import Run
from .certificate import (
    NO_BOXES,
    certified_details,
    corners_to_certify,
    implied_bounds,
    stored_boxes,
    sweep_resolution,
)
from .certify import Certifier, Worker
from .relaxations.known_routes import KnownRoutes
from .sums import Effort
from .targets import checked_values, strongest, usual_targets
from .time_sharing import Job, share_time

MOST_POINTS = 2_000
MOST_DEPOTS = 100
MOST_POINT_PERIODS = 20_000
# Spelled out, so that a rule added to the model is refused until the relaxations are known to hold under it.
VALID_UNDER = (
    *("visits", "split_deliveries", "min_met", "access", "priority", "fairness"),
    *("carry_over", "stock", "holding_cost", "storage", "depot", "trips", "shift", "reload_time"),
)
# Python sees Ctrl-C only between calls of HiGHS.
LONGEST_CALL = 2.0
# The seven sums' shares of the time add up to at most 16.
CERTIFICATE_SHARE, SHARE_WHEN_ASKED_FOR = 16, 144


class Proof(NamedTuple):
    """Bounds and boxes speak of all plans of the instance, whatever the front's caps."""

    bounds: list[Bound]
    empty_boxes: np.ndarray  # [box, objective]: no plan is at most this in every objective
    values: np.ndarray  # [plan, objective]: those of the front, as checked


def prove_bounds(instance: Instance, targets: Mapping[Values, float], run: Run) -> list[Bound]:
    """Bounds that hold for every plan of the instance. The time limit or Ctrl-C returns those found so far.

    `targets` has the best known value for each weight vector, which says when to stop. No bound rests on it.
    """
    return _Prover(instance, run.stage(resolution=0)).prove(targets, KnownRoutes(instance, ()))


def prove_front(front: Front, run: Run) -> Proof:
    """The usual bounds, and a certificate that builds on the stored one. It ends at the resolution."""
    resolution = run.settings.resolution
    if resolution and front.details.get("minimize"):
        raise InputError("a front from --minimize holds one best plan, so --resolution does not apply to it")
    prover = _Prover(front.instance, run.stage())
    values, plans = checked_values(front), KnownRoutes(front.instance, front.plans)
    corners, certifier = corners_to_certify(front, values), None
    settled = sweep_resolution(front) <= resolution if resolution else front.complete
    if corners is not None and not settled:
        known = corners.resolutions_by_boxes(stored_boxes(front, values, run.notice))
        certifier = Certifier(prover.arrays, corners, plans, known, resolution)
        certifier.use(
            bound
            for bound in front.bounds
            if min(bound.weights) >= 0 and bound.value <= (values @ bound.weights).min()
        )
    bounds = prover.prove(usual_targets(front), plans, certifier)
    if certifier is None:
        return Proof(bounds, NO_BOXES, values)
    boxes = certifier.empty_boxes(bounds)
    implied = implied_bounds(certifier.corners, boxes, values, [bound.weights for bound in bounds])
    return Proof(strongest([*bounds, *implied]), boxes, values)


def with_proof(front: Front, proof: Proof) -> Front:
    """A copy that also claims what the proof shows. `proof.values` must be those of its plans."""
    bounded = replace(front, bounds=strongest([*front.bounds, *proof.bounds]), segments=[*front.segments])
    bounded.details = front.details | certified_details(bounded, proof.values, proof.empty_boxes)
    return bounded


def refuse_oversized(instance: Instance) -> None:
    sizes = (
        ("points", len(instance.points), MOST_POINTS),
        ("depots", len(instance.depots), MOST_DEPOTS),
        ("points x periods", len(instance.points) * instance.periods, MOST_POINT_PERIODS),
    )
    causes = [f"{size:,} {what}, and the limit is {most:,}" for what, size, most in sizes if size > most]
    if causes:
        raise InputError([Mistake((), cause) for cause in causes], f"{instance.name} is too large to bound")


class _Prover:
    def __init__(self, instance: Instance, run: Run) -> None:
        self._settings, self._run = run.settings, run
        refuse_oversized(instance)
        refuse_rules(instance, VALID_UNDER, "bound", "No relaxation is known to hold under that rule.")
        self.arrays: Problem = problem_of(instance)
        self._efforts: list[Effort] = []

    def prove(
        self, targets: Mapping[Values, float], plans: KnownRoutes, certifier: Certifier | None = None
    ) -> list[Bound]:
        settings, serves, units = self._settings, possible_calls(self.arrays), resolution_units(self.arrays)
        self._efforts = [Effort(weights, best, units) for weights, best in targets.items()]
        jobs = [
            Job(effort.steps(self.arrays, serves, plans, self._seconds, self._run.notice), effort.share)
            for effort in self._efforts
            if effort.gap > 0
        ]
        share = (SHARE_WHEN_ASKED_FOR if settings.resolution else CERTIFICATE_SHARE) / settings.workers
        if certifier:
            workers = [Worker(certifier, self._seconds, self._run.notice) for _ in range(settings.workers)]
            jobs += [Job(worker.steps(self._bounds), lambda: share) for worker in workers]
        with self._run.searching():
            share_time(jobs, settings.workers, self._run, lambda: self._after_step(certifier))
        if self._run.interrupted:
            self._run.notice("stopped by Ctrl-C or a signal; what is proven so far holds")
        return strongest(self._bounds())

    def _seconds(self) -> float:
        return min(LONGEST_CALL, self._run.remaining())

    def _bounds(self) -> list[Bound]:
        return [effort.bound for effort in self._efforts]

    def _after_step(self, certifier: Certifier | None) -> None:
        alone = [effort for effort in self._efforts if effort.bound.weights in ALONE]
        gaps = [f"{OBJECTIVES[ALONE.index(effort.bound.weights)]} {effort.gap:.2%}" for effort in alone]
        if certifier and certifier.resolution < 1:
            gaps.append(
                f"{'whole front' if len(certifier.corners) > 1 else 'capped'} {certifier.resolution:.2%}"
            )
        if certifier and certifier.resolution <= self._settings.resolution:
            self._run.stop_within(0.0)
        self._run.progress(f"gaps: {', '.join(gaps)}; at most {max(0, self._run.remaining()):.0f} s to go")
