"""Robust demand (42) and disutility (4) in plain Python, for the evaluator and the analyses.

The solvers take their own versions from problem.py. Periods count from 0.
"""

from bisect import insort
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import neg

from .fields import Point
from .instance import Instance


def active_periods(point: Point) -> range:
    """From the first to the last period with demand; a backlog counts as demand in the first period."""
    wanting = [t for t, demand in enumerate(point.demand) if demand > 0 or (t == 0 and point.backlog > 0)]
    return range(wanting[0], wanting[-1] + 1) if wanting else range(0)


def charged_periods(instance: Instance, point: Point) -> range:
    """The periods in which the point may be visited and its shortage counts."""
    return range(instance.periods) if instance.visits == "as_needed" else active_periods(point)


def total_owed(point: Point) -> float:
    """What counts toward demand met: the backlog and all nominal demand."""
    return max(0.0, point.backlog + sum(point.demand))


def deviations(instance: Instance, point: Point) -> Sequence[float]:
    if point.deviation is not None:
        return point.deviation
    alpha = instance.uncertainty.alpha
    return [alpha * demand for demand in point.demand]


def is_uncertain(instance: Instance) -> bool:
    return any(any(deviations(instance, point)) for point in instance.points)


def protections(spread: Sequence[float], gamma: float) -> Iterator[float]:
    """(42) For each period, the most that demand so far can exceed its forecast within the budget."""
    uncertain: list[float] = []  # the largest first
    for deviation in spread:
        if deviation and gamma:
            insort(uncertain, deviation, key=neg)
        budget = gamma * len(uncertain)
        whole = int(budget)
        yield sum(uncertain[:whole]) + ((budget - whole) * uncertain[whole] if budget > whole else 0.0)


def cumulative_need(instance: Instance, point: Point) -> list[float]:
    margins, backlog = protections(deviations(instance, point), instance.uncertainty.gamma), point.backlog
    needs = [backlog + so_far + margin for so_far, margin in zip(accumulate(point.demand), margins)]
    # Proportional fairness counts the needs above 0, so stock that just covers one must leave no rounding.
    return [need if abs(need) > -1e-12 * backlog else 0.0 for need in needs]


def reference_demand(point: Point, period: int) -> float:
    """What a shortage is divided by in (3): the latest positive demand, else the next, else the backlog."""
    if point.demand[period] > 0:
        return point.demand[period]
    candidates = (*point.demand[period::-1], *point.demand[period:])
    return next((demand for demand in candidates if demand > 0), point.backlog)


def disutility(share_short: float) -> float:
    """(4) Convex, so that two hospitals half short are better than one with nothing."""
    return max(4 * share_short, 8 * share_short - 1, 16 * share_short - 5, 24 * share_short - 11) / 13


def proportional_disutility(share_short: float) -> float:
    """The square of the share, in straight pieces between its tenths."""
    low = min(9, int(10 * share_short)) / 10
    return low**2 + (2 * low + 0.1) * (share_short - low)
