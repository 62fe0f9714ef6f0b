"""Sets up the annealer over a window of periods. The other periods keep their routes and deliveries."""

from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from ..candidate import Candidate, serves_everyone
from ..deliveries.allocator import COST, DISUTILITY, Allocator, Priced
from ..deliveries.flow import Deliveries
from ..deliveries.sweeps import stock_for
from ..routing.anneal import Cooling
from ..routing.records import ABSENT, Routing
from ..routing.router import Router
from ..tours import copied
from . import lot_sizing
from .anneal import anneal_window
from .lot_sizing import LotSizing
from .rebalancing import REACHED
from .window import (
    ACROSS_PERIODS,
    COMPULSORY,
    CURVE,
    IN_ONE_PERIOD,
    OPTIONAL,
    PERIOD,
    POINT,
    TOTALS,
    Tuning,
    Window,
)

# The choice of one point's visits grows with 2 to this power.
# It must not exceed references.MOST_IN_A_ROW, the kernel's room for periods.
MOST_PERIODS = 7


class Scope(NamedTuple):
    """What one run may change."""

    periods: slice
    allowed: np.ndarray  # [period of the window, depot]
    paid: np.ndarray  # likewise: its rent is taken as spent
    stale: np.ndarray  # points that are planned anew first
    focus: np.ndarray  # points around which the search works
    fleet: np.ndarray | None = None  # [vehicle type]: fewer than there are


class SetUp(NamedTuple):
    window: Window
    calls: np.ndarray  # [period, position]: the call of each stop
    tuning: Tuning


