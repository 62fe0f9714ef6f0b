"""Sets up the annealer over a window of periods. The other periods keep their routes and deliveries."""

from typing import NamedTuple

import numpy as np

from ..candidate import Candidate
from ..deliveries.allocator import COST, Allocator
from ..deliveries.flow import Deliveries
from ..deliveries.stock import stock_for
from ..memetic.child import Priced
from ..memetic.stocking_up import serves_everyone
from ..routing.anneal import Schedule
from ..routing.records import ABSENT, Routing
from ..routing.router import Router
from ..tours import copied
from . import lot_sizing
from .anneal import anneal_window
from .curves import cost_curves, packed, total_worth
from .lot_sizing import Lots
from .rebalancing import REACHED
from .tuning import ACROSS_PERIODS, IN_ONE_PERIOD, Tuning
from .window import COMPULSORY, OPTIONAL, PERIOD, POINT, TOTALS, Window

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


class SetUp(NamedTuple):
    window: Window
    calls: np.ndarray  # [period, position]: the call of each stop
    tuning: Tuning


class Scheduler:
    def __init__(self, allocator: Allocator, router: Router) -> None:
        self.allocator, self.router = allocator, router
        self.problem, self.data = allocator.problem, allocator.data

    def improve(
        self, start: Priced, weights: np.ndarray, scope: Scope, schedule: Schedule
    ) -> tuple[np.ndarray, np.ndarray]:
        """New tours, and quantities that suit them."""
        return self.anneal(self.set_up(start, weights, scope), start.candidate, scope, schedule)

    def set_up(self, start: Priced, weights: np.ndarray, scope: Scope) -> SetUp:
        window, calls = self._window(*start, weights, scope)
        return SetUp(window, calls, self._tuning(window, *start, weights, scope))

    def anneal(
        self, set_up: SetUp, start: Candidate, scope: Scope, schedule: Schedule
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
            schedule,
            self.router.watch.flag,
            self.router.watch.looks,
        )
        return tours, quantity

    def _window(
        self, start: Candidate, prices: Deliveries, weights: np.ndarray, scope: Scope
    ) -> tuple[Window, np.ndarray]:
        data, router, span = self.data, self.router, scope.periods
        outside = start.quantity.copy()
        outside[span] = 0
        curves, last_curves = cost_curves(self.problem, outside.cumsum(0), weights, span)
        calls = np.array([router.calls_of(start.tours[t], t) for t in range(span.start, span.stop)])
        calls[~scope.allowed.any(1)] = ABSENT
        stack = self._stack(start, weights, scope, calls, total_worth(curves) + total_worth(last_curves))
        stock = self._shared_stock(prices.shipped, span)
        if data.carry_over:
            stack.supply[:] = stock[:, :, None] if len(stock) else np.inf
        points, totals = np.zeros(len(router.first_call), POINT), np.zeros(1, TOTALS)
        points["first_call"], points["calls"] = router.first_call, self.problem.calls
        points["owed"] = (data.owed - outside.sum(0)).clip(0)
        useful = np.minimum(
            data.need[span.stop - 1] - outside[: span.start].sum(0), last_curves["end"][:, -1]
        )
        heaviest = start.quantity[span].max(0)
        likely = np.where(heaviest > 0, 1.5 * heaviest, np.maximum(useful, 1e-9))
        points["most_load"] = np.minimum(self.problem.largest_vehicle(), likely)
        totals["floor"] = max(0.0, self.allocator.floor - (data.owed - points["owed"]).sum())
        if data.whole_units:
            totals["floor"] = np.ceil(totals["floor"] - 1e-9)
        duty = data.active[span] * np.int8(OPTIONAL if data.as_needed else COMPULSORY)
        periods, listed = np.zeros(len(calls), PERIOD), np.empty(len(points), np.int64)
        delivered = np.zeros(duty.shape)
        pieces, starts = packed(curves, last_curves)
        shared = stack.tally, stack.depot_wants, stack.supply
        return Window(
            stack, *shared, pieces, starts, duty, delivered, stock, points, periods, listed, totals
        ), calls

    def _lots(self, window: Window) -> Lots:
        periods, visits = len(window.periods), int(self.problem.calls.max())
        stages = np.zeros(periods + 2, lot_sizing.STAGE)
        stages["new"] = ABSENT
        longest = 2 * periods * visits + np.ptp(window.curve_starts, axis=1).max() + 2
        return Lots(
            stages,
            np.empty((periods + 1, 2 * visits), lot_sizing.SEGMENT),
            np.empty((periods + 2, longest), lot_sizing.SEGMENT),
            np.zeros((periods, visits)),
            np.zeros((periods, visits), np.int64),
            np.zeros_like(window.stock),
            window.curves,
            np.zeros(window.first.routes.shape[1], REACHED),
        )

    def _stack(
        self, start: Candidate, weights: np.ndarray, scope: Scope, calls: np.ndarray, worth: float
    ) -> Routing:
        data, span = self.data, scope.periods
        stack = self.router.blank(weights, scope.allowed, scope.paid, np.ones(1), worth)
        stack.supply[:] = data.supply[span, :, None]
        periods, positions = np.nonzero(calls != ABSENT)
        columns = positions if data.split_deliveries else calls[periods, positions]
        stack.wanted[periods, calls[periods, positions], 0] = start.loads[span][periods, columns]
        # The curves count the holding cost saved at the dearest depot; the others charge the difference.
        dearer = weights[COST] * (data.depot_holding_cost.max() - data.depot_holding_cost)
        stack.depots["price"] = np.outer(len(data.need) - np.arange(span.start, span.stop), dearer)
        rules = self.router.rules._replace(
            optional_calls=False, surcharges=bool(self.router.rules.surcharges or dearer.any())
        )
        return stack._replace(rules=rules, roads=stack.roads._replace(reach=self.router.wide_reach))

    def _shared_stock(self, shipped: np.ndarray, span: slice) -> np.ndarray:
        data, elsewhere = self.data, shipped.copy()
        elsewhere[span] = 0
        stock = stock_for(data.supply, elsewhere, span)
        fleet = (data.fleet * data.trips * data.capacity).sum() * np.arange(1, len(stock) + 1)
        ample = (stock.min(1) >= np.minimum(fleet, data.most_received[span].sum(1))).all()
        return np.ascontiguousarray(stock[: len(stock) if data.carry_over and not ample else 0])

    def _tuning(
        self, window: Window, start: Candidate, prices: Deliveries, weights: np.ndarray, scope: Scope
    ) -> Tuning:
        """Sets the first prices too. Overloads are cheap only where all demand can be served."""
        data, span, tally, totals = self.data, scope.periods, window.tallies, window.totals
        quantity, hard = start.quantity[span], 2 * len(data.need) * self.allocator.top_worth(weights)
        arc = self.router.mean_arc(start.tours[span], weights)
        load = (
            float(quantity[quantity > 0].mean() if quantity.any() else window.points["most_load"].mean())
            or 1.0
        )
        soft = not totals["floor"][0] and serves_everyone(data, start)
        rebate = (
            weights[COST]
            * data.depot_holding_cost.max()
            * (len(data.need) - np.arange(span.start, span.stop))
        )
        going = np.where(quantity > 0, prices.price[span] + rebate[:, None], 0.0).clip(0, hard)
        going = (going * quantity).sum() / max(quantity.sum(), 1e-300)
        window.periods["going_price"] = min(going, arc / load) if soft else going
        hard += 10 * arc / load
        if totals["floor"][0]:
            totals["reward"] = 2 * arc / load + min(prices.floor_price[0], hard)
        tally["softness"] = 5 * arc / load if soft else hard + 2 * totals["reward"][0]
        stop_cost = arc + (0.0 if soft else 0.01 * going * load)
        moves = ACROSS_PERIODS if len(quantity) > 1 else IN_ONE_PERIOD
        return Tuning(float(stop_cost), float(hard), 1e-7 * load, soft, moves)
