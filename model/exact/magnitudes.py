"""The magnitudes within which HiGHS's answers can be trusted. Units are scaled away, but ratios are not."""

import numpy as np

from ..errors import InputError, Mistake
from ..fields import RECORDS
from ..front.resolution import typical
from ..instance import Instance
from ..problem import Problem

MOST_WHOLE_UNITS = 1e8
# The largest amount of a kind may be this many times the smallest that is not 0.
WIDEST = {"goods": 1e6, "money": 1e12, "time": 1e6, "disutility": 1e6}
SITE_KEYS = RECORDS["depots"] | RECORDS["points"]
WAITS = [name for name, key in SITE_KEYS.items() if key.unit == "time" and name in Problem._fields]


def refuse_unsafe_magnitudes(instance: Instance, problem: Problem) -> None:
    if mistakes := unsafe_magnitudes(problem):
        raise InputError(mistakes, f"{instance.name} is beyond the exact method's precision")


def unsafe_magnitudes(problem: Problem) -> list[Mistake]:
    mistakes = []
    if problem.whole_units and (most := problem.need.max()) > MOST_WHOLE_UNITS:
        cause = f"a point needs {most:,.0f} units, and the limit is {MOST_WHOLE_UNITS:,.0f}"
        mistakes.append(Mistake(("whole_units",), f"{cause}. Turn it off, or count in boxes or pallets"))
    for kind, amounts in _amounts(problem).items():
        sizes = [
            (float(end), name)
            for name, values in amounts.items()
            if (positive := values[(values > 0) & np.isfinite(values)]).size
            for end in (positive.min(), positive.max())
        ]
        if sizes and max(sizes)[0] > WIDEST[kind] * min(sizes)[0]:
            (least, small), (most, large) = min(sizes), max(sizes)
            cause = f"{large} ({most:.3g}) is over {WIDEST[kind]:.0e} times {small} ({least:.3g})"
            mistakes.append(Mistake((kind,), f"{cause}. Bring them closer, or use --method picea-g-td"))
    return mistakes


def _amounts(problem: Problem) -> dict[str, dict[str, np.ndarray]]:
    """What only adds to a larger amount, such as a short leg of a tour, cannot mislead and is left out."""
    need, depots = problem.need.max(0).clip(0), len(problem.rent)
    holding = max(problem.point_holding_cost.max(), problem.depot_holding_cost.max())
    waits = np.concatenate([getattr(problem, name).ravel() for name in WAITS])
    return {
        "goods": {
            "a demand": problem.demand,
            "a point's whole need": need,
            "a vehicle's capacity": np.minimum(problem.capacity, need.max()),
            "a depot's supply": np.minimum(problem.supply, need.max()),
        },
        "money": {
            "a rent": problem.rent,
            "a fixed cost": problem.fixed_cost,
            "the cost of a leg": problem.cost_per_distance * _legs(problem.distance, depots),
            "the penalty on a point's need": problem.shortage_penalty * problem.priority * need,
            "the cost of holding goods": np.array([holding * max(need.max(), problem.supply.max())]),
        },
        "time": {
            "the time of a leg": _legs(problem.travel_time, depots),
            "the longest wait": waits[np.isfinite(waits)].max(keepdims=True),
        },
        "disutility": {"a priority": problem.priority},
    }


def _legs(matrix: np.ndarray, depots: int) -> np.ndarray:
    """A usual one from a depot, and the longest."""
    return np.array([typical(matrix[:depots, depots:]), matrix[np.isfinite(matrix)].max()])
