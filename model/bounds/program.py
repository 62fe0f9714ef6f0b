"""A linear program that grows and shrinks between solves, and the bound that any duals prove for it."""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..highs_threads import run_highs

# Listed columns stay for good, priced ones come and go, and artificial ones only keep the program feasible.
LISTED, PRICED, ARTIFICIAL = range(3)
ANSWERED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit)
IMPROVING = -1e-6
SOLVES_BETWEEN_PURGES = 10
MOST_STIFFENINGS = 3  # each is tenfold, and dearer columns would trouble the simplex method
# For `soften`: a hundredth of a shift or of a load can decide a plan, so missing such a row must cost more.
STRICT = 0.01
COLUMN = np.dtype(
    [("cost", float), ("lower", float), ("upper", float), ("kind", int), ("tag", int), ("last_used", int)]
)
ROW = np.dtype([("lower", float), ("upper", float), ("cut", bool), ("last_used", int)])
ENTRY = np.dtype([("row", int), ("column", int), ("value", float)])


class Offer(NamedTuple):
    """Columns found by pricing: `rows` and `values` are [column, entry]. Tags are the maker's labels."""

    cost: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    tags: ArrayLike = 0


class Solution(NamedTuple):
    optimal: bool
    objective: float
    values: np.ndarray
    duals: np.ndarray


