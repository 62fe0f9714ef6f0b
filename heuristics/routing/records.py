"""The arrays that hold one period's routes while they are searched.

A *call* is one possible visit. A point has one, or several with split deliveries.
"""

from typing import NamedTuple

import numpy as np

from ..jit.compiled import Records, hot, record
from ..segment import SEGMENT_FIELDS, Limits

# Nodes are the calls, then one for each route, which stands for its depot and closes the ring.
# `onward` is the cost of the arc to `next`. `worth` is the cost of leaving the call out, inf if it must be
# made and -1 if it may not be. `moved` is the last move that took it out or changed its load.
# `barred` has a bit for each vehicle type without access.
NODE = record("next previous route site moved", "onward worth", "barred")
ROUTE = record("depot vehicle day size rank seen", f"capacity loss {SEGMENT_FIELDS}")
# `price` is for each unit wanted in the first band.
DEPOT = record("routes allowed", "rent departure reload reload_hours price")
VEHICLE = record("free home trips", "fixed_cost capacity")
# The day of one vehicle at work. Days are kept only under `Rules.working_day`.
DAY = record("depot vehicle trips rank", f"excess {SEGMENT_FIELDS}")
CHANGE = record("call after route depot vehicle day", "wanted")
WAITING = record("call", "key")
# `loss` is the worth of what is wanted but cannot be carried, and `excess` is as in segment.py. The search
# charges each at its weight. `breaches` counts the days with any excess. A route is `seen` at a `stamp`.
# The move in hand has `ruined` the first routes of the ranking. `arc` is the usual cost between two stops.
TALLY = record(
    "routes ruined days breaches changes waiting stamp move",
    "cost loss loss_weight excess excess_weight arc",
    "seed",
)
ABSENT = -1
MOST_CHANGES_PER_CALL = 16  # in one move
MULTIPLIER, INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Roads(NamedTuple):
    distance: np.ndarray
    distance_to: np.ndarray  # the transpose: the arcs into a site are read from one row, which stays in cache
    travel_time: np.ndarray
    service_time: np.ndarray  # [site]
    neighbours: np.ndarray  # [call, rank], the call itself first
    reach: int  # how many of them an insertion tries
    near_depots: np.ndarray  # [site, rank]
    per_distance: float  # above 0, so that a missing road stays infinite
    per_time: float  # 0 when time is proportional to distance and folded into per_distance
    per_service: float
    no_road: float  # dearer than any plan that keeps to the roads


class Rules(NamedTuple):
    """What the moves must mind. With none of them, the search is compiled without their code."""

    optional_calls: bool | None = None
    service_varies: bool | None = None  # otherwise all plans spend the same time on service
    working_day: bool | None = None  # limits or several trips
    surcharges: bool | None = None  # access, or a depot's price


class Routing(NamedTuple):
    roads: Roads
    rules: Rules
    limits: Limits
    width: np.ndarray  # [band]
    nodes: Records
    routes: Records
    ranking: np.ndarray  # routes in use first, then the free ones; `rank` points back
    days: Records
    day_ranking: np.ndarray  # likewise
    depots: Records
    vehicles: Records
    wanted: np.ndarray  # [call, band], see demand_curves.py; one extra row is scratch
    route_wants: np.ndarray  # [route, band]
    depot_wants: np.ndarray  # [depot, band], after the vehicles' capacities
    supply: np.ndarray  # [depot, band]
    journal: Records
    waiting: Records  # the calls taken out
    shortlist: np.ndarray  # the nodes that an insertion tries beside
    tally: Records  # one record


def unstacked(stack: Routing, period: int) -> Routing:
    """One period of a `Routing` whose arrays, from `nodes` on, have the period as their first axis."""
    return Routing(
        stack.roads,
        stack.rules,
        stack.limits,
        stack.width,
        stack.nodes[period],
        stack.routes[period],
        stack.ranking[period],
        stack.days[period],
        stack.day_ranking[period],
        stack.depots[period],
        stack.vehicles[period],
        stack.wanted[period],
        stack.route_wants[period],
        stack.depot_wants[period],
        stack.supply[period],
        stack.journal[period],
        stack.waiting[period],
        stack.shortlist[period],
        stack.tally[period],
    )


@hot
def uniform(state: Routing) -> float:
    """From the high bits of Knuth's congruential generator. Numba's would cost a library call each."""
    tally = state.tally[0]
    tally.seed = bits = np.uint64(tally.seed) * MULTIPLIER + INCREMENT
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@hot
def below(state: Routing, bound: int) -> int:
    return int(uniform(state) * bound)


@hot
def happens(state: Routing, probability: float) -> bool:
    return uniform(state) < probability