class WindowRouter:
    def __init__(self, allocator: Allocator, router: Router) -> None:
        self.allocator, self.router = allocator, router
        self.problem = allocator.problem

    def improve(
        self, start: Priced, weights: np.ndarray, scope: Scope, cooling: Cooling
    ) -> tuple[np.ndarray, np.ndarray]:
        """New tours, and quantities that suit them."""
        return self.anneal(self.set_up(start, weights, scope), start.candidate, scope, cooling)

    def set_up(self, start: Priced, weights: np.ndarray, scope: Scope) -> SetUp:
        window, calls = self._window(*start, weights, scope)
        return SetUp(window, calls, self._tuning(window, *start, weights, scope))

    def anneal(
        self, set_up: SetUp, start: Candidate, scope: Scope, cooling: Cooling
    ) -> tuple[np.ndarray, np.ndarray]:
        window, calls, tuning = set_up
        tours, quantity = copied(start.tours), start.quantity.copy()
        anneal_window(
            window,
            self._lots(window),
            tours[scope.periods],
            calls,
            quantity[scope.periods],
            scope.stale.astype(np.int64),
            scope.focus.astype(np.int64),
            tuning,
            cooling,
            self.router.watch.flag,
            self.router.watch.looks,
        )
        return tours, quantity

    def _window(
        self, start: Candidate, prices: Deliveries, weights: np.ndarray, scope: Scope
    ) -> tuple[Window, np.ndarray]:
        problem, router, span = self.problem, self.router, scope.periods
        outside = start.quantity.copy()
        outside[span] = 0
        curves, last_curves = cost_curves(
            problem, self.allocator.network.pieces, outside.cumsum(0), weights, span
        )
        calls = np.array([router.calls_of(start.tours[t], t) for t in range(span.start, span.stop)])
        calls[~scope.allowed.any(1)] = ABSENT
        stack = self._stack(start, weights, scope, calls, total_worth(curves) + total_worth(last_curves))
        stock = self._shared_stock(prices.shipped, span)
        if problem.carry_over:
            stack.supply[:] = stock[:, :, None] if len(stock) else np.inf
        points, totals = np.zeros(len(router.first_call), POINT), np.zeros(1, TOTALS)
        points["first_call"], points["calls"] = router.first_call, self.problem.calls
        points["owed"] = (problem.owed - outside.sum(0)).clip(0)
        useful = np.minimum(
            problem.need[span.stop - 1] - outside[: span.start].sum(0), last_curves["end"][:, -1]
        )
        heaviest = start.quantity[span].max(0)
        likely = np.where(heaviest > 0, 1.5 * heaviest, np.maximum(useful, 1e-9))
        points["most_load"] = np.minimum(self.problem.largest_load, likely)
        totals["floor"] = max(0.0, self.allocator.floor - (problem.owed - points["owed"]).sum())
        if problem.whole_units:
            totals["floor"] = np.ceil(totals["floor"] - 1e-9)
        duty = problem.active[span] * np.int8(OPTIONAL if problem.as_needed else COMPULSORY)
        periods, listed = np.zeros(len(calls), PERIOD), np.empty(len(points), np.int64)
        delivered = np.zeros(duty.shape)
        pieces, starts = packed(curves, last_curves)
        shared = stack.tally, stack.depot_wants, stack.supply
        window = Window(
            stack,
            *shared,
            pieces,
            starts,
            duty,
            delivered,
            stock,
            points,
            periods,
            listed,
            np.zeros(len(calls) + 1),
            totals,
        )
        return window, calls

    def _lots(self, window: Window) -> LotSizing:
        periods, visits = len(window.periods), int(self.problem.calls.max())
        stages = np.zeros(periods + 2, lot_sizing.STAGE)
        stages["new"] = ABSENT
        longest = 2 * periods * visits + np.ptp(window.curve_starts, axis=1).max() + 2
        return LotSizing(
            stages,
            np.empty((periods + 1, 2 * visits), lot_sizing.LOT),
            np.empty((periods + 2, longest), lot_sizing.LOT),
            np.zeros((periods, visits)),
            np.zeros((periods, visits), np.int64),
            np.zeros_like(window.stock),
            window.curves,
            np.zeros(window.first.routes.size + 1, REACHED),
        )

    def _stack(
        self, start: Candidate, weights: np.ndarray, scope: Scope, calls: np.ndarray, worth: float
    ) -> Routing:
        problem, span = self.problem, scope.periods
        stack = self.router.blank(weights, scope.allowed, scope.paid, np.ones(1), worth)
        stack.supply[:] = problem.supply[span, :, None]
        if scope.fleet is not None:
            stack.vehicles["free"] = scope.fleet
        periods, positions = np.nonzero(calls != ABSENT)
        columns = positions if problem.split_deliveries else calls[periods, positions]
        stack.wanted[periods, calls[periods, positions], 0] = start.loads[span][periods, columns]
        # The curves count the holding cost saved at the dearest depot; the others charge the difference.
        dearer = weights[COST] * (problem.depot_holding_cost.max() - problem.depot_holding_cost)
        stack.depots["price"] = np.outer(len(problem.need) - np.arange(span.start, span.stop), dearer)
        rules = self.router.rules._replace(
            optional_calls=False, surcharges=bool(self.router.rules.surcharges or dearer.any())
        )
        return stack._replace(rules=rules, roads=stack.roads._replace(reach=self.router.wide_reach))

    def _shared_stock(self, shipped: np.ndarray, span: slice) -> np.ndarray:
        problem, elsewhere = self.problem, shipped.copy()
        elsewhere[span] = 0
        stock = stock_for(problem.supply, elsewhere, span)
        fleet = (problem.fleet * problem.trips * problem.capacity).sum() * np.arange(1, len(stock) + 1)
        ample = (stock.min(1) >= np.minimum(fleet, problem.most_received[span].sum(1))).all()
        return np.ascontiguousarray(stock[: len(stock) if problem.carry_over and not ample else 0])

    def _tuning(
        self, window: Window, start: Candidate, prices: Deliveries, weights: np.ndarray, scope: Scope
    ) -> Tuning:
        """Sets the first prices too. Overloads are cheap only where all demand can be served."""
        problem, span, tally, totals = self.problem, scope.periods, window.tallies, window.totals
        quantity, hard = start.quantity[span], 2 * len(problem.need) * self.allocator.top_worth(weights)
        arc = self.router.mean_arc(start.tours[span], weights)
        loads = quantity[quantity > 0] if quantity.any() else window.points["most_load"]
        load = float(loads.mean()) or 1.0
        soft = not totals["floor"][0] and serves_everyone(problem, start)
        periods_left = len(problem.need) - np.arange(span.start, span.stop)
        rebate = weights[COST] * problem.depot_holding_cost.max() * periods_left
        going = np.where(quantity > 0, prices.price[span] + rebate[:, None], 0.0).clip(0, hard)
        going = (going * quantity).sum() / max(quantity.sum(), 1e-300)
        window.periods["going_price"] = min(going, arc / load) if soft else going
        hard += 10 * arc / load
        if totals["floor"][0]:
            totals["reward"] = 2 * arc / load + min(prices.floor_price[0], hard)
        tally["loss_weight"] = 5 * arc / load if soft else hard + 2 * totals["reward"][0]
        stop_cost = arc + (0.0 if soft else 0.01 * going * load)
        moves = ACROSS_PERIODS if len(quantity) > 1 else IN_ONE_PERIOD
        return Tuning(float(stop_cost), float(hard), 1e-7 * load, soft, moves)


