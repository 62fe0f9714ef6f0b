"""Reasons, found without solving, why an instance has no feasible plan.

Deliveries may be zero, so only the fleet and the roads can rule every plan out.
"""

import numpy as np

from .arrays import Arrays
from .errors import InputError, Problem
from .instance import Instance


def refuse_infeasible(instance: Instance, arrays: Arrays) -> None:
    problems = []
    if arrays.active.any() and not arrays.fleet.any():
        problems.append(Problem(("vehicles",), "every count is 0, and points with demand must be visited"))
    road = np.isfinite(arrays.distance)
    if not road.all():
        problems += _stranded_points(instance, arrays, road)
    if problems:
        raise InputError(problems, f"{instance.name} has no feasible plan")


def _stranded_points(instance: Instance, arrays: Arrays, road: np.ndarray) -> list[Problem]:
    depots = len(instance.depots)
    stranded: dict[int, Problem] = {}
    for period in sorted(np.unique(arrays.active, axis=0, return_index=True)[1]):
        active = arrays.active[period]
        outward, homeward = _reached(road, depots, active), _reached(road.T, depots, active)
        for point in np.flatnonzero(active & ~(outward & homeward).any(0)):
            if not outward[:, point].any():
                lack = "no road leads to it from a depot"
            else:
                lack = "no road leads from it back to a depot that reaches it"
            cause = f"'{instance.points[point].id}' must be visited in period {period + 1}, but {lack}"
            stranded.setdefault(
                int(point), Problem(("points", int(point)), f"{cause}, even through other points")
            )
    return list(stranded.values())


def _reached(road: np.ndarray, depots: int, active: np.ndarray) -> np.ndarray:
    """[depot, point]: whether a path over active points leads from the depot to the point."""
    between = road[depots:, depots:]
    reached = road[:depots, depots:] & active
    for row in reached:
        frontier = row.copy()
        while frontier.any() and (active & ~row).any():
            frontier = between[frontier].any(0) & active & ~row
            row |= frontier
    return reached
