"""The routes of a few consecutive periods, with a definite load for each call.

Each period is a `Routing` with one band, in which a call wants just its load and `loss_weight` is the price
of a unit of overload.
"""

from typing import NamedTuple

import numpy as np

from ..jit.compiled import Records, helper, hot, record
from ..jit.references import nth
from ..routing.records import ABSENT, Routing
from ..routing.state import penalised

# A point's cost in one period against all that it has received in the window: convex, and 0 at its least.
CURVE = record("", "end slope")
# `cost` and `met` are those of the accepted state, and the `trial_` ones those of the move in hand.
POINT = record("first_call calls listed seen", "cost met trial_cost trial_met owed most_load")
# `bias` multiplies the cost of a new visit, and `shadow_price` is added to the price of goods. Both steer
# choices alone. The other fields are what a rejected move goes back to.
PERIOD = record("", "bias shadow_price going_price cost loss excess")
# `reward` is the price of each unit by which `met` is below `floor`.
TOTALS = record("listed move", "cost met floor reward")
NEVER, OPTIONAL, COMPULSORY = 0, 1, 2


class Moves(NamedTuple):
    rerouting: float  # the share of moves that keep the loads
    removed: float  # about this many points are planned anew in each of the others
    biased: float  # the chance that one period is made to look cheap, and that one is made to look dear
    goods_priced: float  # the chance that goods are priced while visits are chosen


# With one period there is no other to move visits to, and planning points anew is the better way to reroute.
ACROSS_PERIODS, IN_ONE_PERIOD = Moves(0.65, 6.0, 0.2, 0.5), Moves(0.15, 4.0, 0.03, 0.3)


class Tuning(NamedTuple):
    stop_cost: float  # temperatures are shares of this
    hard_price: float  # of a unit of overload: more than it could be worth
    tolerance: float  # an amount of goods too small to count
    soft: bool  # overloads may cost less than that, so that the search can cross them
    moves: Moves


class Window(NamedTuple):
    first: Routing  # in the kernel a reference to the first period, which the others follow; see `period_of`
    tallies: Records  # [period, 1]
    shipped: np.ndarray  # [period, depot, 1]: the periods' `depot_wants`
    supply: np.ndarray  # likewise
    curves: Records  # the pieces of all curves, one after another
    curve_starts: np.ndarray  # [point, period and one more]; later periods are folded into the last one's
    duty: np.ndarray  # [period, point]: NEVER, OPTIONAL or COMPULSORY
    delivered: np.ndarray  # [period, point], in the accepted state
    stock: np.ndarray  # [period, depot]: the most that it can ship so far; no rows unless periods share it
    points: Records
    periods: Records
    listed: np.ndarray  # the points that the move in hand changes
    leeway: np.ndarray  # [period and one more], see rebalancing.py
    totals: Records  # one record


@hot
def period_of(window: Window, period: int) -> Routing:
    return nth(window.first, period)


@hot
def cost_at(curve: Records, received: float) -> float:
    cost = start = 0.0
    for piece in curve:
        filled = min(max(received, start), piece.end)
        cost += piece.slope * (filled - (piece.end if piece.slope < 0 else start))
        start = piece.end
    return cost


@hot
def load_of(window: Window, period: int, point: int) -> float:
    state, first, load = period_of(window, period), window.points[point].first_call, 0.0
    for call in range(first, first + window.points[point].calls):
        if state.nodes[call].route != ABSENT:
            load += state.wanted[call, 0]
    return load


@hot
def enlist(window: Window, point: int) -> None:
    totals, entry = window.totals[0], window.points[point]
    if entry.listed != totals.move:
        entry.listed, entry.trial_cost, entry.trial_met = totals.move, entry.cost, entry.met
        window.listed[totals.listed] = point
        totals.listed += 1


@hot
def book(window: Window, point: int, cost: float, met: float) -> None:
    totals, entry = window.totals[0], window.points[point]
    totals.cost += cost - entry.trial_cost
    totals.met += met - entry.trial_met
    entry.trial_cost, entry.trial_met = cost, met


@hot
def recount(window: Window, point: int) -> None:
    cost = received = 0.0
    for period in range(len(window.periods)):
        received += load_of(window, period, point)
        start, end = window.curve_starts[point, period], window.curve_starts[point, period + 1]
        cost += cost_at(window.curves[start:end], received)
    book(window, point, cost, min(received, window.points[point].owed))


@hot
def share_stock(window: Window, depot: int) -> None:
    """`carry_over`: give the depot, in each period, what its other periods leave."""
    if len(window.stock):
        _share(window, depot)


@helper
def _share(window: Window, depot: int) -> None:
    stock, shipped, supply = window.stock, window.shipped, window.supply
    total = overdrawn = 0.0
    for period in range(len(stock)):
        supply[period, depot, 0] = overdrawn
        total += shipped[period, depot, 0]
        overdrawn = max(overdrawn, total - stock[period, depot])
    slack = np.inf
    for period in range(len(stock) - 1, -1, -1):
        slack = min(slack, stock[period, depot] - total)
        supply[period, depot, 0] += shipped[period, depot, 0] + slack
        total -= shipped[period, depot, 0]


@hot
def share_changed_stock(window: Window, period: int, changes: int) -> None:
    latest = ABSENT
    for change in period_of(window, period).journal[: changes if len(window.stock) else 0]:
        if change.depot != latest:
            share_stock(window, change.depot)
        latest = change.depot


@hot
def plain_cost(window: Window) -> float:
    cost = window.totals[0].cost
    for period in range(len(window.periods)):
        cost += window.tallies[period, 0].cost
    return cost


@hot
def penalised_cost(window: Window) -> float:
    totals = window.totals[0]
    cost = totals.cost + totals.reward * max(0.0, totals.floor - totals.met)
    for period in range(len(window.periods)):
        cost += penalised(window.tallies[period, 0])
    return cost
