"""What deliveries in one period are worth, in a form that routing moves can price in a few operations.

Each point has a demand curve: how much it would take at each price. The curves are averaged over a few price
bands. Within a band a route delivers min(capacity, what its stops want) and a depot min(supply, what its
routes deliver), and the sum over bands of width x amount is the worth of the best deliveries.
"""

from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from ..deliveries.flow import Deliveries, Worth
from ..jit.compiled import Records, helper, hot, kernel, record

BANDS, BANDS_WHEN_SMALL, SMALL = 8, 16, 20
MOST_STEPS = 32  # of a curve, on either side of the present amount
BINS, BINS_PER_HALVING = 256, 16
MOST_MOVED = 0.5  # of another period's shipments, for each unit of flexibility
STEP, BIN = record("", "price amount", "point"), record("", "price amount")
# One period of the point being traced. The last three fields are the piece that its next unit lies on.
ENTRY = record("", "received nudge movable price start end slope")


class Demand(NamedTuple):
    pieces: Records  # [period, point, piece], see deliveries/curves.py
    active: np.ndarray  # [period, point]
    reference: np.ndarray  # [period, point]: about one period's demand
    most: np.ndarray  # [point]: what its visits can bring in one period


class OtherPeriods(NamedTuple):
    """How a point is assumed to fare in the other periods."""

    deliveries: Deliveries
    worth: Worth
    flexibility: float  # how many periods' demand may move to or from another period, at that period's price
    rebate: float = 0.0  # added to every price: the holding cost that shipping saves at the dearest depot


class Scratch(NamedTuple):
    steps: Records  # STEP, 2 * MOST_STEPS for each point
    bins: Records  # BIN
    ledger: Records  # ENTRY, [period]
    outdated: np.ndarray  # [period]


class DemandCurves(NamedTuple):
    wanted: np.ndarray  # [point, band], the dearest band first
    width: np.ndarray  # [band]


def demand_curves(
    demand: Demand, period: int, others: OtherPeriods, folded: Records | None = None
) -> DemandCurves:
    """`folded` pieces stand for this period and all later ones, which are then not read; see patch.py."""
    if folded is not None:
        now = slice(period, period + 1)
        demand, period = Demand(folded, demand.active[now], demand.reference[now], demand.most), 0
        held = others.deliveries._replace(quantity=others.deliveries.quantity[now])
        others = others._replace(deliveries=held, flexibility=0.0)
    periods, points = demand.active.shape
    bands = BANDS_WHEN_SMALL if points <= SMALL else BANDS
    curves = DemandCurves(np.zeros((points + 1, bands)), np.zeros(bands))
    steps, bins = np.empty(2 * MOST_STEPS * points, STEP), np.zeros(BINS, BIN)
    scratch = Scratch(steps, bins, np.empty(periods, ENTRY), np.empty(periods, np.uint32))
    bands = max(1, _survey(demand, period, others, scratch, curves))
    return DemandCurves(curves.wanted[:, :bands], curves.width[:bands])


def supply_by_band(problem: Problem, period: int, others: OtherPeriods, width: np.ndarray) -> np.ndarray:
    """[depot, band]: what each offers. Carried stock is traded with other periods at their prices."""
    if not problem.carry_over:
        return np.repeat(problem.supply[period, :, None], len(width), axis=1)
    shipped, prices = others.deliveries.shipped, others.deliveries.depot_price
    saved = others.worth.cost * problem.depot_holding_cost * (len(shipped) - period)
    tops = width[::-1].cumsum()[::-1] - (others.rebate - saved)[:, None]

    def share_above(price: np.ndarray) -> np.ndarray:
        return ((tops - price[..., None]) / np.maximum(width, 1e-300)).clip(0, 1)

    free = (problem.supply - shipped).cumsum(0)[period:].min(0).clip(0)
    offered = (shipped[period] + free)[:, None] * share_above(np.zeros(len(saved)))
    moved = min(1.0, MOST_MOVED * others.flexibility) * shipped[..., None]
    rest = np.arange(len(shipped)) != period
    offered += (moved[rest] * share_above(prices[rest])).sum(0)
    if period + 1 < len(shipped):
        offered -= moved[period] * (share_above(np.zeros(len(saved))) - share_above(prices[period + 1]))
    return np.minimum(offered, problem.supply[: period + 1].sum(0)[:, None])


@kernel
def _survey(demand: Demand, period: int, others: OtherPeriods, scratch: Scratch, curves: DemandCurves) -> int:
    """Fill zeroed curves, and return the number of bands used."""
    count = 0
    for point in range(len(demand.most)):
        if demand.active[period, point]:
            held = others.deliveries.quantity[period, point]
            for direction in (-1, 1):
                span = held if direction < 0 else demand.most[point] - held
                count = _trace(demand, period, point, direction, span, others, scratch, count)
    steps = scratch.steps[:count]
    bands = _choose_tops(steps, scratch.bins, curves.width)
    for band in range(bands):
        top, bottom = curves.width[band], curves.width[band + 1] if band + 1 < bands else 0.0
        for step in steps:
            share = min(1.0, max(0.0, step.price - bottom) / (top - bottom))
            curves.wanted[step.point, band] += step.amount * share
        curves.width[band] = top - bottom
    return bands


