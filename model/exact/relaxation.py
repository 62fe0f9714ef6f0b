"""What the tree asks of a relaxation, and the plain one: a formulation's own LP."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from .clock import Clock
from .highs import WarmLp
from .program import OBJECTIVE_SIZE, Program

LEAST_EXCESS = 1e4  # keeps the LP bounded when every side of its box is open
# In steps, and taken off every floor: what the LP's tolerances could have added to it.
MARGIN = 1e-6
LARGEST_VALUE = 1e3  # of a variable, once the model is scaled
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
        """None if the node has no solution in any region. Raises Stopped when the clock does."""


class Decisions(NamedTuple):
    """What a tree branches on. `families` lists whole variables, from the coarsest decision to the finest.

    `solution` takes whole decisions to a solution of the MILP with those routes, if there is one.
    """

    lower: np.ndarray
    upper: np.ndarray
    families: Sequence[np.ndarray]
    relaxation: Callable[[Clock], Relaxation]
    solution: Callable[[np.ndarray], np.ndarray | None]


def plain_decisions(program: Program, branching: Sequence[np.ndarray]) -> Decisions:
    families = [*branching, np.flatnonzero(program.integer)]
    return Decisions(
        program.lower, program.upper, families, lambda clock: PlainRelaxation(program, clock), lambda x: x
    )


class AimedLp:
    """An LP that minimises the excess over a region. Its last rows are the objectives', scaled by `scales`.

    Its first columns are the program's. Then come the excess, and the place along the region's slant.
    """

    def __init__(self, program: Program, costs: np.ndarray, clock: Clock, **options: float) -> None:
        self.program, self._costs, self._clock, self._options = program, costs, clock, options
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
            relaxed = replace(self.program, integer=np.zeros_like(self.program.integer))
            self.lp = WarmLp(relaxed.within(sizes), self._costs, self._clock, self._options)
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


class PlainRelaxation:
    def __init__(self, program: Program, clock: Clock) -> None:
        self._aimed = AimedLp(program, np.zeros(len(program.lower)), clock)
        self._bounds: dict[int, tuple[float, float]] = {}

    def aim(self, aim: Aim) -> None:
        self._aim = aim
        if self._aimed.aim(aim):
            for column, bounds in self._bounds.items():
                self._aimed.lp.set_bound(column, *bounds)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._bounds[column] = lower, upper
        self._aimed.lp.set_bound(column, lower, upper)

    def solve(self) -> Relaxed | None:
        if (solved := self._aimed.lp.solve()) is None:
            return None
        x, weights = solved.x[: self._aimed.columns], self._aimed.weights(solved.duals, self._aim)
        excess = solved.objective - MARGIN - LARGEST_VALUE * solved.dual_error
        floor = highest_corner(self._aim, weights) + excess
        return Relaxed(x, self._aimed.program.values(x), excess, weights, floor)
