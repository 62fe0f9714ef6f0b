"""Lower bounds on weighted sums, and a certificate for a whole front, sharing the time and the cores."""

import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, Mistake
from ..feasibility.reach import possible_calls
from ..front import ALONE, Bound, Front
from ..front.resolution import resolution_units
from ..instance import Instance
from ..lp.weighted import FOLLOWED_RULES, RELAXED_RULES
from ..plan import OBJECTIVES, Values
from ..problem import problem_of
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
from .relaxations.ng_routes import KnownPlans
from .sums import WeightedSum
from .targets import checked_values, strongest, usual_targets

MOST_POINTS = 2_000
MOST_DEPOTS = 100
MOST_POINT_PERIODS = 20_000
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
    return _Prover(instance, run.stage(resolution=0)).prove(targets, KnownPlans(instance, ()))


def prove_front(front: Front, run: Run) -> Proof:
    """The usual bounds, and a certificate that builds on the stored one. It ends at the resolution."""
    resolution = run.settings.resolution
    if resolution and front.details.get("minimize"):
        raise InputError("a front from --minimize holds one best plan, so --resolution does not apply to it")
    prover = _Prover(front.instance, run.stage())
    values, plans = checked_values(front), KnownPlans(front.instance, front.plans)
    corners, certifier = corners_to_certify(front, values), None
    settled = sweep_resolution(front) <= resolution if resolution else front.complete
    if corners is not None and not settled:
        known = corners.resolutions_by_boxes(stored_boxes(front, values, run.notice))
        certifier = Certifier(prover.problem, corners, plans, known, resolution)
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


@dataclass(eq=False)
class _Job:
    steps: Generator[None, None, None]
    share: Callable[[], float]  # of the time, against the other jobs' shares
    seconds: float = 0.0


class _Prover:
    """Runs many jobs, a step at a time, on a few threads. HiGHS and the kernels release the GIL."""

    def __init__(self, instance: Instance, run: Run) -> None:
        refuse_oversized(instance)
        valid_under = (*FOLLOWED_RULES, *RELAXED_RULES)
        refuse_rules(instance, valid_under, "bound", "No relaxation is known to hold under that rule.")
        self.problem, self._run, self._lock = problem_of(instance), run, threading.Lock()

    def prove(
        self, targets: Mapping[Values, float], plans: KnownPlans, certifier: Certifier | None = None
    ) -> list[Bound]:
        run, workers = self._run, self._run.settings.workers
        serves, units = possible_calls(self.problem), resolution_units(self.problem)
        self._sums = [WeightedSum(weights, best, units) for weights, best in targets.items()]
        jobs = [
            _Job(each.steps(self.problem, serves, plans, self._seconds, run.notice), each.share)
            for each in self._sums
            if each.gap > 0
        ]
        share = (SHARE_WHEN_ASKED_FOR if run.settings.resolution else CERTIFICATE_SHARE) / workers
        if certifier:
            certifying = [Worker(certifier, self._seconds, run.notice) for _ in range(workers)]
            jobs += [_Job(worker.steps(self._bounds), lambda: share) for worker in certifying]
        with run.searching():
            with ThreadPoolExecutor(workers) as pool:
                waiting = list(jobs)
                others = [pool.submit(self._work, waiting, certifier) for _ in jobs[1:workers]]
                self._work(waiting, certifier)
            for other in others:
                other.result()
            for job in jobs:
                job.steps.close()  # so that it hands in what it has
        if run.interrupted:
            run.notice("stopped by Ctrl-C or a signal; what is proven so far holds")
        return strongest(self._bounds())

    def _work(self, waiting: list[_Job], certifier: Certifier | None) -> None:
        try:
            while not self._run.stopped():
                with self._lock:
                    if not waiting:
                        return
                    waiting.remove(job := min(waiting, key=lambda job: job.seconds / job.share()))
                started = self._run.elapsed()
                going_on = next(job.steps, False) is None
                job.seconds += self._run.elapsed() - started
                with self._lock:
                    waiting.extend([job] * going_on)
                    self._after_step(certifier)
        except BaseException:
            self._run.stop_within(0.0)
            raise

    def _seconds(self) -> float:
        return min(LONGEST_CALL, self._run.remaining())

    def _bounds(self) -> list[Bound]:
        return [each.bound for each in self._sums]

    def _after_step(self, certifier: Certifier | None) -> None:
        alone = [each for each in self._sums if each.bound.weights in ALONE]
        gaps = [f"{OBJECTIVES[ALONE.index(each.bound.weights)]} {each.gap:.2%}" for each in alone]
        if certifier and certifier.resolution < 1:
            what = "whole front" if len(certifier.corners) > 1 else "capped"
            gaps.append(f"{what} {certifier.resolution:.2%}")
        if certifier and certifier.resolution <= self._run.settings.resolution:
            self._run.stop_within(0.0)
        self._run.progress(f"gaps: {', '.join(gaps)}; at most {max(0, self._run.remaining()):.0f} s to go")
