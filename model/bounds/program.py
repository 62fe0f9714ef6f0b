"""A linear program that grows and shrinks between solves, and the bound that any duals prove for it."""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..runtime.highs_threads import run_highs

# Listed columns stay for good, priced ones come and go, and artificial ones only keep the program feasible.
LISTED, PRICED, ARTIFICIAL, EXCESS = range(4)
ANSWERED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit)
IMPROVING = -1e-6
SOLVES_BETWEEN_PURGES = 10
MOST_STIFFENINGS = 3  # each is tenfold, and dearer columns would trouble the simplex method
# For `soften`: a hundredth of a shift or of a load can decide a plan, so missing such a row must cost more.
STRICT = 0.01
COLUMN = np.dtype(
    [("cost", float), ("lower", float), ("upper", float), ("kind", int), ("tag", int), ("last_used", int)]
)
ROW = np.dtype([("lower", float), ("upper", float), ("cut", bool), ("held", bool), ("last_used", int)])
ENTRY = np.dtype([("row", int), ("column", int), ("value", float)])


class Offer(NamedTuple):
    """Columns found by pricing: `cost` is [column, measure], `rows` and `values` are [column, entry]."""

    cost: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    tags: ArrayLike = 0  # the maker's labels


class Solution(NamedTuple):
    optimal: bool
    objective: float
    values: np.ndarray
    duals: np.ndarray


