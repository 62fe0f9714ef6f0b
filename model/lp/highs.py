"""The exact method's one file that knows HiGHS. Solvers share nothing and release the GIL."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from ..run import Run
from ..runtime.highs_threads import run_highs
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
LP_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    # Perturbing costs that are all but one 0 only adds iterations.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
TOLERANCE, PRIMAL_SIMPLEX = 1e-7, 4
CAREFUL_OPTIONS = {f"{kind}_feasibility_tolerance": 1e-9 for kind in ("mip", "primal", "dual")}
NOTHING_BELOW_CUTOFF = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound)
ANSWERED = (Status.kOptimal, Status.kInterrupt, Status.kTimeLimit, Status.kSolutionLimit)


class Effort(NamedTuple):
    """A search ends within `gap` of the optimum, or at a limit. `careful` is slower and safer."""

    gap: float = 0.0
    run: Run | None = None
    careful: bool = False
    most_nodes: int = 2**31 - 1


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
    options = {"objective_bound": cutoff, "mip_abs_gap": effort.gap, "mip_max_nodes": effort.most_nodes}
    free = program.lower != program.upper
    if (program.lower > program.upper).any():
        return Outcome(None, cutoff)
    if not free.any():  # HiGHS does not check the rows of a model without columns.
        rows, value = program.matrix @ program.lower, float(costs @ program.lower)
        holds = (program.row_lower - TOLERANCE <= rows) & (rows <= program.row_upper + TOLERANCE)
        return Outcome(program.lower, value) if holds.all() and value <= cutoff else Outcome(None, cutoff)
    highs = _load(program, costs, free, OPTIONS | options | (CAREFUL_OPTIONS if effort.careful else {}))
    if start is not None:
        highs.setSolution(int(free.sum()), np.arange(free.sum()), start[free])
    if run := effort.run:
        highs.setOptionValue("time_limit", max(0.0, run.remaining()))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.stopped()))
    if (
        status := run_highs(highs)
    ) == Status.kUnknown:  # The dual simplex can stall on a limit with no slack.
        highs.clearSolver()
        highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        status = run_highs(highs)
    info = highs.getInfo()
    if status in NOTHING_BELOW_CUTOFF:
        return Outcome(None, cutoff)
    if status not in ANSWERED:
        raise SolverError(f"HiGHS ended with '{highs.modelStatusToString(status)}'")
    if program.integer[free].any():
        bound = min(cutoff, info.mip_dual_bound)
    else:  # An LP has no such bound, and proves nothing until it is solved.
        bound = min(cutoff, info.objective_function_value) if status == Status.kOptimal else -math.inf
    if (
        info.primal_solution_status != highspy.kSolutionStatusFeasible
        or info.objective_function_value > cutoff
    ):
        return Outcome(None, bound)
    x = program.lower.copy()
    x[free] = highs.getSolution().col_value
    return Outcome(x, bound)


class Solved(NamedTuple):
    x: np.ndarray
    duals: np.ndarray
    objective: float


class WarmLp:
    """An LP that is changed a little and solved again, many times."""

    def __init__(self, program: Program, costs: np.ndarray, run: Run, options: dict[str, Any]) -> None:
        self._run = run
        self._highs = _load(program, costs, np.ones(len(costs), bool), LP_OPTIONS | options)

    def add_empty_column(self, cost: float, lower: float, upper: float) -> None:
        self._highs.addCol(cost, lower, upper, 0, np.array([], np.int32), np.array([]))

    def add_columns(self, starts: np.ndarray, rows: np.ndarray, entries: np.ndarray) -> None:
        """They cost nothing and are 0 or more."""
        zeros = np.zeros(len(starts))
        self._highs.addCols(len(starts), zeros, zeros, zeros + math.inf, len(rows), starts, rows, entries)

    def delete_columns(self, columns: np.ndarray) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def basic_columns(self) -> np.ndarray:
        statuses = self._highs.getBasis().col_status
        return np.flatnonzero([status == highspy.HighsBasisStatus.kBasic for status in statuses])

    def set_row(self, row: int, upper: float, entries: dict[int, float]) -> None:
        self._highs.changeRowBounds(row, -math.inf, upper)
        for column, entry in entries.items():
            self._highs.changeCoeff(row, column, entry)

    def set_bound(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_costs(self, columns: np.ndarray, cost: float) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), np.full(len(columns), cost))

    def dual_ray(self) -> np.ndarray:
        """The multipliers of the rows by which HiGHS has found the LP infeasible."""
        return np.array(self._highs.getDualRay()[2])  # pyright: ignore[reportAttributeAccessIssue]

    def solve(self) -> Solved | None:
        """None if it is infeasible. Raises Stopped when the run stops."""
        highs = self._highs
        for _ in range(2):
            self._run.check()
            highs.setOptionValue("time_limit", highs.getRunTime() + max(0.0, self._run.remaining()))
            status = run_highs(highs)
            if status == Status.kInfeasible:
                return None
            if status == Status.kOptimal:
                solution = highs.getSolution()
                return Solved(
                    np.array(solution.col_value), np.array(solution.row_dual), highs.getObjectiveValue()
                )
            highs.clearSolver()  # A warm start can run into numerical trouble that a cold one avoids.
        self._run.check()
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