class Program:
    """Rows and columns are known by ids that outlast deletions. HiGHS hears of changes at the next solve."""

    def __init__(self, artificial_cost: float) -> None:
        self.columns, self.rows = np.empty(0, COLUMN), np.empty(0, ROW)
        self._artificial_cost = artificial_cost
        self._listed_entries = np.empty(0, ENTRY)
        self._new_entries: list[np.ndarray] = []
        self._loaded_columns, self._loaded_rows = np.empty(0, int), np.empty(0, int)
        self._columns_seen = self._rows_seen = self._solves = self._stiffenings = 0
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", 0)  # primal after new columns, dual after new rows

    def add_columns(
        self, cost: ArrayLike, upper: ArrayLike, kind: int = LISTED, tag: ArrayLike = 0
    ) -> np.ndarray:
        self.columns, ids = _extended(self.columns, cost, 0.0, upper, kind, tag, self._solves)
        return ids

    def add_rows(
        self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, cut: bool = False
    ) -> np.ndarray:
        self.rows, ids = _extended(self.rows, lower, upper, cut, self._solves)
        return ids

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Add coefficients; the arguments broadcast. The row or the column must not be solved yet."""
        entries = _records(ENTRY, rows, columns, values).ravel()
        self._new_entries.append(entries[entries["value"] != 0])

    def soften(self, rows: np.ndarray, sign: float = 1.0) -> None:
        """Let the rows be missed at a high price, so that there always are duals."""
        self.put(rows, self.add_columns(np.full(rows.shape, self._artificial_cost), np.inf, ARTIFICIAL), sign)

    def stiffen(self, values: np.ndarray) -> bool:
        """Raise the price of missing a row, if these values miss one and it may rise. Says whether it did."""
        self._load()
        artificial = np.flatnonzero(self.columns["kind"] == ARTIFICIAL)
        if self._stiffenings == MOST_STIFFENINGS or values[artificial].sum() < -IMPROVING:
            return False
        self._stiffenings, self._artificial_cost = self._stiffenings + 1, 10 * self._artificial_cost
        self.columns["cost"][artificial] = self._artificial_cost
        places = np.searchsorted(self._loaded_columns, artificial).astype(np.int32)
        self._highs.changeColsCost(len(places), places, self.columns["cost"][artificial])
        return True

    def accept(self, offer: Offer, duals: np.ndarray | None = None) -> int:
        """Add the offered columns, or those that improve on `duals`, and count them."""
        wanted = np.ones(len(offer.cost), bool)
        if duals is not None:
            wanted = offer.cost - (duals[offer.rows] * offer.values).sum(1) < IMPROVING
        tags = np.broadcast_to(offer.tags, wanted.shape)[wanted]
        ids = self.add_columns(offer.cost[wanted], np.inf, PRICED, tags)
        column, entry = np.nonzero(offer.values[wanted])
        column_in_offer = np.flatnonzero(wanted)[column]
        self.put(offer.rows[column_in_offer, entry], ids[column], offer.values[column_in_offer, entry])
        return len(ids)

    def priced_columns(self) -> np.ndarray:
        return self._loaded_columns[self.columns["kind"][self._loaded_columns] == PRICED]

    def holds(self, rows: np.ndarray) -> np.ndarray:
        return np.isin(rows, self._loaded_rows) | (rows >= self._rows_seen)

    def restrict(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._load()
        self.columns["lower"][columns], self.columns["upper"][columns] = lower, upper
        places = np.searchsorted(self._loaded_columns, columns).astype(np.int32)
        self._highs.changeColsBounds(len(places), places, lower, upper)

    def solve(self, seconds: float) -> Solution:
        """Run the simplex method for at most this long. The next call carries on from there."""
        self._load()
        optimal, found = self._run(seconds), self._highs.getSolution()
        values, duals = np.zeros(len(self.columns)), np.zeros(len(self.rows))
        if found.dual_valid:
            values[self._loaded_columns], duals[self._loaded_rows] = found.col_value, found.row_dual
        duals[np.isinf(np.where(duals > 0, self.rows["lower"], self.rows["upper"]))] = 0.0
        if optimal:
            self._solves += 1
            self.columns["last_used"][self._loaded_columns[np.array(found.col_dual) < 1e-9]] = self._solves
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

    def purge(self) -> None:
        """Forget the priced columns and the cuts that have long been idle. Call it straight after a solve."""
        if self._solves % SOLVES_BETWEEN_PURGES:
            return
        long_ago = self._solves - SOLVES_BETWEEN_PURGES
        columns, rows = self.columns[self._loaded_columns], self.rows[self._loaded_rows]
        basic = np.array([s == highspy.HighsBasisStatus.kBasic for s in self._highs.getBasis().row_status])
        idle_rows = np.flatnonzero(rows["cut"] & (rows["last_used"] < long_ago) & basic)
        idle = np.flatnonzero((columns["kind"] == PRICED) & (columns["last_used"] < long_ago))
        idle = idle[: max(0, len(self.priced_columns()) - 4 * len(rows))]
        self._highs.deleteRows(len(idle_rows), idle_rows.astype(np.int32))
        self._highs.deleteCols(len(idle), idle.astype(np.int32))
        self._loaded_rows = np.delete(self._loaded_rows, idle_rows)
        self._loaded_columns = np.delete(self._loaded_columns, idle)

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
            matrix = _packed(entries[old], "row", self._rows_seen, len(rows), "column", self._loaded_columns)
            self._highs.addRows(len(rows), rows["lower"].copy(), rows["upper"].copy(), *matrix)
        if len(columns):
            matrix = _packed(
                entries[~old], "column", self._columns_seen, len(columns), "row", self._loaded_rows
            )
            cost, lower, upper = columns["cost"].copy(), columns["lower"].copy(), columns["upper"].copy()
            self._highs.addCols(len(columns), cost, lower, upper, *matrix)
        self._loaded_columns = np.append(
            self._loaded_columns, np.arange(self._columns_seen, len(self.columns))
        )
        self._new_entries, self._rows_seen, self._columns_seen = [], len(self.rows), len(self.columns)


def _records(dtype: np.dtype, *fields: ArrayLike) -> np.ndarray:
    records = np.empty(np.broadcast(*fields).shape, dtype)
    for name, field in zip(dtype.names or (), fields):
        records[name] = field
    return records


def _extended(table: np.ndarray, *fields: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    records = _records(table.dtype, *fields)
    return np.append(table, records), len(table) + np.arange(records.size).reshape(records.shape)


def _packed(
    entries: np.ndarray, major: str, first: int, count: int, minor: str, loaded: np.ndarray
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """New rows or columns in the compressed form that HiGHS takes."""
    places = (entries[major] - first, np.searchsorted(loaded, entries[minor]))
    matrix = sparse.csr_array((entries["value"], places), shape=(count, max(1, len(loaded))))
    return matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
