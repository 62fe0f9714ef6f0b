"""Distances or travel times, as a square or as from/to rows, matched by id or name and never by position."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

import numpy as np

from ....model.instance import LARGEST_NUMBER
from ....model.wording import counted
from ..files.grid import Position, as_text
from ..values.site_names import SiteNames
from ..values.synonyms import COLUMN_WORDS, NO_ROAD_WORDS
from ..values.table import Table
from ..values.units import DIMENSIONS, Unit, stated_unit
from ..values.unused import ADVICE, some
from ..values.words import Headings, plain
from .schema import table_name

NO_ROAD = "no road"
COLUMNS = {"distances": "distance", "travel_times": "travel_time"}
# What routing tools call the one value that they export, whether a length or a time.
UNNAMED_VALUE = ("total cost", "cost", "agg cost", "network cost", "valeur", "valor")
MOST_GAPS_NAMED = 3

Matrix = list[list[float | None]]
Cellmap = Iterator[tuple[int, int, int, int]]  # origin, destination, row, column


def matrix_headings() -> Headings:
    return {name: COLUMN_WORDS[name] for name in ("from", "to", *COLUMNS.values())} | {"value": UNNAMED_VALUE}


def read_matrices(tables: Mapping[str, Table], sites: SiteNames, depots: int) -> dict[str, Matrix]:
    """A table of from/to rows may give both kinds, unless the other has a table of its own."""
    matrices, ids = {}, list(sites)
    for kind, table in tables.items():
        index = _Index(sites)
        if not _has_a_row_for_each_pair(table, index):
            cells, unit = _square(table, index), _unit(table, kind, None, sites)
            matrices[kind] = _matrix(table, kind, cells, unit, ids, depots)
            continue
        columns = _value_columns(table, kind, [other for other in COLUMNS if other not in tables])
        if table.require("from") and columns:
            table.warn_of_unused(columns.values(), ADVICE["roads"])
            pairs = list(_pairs(table, index))
            for found, column in columns.items():
                cells = ((*pair, column) for pair in pairs)
                matrices[found] = _matrix(
                    table, found, cells, _unit(table, found, column, sites), ids, depots
                )
    return matrices


class _Index:
    """Each site's position. Headings get restyled, so another case will do wherever it is not ambiguous."""

    def __init__(self, sites: SiteNames) -> None:
        self.sites, uses = sites, Counter(site.casefold() for site in sites)
        self._folded = {site.casefold(): n for n, site in enumerate(sites) if uses[site.casefold()] == 1}
        self._known: dict[str, int | None] = {site: n for n, site in enumerate(sites)}

    def get(self, text: str) -> int | None:
        if text not in self._known:
            named = self._known[self.sites[text]] if text in self.sites else None
            self._known[text] = self._folded.get(text.casefold(), named)
        return self._known[text]


def _has_a_row_for_each_pair(table: Table, index: _Index) -> bool:
    """Under other headings than from and to, the first two columns of sites are taken for them."""
    headed = table.grid.filled(table.header)
    if "to" in table.columns:
        return True
    if not table.body or sum(index.get(as_text(table.heading(c))) is not None for c in headed) > 1:
        return False
    sample = table.body[:100]
    ends = [
        column
        for column in headed
        if sum(index.get(as_text(table.grid.cell(row, column))) is not None for row in sample)
        > len(sample) / 2
    ]
    if len(ends) < 2:
        return False
    table.columns |= {"from": ends[0], "to": ends[1]}
    start, end = (as_text(table.heading(column)) for column in ends[:2])
    table.warn(None, None, f"each row is read as leading from its '{start}' to its '{end}'")
    return True


def _value_columns(table: Table, kind: str, others: Sequence[str]) -> dict[str, int]:
    found = {each: table.columns.pop(name) for each, name in COLUMNS.items() if name in table.columns}
    columns = {each: column for each, column in found.items() if each in (kind, *others)}
    if (unnamed := table.columns.pop("value", None)) is not None and kind not in columns:
        columns[kind] = unnamed
        if "cost" in plain(table.heading(unnamed)):
            table.warn(None, unnamed, f"is read as the {kind}")
    table.headings = {
        name: table.headings[name] for each, name in COLUMNS.items() if each in {*others} - {*columns}
    }
    if not columns:
        table.require(COLUMNS[kind])
    return columns


def _unit(table: Table, kind: str, column: int | None, sites: SiteNames) -> Unit | None:
    """From a column's heading; else from a title, the corner of a square, or the table's own name."""
    name = table.grid.name if table.grid.delimiter is None else PurePath(table.grid.name).stem
    headings = set(table.grid.rows[table.header][1 if column is None else 0 :])
    headings -= (
        {table.heading(table.columns["from"])} if column is None and "from" in table.columns else set()
    )
    captions = [cell for cell in table.captions if cell not in headings and as_text(cell) not in sites]
    for text in ([] if column is None else [table.heading(column)]) + [*captions, name]:
        is_borrowed = column is not None and text != table.heading(column) and kind != table_name(name)
        if isinstance(text, str) and not is_borrowed and (unit := stated_unit(text, DIMENSIONS[kind])):
            table.announce(unit, table.place(None, column))
            return unit
    return None