@helper
def _trace(
    demand: Demand,
    period: int,
    point: int,
    direction: int,
    span: float,
    others: OtherPeriods,
    scratch: Scratch,
    count: int,
) -> int:
    """Record the curve's steps while the delivery is moved by `span` from its present amount."""
    first = 0 if others.flexibility else period
    ledger, pieces, own = scratch.ledger[first:], demand.pieces[first:, point], period - first
    _open_ledger(demand, period, point, direction, others, ledger)
    for remaining in range(MOST_STEPS, 0, -1):
        if span <= 1e-9 * demand.reference[period, point]:
            break
        _look_up(pieces, others.worth, ledger, scratch.outdated)
        partner, price, amount = _best_trade(ledger, own, direction, others.flexibility > 0)
        amount = span if remaining == 1 and direction < 0 else min(amount, span)
        price += others.rebate
        if 0 < price < np.inf:
            step = scratch.steps[count]
            step.point, step.price, step.amount = point, price, amount
            count += 1
        elif direction > 0:
            break
        for entry in ledger[min(own, partner) : max(own, partner)]:
            entry.received += amount * (direction if partner > own else -direction)
        if partner < len(ledger):
            ledger[partner].movable -= amount
        span -= amount
    return count


@hot
def _open_ledger(
    demand: Demand, period: int, point: int, direction: int, others: OtherPeriods, ledger: Records
) -> None:
    """The ledger runs to the end of the horizon."""
    deliveries, first, received = others.deliveries, len(demand.active) - len(ledger), 0.0
    for other in range(first):
        received += deliveries.quantity[other, point]
    for other, entry in enumerate(ledger, first):
        received += deliveries.quantity[other, point]
        active, reference = demand.active[other, point], demand.reference[other, point]
        way = direction if other >= period else -direction
        entry.received, entry.nudge = received, 1e-9 * way * reference
        entry.start, entry.end, entry.slope = np.inf if active else -np.inf, np.inf, 0.0
        if not others.flexibility:
            continue
        entry.price, entry.movable = deliveries.price[other, point], others.flexibility * reference * active
        if entry.price == np.inf:
            entry.movable = 0.0
        elif direction > 0:
            entry.movable = min(entry.movable, deliveries.quantity[other, point])
        elif entry.price < 1e-6 * deliveries.price[period, point] + 1e-12:
            entry.movable = min(entry.movable, 2 * deliveries.spare[other, point])


@hot
def _look_up(pieces: Records, worth: Worth, ledger: Records, outdated: np.ndarray) -> None:
    """Give each entry that has left its piece the one that it is on.

    The processor cannot foresee which did, so both searches count where they might branch.
    """
    count = 0
    for index, entry in enumerate(ledger):
        outdated[count], amount = index, entry.received + entry.nudge
        count += (amount < entry.start) | (amount >= entry.end)
    for index in outdated[:count]:
        entry, curve, passed = ledger[index], pieces[index], 0
        for piece in curve:
            passed += entry.received + entry.nudge >= piece.end
        piece, start = curve[min(passed, len(curve) - 1)], curve[max(passed - 1, 0)].end
        slope = worth.cost * piece.cost + worth.disutility * piece.disutility + worth.met * piece.met
        entry.start = start if passed else -np.inf
        entry.end, entry.slope = (piece.end, slope) if passed < len(curve) else (np.inf, -np.inf)


@hot
def _best_trade(ledger: Records, own: int, direction: int, flexible: bool) -> tuple[int, float, float]:
    """The entry that best offsets the next unit (past the last: none), its worth, and for how long."""
    best, best_price, best_amount = len(ledger), -direction * np.inf, 0.0
    for way in (1, -1):
        total, amount, partner = 0.0, np.inf, own + way
        while 0 <= partner <= len(ledger):
            entry = ledger[partner - 1 if way > 0 else partner]
            room = entry.end - entry.received if way == direction else entry.received - entry.start
            total, amount = total + way * entry.slope, room if room < amount else amount
            if flexible or partner == len(ledger):
                price, usable = total, amount
                if partner < len(ledger):
                    price, usable = total + ledger[partner].price, min(amount, ledger[partner].movable)
                if usable > 0 and direction * price > direction * best_price:
                    best, best_price, best_amount = partner, price, usable
            partner += way
    return best, best_price, best_amount


@helper
def _choose_tops(steps: Records, bins: Records, tops: np.ndarray) -> int:
    """Each band's highest price, such that the bands hold about equal amounts."""
    dearest = amount_left = 0.0
    bins_left = 0
    for step in steps:
        dearest = max(dearest, step.price)
    for step in steps:
        index = int(BINS_PER_HALVING * min(np.log2(dearest / step.price), BINS))
        if index < BINS:
            bins_left += bins[index].price == 0
            bins[index].price = max(bins[index].price, step.price)
            bins[index].amount += step.amount
            amount_left += step.amount
    bands, filled = 0, np.inf
    for entry in bins:
        if entry.price > 0:
            free = len(tops) - bands
            if free > 0 and (bins_left <= free or filled + entry.amount / 2 >= amount_left / free):
                tops[bands], filled = entry.price, 0.0
                bands += 1
            filled += entry.amount
            amount_left -= entry.amount
            bins_left -= 1
    return bands
