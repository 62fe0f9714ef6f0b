"""The exact method's one file that knows HiGHS. Solvers share nothing and release the GIL."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from ..highs_threads import run_highs
from .clock import Clock
from .errors import SolverError
from .program import Program

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    # Presolve takes longer than it saves on these models, and has called feasible ones infeasible.
    "presolve": "off",
    # Most searches are proofs, in which these only take time.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
RELAXATION_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    # Perturbing costs that are all but one 0 only adds iterations.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
CAREFUL_OPTIONS = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
LEAST_EXCESS = 1e4  # keeps the LP bounded when every side of its box is open
NOTHING_BELOW_CUTOFF = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound)
ANSWERED = (Status.kOptimal, Status.kInterrupt, Status.kTimeLimit)


class Effort(NamedTuple):
    """A search ends within `gap` of the optimum, or when the clock stops. `careful` is slower and safer."""

    gap: float = 0.0
    clock: Clock | None = None
    careful: bool = False


class Outcome(NamedTuple):
    """The best solution below the cutoff, if one was found, and a proven floor under every solution."""

    x: np.ndarray | None
    bound: float


def minimize(
    program: Program,
    costs: np.ndarray,
    effort: Effort,
    cutoff: float = math.inf,
    start: np.ndarray | None = None,
) -> Outcome:
    options = {"objective_bound": cutoff, "mip_abs_gap": effort.gap}
    free = program.lower != program.upper
    free[0] = True  # HiGHS does not check the rows of a model without columns.
    if (program.lower > program.upper).any():
        return Outcome(None, cutoff)
    highs = _load(program, costs, free, OPTIONS | options | (CAREFUL_OPTIONS if effort.careful else {}))
    if start is not None:
        highs.setSolution(int(free.sum()), np.arange(free.sum()), start[free])
    if clock := effort.clock:
        highs.setOptionValue("time_limit", max(0.0, clock.remaining()))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.stopped()))
    status, info = run_highs(highs), highs.getInfo()
    if status in NOTHING_BELOW_CUTOFF:
        return Outcome(None, cutoff)
    if status not in ANSWERED:
        raise SolverError(f"HiGHS ended with '{highs.modelStatusToString(status)}'")
    bound = min(cutoff, info.mip_dual_bound)
    if (
        info.primal_solution_status != highspy.kSolutionStatusFeasible
        or info.objective_function_value > cutoff
    ):
        return Outcome(None, bound)
    x = program.lower.copy()
    x[free] = highs.getSolution().col_value
    return Outcome(x, bound)


class Relaxed(NamedTuple):
    """By LP duality, the values z of every solution have weights @ z >= weights @ box + excess."""

    x: np.ndarray
    excess: float
    weights: np.ndarray


class Relaxation:
    """A program's LP, kept warm: minimise s, with each objective at most its side of a box plus s steps."""

    def __init__(self, program: Program, clock: Clock) -> None:
        self._clock = clock
        self._rows, self._columns = program.matrix.shape
        relaxed = replace(program, integer=np.zeros_like(program.integer)).within(np.zeros(3))
        self._highs = _load(
            relaxed, np.zeros(self._columns), np.ones(self._columns, bool), RELAXATION_OPTIONS
        )
        self._highs.addCol(1.0, -LEAST_EXCESS, math.inf, 0, np.array([], np.int32), np.array([]))
        self._offsets = program.offsets

    def aim(self, box: np.ndarray, steps: np.ndarray) -> None:
        for row, (side, step) in enumerate(zip(box - self._offsets, steps), self._rows):
            self._highs.changeRowBounds(row, -math.inf, side)
            self._highs.changeCoeff(row, self._columns, -step)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)

    def solve(self) -> Relaxed | None:
        """None if the node has no solution in any box. Raises Stopped when the clock does."""
        highs = self._highs
        for _ in range(2):
            self._clock.check()
            highs.setOptionValue("time_limit", highs.getRunTime() + max(0.0, self._clock.remaining()))
            status = run_highs(highs)
            if status == Status.kInfeasible:
                return None
            if status == Status.kOptimal:
                solution = highs.getSolution()
                weights = -np.array(solution.row_dual[self._rows :]).clip(max=0.0)
                return Relaxed(np.array(solution.col_value[:-1]), highs.getObjectiveValue(), weights)
            highs.clearSolver()  # A warm start can run into numerical trouble that a cold one avoids.
        self._clock.check()
        raise SolverError("HiGHS could not solve a relaxation")


def _load(program: Program, costs: np.ndarray, free: np.ndarray, options: dict[str, Any]) -> highspy.Highs:
    """Fixed columns are left out: with the routes fixed, they are nearly all."""
    highs = highspy.Highs()
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused {name} = {value}")
    fixed = np.where(free, 0.0, program.lower)
    taken, matrix = program.matrix @ fixed, program.matrix[:, free]
    layout = (int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize))
    status = highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz, *layout, float(costs @ fixed)),
        *(costs[free], program.lower[free], program.upper[free]),
        *(program.row_lower - taken, program.row_upper - taken),
        *(matrix.indptr, matrix.indices, matrix.data, program.integer[free].astype(np.int32)),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model")
    return highs
