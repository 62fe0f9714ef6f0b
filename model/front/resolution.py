"""What a resolution is relative to. A plan matches z at resolution r if it is at most z + r max(unit, z)."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

import numpy as np

from ..instance import Instance
from ..problem import Problem, problem_of

# Of the instance's smallest usual amount, so that in practice only a value of 0 lies below its unit.
UNIT_SHARE = 1 / 16


def resolution_units(problem: Problem) -> np.ndarray:
    """Those of time and cost shrink with the data, so that a front does not depend on how it is counted."""
    goods = typical(problem.demand) or typical(problem.backlog)
    rates = (
        problem.shortage_penalty * problem.priority,
        problem.point_holding_cost,
        problem.depot_holding_cost,
    )
    depots = len(problem.rent)
    times = (problem.travel_time[:depots, depots:], problem.service_time, problem.start_time)
    costs = (problem.rent, problem.fixed_cost, *(goods * rate for rate in rates))
    driving = problem.cost_per_distance * typical(problem.distance[:depots, depots:])
    time = max(map(typical, times))
    cost = min(filter(None, [driving, *map(typical, costs)]), default=0.0)
    return np.array([min(1.0, UNIT_SHARE * amount) or 1.0 for amount in (time, cost, 0.0)])


def instance_units(instance: Instance) -> np.ndarray:
    """The same where no problem is at hand. Only the legs from the depots are worked out."""
    return resolution_units(problem_of(instance, origins=len(instance.depots)))


def stated_units(details: Mapping[str, Any]) -> np.ndarray:
    """The units of a front's claims. They are 1 where it states none."""
    units = details.get("resolution_units")
    usable = isinstance(units, list) and len(units) == 3
    if usable and all(isinstance(unit, int | float) and 0 < unit <= 1 for unit in units or ()):
        return np.array(units, dtype=float)
    return np.ones(3)


def rounded_up(amount: float) -> Decimal:
    """To three digits, and upward, so that no more is claimed than is proven."""
    return Context(3, ROUND_CEILING).normalize(Decimal(repr(float(amount))))


def typical(amounts: np.ndarray) -> float:
    """The median of the amounts that are positive and finite; 0 if there are none."""
    positive = amounts[(amounts > 0) & np.isfinite(amounts)]
    return float(np.median(positive)) if positive.size else 0.0
