"""A linear program that grows and shrinks between solves, and the bound that any duals prove for it.

A *measure* is a weighted sum of the objectives. Every cost has a last axis, with an entry for each measure.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from highspy import HighsBasisStatus
from highspy import HighsModelStatus as Status
from numpy.typing import ArrayLike
from scipy import sparse

from .errors import Infeasible, SolverError
from .solver import check_accepted, new_solver, run_highs

# Listed columns stay for good, and priced ones come and go. Artificial ones keep the program feasible, and
# auxiliary ones help it along. No plan needs those two kinds, so bounds leave them out.
LISTED, PRICED, ARTIFICIAL, AUXILIARY = range(4)
# The ways in which a soft row may be missed, as the entries of its artificial columns.
UNDER, OVER, EITHER = (1.0,), (-1.0,), (1.0, -1.0)
STRICT = 0.01  # Such an entry, where a hundredth of a working day or of a load can decide a plan.
IMPROVING = -1e-6  # a reduced cost that is well clear of HiGHS's tolerance
MARGIN = 1e-6  # taken off every bound, for the rounding in its sum
NOISE = 1e-11  # a reduced cost that rounding alone can leave
IN_USE = 1e-9
SOLVES_BETWEEN_PURGES = 10
LEAST_EXCESS = -1e4  # keeps a goal program bounded when every side of its region is open
RAY_LENGTH = 1e3  # so that MARGIN is a billionth of a ray's largest entry
COLUMN = np.dtype(
    [("cost", float), ("lower", float), ("upper", float), ("kind", int), ("tag", int), ("last_used", int)]
)
ROW = np.dtype([("lower", float), ("upper", float), ("cut", bool), ("held", bool), ("last_used", int)])
ENTRY = np.dtype([("row", int), ("column", int), ("value", float)])

Term = np.ndarray | tuple[ArrayLike, np.ndarray]  # columns, or their coefficients and the columns


class Offer(NamedTuple):
    """Columns found by pricing. `cost` is [column, measure], and the next three list the entries."""

    cost: np.ndarray
    column: np.ndarray
    row: np.ndarray
    value: np.ndarray
    tags: ArrayLike = 0  # the maker's labels


def dense_offer(cost: np.ndarray, rows: np.ndarray, values: np.ndarray, tags: ArrayLike = 0) -> Offer:
    """`values` is [column, entry], and `rows` broadcasts to it."""
    entries = np.nonzero(values)
    return Offer(cost, entries[0], np.broadcast_to(rows, values.shape)[entries], values[entries], tags)


class Solution(NamedTuple):
    optimal: bool
    objective: float
    values: np.ndarray
    duals: np.ndarray


class Master:
    """Minimises one measure. HiGHS hears of changes at the next solve.

    Ids of rows last for good. So do those of listed columns, which must all be added before any priced one.
    The others hold until the next solve. Idle priced columns are kept up to `columns_per_row`.
    """

    def __init__(
        self, constant: np.ndarray, penalty: float, columns_per_row: float, options: dict[str, Any]
    ) -> None:
        self.constant, self.penalty, self._columns_per_row = constant, penalty, columns_per_row
        self.columns, self.rows, self.listed = np.empty(0, COLUMN), np.empty(0, ROW), 0
        self._highs, self._loaded_rows = new_solver(options), np.empty(0, int)
        self._listed_entries: Any = sparse.csr_array((0, 0))  # [column, row]
        self._new_entries: list[list[np.ndarray]] = []
        self._columns_seen = self._rows_seen = self._solves = self._purged_at = 0

    def add_columns(
        self, cost: ArrayLike, upper: ArrayLike, kind: int = LISTED, tag: ArrayLike = 0, lower: ArrayLike = 0
    ) -> np.ndarray:
        """`cost` may be just 0. The arguments broadcast, and the ids have their shape."""
        return self._new_columns(np.atleast_1d(cost)[..., 0], lower, upper, kind, tag)

    def add_rows(
        self, lower: ArrayLike, upper: ArrayLike, *terms: Term, soft: Sequence[float] = (), cut: bool = False
    ) -> np.ndarray:
        """Rows that add up the terms. They have the shape of the sides, or else of the first term's columns.

        Columns with more axes than the rows are summed over the last ones. A soft row may be missed at the
        penalty, so that there always are duals.
        """
        pairs = [term if isinstance(term, tuple) else (1.0, term) for term in terms]
        held = np.ones(np.broadcast(lower, upper).shape or pairs[0][1].shape, bool)
        self.rows, rows = _extended(self.rows, lower, upper, cut, held, self._solves)
        for values, columns in pairs:
            self.put(rows.reshape(rows.shape + (1,) * (columns.ndim - rows.ndim)), columns, values)
        for entry in soft:
            self.put(rows, self._new_columns(self.penalty, 0, np.inf, ARTIFICIAL, rows), entry)
        return rows

    def equal(self, side: ArrayLike, *terms: Term, soft: Sequence[float] = ()) -> np.ndarray:
        return self.add_rows(side, side, *terms, soft=soft)

    def at_most(self, side: ArrayLike, *terms: Term, soft: Sequence[float] = ()) -> np.ndarray:
        return self.add_rows(-np.inf, side, *terms, soft=soft)

    def at_least(self, side: ArrayLike, *terms: Term, cut: bool = False) -> np.ndarray:
        """These are always soft, since they may need priced columns."""
        return self.add_rows(side, np.inf, *terms, soft=UNDER, cut=cut)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Add to entries; the arguments broadcast. The row or the column must not be solved yet."""
        entries = records(ENTRY, rows, columns, values)
        nonzero = entries["value"] != 0
        self._new_entries.append([entries[part][nonzero] for part in ("row", "column", "value")])

    def accept(self, offer: Offer, duals: np.ndarray | None = None) -> int:
        """Add the offered columns, or those that improve on `duals`, and count them."""
        wanted = np.ones(len(offer.cost), bool)
        if duals is not None:
            earned = np.bincount(offer.column, offer.value * duals[offer.row], len(wanted))
            wanted = offer.cost @ self.weights(duals) - earned < IMPROVING
        if not wanted.any():
            return 0
        tags, kept = (np.zeros(len(wanted), int) + offer.tags)[wanted], wanted[offer.column]
        ids = self.add_columns(offer.cost[wanted], np.inf, PRICED, tags)
        columns = ids[wanted.cumsum()[offer.column[kept]] - 1]
        self._new_entries.append([offer.row[kept], columns, offer.value[kept]])
        return len(ids)

    def weights(self, duals: np.ndarray) -> np.ndarray:
        """What a unit of each measure costs at these duals."""
        return np.ones(1)

    def least_objective(self, weights: np.ndarray, weighted_sum: float) -> float:
        """What a bound on this weighted sum of the measures proves for the objective."""
        return weighted_sum

    def of_kind(self, kind: int) -> np.ndarray:
        return (self.columns["kind"] == kind).nonzero()[0]

    def upper(self, columns: np.ndarray) -> np.ndarray:
        return self.columns["upper"][columns]

    def holds(self, rows: np.ndarray) -> np.ndarray:
        return self.rows["held"][rows]

    def misses_rows(self, solution: Solution) -> bool:
        return bool((solution.values[self.of_kind(ARTIFICIAL)] > IN_USE).any())

    def set_penalty(self, penalty: float) -> None:
        self._load()
        artificial = self.of_kind(ARTIFICIAL)
        self.penalty = self.columns["cost"][artificial] = penalty
        self._highs.changeColsCost(len(artificial), artificial, self.columns["cost"][artificial])

    def assume_at_most(self, columns: np.ndarray, ceilings: np.ndarray) -> None:
        """For the bounds alone. HiGHS would leave columns at such a ceiling wherever that costs nothing."""
        self._load()
        self.columns["upper"][columns] = ceilings

    def restrict(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """New bounds for the first columns."""
        self._load()
        columns = self.columns[: len(lower)]
        changed = np.flatnonzero((columns["lower"] != lower) | (columns["upper"] != upper))
        columns["lower"], columns["upper"] = lower, upper
        self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])

    def solve(self, seconds: float) -> Solution:
        """Run the simplex method for at most this long. The next call carries on from there."""
        self._load()
        priced = len(self.of_kind(PRICED))
        if priced and self._solves >= self._purged_at + SOLVES_BETWEEN_PURGES:
            self._purge(surplus=priced - int(self._columns_per_row * len(self._loaded_rows)))
        optimal, found = self._run(seconds), self._highs.getSolution()
        values, duals = np.zeros(len(self.columns)), np.zeros(len(self.rows))
        if found.dual_valid:
            values[:], duals[self._loaded_rows] = found.col_value, found.row_dual
        if optimal and priced:
            self._solves += 1
            self.columns["last_used"][np.abs(found.col_dual) < IN_USE] = self._solves
            self.rows["last_used"][duals != 0] = self._solves
        return Solution(optimal, self._objective(), values, self._with_right_signs(duals))

    def lagrangian(self, duals: np.ndarray) -> float:
        """The bound that these duals prove on the weighted sum, but for the priced columns.

        It is summed from the data and relies on no solver tolerance (Neumaier and Shcherbina 2004).
        """
        used, (count, rows) = duals.nonzero()[0], self._listed_entries.shape
        sides = np.where(duals > 0, self.rows["lower"], self.rows["upper"])[used]
        columns = self.columns[:count]
        reduced = columns["cost"] - self._listed_entries @ duals[:rows]
        best = np.where(reduced > 0, columns["lower"], columns["upper"])
        best[np.isinf(best) & (np.abs(reduced) <= NOISE)] = 0.0  # A user's variable may have no bound at all.
        return float(self.weights(duals) @ self.constant + duals[used] @ sides + reduced @ best) - MARGIN

    def _objective(self) -> float:
        return self._highs.getObjectiveValue() + float(self.constant[0])

    def _with_right_signs(self, duals: np.ndarray) -> np.ndarray:
        return np.where(np.isinf(np.where(duals > 0, self.rows["lower"], self.rows["upper"])), 0.0, duals)

    def _is_refuted(self) -> bool:
        """Whether HiGHS, which calls the program infeasible, can show that."""
        return False

    def _run(self, seconds: float) -> bool:
        """Whether the optimum was reached."""
        highs, status = self._highs, Status.kNotset
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.01))
        for _ in range(2):
            if (status := run_highs(highs)) in (Status.kOptimal, Status.kTimeLimit):
                return status == Status.kOptimal
            if status == Status.kInfeasible and self._is_refuted():
                raise Infeasible
            highs.clearSolver()  # A warm start can run into numerical trouble that a cold one avoids.
        raise SolverError(f"HiGHS ended with '{highs.modelStatusToString(status)}'")

    def _purge(self, surplus: int) -> None:
        """Forget the cuts that have long been idle, and up to `surplus` such priced columns."""
        long_ago, self._purged_at = self._solves - SOLVES_BETWEEN_PURGES, self._solves
        rows, columns = self.rows[self._loaded_rows], self.columns
        idle = np.flatnonzero((columns["kind"] == PRICED) & (columns["last_used"] < long_ago))
        idle = np.sort(idle[np.argsort(columns["last_used"][idle], kind="stable")[: max(0, surplus)]])
        if (stale := rows["cut"] & (rows["last_used"] < long_ago)).any():
            stale &= [status == HighsBasisStatus.kBasic for status in self._highs.getBasis().row_status]
            self._highs.deleteRows(int(stale.sum()), np.flatnonzero(stale))
            gone, self._loaded_rows = self._loaded_rows[stale], self._loaded_rows[~stale]
            self.rows["held"][gone] = False
            orphans = (columns["kind"] == ARTIFICIAL) & np.isin(columns["tag"], gone)
            idle = np.union1d(idle, np.flatnonzero(orphans))
        self._highs.deleteCols(len(idle), idle)
        self.columns = np.delete(columns, idle)
        self._columns_seen = len(self.columns)

    def _new_columns(
        self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, kind: int, tag: ArrayLike = 0
    ) -> np.ndarray:
        self.columns, ids = _extended(self.columns, cost, lower, upper, kind, tag, self._solves)
        self.listed = len(self.columns) if kind == LISTED else self.listed  # All come before this id.
        return ids

    def _load(self) -> None:
        if (self._rows_seen, self._columns_seen) == (len(self.rows), len(self.columns)):
            return
        row, column, value = map(np.concatenate, zip(np.empty((3, 0), int), *self._new_entries))
        if (listed := self.columns["kind"][column] == LISTED).any():
            self._listed_entries.resize(shape := (self.listed, len(self.rows)))
            added = sparse.csr_array((value[listed], (column[listed], row[listed])), shape, float)
            self._listed_entries = added + self._listed_entries * self.rows["held"]
        old = column < self._columns_seen
        if len(rows := self.rows[self._rows_seen :]):
            self._loaded_rows = np.append(self._loaded_rows, np.arange(self._rows_seen, len(self.rows)))
            matrix = _packed(row[old] - self._rows_seen, column[old], value[old], len(rows))
            check_accepted(self._highs.addRows(len(rows), rows["lower"], rows["upper"], *matrix))
        if len(new := self.columns[self._columns_seen :]):
            places = self.rows["held"].cumsum()[row[~old]] - 1
            matrix = _packed(column[~old] - self._columns_seen, places, value[~old], len(new))
            check_accepted(self._highs.addCols(len(new), new["cost"], new["lower"], new["upper"], *matrix))
        self._new_entries, self._rows_seen, self._columns_seen = [], len(self.rows), len(self.columns)


