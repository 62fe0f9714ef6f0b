"""The magnitudes within which HiGHS's answers can be trusted. Units are scaled away, but ratios are not."""

import numpy as np

from ..errors import InputError, Mistake
from ..front.resolution import typical
from ..instance import Instance
from ..problem import Problem

MOST_WHOLE_UNITS = 1e8
# The largest amount of a kind may be this many times the smallest that is not 0.
WIDEST = {"goods": 1e6, "money": 1e12, "time": 1e6, "disutility": 1e6}


def refuse_unsafe_magnitudes(instance: Instance, arrays: Problem) -> None:
    if problems := unsafe_magnitudes(arrays):
        raise InputError(problems, f"{instance.name} is beyond the exact method's precision")


def unsafe_magnitudes(arrays: Problem) -> list[Mistake]:
    problems = []
    if arrays.whole_units and (most := arrays.need.max()) > MOST_WHOLE_UNITS:
        cause = f"a point needs {most:,.0f} units, and the limit is {MOST_WHOLE_UNITS:,.0f}"
        problems.append(Mistake(("whole_units",), f"{cause}. Turn it off, or count in boxes or pallets"))
    for kind, amounts in _amounts(arrays).items():
        sizes = [
            (float(end), name)
            for name, values in amounts.items()
            if (positive := values[(values > 0) & np.isfinite(values)]).size
            for end in (positive.min(), positive.max())
        ]
        if sizes and max(sizes)[0] > WIDEST[kind] * min(sizes)[0]:
            (least, small), (most, large) = min(sizes), max(sizes)
            cause = f"{large} ({most:.3g}) is over {WIDEST[kind]:.0e} times {small} ({least:.3g})"
            problems.append(Mistake((kind,), f"{cause}. Bring them closer, or use --method picea-g-td"))
    return problems


def _amounts(arrays: Problem) -> dict[str, dict[str, np.ndarray]]:
    """What only adds to a larger amount, such as a short leg of a tour, cannot mislead and is left out."""
    need, depots = arrays.need.max(0).clip(0), len(arrays.rent)
    holding = max(arrays.point_holding_cost.max(), arrays.depot_holding_cost.max())
    return {
        "goods": {
            "a demand": arrays.demand,
            "a point's whole need": need,
            "a vehicle's capacity": np.minimum(arrays.capacity, need.max()),
            "a depot's supply": np.minimum(arrays.supply, need.max()),
        },
        "money": {
            "a rent": arrays.rent,
            "a fixed cost": arrays.fixed_cost,
            "the cost of a leg": arrays.cost_per_distance * _legs(arrays.distance, depots),
            "the penalty on a point's need": arrays.shortage_penalty * arrays.priority * need,
            "the cost of holding goods": np.array([holding * max(need.max(), arrays.supply.max())]),
        },
        "time": {
            "the time of a leg": _legs(arrays.travel_time, depots),
            "the longest wait": np.array(
                [max(map(np.max, (arrays.service_time, arrays.start_time, arrays.reload_time)))]
            ),
        },
        "disutility": {"a priority": arrays.priority},
    }


def _legs(matrix: np.ndarray, depots: int) -> np.ndarray:
    """A usual one from a depot, and the longest."""
    return np.array([typical(matrix[:depots, depots:]), matrix[np.isfinite(matrix)].max()])