def cost_curves(
    problem: Problem, pieces: np.ndarray, outside: np.ndarray, weights: np.ndarray, span: slice
) -> tuple[np.ndarray, np.ndarray]:
    """[period, point, piece] for all of the window but its last period, and [point, piece] from there on.

    `outside` is what has been received by each period, the window aside.
    """
    pieces, inner = pieces[span.start :], span.stop - span.start - 1
    saved = pieces["cost"] + problem.depot_holding_cost.max()
    slopes = -(weights[COST] * saved + weights[DISUTILITY] * pieces["disutility"])
    most = (problem.calls * problem.capacity.max() * (inner + 1))[:, None]
    ends = np.minimum((pieces["end"] - outside[span.start :, :, None]).clip(0), most)
    curves = np.empty(ends[:inner].shape, CURVE)
    curves["end"], curves["slope"] = ends[:inner], slopes[:inner]
    return curves, _summed(ends[inner:], slopes[inner:])


def _summed(ends: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The sum of each point's curves over the first axis."""
    full = ends[..., -1].min(0)[:, None]
    bends, rises = (np.hstack(list(values)) for values in (ends[..., :-1], np.diff(slopes, axis=2)))
    order = bends.argsort(axis=1, kind="stable")
    curves = np.empty((len(full), bends.shape[1] + 1), CURVE)
    curves["end"] = np.hstack([np.minimum(np.take_along_axis(bends, order, 1), full), full])
    steps = np.hstack([slopes[..., 0].sum(0)[:, None], np.take_along_axis(rises, order, 1)])
    curves["slope"] = steps.cumsum(1)
    return curves


def packed(curves: np.ndarray, last_curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each point's curves in a row, without the pieces of no length, and where each curve starts.

    Two more pieces at the end are for the reward of demand met.
    """
    rows = [*curves, last_curves]
    kept = [np.diff(row["end"], prepend=0.0) > 0 for row in rows]
    counts = np.array([row.sum(1) for row in kept]).T
    ends = counts.cumsum().reshape(counts.shape)
    reward = np.array([(0.0, 0.0), (1e300, 0.0)], CURVE)
    pieces = np.concatenate([np.hstack(rows)[np.hstack(kept)], reward])
    return pieces, np.hstack([ends[:, :1] - counts[:, :1], ends])


def total_worth(curves: np.ndarray) -> float:
    return float((np.abs(curves["slope"]) * np.diff(curves["end"], prepend=0.0)).sum())
