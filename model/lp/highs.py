"""Solving a whole program once."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from ..run import Run
from .errors import SolverError
from .program import Program
from .solver import PLAIN_BRANCHING, check_accepted, new_solver, run_highs

MIP_OPTIONS = PLAIN_BRANCHING | {
    "mip_rel_gap": 0.0,
    # Most searches are proofs, in which these only take time.
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
}
TOLERANCE, PRIMAL_SIMPLEX = 1e-7, 4
CAREFUL_OPTIONS = {f"{kind}_feasibility_tolerance": 1e-9 for kind in ("mip", "primal", "dual")}
RIM_RANGE, RIM_SHARE = 4e-6, 1e-7  # of a real variable, and of the limit
CAREFUL_RIM = 0.02  # of a rim is left under the tight tolerances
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
    highs = _load(program, costs, free, MIP_OPTIONS | options | (CAREFUL_OPTIONS if effort.careful else {}))
    if start is not None:
        highs.setSolution(int(free.sum()), np.arange(free.sum()), start[free])
    if run := effort.run:
        highs.setOptionValue("time_limit", max(0.0, run.remaining()))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.stopped()))
    status = run_highs(highs)
    if status == Status.kUnknown:  # The dual simplex can stall on a limit with no slack.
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
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if not feasible or info.objective_function_value > cutoff:
        return Outcome(None, bound)
    x = program.lower.copy()
    x[free] = highs.getSolution().col_value
    return Outcome(x, bound)


def _load(program: Program, costs: np.ndarray, free: np.ndarray, options: dict[str, Any]) -> highspy.Highs:
    """Fixed columns are left out: with the routes fixed, they are nearly all."""
    highs, fixed = new_solver(options), np.where(free, 0.0, program.lower)
    taken, matrix = program.matrix @ fixed, program.matrix if free.all() else program.matrix[:, free]
    layout = (int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize))
    status = highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz, *layout, float(costs @ fixed)),
        *(costs[free], program.lower[free], program.upper[free]),
        *(program.row_lower - taken, program.row_upper - taken),
        *(matrix.indptr, matrix.indices, matrix.data, program.integer[free].astype(np.int32)),
    )
    check_accepted(status)
    return highs


def objective_rims(program: Program, sizes: np.ndarray, careful: bool) -> np.ndarray:
    steepest = np.abs(program.objectives[:, ~program.integer]).max(1, initial=0.0)
    return _rim(steepest, sizes, careful)


def widened(program: Program, limits: np.ndarray, rows: np.ndarray, careful: bool) -> Program:
    """With a rim around the objectives' limits, these rows, and the real variables' bounds other than 0.

    Branch and cut takes a variable as fixed once its range is within the tolerance of 1e-6, and rounds bounds
    that it derives. A plan that meets a limit with nothing to spare can be lost that way, without any sign.
    """
    real = ~program.integer
    lower, upper = (
        bounds
        + np.where(real & (program.lower < program.upper) & (bounds != 0), way * _rim(1, bounds, careful), 0)
        for bounds, way in ((program.lower, -1), (program.upper, 1))
    )
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
    if len(rows):
        steepest = abs(program.matrix[rows] * real).max(axis=1).toarray().ravel()
        row_lower[rows] -= _rim(steepest, row_lower[rows], careful)
        row_upper[rows] += _rim(steepest, row_upper[rows], careful)
    wider = replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    return wider.within(limits + objective_rims(program, program.magnitude(limits), careful))


def _rim(steepest: np.ndarray | float, sides: np.ndarray, careful: bool) -> np.ndarray:
    return (RIM_RANGE * steepest + RIM_SHARE * np.abs(sides)) * (CAREFUL_RIM if careful else 1.0)
