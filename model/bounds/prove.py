"""Lower bounds: ever stronger relaxations for each weighted sum, sharing the time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Arrays, to_arrays
from ..errors import InputError, Problem
from ..exact.clock import Clock
from ..front import Bound
from ..instance import Instance
from ..interrupts import on_ctrl_c
from ..plan import OBJECTIVES, Values
from ..reach import possible_calls
from ..rules import refuse_rules
from ..settings import Progress, Settings, silent
from .fleet_legs import FleetLegs
from .legs import Legs
from .relaxation import Relaxation
from .routes import Routes
from .search import Search
from .shipments import Shipments
from .targets import ALONE, relative_gap, strongest
from .weighted import BEST_KNOWN, weigh

MOST_POINTS = 2_000
MOST_DEPOTS = 100
MOST_POINT_PERIODS = 20_000
RELAXATIONS: tuple[type[Relaxation], ...] = (Shipments, Legs, FleetLegs, Routes)
# Spelled out, so that a rule added to the model is refused until the relaxations are known to hold under it.
VALID_UNDER = (
    *("visits", "split_deliveries", "min_met", "access", "priority", "fairness"),
    *("carry_over", "stock", "holding_cost", "storage", "depot", "trips", "shift", "reload_time"),
)
# Python sees Ctrl-C only between calls of HiGHS.
LONGEST_CALL = 2.0
# Taken off every bound, for the rounding errors in its own sum.
ROUNDING = 1e-8


@dataclass
class Effort:
    """The work on one weighted sum."""

    bound: Bound
    best_known: float
    steps: Iterator[Bound] = field(repr=False)
    seconds: float = 0.0

    @property
    def gap(self) -> float:
        return relative_gap(self.best_known, self.bound.value)

    def share_used(self) -> float:
        """Single objectives get more time than sums, and gaps below 1% get less."""
        share = (4 if self.bound.weights in ALONE else 1) * np.clip(self.gap / 0.01, 0.05, 1)
        return self.seconds / share


def prove_bounds(
    instance: Instance,
    targets: Mapping[Values, float],
    time_limit: float,
    progress: Progress = silent,
    notice: Progress = silent,
) -> list[Bound]:
    """Bounds that hold for every plan of the instance. The time limit or Ctrl-C returns those found so far.

    `targets` has the best known value for each weight vector. It says when to stop; no bound rests on it.
    """
    Settings(time_limit=time_limit)  # refuses what `solve` would
    clock = Clock(time_limit)
    refuse_oversized(instance)
    refuse_rules(instance, VALID_UNDER, "bound", "No relaxation is known to hold under that rule.")
    arrays, efforts = to_arrays(instance), []
    serves = possible_calls(arrays)

    def seconds() -> float:
        return min(LONGEST_CALL, clock.remaining())

    for weights, best in targets.items():
        steps = _rising_bounds(arrays, serves, weights, best, seconds, notice)
        efforts.append(Effort(Bound(weights, 0.0, "no objective is negative"), best, steps))
    with on_ctrl_c(clock.interrupt):
        _share_time(efforts, clock, progress)
    if clock.interrupted:
        notice("stopped by Ctrl-C; the bounds found so far hold")
    return strongest([effort.bound for effort in efforts])


def refuse_oversized(instance: Instance) -> None:
    sizes = (
        ("points", len(instance.points), MOST_POINTS),
        ("depots", len(instance.depots), MOST_DEPOTS),
        ("points x periods", len(instance.points) * instance.periods, MOST_POINT_PERIODS),
    )
    causes = [f"{size:,} {what}, and the limit is {most:,}" for what, size, most in sizes if size > most]
    if causes:
        raise InputError([Problem((), cause) for cause in causes], f"{instance.name} is too large to bound")


def _share_time(efforts: list[Effort], clock: Clock, progress: Progress) -> None:
    unfinished = [effort for effort in efforts if effort.gap > 0]
    while unfinished and not clock.stopped():
        effort, started = min(unfinished, key=Effort.share_used), clock.elapsed()
        bound = next(effort.steps, None)
        effort.seconds += clock.elapsed() - started
        if bound is None:
            unfinished.remove(effort)
        elif bound.value > effort.bound.value:
            effort.bound = bound
        gaps = (
            f"{OBJECTIVES[ALONE.index(e.bound.weights)]} {e.gap:.2%}"
            for e in efforts
            if e.bound.weights in ALONE
        )
        progress(f"gaps: {', '.join(gaps)}; at most {max(0, clock.remaining()):.0f} s to go")


def _rising_bounds(
    arrays: Arrays,
    serves: np.ndarray,
    weights: Values,
    best: float,
    seconds: Callable[[], float],
    notice: Progress,
) -> Iterator[Bound]:
    """A relaxation gives way to the next once branching on it has stalled."""
    problem = weigh(arrays, weights, best, serves)
    suitable = [relaxation for relaxation in RELAXATIONS if relaxation.suits(problem)]
    if FleetLegs in suitable:
        suitable.remove(Legs)  # weaker, and the time that it takes is better spent on the fleets
    for relaxation in suitable:
        search = Search(relaxation(problem), seconds)
        try:
            for value in search.bounds(until_stalled=relaxation is not suitable[-1]):
                yield Bound(weights, best * (value / BEST_KNOWN - ROUNDING), relaxation.method)
        except ArithmeticError as error:
            notice(f"the {relaxation.method} relaxation stopped early, and its bound so far holds: {error}")
        if search.closed:
            return
