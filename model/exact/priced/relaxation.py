"""Column generation at a node of the tree. Its floors are summed here, and hold whatever the duals are."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...formulations.columns import Column
from ...formulations.tables import Tables
from ...lp.errors import SolverError
from ...lp.highs import Solved
from ...run import Run
from ..relaxation import MARGIN, Aim, AimedLp, Decisions, Relaxed, proven_excess
from .branching import Branching
from .master import build_master
from .pricing import WORTH_ADDING, new_offers, price

# In steps of excess. A stand-in that is still in use at the end gets the high price.
STAND_IN_PRICE, HIGH_STAND_IN_PRICE = 1e3, 1e6
IN_USE = 1e-9
MOST_COLUMNS, COLUMNS_KEPT = 600, 300
# Pricing ends once the floor is this near the LP's value: in steps, or as a share of that value.
NEAR_ENOUGH, SHARE_LEFT = 1e-5, 0.25
# Pricing at a mix of the best duals so far and the newest damps their swings (Wentges 1997).
SMOOTHING = 0.3
MOST_ROUNDS = 1_000
# The primal simplex after new columns, and the dual after new bounds. The rows are scaled already.
OPTIONS = {"simplex_strategy": 0, "simplex_scale_strategy": 0}


class Floor(NamedTuple):
    """What some duals prove."""

    excess: float
    weights: np.ndarray
    floor: float
    duals: np.ndarray


def priced_decisions(
    data: Tables,
    columns: Sequence[Column],
    units: np.ndarray,
    solution: Callable[[np.ndarray], np.ndarray | None],
) -> Decisions:
    """`solution` takes the numbers of the columns in use."""
    branching = Branching(build_master(data, columns, units))
    return Decisions(
        branching.lower,
        branching.upper,
        branching.families(),
        lambda run: PricedRelaxation(branching, run),
        lambda x: solution(branching.master.routes.column[x[branching.uses] > 0.5]),
    )


class PricedRelaxation:
    def __init__(self, branching: Branching, run: Run) -> None:
        self._branching, self._master = branching, branching.master
        program, self._own = self._master.program, branching.own
        costs = np.zeros(self._own)
        costs[self._master.stand_ins] = STAND_IN_PRICE
        self._aimed = AimedLp(program, costs, run, **OPTIONS)
        self._first_route = self._own + 2
        self._lower, self._upper = branching.lower.copy(), branching.upper.copy()
        self._offers = new_offers(self._master.routes, self._master.goods, branching.points)
        self._transposed = program.matrix.T.tocsr()
        self._most_dual = np.append(np.where(np.isfinite(program.row_lower), np.inf, 0.0), np.zeros(3))
        self._whole = np.concatenate(branching.families()[:4])
        self._rounds = 0

    def aim(self, aim: Aim) -> None:
        self._aim = aim
        if self._aimed.aim(aim):
            # For each route in the LP: which it is, whether it may be driven, and when it last was.
            self._routes, self._enabled, self._used = (np.zeros(0, kind) for kind in (int, bool, int))

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._lower[column], self._upper[column] = lower, upper

    def solve(self) -> Relaxed | None:
        allowed, required = self._branching.allowed(self._lower, self._upper)
        lower, upper = self._lower[: self._own].copy(), self._upper[: self._own]
        lower[self._master.visited[required]] = 1.0
        if (lower > upper).any():
            return None
        self._restrict(allowed, lower, upper)
        relaxed, stands_in = self._price_out(allowed, lower, upper)
        if relaxed and relaxed.excess <= 0 and stands_in:
            self._aimed.lp.set_costs(self._master.stand_ins, HIGH_STAND_IN_PRICE)
            relaxed, _ = self._price_out(allowed, lower, upper)
            self._aimed.lp.set_costs(self._master.stand_ins, STAND_IN_PRICE)
        return relaxed

    def _restrict(self, allowed: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        lp, enabled = self._aimed.lp, allowed[self._routes]
        changed = np.flatnonzero(enabled != self._enabled)
        self._enabled = enabled
        lp.set_bounds(
            np.append(self._whole, self._first_route + changed),
            np.append(lower[self._whole], np.zeros(len(changed))),
            np.append(upper[self._whole], np.where(enabled[changed], np.inf, 0.0)),
        )

    def _price_out(
        self, allowed: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> tuple[Relaxed | None, bool]:
        """Also whether a stand-in is in use. Without any route, the master's own rows can be infeasible."""
        best: Floor | None = None
        for _ in range(MOST_ROUNDS):
            if (solved := self._aimed.lp.solve()) is None:
                return None, False
            self._rounds += 1
            self._used[solved.x[self._first_route :] > IN_USE] = self._rounds
            newest, count = np.minimum(solved.duals, self._most_dual), 0
            newest[-3:] *= self._aim.steps > 0
            for duals in [SMOOTHING * best.duals + (1 - SMOOTHING) * newest, newest] if best else [newest]:
                floor, count = self._price(duals, allowed, lower, upper)
                best = floor if best is None or floor.excess > best.excess else best
                if count := count * self._improves(count, newest):
                    break
            assert best
            stands_in = bool(solved.x[self._master.stand_ins].max() > IN_USE)
            decided = best.excess > 0 or (solved.objective <= 0 and not stands_in)
            left = max(NEAR_ENOUGH, SHARE_LEFT * abs(solved.objective))
            if not count or (decided and solved.objective - best.excess < left):
                return self._relaxed(solved, best), stands_in
            self._add(count)
        raise SolverError("pricing does not come to an end")

    def _price(
        self, duals: np.ndarray, allowed: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> tuple[Floor, int]:
        """The Lagrangian bound, with each trip at its fleet's best reduced cost, and the number of offers."""
        master, aim, program = self._master, self._aim, self._master.program
        count = price(
            master.routes, master.goods, master.rows, allowed, duals, self._aimed.scales, self._offers
        )
        weights, real = self._aimed.weights(duals, aim), slice(master.stand_ins[0])
        reduced = weights @ program.objectives - self._transposed @ duals[:-3]
        reduced[master.trips.ravel()] += self._offers.least
        least = np.minimum(reduced[real] * lower[real], reduced[real] * upper[real]).sum()
        floor = float(weights @ program.offsets + duals[:-3] @ program.row_upper + least) - MARGIN
        return Floor(proven_excess(aim, weights, floor), weights, floor, duals), count

    def _improves(self, count: int, duals: np.ndarray) -> bool:
        offers, end = self._offers, self._offers.starts[count]
        gains = offers.entries[:end] * duals[offers.rows[:end]]
        return bool(count and np.add.reduceat(gains, offers.starts[:count]).max() > WORTH_ADDING)

    def _relaxed(self, solved: Solved, best: Floor) -> Relaxed:
        shares = solved.x[self._first_route :]
        driven = shares > IN_USE
        x = self._branching.decisions(solved.x[: self._own], self._routes[driven], shares[driven])
        corner, slant, steps = self._aim
        reached, along = solved.x[self._own : self._first_route]
        return Relaxed(x, corner + along * slant + reached * steps, best.excess, best.weights, best.floor)

    def _add(self, count: int) -> None:
        lp, offers = self._aimed.lp, self._offers
        if len(self._routes) > MOST_COLUMNS:
            basic = lp.basic_columns() - self._first_route
            self._used[basic[basic >= 0]] = self._rounds
            kept = self._used >= np.sort(self._used)[-COLUMNS_KEPT]
            lp.delete_columns(self._first_route + np.flatnonzero(~kept))
            self._routes, self._enabled, self._used = (
                each[kept] for each in (self._routes, self._enabled, self._used)
            )
        end = offers.starts[count]
        lp.add_columns(offers.starts[:count], offers.rows[:end], offers.entries[:end])
        self._routes = np.append(self._routes, offers.route[:count])
        self._enabled = np.append(self._enabled, np.ones(count, bool))
        self._used = np.append(self._used, np.full(count, self._rounds))
