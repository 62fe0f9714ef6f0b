"""What deliveries in one period are worth, in a form that routing moves can price in a few operations.

Each point has a demand curve: how much it would take at each price. The curves are averaged over a few price
bands. Within a band a route delivers min(capacity, what its stops want) and a depot min(supply, what its
routes deliver), and the sum over bands of width x amount is the worth of the best deliveries.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import DISUTILITY_KNOTS, DISUTILITY_SLOPES, Arrays
from ..compiled import Records, helper, hot, kernel
from ..deliveries.flow import KNOTS, Deliveries, Worth

MOST_STEPS = 32
BINS, BINS_PER_HALVING = 256, 16
STEP = np.dtype([("point", "i8"), ("price", "f8"), ("amount", "f8")])
BIN = np.dtype([("price", "f8"), ("amount", "f8")])


class OtherPeriods(NamedTuple):
    """How a point is assumed to fare in the other periods."""

    deliveries: Deliveries
    worth: Worth
    flexibility: float  # how many periods' demand may shift to or from another period, at that period's price


class Scratch(NamedTuple):
    steps: Records  # STEP, 2 * MOST_STEPS for each point
    bins: Records  # BIN
    short: np.ndarray  # [period]
    movable: np.ndarray  # [period]


class Market(NamedTuple):
    wanted: np.ndarray  # [point, band], the dearest band first
    width: np.ndarray  # [band]


@kernel
def survey(data: Arrays, period: int, others: OtherPeriods, scratch: Scratch, market: Market) -> int:
    """Fill a zeroed market, and return the number of bands used."""
    largest, count = 0.0, 0
    for vehicle in range(len(data.capacity)):
        largest = max(largest, data.capacity[vehicle] if data.fleet[vehicle] else 0.0)
    for point in range(data.need.shape[1]):
        if data.active[period, point]:
            held = others.deliveries.quantity[period, point]
            for direction in (-1, 1):
                span = held if direction < 0 else largest - held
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
    data: Arrays,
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
    for other in range(len(data.need)):
        received += deliveries.quantity[other, point]
        scratch.short[other] = data.need[other, point] - received
        movable = others.flexibility * data.reference[other, point] * data.active[other, point]
        if direction > 0:
            movable = min(movable, deliveries.quantity[other, point])
        elif deliveries.price[other, point] < 1e-6 * deliveries.price[period, point] + 1e-12:
            movable = min(movable, 2 * deliveries.spare[other, point])
        scratch.movable[other] = movable
    for remaining in range(MOST_STEPS, 0, -1):
        if span <= 1e-9 * data.reference[period, point]:
            break
        partner, price, amount = _best_trade(data, period, point, direction, others, scratch)
        amount = span if remaining == 1 and direction < 0 else min(amount, span)
        if price > 0:
            step = scratch.steps[count]
            step.point, step.price, step.amount = point, price, amount
            count += 1
        elif direction > 0:
            break
        for other in range(min(period, partner), max(period, partner)):
            scratch.short[other] -= amount * (direction if partner > period else -direction)
        if partner < len(data.need):
            scratch.movable[partner] -= amount
        span -= amount
    return count


@hot
def _best_trade(
    data: Arrays, period: int, point: int, direction: int, others: OtherPeriods, scratch: Scratch
) -> tuple[int, float, float]:
    """The period that best offsets the next unit (past the last: none), its worth, and for how long."""
    periods = len(data.need)
    best, best_price, best_amount = periods, -direction * np.inf, 0.0
    for way in (1, -1):
        total, amount, partner = 0.0, np.inf, period + way
        while 0 <= partner <= periods:
            passed = partner - 1 if way > 0 else partner
            if data.active[passed, point]:
                reference = data.reference[passed, point]
                slope, room = _margin(scratch.short[passed], reference, way * direction, others.worth)
                total, amount = total + way * slope, min(amount, room)
            price, usable = total, amount
            if partner < periods:
                price += others.deliveries.price[partner, point]
                usable = min(amount, scratch.movable[partner])
            if usable > 0 and direction * price > direction * best_price:
                best, best_price, best_amount = partner, price, usable
            partner += way
    return best, best_price, best_amount


@hot
def _margin(short: float, reference: float, direction: int, worth: Worth) -> tuple[float, float]:
    """The worth of one unit more (direction 1) or less (-1) in one period, and how far it holds."""
    share = short / reference - direction * 1e-9
    piece = -1
    while piece + 1 < KNOTS and DISUTILITY_KNOTS[piece + 1] < share:
        piece += 1
    slope = 0.0 if piece < 0 else worth.unit + worth.fairness * DISUTILITY_SLOPES[piece] / reference
    knot = piece if direction > 0 else piece + 1
    return slope, abs(short - DISUTILITY_KNOTS[knot] * reference) if 0 <= knot < KNOTS else np.inf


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
