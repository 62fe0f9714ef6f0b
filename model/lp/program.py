"""A mixed-integer program as matrices, which threads can share and vary at little cost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

# Objectives are scaled to about this size, well clear of the solver's absolute tolerances.
OBJECTIVE_SIZE = 1000.0
ROUNDING = 1e-9


@dataclass(frozen=True)
class Program:
    """row_lower <= matrix @ x <= row_upper and lower <= x <= upper. Values: objectives @ x + offsets.

    `units` are the instance's resolution units.
    """

    matrix: Any
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    objectives: np.ndarray
    offsets: np.ndarray
    units: np.ndarray = field(default_factory=lambda: np.ones(3))

    def values(self, x: np.ndarray) -> np.ndarray:
        return self.objectives @ x + self.offsets

    def magnitude(self, values: Sequence[float] | np.ndarray) -> np.ndarray:
        return np.maximum(self.units, values)

    def sizes(self) -> np.ndarray:
        """A guess at each objective's magnitude, for when no plan is known."""
        return self.magnitude(np.abs(self.objectives).max(1, initial=0.0))

    def within(self, limits: Sequence[float] | np.ndarray) -> "Program":
        """The epsilon constraints: each objective at most its limit, where that is finite."""
        if not (bound := np.isfinite(limits)).any():
            return self
        scales = OBJECTIVE_SIZE / self.magnitude(limits)[bound]
        return self._with_rows(
            scales[:, None] * self.objectives[bound], scales * (limits - self.offsets)[bound]
        )

    def bounded(self, columns: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float) -> "Program":
        """With these columns' bounds narrowed, never widened."""
        narrowed = replace(self, lower=self.lower.copy(), upper=self.upper.copy())
        narrowed.lower[columns] = np.maximum(self.lower[columns], lower)
        narrowed.upper[columns] = np.minimum(self.upper[columns], upper)
        return narrowed

    def held_at(self, columns: np.ndarray, x: np.ndarray) -> "Program":
        """With these whole columns fixed as they are in x."""
        return self.bounded(columns, x[columns].round(), x[columns].round())

    def apart_from(self, columns: np.ndarray, x: np.ndarray) -> Iterator["Program"]:
        """Programs that share out the solutions which differ from x in one of these whole columns."""
        rest, x = self, x.round()
        for column in columns[(self.lower[columns] < x[columns]) & (x[columns] < self.upper[columns])]:
            yield rest.bounded(column, -np.inf, x[column] - 1)
            yield rest.bounded(column, x[column] + 1, np.inf)
            rest = rest.held_at(column, x)
        # Each of the others is at a bound, and one of them must leave it.
        outward = np.zeros(len(x))
        outward[columns] = 1.0 * (x > rest.lower)[columns] - (x < rest.upper)[columns]
        if outward.any():
            yield rest._with_rows(outward[None], np.array([outward @ x - 1]))

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def in_units(self, units: np.ndarray, measured: np.ndarray) -> "Program":
        """With each column counted in its unit, and the rows' largest entries brought near 1.

        A row that has `measured` columns goes by those alone, since its other entries are limits on them.
        """
        matrix = self.matrix @ sparse.diags_array(units)
        parts = matrix, matrix @ sparse.diags_array(1.0 * measured)
        largest, among_measured = (abs(part).max(axis=1).toarray().ravel() for part in parts)
        largest = np.where(among_measured > 0, among_measured, largest)
        divisors = 2.0 ** np.floor(np.log2(np.where(largest > 0, largest, 1.0)))
        return replace(
            self,
            matrix=sparse.csr_array(sparse.diags_array(1 / divisors) @ matrix),
            row_lower=self.row_lower / divisors,
            row_upper=self.row_upper / divisors,
            lower=self.lower / units,
            upper=self.upper / units,
            objectives=self.objectives * units,
        )

    def reduced(self) -> "Reduced | None":
        """Without the columns that are fixed, or that a row of their own fixes. None if it is infeasible."""
        program, columns, x = self, np.arange(len(self.lower)), self.lower.copy()
        while (program.lower <= program.upper).all():
            free = program.lower < program.upper
            x[columns], columns = program.lower, columns[free]
            smaller = program._without(~free)
            if (program := smaller._with_short_rows_as_bounds()) is None:
                break
            if (program.lower < program.upper).all():
                return Reduced(program, columns, x)
        return None

    def _with_rows(self, rows: np.ndarray, upper: np.ndarray) -> "Program":
        """Joined by hand, since `sparse.vstack` would take a twentieth of a small sweep's time."""
        old, (row, column) = self.matrix, rows.nonzero()
        starts = np.append(old.indptr, old.nnz + np.count_nonzero(rows, axis=1).cumsum())
        entries = np.append(old.data, rows[row, column]), np.append(old.indices, column), starts
        return replace(
            self,
            matrix=sparse.csr_array(entries, (len(starts) - 1, old.shape[1])),
            row_lower=np.append(self.row_lower, np.full(len(upper), -np.inf)),
            row_upper=np.append(self.row_upper, upper),
        )

    def _without(self, fixed: np.ndarray) -> "Program":
        x = np.where(fixed, self.lower, 0.0)
        taken, free = self.matrix @ x, ~fixed
        rows = self.matrix[:, free], self.row_lower - taken, self.row_upper - taken
        columns = self.lower[free], self.upper[free], self.integer[free], self.objectives[:, free]
        return Program(*rows, *columns, self.values(x), self.units)

    def _with_short_rows_as_bounds(self) -> "Program | None":
        matrix = self.matrix.copy()
        matrix.eliminate_zeros()
        entries = np.diff(matrix.indptr)
        if ((entries == 0) & ((self.row_lower > ROUNDING) | (self.row_upper < -ROUNDING))).any():
            return None
        single, longer = matrix[entries == 1], entries > 1
        ends = np.array([self.row_lower, self.row_upper])[:, entries == 1] / single.data
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, single.indices, ends.min(0))
        np.minimum.at(upper, single.indices, ends.max(0))
        lower = np.where(self.integer, np.ceil(lower - ROUNDING), lower)
        upper = np.where(self.integer, np.floor(upper + ROUNDING), upper)
        lower = np.where((lower > upper) & (lower < upper + ROUNDING), upper, lower)
        rows = {"matrix": matrix[longer], "row_lower": self.row_lower[longer]}
        return replace(self, **rows, row_upper=self.row_upper[longer], lower=lower, upper=upper)


class Reduced(NamedTuple):
    """A smaller program, the columns of the larger one that it keeps, and the values of the rest."""

    program: Program
    columns: np.ndarray
    rest: np.ndarray

    def expanded(self, x: np.ndarray) -> np.ndarray:
        whole = self.rest.copy()
        whole[self.columns] = x
        return whole
