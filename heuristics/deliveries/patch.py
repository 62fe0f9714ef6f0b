"""A few points over a few periods, cut out of a plan as a small flow problem. All other loads stay fixed."""

from typing import NamedTuple

import numpy as np

from ..jit.compiled import Records, helper, hot, kernel
from ..tours import load_column, put_stop, route_end
from .curves import PIECE
from .flow import Deliveries, FlowNetwork

# The periods after a patch are folded into the curve of its last. Their bends are binned by their distance
# from the present amount, and each bin acts at its nearest bend. So the curve is exact nearby and pessimistic
# far away: whatever the small flow gains, the plan gains too.
BINS_A_SIDE, NEAREST_BIN, BIN_RATIO = 10, 0.2, 1.7
BIN_EDGES = np.append(1e-9, np.cumprod([NEAREST_BIN] + [BIN_RATIO] * (BINS_A_SIDE - 2)))
MET_BIN = 2 * BINS_A_SIDE + 1
FOLDED_PIECES = MET_BIN + 2
OUTSIDE = -1


class Patch(NamedTuple):
    """Periods count from `first`."""

    first: int
    stride: int  # one later period stands for so many; above 1, a gain in the patch is only an estimate
    points: np.ndarray  # their numbers in the plan
    numbers: np.ndarray  # [point of the plan]: its number here, or OUTSIDE
    reference: np.ndarray  # [point]: about one period's demand
    tours: Records
    positions: np.ndarray  # [period, position]: the stop's position in the plan
    taken: np.ndarray  # see flow.FlowNetwork
    shipped: np.ndarray  # [period, depot], to the points outside
    pieces: Records
    promised: np.ndarray
    bins: Records  # scratch: a bend, and what each field drops by there


def empty_bins() -> np.ndarray:
    return np.empty(MET_BIN + 1, PIECE)


@kernel
def cut_out(net: FlowNetwork, tours: Records, plan: Deliveries, promised: np.ndarray, patch: Patch) -> None:
    """Fill in the patch. It comes with empty tours, and with nothing shipped."""
    for period in range(len(patch.tours)):
        _cut_routes(net, tours[patch.first + period], plan.loads[patch.first + period], patch, period)
    last = patch.first + len(patch.tours) - 1
    for index, point in enumerate(patch.points):
        before = inside = 0.0
        for period in range(patch.first):
            before += plan.quantity[period, point]
        for period in range(patch.first, last + 1):
            inside += plan.quantity[period, point]
            patch.promised[period - patch.first, index] = max(0.0, promised[period, point] - before)
            _shift(net.pieces[period, point], before, patch.pieces[period - patch.first, index])
        if last + 1 < len(tours) and net.active[last, point] and net.active[last + 1, point]:
            _fold(net, plan.quantity, promised, patch, index, before, inside)


@helper
def _cut_routes(net: FlowNetwork, tour: Records, loads: np.ndarray, patch: Patch, period: int) -> None:
    start = kept = 0
    while start < len(tour) and tour[start].point >= 0:
        end, first, taken = route_end(tour, start), kept, 0.0
        for position in range(start, end):
            stop = tour[position]
            number = int(patch.numbers[stop.point])
            if number == OUTSIDE:
                taken += loads[load_column(net.split_deliveries, tour, position)]
            else:
                put_stop(patch.tours[period], kept, number, stop.depot, stop.vehicle, 0, kept == first)
                patch.positions[period, kept] = position
                kept += 1
        if kept > first:
            patch.taken[period, first] = taken
        patch.shipped[period, tour[start].depot] += taken
        start = end


@helper
def _shift(pieces: Records, received: float, out: Records) -> None:
    for index in range(len(out)):
        piece, copy = pieces[min(index, len(pieces) - 1)], out[index]
        copy.end = max(0.0, piece.end - received)
        copy.cost, copy.disutility, copy.met = piece.cost, piece.disutility, piece.met


@helper
def _fold(
    net: FlowNetwork,
    quantity: np.ndarray,
    promised: np.ndarray,
    patch: Patch,
    index: int,
    received: float,
    inside: float,
) -> None:
    """`received` is what the point has had apart from the patch, and `inside` what it has in it."""
    point, last, bins = patch.points[index], len(patch.tours) - 1, patch.bins
    for entry in bins:
        entry.end, entry.cost, entry.disutility, entry.met = np.inf, 0.0, 0.0, 0.0
    room, cost, disutility = np.inf, 0.0, 0.0
    for ahead, period in enumerate(range(patch.first + last, len(quantity))):
        if not net.active[period, point]:
            break
        received += quantity[period, point] if ahead else 0.0
        patch.promised[last, index] = max(patch.promised[last, index], promised[period, point] - received)
        pieces, top = net.pieces[period, point], 0
        room = min(room, max(0.0, pieces[-1].end - received))
        continues = period + 1 < len(quantity) and net.active[period + 1, point]
        times = patch.stride * (ahead % patch.stride == patch.stride // 2) if ahead and continues else 1
        if not times:
            continue
        while pieces[top].end < pieces[-1].end:
            below, above, end = pieces[top], pieces[top + 1], pieces[top].end - received
            if end > 0:
                entry = bins[_bin_of((end - inside) / patch.reference[index])]
                entry.end = end if abs(end - inside) < abs(entry.end - inside) else entry.end
                entry.cost += times * (below.cost - above.cost)
                entry.disutility += times * (below.disutility - above.disutility)
                if below.met > 0 and not above.met > 0:
                    bins[MET_BIN].end, bins[MET_BIN].met = end, 1.0
            top += 1
        if pieces[top].met > 0:
            bins[MET_BIN].met = 1.0
        cost, disutility = cost + times * pieces[top].cost, disutility + times * pieces[top].disutility
    _write_curve(bins, room, cost, disutility, patch.pieces[last, index])


@hot
def _bin_of(distance: float) -> int:
    """Counting the edges passed is quicker than a search, whose end the processor cannot foresee."""
    steps = 0
    for index in range(BINS_A_SIDE):
        steps += abs(distance) > BIN_EDGES[index]
    return BINS_A_SIDE + (steps if distance > 0 else -steps)


@helper
def _write_curve(bins: Records, room: float, cost: float, disutility: float, out: Records) -> None:
    """From the top down, so that what is worth nothing is worth exactly 0."""
    met_end = bins[MET_BIN].end if bins[MET_BIN].met > 0 else -np.inf
    slot, end = len(out) - 1, room
    for index in range(MET_BIN - 1, -2, -1):
        if index < 0 or bins[index].end < np.inf:
            bend = min(room, bins[index].end) if index >= 0 else 0.0
            for low in (met_end, bend):
                if bend <= low < end:
                    piece = out[slot]
                    piece.end, piece.cost, piece.disutility = end, cost, disutility
                    piece.met, slot, end = 1.0 if end <= met_end else 0.0, slot - 1, low
            cost, disutility = cost + bins[index].cost, disutility + bins[index].disutility
    for piece in out[: slot + 1]:
        piece.end = 0.0
