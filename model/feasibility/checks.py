"""Reasons, found without solving, why an instance has no feasible plan or a point gets nothing."""

import math

import numpy as np

from ..errors import InputError, Mistake
from ..instance import Instance
from ..messages import counted, notify
from ..problem import Problem
from ..rules import CHECKED_RULES, lacking_rules
from .binding_rules import binding_rules
from .most_met import ceilings, most_met
from .reach import distinct_periods, ruled_out, too_little_shift_time
from .roads import cut_off

MOST_POINTS_NAMED = 10
SERVE_THE_REST = "To leave it short and serve the others, set `visits: as_needed`"


def refuse_infeasible(instance: Instance, problem: Problem) -> None:
    """Passing is no proof that a plan exists."""
    if lacking_rules(instance, CHECKED_RULES):  # such a rule may allow what the checks rule out
        return
    mistakes = [] if problem.as_needed else _impossible_visits(instance, problem)
    if mistakes := mistakes or _unreachable_floor(instance, problem):
        raise InputError(mistakes, f"{instance.name} has no feasible plan")


def unreachable_points(instance: Instance, problem: Problem) -> dict[int, str]:
    """The cause, by the point's index, wherever it is proven that no trip can call there in any period."""
    if lacking_rules(instance, CHECKED_RULES):
        return {}
    active = problem.active.max(0)
    if not problem.fleet.any():
        return dict.fromkeys(np.flatnonzero(active).tolist(), "every vehicle's count is 0")
    causes = cut_off(instance, problem, active)
    return dict(sorted((ruled_out(instance, problem) | causes).items()))


def warn_of_unreachable(instance: Instance, problem: Problem) -> None:
    """Under as_needed such points are no error, but they stay short."""
    causes = unreachable_points(instance, problem) if problem.as_needed else {}
    owed, wanting = problem.owed, [point for point in causes if problem.need[-1, point] > 0]
    if not wanting:
        return
    named = [
        f"'{instance.points[point].id}' stays {owed[point]:,.10g} short, since {causes[point]}"
        for point in wanting[:MOST_POINTS_NAMED]
    ]
    if rest := wanting[MOST_POINTS_NAMED:]:
        ids = ", ".join(f"'{instance.points[point].id}'" for point in rest)
        named.append(f"and {owed[rest].sum():,.10g} more stays short at {ids}")
    notify(f"no vehicle can serve {counted(len(wanting), 'point')}: {'; '.join(named)}")


def _impossible_visits(instance: Instance, problem: Problem) -> list[Mistake]:
    """Deliveries may be zero, so only the fleet, the roads and the working day can rule a visit out."""
    mistakes, causes = [], {}
    if problem.active.any() and not problem.fleet.any():
        mistakes.append(Mistake(("vehicles",), "every count is 0, and points with demand must be visited"))
    if not np.isfinite(problem.distance).all():
        for period in distinct_periods(problem):
            for point, cause in cut_off(instance, problem, problem.active[period]).items():
                causes.setdefault(point, (period, cause))
    if problem.fleet.any():
        for point, cause in ruled_out(instance, problem).items():
            causes.setdefault(point, (problem.active[:, point].argmax(), cause))
    for point, (period, cause) in causes.items():
        due = f"'{instance.points[point].id}' must be visited in period {period + 1}"
        mistakes.append(Mistake(("points", point), f"{due}, but {cause}. {SERVE_THE_REST}"))
    return mistakes or too_little_shift_time(instance, problem)


def _unreachable_floor(instance: Instance, problem: Problem) -> list[Mistake]:
    found = ceilings(problem) if problem.min_met else []
    if not found or problem.min_met <= found[-1].share + 1e-6:
        return []
    most, owed = found[-1].share, problem.owed.sum()
    limits = "; then by ".join(f"{cause}, to {_percent(share)}" for share, cause in found)
    cause = (
        f"asks for {100 * problem.min_met:g}% of demand, but at most {_percent(most)} can be met "
        f"({most * owed:,.7g} of {owed:,.7g}). It is limited by {limits}. "
        + binding_rules(instance, problem, most, lambda _, eased: most_met(eased))
    )
    return [Mistake(("min_met",), cause)]


def _percent(share: float) -> str:
    """Rounded down, so that a floor copied from the message is not refused in its turn."""
    return f"{math.floor(share * 1e4 + 1e-3) / 100:g}%"
