"""Deliveries for large plans, whose whole flow would take minutes: many small flows, one patch at a time.

Each patch is solved exactly with all other loads fixed, so the plan stays feasible and never gets worse.
"""

from collections.abc import Iterable

import numpy as np

from ...model.problem import Problem
from ..tours import empty_tours
from .curves import PIECE
from .flow import Deliveries, FlowNetwork, FlowRequest, solved
from .patch import FOLDED_PIECES, OUTSIDE, Patch, cut_out, empty_bins

LARGE = 2_000  # points x periods
PATCH_VISITS = 3500  # a flow's time for each visit grows with its size, and so does what it can find
SHORTEST_WINDOW, LONGEST_WINDOW = 7, 20  # periods
MOST_SAMPLED_PERIODS = 36  # or reworking a horizon would take time in the square of its length


def is_large(problem: Problem) -> bool:
    """Too large to solve the whole flow after each change."""
    return len(problem.need) > 1 and problem.need.size > LARGE


class Sweeps:
    """Improves `plan` in place. Periods that no patch has covered have no prices."""

    def __init__(
        self,
        problem: Problem,
        network: FlowNetwork,
        tours: np.ndarray,
        request: FlowRequest,
        plan: Deliveries,
    ) -> None:
        self.problem, self.network, self.tours = problem, network, tours
        self.request, self.plan = request, plan
        self._points = len(problem.calls)

    def fill(self, periods: Iterable[int], myopic: bool = False) -> None:
        """Give loads to periods with new routes. Their present quantities are taken as a guess.

        `myopic` ignores all that comes later, which must therefore be filled afterwards.
        """
        periods = sorted(periods)
        self.plan.shipped[slice(periods[0], None) if myopic else periods] = 0
        for period in periods:
            self.solve_patch(slice(period, period + 1), np.arange(self._points), myopic)

    def sweep(self, span: slice, pivot: int) -> None:
        """Cover all points once, in groups that share depots and routes in the `pivot` period."""
        groups = max(1, round(self._points * (span.stop - span.start) / PATCH_VISITS))
        keys = np.full(self._points, np.inf)
        for period in (*range(span.start, span.stop), pivot) if groups > 1 else ():
            stops = self.tours[period][self.tours[period]["point"] >= 0]
            points, depots, routes = stops["point"], stops["depot"], stops["starts_route"].cumsum()
            keys[points] = self._points * _mean_by(depots, points).round() + _mean_by(routes, points)
        order = np.roll(np.argsort(keys, kind="stable"), pivot * self._points // (3 * groups) * (groups > 1))
        for points in np.array_split(order, groups):
            self.solve_patch(span, points)

    def sweep_horizon(self, rng: np.random.Generator) -> None:
        """Cover all periods once, in windows that overlap: longer ones where there are few points."""
        periods = len(self.tours)
        length = min(periods, max(SHORTEST_WINDOW, min(PATCH_VISITS // self._points, LONGEST_WINDOW)))
        starts = range(-int(rng.integers(length // 2 + 1)), periods - 1, max(1, length - 1))
        for first in sorted({int(np.clip(start, 0, periods - length)) for start in starts} | {0}):
            self.sweep(slice(first, first + length), first + int(rng.integers(length)))

    def solve_patch(self, span: slice, points: np.ndarray, myopic: bool = False) -> None:
        self._solve(self._cut(span, points, myopic, stride=1))

    def outlook(self, period: int) -> Patch:
        """One whole period, with a sample of the later ones folded into its curves."""
        stride = -(-(len(self.tours) - period) // MOST_SAMPLED_PERIODS)
        return self._cut(slice(period, period + 1), np.arange(self._points), False, stride)

    def refill(self, outlook: Patch) -> None:
        """Give loads to the period of an outlook. Nothing but its routes may have changed since.

        The loads keep the rules, but on a long horizon they may be worse than before.
        """
        tours = self.tours[outlook.first, None]
        positions, taken = np.arange(tours.size)[None], np.zeros(tours.shape)
        self._solve(outlook._replace(tours=tours, positions=positions, taken=taken))

    def _cut(self, span: slice, points: np.ndarray, myopic: bool, stride: int) -> Patch:
        seen = self.tours[: span.stop if myopic else None]
        patch = self._blank(span, points, stride, folded=span.stop < len(seen))
        cut_out(self.network, seen, self.plan, self.request.promised, patch)
        return patch

    def _solve(self, patch: Patch) -> None:
        network, plan, points = self.network, self.plan, patch.points
        span = slice(patch.first, patch.first + len(patch.tours))
        plan.shipped[span] = patch.shipped
        if network.carry_over:
            supply = np.diff(stock_for(network.supply, plan.shipped, span), axis=0, prepend=0)
        else:
            supply = (network.supply[span] - patch.shipped).clip(0)
        small = network._replace(
            pieces=patch.pieces,
            active=network.active[span].take(points, 1),
            supply=supply,
            taken=patch.taken,
            horizon=network.horizon - span.start,
        )
        guess = plan.quantity[span].take(points, 1)
        request = self.request._replace(
            promised=patch.promised, floor=self._floor(guess, points), guess=guess
        )
        self._put_back(solved(small, patch.tours, request), patch, span)

    def _floor(self, present: np.ndarray, points: np.ndarray) -> float:
        """What the patch meets now, as the flow counts it, and what the plan lacks or can spare."""
        if not self.request.floor:
            return 0.0
        received, owed = self.plan.quantity.sum(0), self.problem.owed
        counted = np.ceil(owed[points] - 1e-9) if self.problem.whole_units else owed[points]
        met = np.minimum(received[points], counted) - np.minimum(received[points] - present.sum(0), counted)
        return max(0.0, float(met.sum() + self.request.floor - np.minimum(received, owed).sum()))

    def _blank(self, span: slice, points: np.ndarray, stride: int, folded: bool) -> Patch:
        periods, width = span.stop - span.start, int(self.problem.calls[points].sum())
        numbers = np.full(self._points, OUTSIDE)
        numbers[points] = np.arange(len(points))
        return Patch(
            span.start,
            stride,
            points,
            numbers,
            self.problem.reference[span.stop - 1, points],
            empty_tours(periods, width),
            np.empty((periods, width), np.int64),
            np.empty((periods, width)),
            np.zeros(self.network.supply[span].shape),
            np.empty(
                (periods, len(points), max(self.network.pieces.shape[2], FOLDED_PIECES * folded)), PIECE
            ),
            np.empty((periods, len(points))),
            empty_bins(),
        )

    def _put_back(self, found: Deliveries, patch: Patch, span: slice) -> None:
        plan, points = self.plan, patch.points
        plan.quantity[span, points], plan.price[span, points] = found.quantity, found.price
        plan.spare[span, points] = found.spare
        if self.network.split_deliveries:
            plan.loads[span][self.tours[span]["point"] < 0] = 0
            periods, stops = np.nonzero(patch.tours["point"] >= 0)
            plan.loads[span][periods, patch.positions[periods, stops]] = found.loads[periods, stops]
        plan.shipped[span] += found.shipped
        known = (found.shipped == 0) & np.isfinite(plan.depot_price[span])
        plan.depot_price[span] = np.where(known, plan.depot_price[span], found.depot_price)
        plan.floor_price[0] = found.floor_price[0]


def unpriced(network: FlowNetwork, tours: np.ndarray, quantity: np.ndarray, loads: np.ndarray) -> Deliveries:
    """A copy of these loads."""
    quantity = quantity.copy()
    loads = loads.copy() if network.split_deliveries else quantity
    shipped = shipments(network, tours, loads)
    unknown = np.full(quantity.shape, np.inf), np.zeros(quantity.shape)
    return Deliveries(quantity, loads, *unknown, shipped, np.full(shipped.shape, np.inf), np.zeros(1))


def _mean_by(labels: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.bincount(labels, values)[labels] / np.bincount(labels)[labels]


def shipments(network: FlowNetwork, tours: np.ndarray, loads: np.ndarray) -> np.ndarray:
    """[period, depot]"""
    points, (periods, depots) = tours["point"], network.supply.shape
    carried = (loads if network.split_deliveries else np.take_along_axis(loads, points, 1)) * (points >= 0)
    cells = tours["depot"] + depots * np.arange(periods)[:, None]
    return np.bincount(cells.ravel(), carried.ravel(), periods * depots).reshape(periods, depots)


def stock_for(supply: np.ndarray, shipped: np.ndarray, span: slice) -> np.ndarray:
    """[period of the span, depot]: the most that it can ship so far, beyond what is `shipped` already."""
    return np.minimum.accumulate((supply - shipped).cumsum(0)[::-1])[::-1][span].clip(0)
