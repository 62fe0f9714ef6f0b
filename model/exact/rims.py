"""How far HiGHS's limits are moved out, so that no plan lies on their very edge.

Its branch and cut takes a variable as fixed once its range is within the tolerance of 1e-6, and rounds bounds
that it derives. A plan that meets a limit with nothing to spare can be lost that way, without any sign.
"""

from dataclasses import replace

import numpy as np

from ..lp.program import Program

RANGE, SHARE = 4e-6, 1e-7  # of a real variable, and of the limit
CAREFUL = 0.02  # of a rim is left under the tight tolerances


def objective_rims(program: Program, sizes: np.ndarray, careful: bool) -> np.ndarray:
    steepest = np.abs(program.objectives[:, ~program.integer]).max(1, initial=0.0)
    return _rim(steepest, sizes, careful)


def widened(program: Program, limits: np.ndarray, rows: np.ndarray, careful: bool) -> Program:
    """With a rim around the objectives' limits, these rows, and the real variables' bounds other than 0."""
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
    return (RANGE * steepest + SHARE * np.abs(sides)) * (CAREFUL if careful else 1.0)