def _matrix(
    table: Table, kind: str, cells: Cellmap, unit: Unit | None, ids: Sequence[str], depots: int
) -> Matrix:
    values = np.full((len(ids), len(ids)), np.nan)
    seen = np.zeros(values.shape, dtype=bool)
    empty: dict[tuple[int, int], Position] = {}
    for origin, destination, row, column in cells:
        if seen[origin, destination]:
            table.report(row, column, f"a second value from '{ids[origin]}' to '{ids[destination]}'")
        seen[origin, destination] = True
        cell = table.grid.cell(row, column)
        if cell is None or (origin == destination and cell in ("-", "–", "x", "X")):
            empty[origin, destination] = row, column
        else:
            values[origin, destination] = _length(table, kind, row, column, unit)
    _warn_of_stand_in(table, values, unit)
    if seen.any() or not table.has_problems:
        _fill_unstated(table, values, depots)
        _report_gaps(table, np.isnan(values), empty, ids)
    return [[length if length < math.inf else None for length in row] for row in values.tolist()]


def _square(table: Table, index: _Index) -> Cellmap:
    labels = table.unheaded_first_column()
    if labels is None:
        labels = table.columns.get("from", table.grid.filled(table.header)[0])
    across = [column for column in table.grid.filled(table.header) if column != labels]
    columns = _sites(table, [(table.header, column) for column in across], index)
    for (row, _), origin in _sites(table, [(row, labels) for row in table.body], index).items():
        yield from ((origin, site, row, column) for (_, column), site in columns.items())


def _pairs(table: Table, index: _Index) -> Iterator[tuple[int, int, int]]:
    unknown: dict[str, Position] = {}
    start, end = table.columns["from"], table.columns["to"]
    for row in table.body:
        texts = table.text(row, start), table.text(row, end)
        origin, destination = index.get(texts[0]), index.get(texts[1])
        if origin is None or destination is None:
            unknown[texts[origin is not None]] = row, start if origin is None else end
        else:
            yield origin, destination, row
    _sites(table, list(unknown.values()), index)


def _sites(table: Table, cells: Sequence[Position], index: _Index) -> dict[Position, int]:
    """A site that is no longer listed may stay. A misspelt one leaves gaps, which are errors."""
    texts = {cell: as_text(table.grid.cell(*cell)) for cell in cells}
    found = {cell: site for cell, text in texts.items() if (site := index.get(text)) is not None}
    if unknown := [cell for cell in cells if cell not in found]:
        first, others = texts[unknown[0]], [f"'{texts[cell]}'" for cell in unknown[1:]]
        likewise = f" (and likewise {some(others)})" if others else ""
        table.warn(
            *unknown[0], f"'{first}' is ignored{likewise}, since no site has this id{index.sites.hint(first)}"
        )
    return found


def _length(table: Table, kind: str, row: int, column: int, unit: Unit | None) -> float:
    """Infinite where there is no road, and 0 after a reported problem."""
    cell = table.grid.cell(row, column)
    is_word = isinstance(cell, str) and not cell[0].isdigit()
    if cell == math.inf or (is_word and (cell == "∞" or plain(cell) in NO_ROAD_WORDS)):
        return math.inf
    length = table.measure(kind, row, column, unit)
    if length < 0 or length > LARGEST_NUMBER:
        table.report(
            row, column, f"should be from 0 to {LARGEST_NUMBER:g}, or '{NO_ROAD}', not {as_text(cell)}"
        )
    return length if 0 <= length <= LARGEST_NUMBER else 0.0


def _warn_of_stand_in(table: Table, values: np.ndarray, unit: Unit | None) -> None:
    """Of a largest value that is all nines, or far beyond the rest."""
    roads = values[np.isfinite(values) & (values > 0) & ~np.eye(len(values), dtype=bool)]
    largest = roads.max(initial=0.0)
    next_largest = roads.max(initial=0.0, where=roads < largest)
    written = f"{largest / float(unit.size if unit else 1):.12g}"
    is_nines = written.startswith("999") and not written.strip("9.")
    if (is_nines and largest > 1.5 * next_largest) or largest > 50 * next_largest > 0:
        count = int((roads == largest).sum())
        found = f"{written} is read as a real road, for {counted(count, 'pair')} of sites"
        table.warn(None, None, f"{found}; if it stands for none, write '{NO_ROAD}'", loud=True)


def _fill_unstated(table: Table, values: np.ndarray, depots: int) -> None:
    """Fill in what need not be stated: the diagonal, one half of a symmetric table, and depot to depot."""
    diagonal = np.eye(len(values), dtype=bool)
    stated = ~np.isnan(values) & ~diagonal
    if stated.any() and not (stated & stated.T).any():
        table.warn(None, None, "each pair is given in one direction only, so it is used for both")
        values[stated.T] = values.T[stated.T]
    values[diagonal & np.isnan(values)] = 0.0
    between_depots = values[:depots, :depots]
    between_depots[np.isnan(between_depots)] = math.inf


def _report_gaps(
    table: Table, gaps: np.ndarray, empty: dict[tuple[int, int], Position], ids: Sequence[str]
) -> None:
    for pair, position in empty.items():
        if gaps[pair]:
            table.report(*position, f"is empty; write a number, or '{NO_ROAD}'")
            gaps[pair] = False
    absent = (gaps | np.eye(len(ids), dtype=bool)).all(0) & gaps.any(0)
    for site in np.flatnonzero(absent).tolist():
        table.report(None, None, f"nothing leads to '{ids[site]}'; add it")
    gaps[:, absent] = False
    for origin in np.flatnonzero(gaps.any(1)).tolist():
        missing = [f"'{ids[site]}'" for site in np.flatnonzero(gaps[origin]).tolist()]
        named = ", ".join(missing[:MOST_GAPS_NAMED]) + (", ..." if len(missing) > MOST_GAPS_NAMED else "")
        table.report(None, None, f"no value from '{ids[origin]}' to {named}; give a number, or '{NO_ROAD}'")
