"""Distances or travel times: a square, with or without labels, or rows of from and to."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ....model.fields import LARGEST_NUMBER
from ....model.messages import some
from ..files.grid import Cell, Grid, Position, as_text
from ..values.cells import Answer, Cells, Review, announced, confirm
from ..values.measures import DIMENSIONS, Unit, stated_unit
from ..values.site_names import SiteNames
from ..values.table import Table
from ..values.words import COLUMN_WORDS, PLAIN, has_word, plain

NO_ROAD = "no road"
COLUMNS = {"distances": "distance", "travel_times": "travel_time"}
# What routing tools call the one value that they export, whether a length or a time.
UNNAMED_VALUE = ("total cost", "cost", "agg cost", "network cost", "valeur", "valor")
HEADINGS = {name: COLUMN_WORDS[name] for name in ("from", "to", *COLUMNS.values())} | {"value": UNNAMED_VALUE}
FROM, TO = r"from\b|orig|source|start|depart|desde|de$|起", r"to\b|dest|target|end\b|arriv|hasta|a$|vers\b|终"
ON_THE_DIAGONAL = re.compile(r"[-–xX]?$|0([.,:]0+)*( |$)")
MOST_GAPS_NAMED = 3


class Unlabelled(Cells):
    """A square with a row for each site. Unless one side names them, they are in their tables' order."""

    def __init__(self, grid: Grid, review: Review, body: list[int], across: range, labels: list[str]) -> None:
        super().__init__(grid, review)
        self.body, self.across, self.labels = body, across, labels
        self.captions = [cell for row in grid.rows[: body[0]] for cell in row if cell]
        self.learn_decimal_marks(cell for row in body for cell in grid.rows[row][across.start :])


RoadTable = Table | Unlabelled


def road_table(grid: Grid, review: Review, sites: SiteNames) -> RoadTable:
    return unlabelled_square(grid, review, sites) or Table(grid, HEADINGS, review, sites.as_written)


def unlabelled_square(grid: Grid, review: Review, sites: SiteNames) -> Unlabelled | None:
    size = len(sites)
    wide = [row for row, cells in enumerate(grid.rows) if len(cells) - cells.count(None) >= max(size - 1, 2)]
    if not size <= len(wide) <= size + 1:
        return None
    body, right = wide[-size:], max(grid.filled(row)[-1] for row in (wide[0], wide[-size], wide[-1]))
    across = range(right + 1 - size, right + 1)
    diagonal = (as_text(grid.cell(row, column)) for row, column in zip(body, across))
    if across.start < 0 or not all(map(ON_THE_DIAGONAL.match, diagonal)):
        return None
    top = [as_text(grid.cell(wide[0], column)) for column in across] if wide != body else []
    side = [as_text(grid.cell(row, across.start - 1)) for row in body] if across.start else []
    counting = [[str(n + first) for n in range(size)] for first in (0, 1)]
    sides = [each for each in (top, side) if any(each)]
    named = [each for each in sides if each not in counting or all(text in sites for text in each)]
    if len(named) == 2 or not all(text in sites for each in named for text in each):
        return None
    return Unlabelled(grid, review, body, across, named[0] if named else [])


