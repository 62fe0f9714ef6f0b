"""One point's best visits and loads over a window, given what each visit would cost and could bring.

The least cost of having received an amount by the end of a period is convex once the visits are chosen, and
is held as pieces of rising slope. A depth-first search with bounds chooses the visits.
"""

from typing import NamedTuple

import numpy as np

from ..jit.compiled import Records, helper, hot, record
from ..routing.records import ABSENT
from .window import cost_at

# Goods at one price. In an offer, `visit` is the number of the point's call that brings them.
LOT = record("visit", "length slope")
# A stage is a period. It may make one `new` visit, at a `fixed` cost, beside those that it has. `hope` is the
# most that new visits can save from here on. `pieces`, `at_zero` and `least` describe the cost before it.
STAGE = record(
    "new after must prefer tried take best offers pieces curve curve_end", "fixed hope empty at_zero least"
)


class LotSizing(NamedTuple):
    stages: Records  # one for each period, one for the floor, and one for the result
    offers: Records  # [stage, offer], by rising slope
    pieces: Records  # [stage, piece]
    amounts: np.ndarray  # [period, visit]: the result
    depots: np.ndarray  # [period, visit]: where each visit comes from, or ABSENT
    stock: np.ndarray  # [period, depot]: what each has free for all periods so far, where periods share it
    curves: Records  # the window's, and last two pieces for the reward of demand met
    queue: Records  # for rebalancing.py


@hot
def add_offer(lots: LotSizing, period: int, visit: int, length: float, slope: float) -> None:
    offers, index = lots.offers[period], lots.stages[period].offers
    if length > 0:
        lots.stages[period].offers += 1
        while index > 0 and offers[index - 1].slope > slope:
            offers[index] = offers[index - 1]
            index -= 1
        offers[index].visit, offers[index].length, offers[index].slope = visit, length, slope


@helper
def choose(lots: LotSizing, curve_starts: np.ndarray, calls: int) -> None:
    """Set each stage's `take`, and the `amounts`."""
    stages, periods = lots.stages, len(lots.amounts)
    depth = stages[0].tried = 0
    last = periods + (lots.curves[-2].end > 0)
    for index in range(periods):
        stages[index].curve, stages[index].curve_end = curve_starts[index], curve_starts[index + 1]
    stages[periods].curve, stages[periods].curve_end = len(lots.curves) - 2, len(lots.curves)
    stages[last].hope = hope = 0.0
    for index in range(last - 1, -1, -1):
        stage = stages[index]
        stage.hope = hope = hope + (min(0.0, stage.fixed) if stage.new != ABSENT else 0.0)
        stage.empty = cost_at(lots.curves[stage.curve : stage.curve_end], 0.0)
    best, current = np.inf, False
    while depth >= 0:
        stage = stages[depth]
        if depth == last:
            best, current = stage.least, True
            for earlier in stages[:last]:
                earlier.best = earlier.take
        if depth == last or stage.tried == 2:
            depth -= 1
            continue
        take = stage.prefer ^ stage.tried
        stage.tried += 1
        allowed = stage.new != ABSENT if take else not stage.must
        if allowed and stage.least + take * stage.fixed + stages[depth + 1].hope < best:
            stage.take, current = take, False
            _extend(lots, depth, calls)
            if stages[depth + 1].least + stages[depth + 1].hope < best:
                depth += 1
                stages[depth].tried = 0
    for index in range(0 if current else last):
        stages[index].take = stages[index].best
        _extend(lots, index, calls)
    _trace_back(lots, last, calls)


@hot
def _next_lot(lots: LotSizing, index: int, held: int, offered: int) -> tuple[int, int, int, float, float]:
    """The cheapest goods left, from the periods before or else from a visit, and the positions after them."""
    stage, offers, before = lots.stages[index], lots.offers[index], lots.pieces[index]
    while offered < stage.offers and offers[offered].visit == stage.new and not stage.take:
        offered += 1
    if offered < stage.offers and (held == stage.pieces or offers[offered].slope <= before[held].slope):
        offer = offers[offered]
        return held, offered + 1, int(offer.visit), offer.length, offer.slope
    if held < stage.pieces:
        return held + 1, offered, ABSENT, before[held].length, before[held].slope
    return held, offered, ABSENT, -1.0, 0.0


@helper
def _extend(lots: LotSizing, index: int, calls: int) -> None:
    """The cost after a stage: the cheapest goods from before or from its visits, plus its own curve."""
    stage, following, out = lots.stages[index], lots.stages[index + 1], lots.pieces[index + 1]
    curve = lots.curves[stage.curve : stage.curve_end]
    limit = _stock_limit(lots, index, calls) if index < len(lots.stock) else np.inf
    following.at_zero = least = stage.at_zero + stage.empty + stage.take * stage.fixed
    held = offered = piece = count = 0
    received = 0.0
    while piece < len(curve) and received < limit:
        held, offered, _, length, slope = _next_lot(lots, index, held, offered)
        if length < 0:
            break
        end = min(received + length, limit)
        while piece < len(curve) and received < end:
            high = min(end, curve[piece].end)
            if high > received:
                out[count].length, out[count].slope = high - received, slope + curve[piece].slope
                least += (high - received) * min(0.0, out[count].slope)
                received, count = high, count + 1
            piece += curve[piece].end <= end
    following.pieces, following.least = count, least


@hot
def _stock_limit(lots: LotSizing, index: int, calls: int) -> float:
    """Visits in different periods draw on the same stock, which must count once."""
    limit, seen = 0.0, 0
    for period in range(index + 1):
        for visit in range(calls):
            depot, stage = lots.depots[period, visit], lots.stages[period]
            if depot != ABSENT and (stage.take or visit != stage.new) and not seen >> (depot & 63) & 1:
                limit, seen = limit + lots.stock[index, depot], seen | 1 << (depot & 63)
    return limit


@hot
def _trace_back(lots: LotSizing, last: int, calls: int) -> None:
    received = 0.0
    for piece in lots.pieces[last, : lots.stages[last].pieces]:
        received += piece.length if piece.slope < 0 else 0.0
    for index in range(len(lots.amounts) - 1, -1, -1):
        for visit in range(calls):
            lots.amounts[index, visit] = 0.0
        held = offered = 0
        left, received = received, 0.0
        while left > 0:
            held, offered, visit, length, _ = _next_lot(lots, index, held, offered)
            if length < 0:
                break
            if visit == ABSENT:
                received += min(left, length)
            else:
                lots.amounts[index, visit] += min(left, length)
            left -= length
