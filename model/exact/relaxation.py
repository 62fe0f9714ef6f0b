"""What the tree asks of a relaxation, and the plain one: a formulation's own LP."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from ..lp.errors import SolverError
from ..lp.highs import WarmLp
from ..lp.program import OBJECTIVE_SIZE, ROUNDING, Program
from ..run import Run

LEAST_EXCESS = 1e4  # keeps the LP bounded when every side of its box is open
MARGIN = 1e-6  # in steps, and taken off every floor for the rounding in its sum
NOISE = 1e-11  # a reduced cost that rounding alone can leave
MOST_DRIFT = 64  # An objective's row is scaled anew when a box's side lies this many times off its size.


class Aim(NamedTuple):
    """A region: all that lies strictly below some corner from `corner` to `corner + slant`.

    A solution's *excess* is the number of `steps` by which the region must grow to take it in.
    """

    corner: np.ndarray
    slant: np.ndarray
    steps: np.ndarray


class Relaxed(NamedTuple):
    """A solution of least excess. By duality, the values z of every solution have weights @ z >= floor."""

    x: np.ndarray
    values: np.ndarray
    excess: float
    weights: np.ndarray
    floor: float


class Relaxation(Protocol):
    def aim(self, aim: Aim) -> None: ...

    def set_bounds(self, column: int, lower: float, upper: float) -> None: ...

    def solve(self) -> Relaxed | None:
        """None if the node has no solution in any region. Raises Stopped when the run stops."""


class Decisions(NamedTuple):
    """What a tree branches on. `families` lists whole variables, from the coarsest decision to the finest.

    `solution` takes whole decisions to a solution of the MILP with those routes, if there is one.
    """

    lower: np.ndarray
    upper: np.ndarray
    families: Sequence[np.ndarray]
    relaxation: Callable[[Run], Relaxation]
    solution: Callable[[np.ndarray], np.ndarray | None]


def plain_decisions(program: Program, branching: Sequence[np.ndarray], ceilings: np.ndarray) -> Decisions:
    """Every plan is a solution below the `ceilings`, which stand in where a column has no upper bound."""
    families = [*branching, np.flatnonzero(program.integer)]
    return Decisions(
        program.lower, program.upper, families, partial(PlainRelaxation, program, ceilings), lambda x: x
    )


class AimedLp:
    """An LP that minimises the excess over a region. Its last rows are the objectives', scaled by `scales`.

    Its first columns are the program's. Then come the excess, and the place along the region's slant.
    """

    def __init__(self, program: Program, costs: np.ndarray, run: Run, **options: float) -> None:
        self.program, self._costs, self._run, self._options = program, costs, run, options
        self.rows, self.columns = program.matrix.shape
        self.sizes = np.full(3, math.inf)

    @property
    def scales(self) -> np.ndarray:
        return OBJECTIVE_SIZE / self.sizes

    def aim(self, aim: Aim) -> bool:
        """Returns whether the LP was loaded anew, which undoes every change to it."""
        sizes = np.where(aim.steps > 0, self.program.magnitude(aim.corner), self.sizes)
        sizes = np.where(np.isfinite(sizes), sizes, self.program.sizes())
        if anew := bool(((sizes > MOST_DRIFT * self.sizes) | (sizes < self.sizes / MOST_DRIFT)).any()):
            self.sizes = sizes
            self.lp = WarmLp(self.program.relaxed().within(sizes), self._costs, self._run, self._options)
            self.lp.add_empty_column(1.0, -LEAST_EXCESS, math.inf)
            self.lp.add_empty_column(0.0, 0.0, 1.0)
        scaled = self.scales * [aim.corner - self.program.offsets, aim.steps, aim.slant]
        for row, (side, step, slant) in enumerate(scaled.T.tolist(), self.rows):
            self.lp.set_row(row, side, {self.columns: -step, self.columns + 1: -slant})
        return anew

    def weights(self, duals: np.ndarray, aim: Aim) -> np.ndarray:
        return np.where(aim.steps > 0, -duals[self.rows :].clip(max=0.0) * self.scales, 0.0)


def highest_corner(aim: Aim, weights: np.ndarray) -> float:
    """The largest weighted sum among the region's corners."""
    return float(weights @ np.where(aim.steps > 0, aim.corner, 0.0) + max(0.0, weights @ aim.slant))


def proven_excess(aim: Aim, weights: np.ndarray, floor: float) -> float:
    """The least excess of values whose weighted sum is at least the floor."""
    return max((floor - highest_corner(aim, weights)) / max(float(weights @ aim.steps), 1e-9), -LEAST_EXCESS)


class PlainRelaxation:
    """HiGHS only proposes duals. What they prove is summed here, and holds whatever its tolerances."""

    def __init__(self, program: Program, ceilings: np.ndarray, run: Run) -> None:
        self._aimed = AimedLp(program, np.zeros(len(program.lower)), run)
        self._program, self._transposed, self._ceilings = program, program.matrix.T.tocsr(), ceilings
        self._lower, self._upper = program.lower.copy(), program.upper.copy()

    def aim(self, aim: Aim) -> None:
        self._aim = aim
        if self._aimed.aim(aim):
            self._aimed.lp.set_bounds(np.arange(len(self._lower)), self._lower, self._upper)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._lower[column], self._upper[column] = lower, upper
        self._aimed.lp.set_bound(column, lower, upper)

    def solve(self) -> Relaxed | None:
        if (solved := self._aimed.lp.solve()) is None:
            ray = self._aimed.lp.dual_ray()
            if self._floor(np.zeros(3), ray / (np.abs(ray).max() or 1.0)) > ROUNDING:
                return None
            raise SolverError("HiGHS calls a relaxation infeasible, and its duals do not show that")
        x, weights = solved.x[: self._aimed.columns], self._aimed.weights(solved.duals, self._aim)
        floor = self._floor(weights, solved.duals) - MARGIN
        return Relaxed(x, self._program.values(x), proven_excess(self._aim, weights, floor), weights, floor)

    def _floor(self, weights: np.ndarray, duals: np.ndarray) -> float:
        """The Lagrangian bound on the weighted sum (Neumaier and Shcherbina 2004)."""
        program, duals = self._program, duals[: self._aimed.rows]
        sides = np.where(duals > 0, program.row_lower, program.row_upper)
        duals = np.where(limited := np.isfinite(sides), duals, 0.0)
        reduced = weights @ program.objectives - self._transposed @ duals
        best = np.where(
            reduced > 0, self._lower, np.where(np.isinf(self._upper), self._ceilings, self._upper)
        )
        counted = np.isfinite(best) | (np.abs(reduced) > NOISE)  # A user's variable may have no bound at all.
        return float(
            weights @ program.offsets + duals[limited] @ sides[limited] + reduced[counted] @ best[counted]
        )