class Matrix:
    """`values` is in km or hours, infinite where there is no road, and NaN where nothing is stated yet."""

    def __init__(
        self, kind: str, table: RoadTable, ids: Sequence[str], unit: Unit | None, column: int | None = None
    ) -> None:
        """Rows of from and to have their values in one `column`."""
        self.kind, self.table, self.ids, self.column = kind, table, ids, column
        self.unit, self.values = announced(unit, table.place(None, column)), np.full((len(ids),) * 2, np.nan)
        self.is_by_position = isinstance(table, Unlabelled) and not table.labels
        self._empty: dict[tuple[int, int], Position] = {}

    def rows(self) -> list[list[float | None]]:
        return np.where(np.isinf(self.values), np.array(None), self.values).tolist()

    def put(self, origins: Any, ends: Any, rows: Any, columns: Any, cells: list[Cell]) -> None:
        """Each cell lies in a row and a column, and leads from an origin to an end: one each, or an array."""
        origins, ends, rows, columns = np.broadcast_arrays(origins, ends, rows, columns)
        numbers = np.array(self.table.plain_numbers(cells), dtype=float)
        numbers = self.unit.converted(numbers) if self.unit else numbers
        for n in np.flatnonzero(~((numbers >= 0) & (numbers <= LARGEST_NUMBER))).tolist():
            if cells[n] is None or (origins[n] == ends[n] and ON_THE_DIAGONAL.match(as_text(cells[n]))):
                self._empty[origins[n], ends[n]] = int(rows[n]), int(columns[n])
            else:
                numbers[n] = self._length(int(rows[n]), int(columns[n]))
        is_first = np.zeros(len(cells), dtype=bool)
        is_first[np.unique(origins * len(self.ids) + ends, return_index=True)[1]] = True
        for n in np.flatnonzero(~is_first | ~np.isnan(self.values[origins, ends])).tolist():
            cause = f"a second value from '{self.ids[origins[n]]}' to '{self.ids[ends[n]]}'"
            self.table.report(int(rows[n]), int(columns[n]), cause)
        self.values[origins, ends] = numbers

    def finish(self, depots: int) -> None:
        """Fill in what need not be stated: the diagonal, half of a symmetric table, and depot to depot."""
        values, diagonal = self.values, np.eye(len(self.ids), dtype=bool)
        stated = ~np.isnan(values) & ~diagonal
        if stated.any() and not (stated & stated.T).any():
            self.table.note(None, None, "each pair is given in one direction only, so it is used for both")
            values[stated.T] = values.T[stated.T]
        values[diagonal & np.isnan(values)] = 0.0
        between_depots = values[:depots, :depots]
        between_depots[np.isnan(between_depots)] = math.inf
        self._report_gaps(np.isnan(values), diagonal)
        values[np.isnan(values)] = math.inf

    def _length(self, row: int, column: int) -> float:
        """Infinite where there is no road, and 0 after a reported problem."""
        cell = self.table.grid.cell(row, column)
        is_word = isinstance(cell, str) and not cell[0].isdigit()
        if cell == math.inf or (is_word and (cell == "∞" or plain(cell) in PLAIN["no_road"])):
            return math.inf
        length = self.table.measure(self.kind, row, column, self.unit)
        if length < 0 or length > LARGEST_NUMBER:
            limits = f"from 0 to {LARGEST_NUMBER:g}, or '{NO_ROAD}'"
            self.table.report(row, column, f"should be {limits}, not {as_text(cell)}")
        return length if 0 <= length <= LARGEST_NUMBER else 0.0

    def _report_gaps(self, gaps: np.ndarray, diagonal: np.ndarray) -> None:
        for pair, position in self._empty.items():
            if gaps[pair]:
                self.table.report(*position, f"is empty; write a number, or '{NO_ROAD}'")
                gaps[pair] = False
        absent = (gaps | diagonal).all(0) & gaps.any(0)
        for site in np.flatnonzero(absent).tolist():
            self.table.report(None, None, f"nothing leads to '{self.ids[site]}'; add it")
        gaps[:, absent] = False
        for origin in np.flatnonzero(gaps.any(1)).tolist():
            ends = some([f"'{self.ids[n]}'" for n in np.flatnonzero(gaps[origin]).tolist()], MOST_GAPS_NAMED)
            cause = f"no value from '{self.ids[origin]}' to {ends}; give a number, or '{NO_ROAD}'"
            self.table.report(None, None, cause)


