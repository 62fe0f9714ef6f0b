"""The arrays that hold one period's routes while they are searched.

A *call* is one possible visit. A point has one, or several with split deliveries.
"""

from typing import NamedTuple

import numpy as np

from ..jit.compiled import Records


def record(integers: str, floats: str = "", wide: str = "") -> np.dtype:
    kinds = ((floats, "f8"), (wide, "i8"), (integers, "i4"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# Nodes are the calls, then one for each route, which stands for its depot and closes the ring.
# `onward` is the cost of the arc to `next`. `worth` is the cost of leaving the call out, inf if it must be
# made and -1 if it may not be. `moved` is the last move that took it out or changed its load.
# `barred` has a bit for each vehicle type without access.
NODE = record("next previous route site moved", "onward worth", "barred")
ROUTE = record("depot vehicle unit size rank seen", "capacity loss")
# `price` is for each unit wanted in the first band.
DEPOT = record("routes allowed", "rent departure reload reload_hours price")
VEHICLE = record("free home trips", "fixed_cost capacity shift")
# A unit is one vehicle at work. Units are kept only where there are shifts or several trips.
UNIT = record("depot vehicle trips rank", "hours")
CHANGE = record("call after route depot vehicle unit", "wanted")
WAITING = record("call", "key")
# `loss` is the worth of what is wanted but cannot be carried, and `softness` the share of it that is charged.
# `late` counts the units with overtime, and `strictness` is the price of an hour of it.
TALLY = record(
    "routes units late changes waiting clock move", "cost loss softness overtime strictness", "dice"
)
ABSENT = -1
MOST_CHANGES_PER_CALL = 16  # in one move


class Roads(NamedTuple):
    distance: np.ndarray
    distance_to: np.ndarray  # the transpose: the arcs into a site are read from one row, which stays in cache
    travel_time: np.ndarray
    service_time: np.ndarray  # [site]
    neighbours: np.ndarray  # [call, rank], the call itself first
    reach: int  # how many of them an insertion tries
    ends: int  # at the ends of how many routes it tries too
    near_depots: np.ndarray  # [site, rank]
    per_distance: float  # above 0, so that a missing road stays infinite
    per_time: float  # 0 when time is proportional to distance and folded into per_distance
    per_service: float
    no_road: float  # dearer than any plan that keeps to the roads


class Rules(NamedTuple):
    """What the moves must mind. With none of them, the search is compiled without their code."""

    optional_calls: bool | None = None
    service_varies: bool | None = None  # otherwise all plans spend the same time on service
    working_day: bool | None = None  # shifts or several trips
    surcharges: bool | None = None  # access, or a depot's price


class Routing(NamedTuple):
    roads: Roads
    rules: Rules
    width: np.ndarray  # [band]
    nodes: Records
    routes: Records
    ranking: np.ndarray  # routes in use first, then the free ones; `rank` points back
    units: Records
    unit_ranking: np.ndarray  # likewise
    depots: Records
    vehicles: Records
    wanted: np.ndarray  # [call, band], see market.py; one extra row is scratch
    route_wants: np.ndarray  # [route, band]
    depot_wants: np.ndarray  # [depot, band], after the vehicles' capacities
    supply: np.ndarray  # [depot, band]
    journal: Records
    waiting: Records  # the calls taken out
    tally: Records  # one record