class Program:
    """HiGHS hears of changes at the next solve.

    Ids of rows last for good. So do those of listed columns, which must all be added before any priced one.
    The others hold until the next solve.
    """

    def __init__(self, artificial_cost: float, columns_per_row: int = 4) -> None:
        self.columns, self.rows = np.empty(0, COLUMN), np.empty(0, ROW)
        self._artificial_cost, self._columns_per_row = artificial_cost, columns_per_row
        self._listed_entries = np.empty(0, ENTRY)
        self._new_entries: list[np.ndarray] = []
        self._loaded_rows = np.empty(0, int)
        self._columns_seen = self._rows_seen = self._solves = self._purged_at = self._stiffenings = 0
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", 0)  # primal after new columns, dual after new rows

    def add_columns(
        self, cost: ArrayLike, upper: ArrayLike, kind: int = LISTED, tag: ArrayLike = 0
    ) -> np.ndarray:
        """`cost` is 0, or has the measures as its last axis. This program has one, and minimises it."""
        return self._new_columns(np.atleast_1d(cost)[..., 0], upper, kind, tag)

    def weights(self, duals: np.ndarray) -> np.ndarray:
        """What a unit of each measure costs at these duals."""
        return np.ones(1)

    def add_rows(
        self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, cut: bool = False
    ) -> np.ndarray:
        self.rows, ids = _extended(self.rows, lower, upper, cut, True, self._solves)
        return ids

    def least_objective(self, weights: np.ndarray, weighted_sum: float) -> float:
        """What a bound on this weighted sum of the measures proves for the objective."""
        return weighted_sum

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Add coefficients; the arguments broadcast. The row or the column must not be solved yet."""
        entries = records(ENTRY, rows, columns, values).ravel()
        self._new_entries.append(entries[entries["value"] != 0])

    def soften(self, rows: np.ndarray, sign: float = 1.0) -> None:
        """Let the rows be missed at a high price, so that there always are duals."""
        self.put(rows, self._new_columns(self._artificial_cost, np.inf, ARTIFICIAL, rows), sign)

    def stiffen(self, values: np.ndarray) -> bool:
        """Raise the price of missing a row, if these values miss one and it may rise. Says whether it did."""
        self._load()
        artificial = np.flatnonzero(self.columns["kind"] == ARTIFICIAL)
        if self._stiffenings == MOST_STIFFENINGS or values[artificial].sum() < -IMPROVING:
            return False
        self._stiffenings, self._artificial_cost = self._stiffenings + 1, 10 * self._artificial_cost
        self.columns["cost"][artificial] = self._artificial_cost
        self._highs.changeColsCost(
            len(artificial), artificial.astype(np.int32), self.columns["cost"][artificial]
        )
        return True

    def accept(self, offer: Offer, duals: np.ndarray | None = None) -> int:
        """Add the offered columns, or those that improve on `duals`, and count them."""
        wanted = np.ones(len(offer.cost), bool)
        if duals is not None:
            wanted = offer.cost @ self.weights(duals) - (duals[offer.rows] * offer.values).sum(1) < IMPROVING
        tags = np.broadcast_to(offer.tags, wanted.shape)[wanted]
        ids = self.add_columns(offer.cost[wanted], np.inf, PRICED, tags)
        column, entry = np.nonzero(offer.values[wanted])
        column_in_offer = np.flatnonzero(wanted)[column]
        self.put(offer.rows[column_in_offer, entry], ids[column], offer.values[column_in_offer, entry])
        return len(ids)

    def priced_columns(self) -> np.ndarray:
        return np.flatnonzero(self.columns["kind"] == PRICED)

    def holds(self, rows: np.ndarray) -> np.ndarray:
        return self.rows["held"][rows]

    def restrict(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._load()
        self.columns["lower"][columns], self.columns["upper"][columns] = lower, upper
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def solve(self, seconds: float) -> Solution:
        """Run the simplex method for at most this long. The next call carries on from there."""
        self._load()
        if self._solves >= self._purged_at + SOLVES_BETWEEN_PURGES:
            self._purge()
        optimal, found = self._run(seconds), self._highs.getSolution()
        values, duals = np.zeros(len(self.columns)), np.zeros(len(self.rows))
        if found.dual_valid:
            values[:], duals[self._loaded_rows] = found.col_value, found.row_dual
        duals[np.isinf(np.where(duals > 0, self.rows["lower"], self.rows["upper"]))] = 0.0
        if optimal:
            self._solves += 1
            self.columns["last_used"][np.array(found.col_dual) < 1e-9] = self._solves
            self.rows["last_used"][duals != 0] = self._solves
        return Solution(optimal, float(self.columns["cost"] @ values), values, duals)

    def lagrangian(self, duals: np.ndarray) -> float:
        """The bound that these duals prove, but for the priced columns. It relies on no solver tolerance."""
        used, entries = np.flatnonzero(duals), self._listed_entries
        sides = np.where(duals[used] > 0, self.rows["lower"][used], self.rows["upper"][used])
        earned = np.bincount(entries["column"], entries["value"] * duals[entries["row"]], len(self.columns))
        listed = np.flatnonzero(self.columns["kind"] == LISTED)
        reduced = self.columns["cost"][listed] - earned[listed]
        best = np.where(reduced > 0, self.columns["lower"][listed], self.columns["upper"][listed])
        return float(duals[used] @ sides + reduced @ best)

    def _purge(self) -> None:
        """Forget the priced columns and the cuts that have long been idle."""
        long_ago, self._purged_at = self._solves - SOLVES_BETWEEN_PURGES, self._solves
        rows, columns = self.rows[self._loaded_rows], self.columns
        basic = np.array([s == highspy.HighsBasisStatus.kBasic for s in self._highs.getBasis().row_status])
        idle_rows = np.flatnonzero(rows["cut"] & (rows["last_used"] < long_ago) & basic)
        idle = np.flatnonzero((columns["kind"] == PRICED) & (columns["last_used"] < long_ago))
        surplus = max(0, len(self.priced_columns()) - self._columns_per_row * len(rows))
        idle = idle[np.argsort(columns["last_used"][idle], kind="stable")[:surplus]]
        orphans = (columns["kind"] == ARTIFICIAL) & np.isin(columns["tag"], self._loaded_rows[idle_rows])
        idle = np.union1d(idle, np.flatnonzero(orphans))
        self._highs.deleteRows(len(idle_rows), idle_rows.astype(np.int32))
        self._highs.deleteCols(len(idle), idle.astype(np.int32))
        self.rows["held"][self._loaded_rows[idle_rows]] = False
        self._listed_entries = self._listed_entries[self.rows["held"][self._listed_entries["row"]]]
        self._loaded_rows, self.columns = np.delete(self._loaded_rows, idle_rows), np.delete(columns, idle)
        self._columns_seen = len(self.columns)

    def _new_columns(self, cost: ArrayLike, upper: ArrayLike, kind: int, tag: ArrayLike = 0) -> np.ndarray:
        self.columns, ids = _extended(self.columns, cost, 0.0, upper, kind, tag, self._solves)
        return ids

    def _run(self, seconds: float) -> bool:
        """Whether the optimum was reached. After numerical trouble, a start from nothing usually works."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.01))
        if run_highs(highs) not in ANSWERED:
            highs.clearSolver()
            highs.run()
        if (status := highs.getModelStatus()) not in ANSWERED:
            raise ArithmeticError(f"HiGHS ended with '{highs.modelStatusToString(status)}'")
        return status == highspy.HighsModelStatus.kOptimal

    def _load(self) -> None:
        entries = np.concatenate([np.empty(0, ENTRY), *self._new_entries])
        listed = self.columns["kind"][entries["column"]] == LISTED
        if listed.any():
            self._listed_entries = np.concatenate([self._listed_entries, entries[listed]])
        rows, columns = self.rows[self._rows_seen :], self.columns[self._columns_seen :]
        self._loaded_rows = np.append(self._loaded_rows, np.arange(self._rows_seen, len(self.rows)))
        old = entries["column"] < self._columns_seen
        if len(rows):
            new = entries[old]
            matrix = _packed(new["value"], new["row"] - self._rows_seen, new["column"], len(rows))
            self._highs.addRows(len(rows), rows["lower"].copy(), rows["upper"].copy(), *matrix)
        if len(columns):
            new = entries[~old]
            places = np.searchsorted(self._loaded_rows, new["row"])
            matrix = _packed(new["value"], new["column"] - self._columns_seen, places, len(columns))
            cost, lower, upper = columns["cost"].copy(), columns["lower"].copy(), columns["upper"].copy()
            self._highs.addCols(len(columns), cost, lower, upper, *matrix)
        self._new_entries, self._rows_seen, self._columns_seen = [], len(self.rows), len(self.columns)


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


def _packed(
    values: np.ndarray, major: np.ndarray, minor: np.ndarray, count: int
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """New rows or columns in the compressed form that HiGHS takes."""
    matrix = sparse.csr_array((values, (major, minor)), shape=(count, minor.max(initial=0) + 1))
    return matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