class MatrixReader:
    """Between the `ids`, which are those of the `sites` that are in use."""

    def __init__(self, sites: SiteNames, ids: Sequence[str], depots: int) -> None:
        self.sites, self.ids, self.depots = sites, ids, depots
        self.numbers = {site: number for number, site in enumerate(ids)}

    def read(self, tables: Mapping[str, RoadTable]) -> dict[str, Matrix]:
        """Rows of from and to may give both kinds, unless the other has a table of its own."""
        matrices = {}
        for kind, table in tables.items():
            if isinstance(table, Unlabelled) or (is_guess := _ends_guessed(table, self.sites)) is None:
                matrices[kind] = self._square(kind, table)
            elif (columns := _value_columns(table, kind, COLUMNS.keys() - tables)) and table.require("from"):
                table.check_unread("roads", columns.values())
                found = dict(self._pairs(kind, table, columns))
                if is_guess and not all(np.allclose(each.values, each.values.T) for each in found.values()):
                    _doubt_direction(table)
                matrices |= found
        return matrices

    def _pairs(self, kind: str, table: Table, columns: Mapping[str, int]) -> Iterator[tuple[str, Matrix]]:
        origins, ends = (self._sites(table, table.body, [table.columns[end]]) for end in ("from", "to"))
        rows = np.array(table.body, dtype=int)[known := (origins >= 0) & (ends >= 0)]
        for found, column in columns.items():
            of_table = table.own_unit(DIMENSIONS[kind]) if found == kind else None
            unit = stated_unit(table.heading(column), DIMENSIONS[found]) or of_table
            matrix = Matrix(found, table, self.ids, unit, column)
            matrix.put(origins[known], ends[known], rows, column, [table.grid.cell(n, column) for n in rows])
            matrix.finish(self.depots)
            yield found, matrix

    def _square(self, kind: str, table: RoadTable) -> Matrix:
        matrix = Matrix(kind, table, self.ids, table.own_unit(DIMENSIONS[kind], self.sites))
        if isinstance(table, Unlabelled):
            across, listed = table.across, table.labels or self.sites
            origins = ends = np.array([self.numbers.get(self.sites[label], -1) for label in listed])
        else:
            if (labels := table.unheaded_first_column()) is None:
                labels = table.columns.get("from", table.grid.filled(table.header)[0])
            across = [column for column in table.grid.filled(table.header) if column != labels]
            ends = self._sites(table, [table.header], across)
            origins = self._sites(table, table.body, [labels])
        if matrix.is_by_position:
            order = "the order of the depots, then the points"
            table.note(None, None, f"names no sites, so it is read in {order}")
        columns, ends = np.array(across, dtype=int)[ends >= 0], ends[ends >= 0]
        for row, origin in zip(table.body if len(ends) else (), origins):
            cells = [*table.grid.rows[row], *[None] * (columns[-1] + 1 - len(table.grid.rows[row]))]
            if origin >= 0:
                matrix.put(origin, ends, row, columns, [cells[n] for n in columns.tolist()])
        matrix.finish(self.depots)
        names_to_first = any(has_word("^to from$", cell) for cell in table.captions)
        if names_to_first and (matrix.values != matrix.values.T).any():
            cause = "its corner names 'to' first, but it is read from row to column; transpose it"
            table.doubt(None, None, cause, confirm("if each row is an origin", "rows are origins"))
        return matrix

    def _sites(self, table: Table, rows: Sequence[int], columns: Sequence[int]) -> np.ndarray:
        """-1 for a site that is no longer listed. A misspelt one leaves gaps, which are errors."""
        texts = [as_text(table.grid.cell(*cell)) for cell in product(rows, columns)]
        found = {text: self.numbers.get(self.sites[text], -1) for text in set(texts) if text in self.sites}
        if unknown := [text for text in dict.fromkeys(texts) if text not in found]:
            cause = f"no site has the id {some([repr(text) for text in unknown])}, so its values are not read"
            table.note(None, None, cause + self.sites.hint(unknown[0]))
        return np.array([found.get(text, -1) for text in texts], dtype=int)


def _ends_guessed(table: Table, sites: SiteNames) -> bool | None:
    """None for a square. Under other headings than from and to, two columns of sites are taken for them."""
    headed, sample = table.grid.filled(table.header), table.body[:100]
    if "to" in table.columns and ("from" in table.columns or len(headed) < 3):
        return False
    if sum(as_text(table.heading(column)) in sites for column in headed) > 1:
        return None
    hits = {n: sum(as_text(table.grid.cell(row, n)) in sites for row in sample) for n in headed}
    ends = [column for column in headed if hits[column] > len(sample) / 2]
    if len(ends) < 2:
        return False if "to" in table.columns else None
    leans = {n: has_word(TO, table.heading(n)) - has_word(FROM, table.heading(n)) for n in ends}
    start = min(ends, key=leans.__getitem__)
    end = max((column for column in ends if column != start), key=leans.__getitem__)
    table.columns |= {"from": start, "to": end}
    return leans[start] == leans[end]


def _doubt_direction(table: Table) -> None:
    one, other = (table.written(table.columns[end]) for end in ("from", "to"))
    answers = (
        Answer(f"if roads lead from '{a}'", [(table.grid.name, a, "from"), (table.grid.name, b, "to")])
        for a, b in ((one, other), (other, one))
    )
    table.doubt(None, None, "the headings do not say which way a row leads; head them from and to", *answers)


def _value_columns(table: Table, kind: str, others: Collection[str]) -> dict[str, int]:
    headed = {each: table.columns[name] for each, name in COLUMNS.items() if name in table.columns}
    columns = {each: column for each, column in headed.items() if each in (kind, *others)}
    if (unnamed := table.columns.pop("value", None)) is not None and kind not in columns:
        columns[kind] = unnamed
        if "cost" in plain(table.heading(unnamed)):
            table.note(None, unnamed, f"is read as the {kind}")
    for each in headed.keys() - columns:
        table.note(None, headed[each], f"is not read, since the {each} have their own table")
    if not columns:
        table.require(COLUMNS[kind])
    return columns