class Aim(NamedTuple):
    """A region: all that lies strictly below some corner from `corner` to `corner + slant`.

    A solution's *excess* is the number of `steps` by which the region must grow to take it in.
    """

    corner: np.ndarray
    steps: np.ndarray
    slant: np.ndarray = np.zeros(3)


class GoalMaster(Master):
    """Minimises the excess of three measures over a region. The goals' duals are then the best weights.

    The goals are on record as `measure <= 0`, without the excess, whatever HiGHS is aiming at.
    So `lagrangian` bounds the weighted sum of the measures, and that bound outlasts the region.
    """

    def __init__(self, *settings: Any) -> None:
        super().__init__(*settings)
        self._goals = self.at_most(np.zeros(3))
        self._excess, self._along = self._new_columns([1.0, 0.0], 0, [np.inf, 1.0], AUXILIARY).tolist()

    def add_columns(
        self, cost: ArrayLike, upper: ArrayLike, kind: int = LISTED, tag: ArrayLike = 0, lower: ArrayLike = 0
    ) -> np.ndarray:
        ids = self._new_columns(np.zeros(np.shape(cost)[:-1]), lower, upper, kind, tag)
        self.put(self._goals, ids[..., None], cost)
        return ids

    def aim(self, aim: Aim) -> None:
        self._load()
        closed = np.isfinite(aim.corner)
        self._aim = aim._replace(corner=np.where(closed, aim.corner, 0.0))
        self.rows["upper"][self._goals] = np.where(closed, 0.0, np.inf)
        self._highs.changeColBounds(self._excess, LEAST_EXCESS, np.inf)
        for goal, side, step, slant in zip(self._goals.tolist(), aim.corner - self.constant, *aim[1:]):
            self._highs.changeRowBounds(goal, -np.inf, side)
            self._highs.changeCoeff(goal, self._excess, -step)
            self._highs.changeCoeff(goal, self._along, -slant)

    def weights(self, duals: np.ndarray) -> np.ndarray:
        return -duals[self._goals]

    def least_objective(self, weights: np.ndarray, weighted_sum: float) -> float:
        corner, steps, slant = (float(weights @ part) for part in self._aim)
        return (weighted_sum - corner - max(0.0, slant)) / max(steps, IN_USE)

    def measures(self, solution: Solution) -> np.ndarray:
        """Those of the latest solution."""
        excess, along = solution.values[[self._excess, self._along]]
        goals = self._highs.getSolution().row_value[:3]
        return self.constant + goals + excess * self._aim.steps + along * self._aim.slant

    def _objective(self) -> float:
        return self._highs.getObjectiveValue()

    def _is_refuted(self) -> bool:
        """A program with soft rows may still lack priced columns, of which a ray knows nothing."""
        if len(self.of_kind(ARTIFICIAL)):
            return False
        ray = np.array(self._highs.getDualRay()[2])  # pyright: ignore[reportAttributeAccessIssue]
        ray[self._goals] = 0.0
        return self.lagrangian(self._with_right_signs(RAY_LENGTH * ray / (np.abs(ray).max() or 1.0))) > 0


def records(dtype: np.dtype, *fields: ArrayLike) -> np.ndarray:
    made = np.empty(np.broadcast(*fields).shape, dtype)
    for name, field in zip(dtype.names or (), fields):
        made[name] = field
    return made


def _extended(table: np.ndarray, *fields: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    new = records(table.dtype, *fields)
    # Joined as plain bytes, which is many times quicker than field by field.
    joined = np.concatenate([table.view(np.uint8), new.ravel().view(np.uint8)]).view(table.dtype)
    return joined, len(table) + np.arange(new.size).reshape(new.shape)


def _packed(major: np.ndarray, minor: np.ndarray, values: np.ndarray, count: int) -> tuple[Any, ...]:
    """New rows or columns in the compressed form that HiGHS takes. Entries in one place add up."""
    places, entry = np.unique(major << 32 | minor, return_inverse=True)
    starts = places.searchsorted(np.arange(count) << 32)
    return len(places), starts, places & (1 << 32) - 1, np.bincount(entry, values)
