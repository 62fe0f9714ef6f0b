"""What deliveries in one period are worth, in a form that routing moves can price in a few operations.

Each point has a demand curve: how much it would take at each price. The curves are averaged over a few price
bands. Within a band a route delivers min(capacity, what its stops want) and a depot min(supply, what its
routes deliver), and the sum over bands of width x amount is the worth of the best deliveries.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import Records, helper, hot, kernel
from ..deliveries.flow import Deliveries, Worth

MOST_STEPS = 32
BINS, BINS_PER_HALVING = 256, 16
STEP = np.dtype([("point", "i8"), ("price", "f8"), ("amount", "f8")])
BIN = np.dtype([("price", "f8"), ("amount", "f8")])
STRETCH = np.dtype([("start", "f8"), ("end", "f8"), ("slope", "f8")])


class Demand(NamedTuple):
    pieces: Records  # [period, point, piece], see deliveries/curves.py
    active: np.ndarray  # [period, point]
    reference: np.ndarray  # [period, point]: about one period's demand
    most: np.ndarray  # [point]: what its visits can bring in one period


class OtherPeriods(NamedTuple):
    """How a point is assumed to fare in the other periods."""

    deliveries: Deliveries
    worth: Worth
    flexibility: float  # how many periods' demand may shift to or from another period, at that period's price
    rebate: float = 0.0  # added to every price: the holding cost that shipping saves at the dearest depot


class Scratch(NamedTuple):
    steps: Records  # STEP, 2 * MOST_STEPS for each point
    bins: Records  # BIN
    received: np.ndarray  # [period]
    movable: np.ndarray  # [period]
    stretches: Records  # STRETCH, [period]: the piece last looked up, since few change from step to step


class Market(NamedTuple):
    wanted: np.ndarray  # [point, band], the dearest band first
    width: np.ndarray  # [band]


@kernel
def survey(data: Demand, period: int, others: OtherPeriods, scratch: Scratch, market: Market) -> int:
    """Fill a zeroed market, and return the number of bands used."""
    count = 0
    for point in range(len(data.most)):
        if data.active[period, point]:
            held = others.deliveries.quantity[period, point]
            for direction in (-1, 1):
                span = held if direction < 0 else data.most[point] - held
                count = _trace(data, period, point, direction, span, others, scratch, count)
    steps = scratch.steps[:count]
    bands = _choose_tops(steps, scratch.bins, market.width)
    for band in range(bands):
        top, bottom = market.width[band], market.width[band + 1] if band + 1 < bands else 0.0
        for step in steps:
            market.wanted[step.point, band] += step.amount * min(
                1.0, max(0.0, step.price - bottom) / (top - bottom)
            )
        market.width[band] = top - bottom
    return bands


@helper
def _trace(
    data: Demand,
    period: int,
    point: int,
    direction: int,
    span: float,
    others: OtherPeriods,
    scratch: Scratch,
    count: int,
) -> int:
    """Record the curve's steps while the delivery is moved by `span` from its present amount."""
    deliveries, received = others.deliveries, 0.0
    for other in range(len(data.active)):
        received += deliveries.quantity[other, point]
        scratch.received[other], scratch.stretches[other].start = received, np.inf
        movable = others.flexibility * data.reference[other, point] * data.active[other, point]
        if deliveries.price[other, point] == np.inf:
            movable = 0.0
        elif direction > 0:
            movable = min(movable, deliveries.quantity[other, point])
        elif deliveries.price[other, point] < 1e-6 * deliveries.price[period, point] + 1e-12:
            movable = min(movable, 2 * deliveries.spare[other, point])
        scratch.movable[other] = movable
    for remaining in range(MOST_STEPS, 0, -1):
        if span <= 1e-9 * data.reference[period, point]:
            break
        partner, price, amount = _best_trade(data, period, point, direction, others, scratch)
        amount = span if remaining == 1 and direction < 0 else min(amount, span)
        price += others.rebate
        if 0 < price < np.inf:
            step = scratch.steps[count]
            step.point, step.price, step.amount = point, price, amount
            count += 1
        elif direction > 0:
            break
        for other in range(min(period, partner), max(period, partner)):
            scratch.received[other] += amount * (direction if partner > period else -direction)
        if partner < len(data.active):
            scratch.movable[partner] -= amount
        span -= amount
    return count


@hot
def _best_trade(
    data: Demand, period: int, point: int, direction: int, others: OtherPeriods, scratch: Scratch
) -> tuple[int, float, float]:
    """The period that best offsets the next unit (past the last: none), its worth, and for how long."""
    periods = len(data.active)
    best, best_price, best_amount = periods, -direction * np.inf, 0.0
    for way in (1, -1):
        if way < 0 and not others.flexibility:
            break
        total, amount, partner = 0.0, np.inf, period + way
        while 0 <= partner <= periods:
            passed = partner - 1 if way > 0 else partner
            if data.active[passed, point]:
                nudge = 1e-9 * way * direction * data.reference[passed, point]
                received, stretch = scratch.received[passed], scratch.stretches[passed : passed + 1]
                if not stretch[0].start <= received + nudge < stretch[0].end:
                    _look_up(data.pieces[passed, point], received + nudge, others.worth, stretch)
                room = stretch[0].end - received if nudge > 0 else received - stretch[0].start
                total, amount = total + way * stretch[0].slope, min(amount, room)
            price, usable = total, amount
            if partner < periods:
                price += others.deliveries.price[partner, point]
                usable = min(amount, scratch.movable[partner])
            if usable > 0 and direction * price > direction * best_price:
                best, best_price, best_amount = partner, price, usable
            partner += way
    return best, best_price, best_amount


@hot
def _look_up(pieces: Records, amount: float, worth: Worth, found: Records) -> None:
    """The worth of one unit at this amount in one period, and between which amounts it holds."""
    stretch = found[0]
    stretch.start, stretch.end, stretch.slope = -np.inf, np.inf, -np.inf
    for piece in pieces:
        if amount < piece.end:
            stretch.slope = (
                worth.cost * piece.cost + worth.disutility * piece.disutility + worth.met * piece.met
            )
            stretch.end = piece.end
            return
        stretch.start = piece.end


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
