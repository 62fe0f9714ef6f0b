"""The best deliveries on one set of routes: a small program, free of the MIP's tolerances."""

import math
from contextlib import suppress

import numpy as np

from ..lp.errors import SolverError
from ..lp.highs import Effort, minimize
from ..lp.program import OBJECTIVE_SIZE, Program, Reduced
from .findings import GAP, SAME

NO_LIMITS = np.full(3, np.inf)
COST, DISUTILITY = 1, 2
# A corner that lies nearer to a straight line, as a share of the values, is taken to lie on it.
STRAIGHT = 1e-9
# Millions of whole units under a limit are a knapsack, whose last digits would take for ever.
EFFORT = Effort(gap=1e-8 * OBJECTIVE_SIZE, most_nodes=500)
WHOLE = 1e-7


class FixedRoutes:
    """Solutions go in and out with the columns of the whole program."""

    def __init__(self, reduced: Reduced, whole: Program) -> None:
        self._reduced, self._program, self._whole = reduced, reduced.program, whole

    def least(
        self, limits: np.ndarray, weights: np.ndarray, near: np.ndarray | None = None
    ) -> np.ndarray | None:
        return self._solved(self._program.within(limits), weights @ self._program.objectives, near)

    def below(self, side: float, limits: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray | None, float]:
        """A solution within the limits whose weighted sum is below the side, or a floor of at least the side.

        Only LPs may rule whole units out, since the limits can lie on the very edge of a solution.
        """

        def value(x: np.ndarray | None) -> float:
            return math.inf if x is None else float(weights @ self._whole.values(x))

        whole = np.flatnonzero(self._program.integer)
        if len(whole) and value(x := self.least(limits, weights)) < side:
            return x, -math.inf
        parts, floor = [self._program.relaxed().within(limits)], math.inf
        for _ in range(EFFORT.most_nodes):
            x = self._solved(part := parts.pop(), weights @ self._program.objectives, None)
            if x is None or value(x) >= side:
                floor = min(floor, value(x))
            else:
                amounts = x[self._reduced.columns]
                if not len(split := whole[np.abs(amounts - amounts.round())[whole] > WHOLE]):
                    return x, -math.inf
                column = split[amounts[split].argmin()]  # A unit matters most to the smallest.
                units = math.floor(amounts[column])
                parts += [part.bounded(column, -math.inf, units), part.bounded(column, units + 1, math.inf)]
            if not parts:
                return None, floor
        raise SolverError("there are too many ways to round the deliveries")

    def best(self, limits: np.ndarray, objective: int | None, near: np.ndarray) -> np.ndarray | None:
        """Best in the objective, and then Pareto-optimal for the routes. `near` is where to start.

        A limit has a little slack for rounding. It is spent only where that gains something.
        """
        evenly = OBJECTIVE_SIZE / self._magnitude(near)
        weights = evenly if objective is None else evenly * (np.arange(3) == objective)
        if (x := self.least(limits, weights, near)) is None:
            return None
        slack = np.where(np.isfinite(limits), SAME / 2 * self._program.magnitude(limits), 0.0)
        inner = limits - slack * (0, 1, 1)  # The routes fix the time.
        with suppress(SolverError):  # HiGHS may not decide a program that is infeasible by so little.
            if (self._whole.values(x) > inner).any() and (within := self.least(inner, weights)) is not None:
                loss = weights @ self._whole.objectives @ (within - x)
                x = within if loss < GAP / 10 * OBJECTIVE_SIZE else x
        values = self._whole.values(x)
        efficient = None if objective is None else self.least(values, OBJECTIVE_SIZE / self._magnitude(x), x)
        return x if efficient is None else efficient

    def corners(self, near: np.ndarray) -> list[np.ndarray]:
        """The corners of the broken line of cost against disutility, from the cheapest to the fairest."""
        ends = [self.best(NO_LIMITS, objective, near) for objective in (COST, DISUTILITY)]
        found, waiting = [x for x in ends[:1] if x is not None], [x for x in ends[1:] if x is not None]
        while found and waiting:
            left, right = self._whole.values(found[-1]), self._whole.values(waiting[-1])
            size = self._program.magnitude(np.maximum(left, right))
            dearer, fairer = ((right - left) / size * (0, 1, -1))[1:]
            if fairer <= STRAIGHT:
                waiting.pop()
            elif dearer <= STRAIGHT:
                found[-1] = waiting.pop()
            else:
                across = np.array([0.0, fairer, dearer]) / max(fairer, dearer) / size
                x = self.least(NO_LIMITS, OBJECTIVE_SIZE * across)
                if x is not None and across @ (left - self._whole.values(x)) > STRAIGHT:
                    waiting.append(x)
                else:
                    found.append(waiting.pop())
        return found

    def least_of(self, costs: np.ndarray, x: np.ndarray, kept: np.ndarray, keep_cost: bool) -> np.ndarray:
        """The least of these costs where no column of `kept`, nor perhaps the plan's cost, exceeds x's."""
        columns = self._reduced.columns
        places = np.flatnonzero(np.isin(columns, kept))
        most = np.maximum(x[columns[places]], self._program.lower[places])
        limits = np.where([False, keep_cost, False], self._whole.values(x), np.inf)
        least = self._solved(self._program.bounded(places, 0.0, most).within(limits), costs[columns], x)
        return x if least is None else least

    def _solved(self, program: Program, costs: np.ndarray, near: np.ndarray | None) -> np.ndarray | None:
        """With tight tolerances, unless HiGHS cannot keep to them, as among millions of whole units."""
        whole = bool(program.integer.any())
        start = near[self._reduced.columns] if whole and near is not None else None
        try:
            x = minimize(program, costs, EFFORT._replace(careful=not whole), start=start).x
        except SolverError:
            x = minimize(program, costs, EFFORT, start=start).x
        return None if x is None else self._reduced.expanded(x)

    def _magnitude(self, x: np.ndarray) -> np.ndarray:
        return self._program.magnitude(self._whole.values(x))
