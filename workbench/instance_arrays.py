"""The part of the solvers' arrays that is promised to users."""

from typing import NamedTuple

import numpy as np

from ..model.problem import Problem


class InstanceArrays(NamedTuple):
    """Read-only, and in the instance's units. Sites are the depots and then the points."""

    distance: np.ndarray  # [site, site]; inf where there is no road
    travel_time: np.ndarray
    supply: np.ndarray  # [period, depot]
    rent: np.ndarray  # [depot]
    start_time: np.ndarray
    demand: np.ndarray  # [period, point], nominal
    need: np.ndarray  # cumulative and robust
    active: np.ndarray
    service_time: np.ndarray  # [point]
    visits: np.ndarray
    access: np.ndarray  # [point, vehicle type]
    capacity: np.ndarray  # [vehicle type]
    fixed_cost: np.ndarray
    fleet: np.ndarray
    home: np.ndarray
    trips: np.ndarray
    shift: np.ndarray


def promised(data: Problem, visits: np.ndarray) -> InstanceArrays:
    source = data._asdict() | {"visits": visits}
    views = [source[name].view() for name in InstanceArrays._fields]
    for view in views:
        view.flags.writeable = False
    return InstanceArrays(*views)
