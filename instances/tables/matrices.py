"""Distances or travel times, as a square or as from/to rows, matched by id and never by position."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...model.instance import LARGEST_NUMBER
from .grid import Position, as_text
from .series import id_hint
from .table import Headings, Table

NO_ROAD = "no road"
NO_ROAD_WORDS = (NO_ROAD, "none", "null", "closed", "inf", "infinity", "∞")
VALUE_HEADINGS = {
    "distances": ("distance", "distances", "km", "distance km"),
    "travel_times": ("travel time", "travel times", "time", "hours", "duration"),
}
MOST_GAPS_NAMED = 3


def matrix_headings(kind: str) -> Headings:
    return {
        "from": ("origin", "from id", "source", "id", "from/to"),
        "to": ("destination", "to id", "target"),
        "value": VALUE_HEADINGS[kind],
    }


def read_matrix(table: Table, ids: Sequence[str], depots: int) -> list[list[float | None]]:
    index = _index(ids)
    values = np.full((len(ids), len(ids)), np.nan)
    seen = np.zeros(values.shape, dtype=bool)
    empty: dict[tuple[int, int], Position] = {}
    for origin, destination, row, column in (_pairs if "to" in table.columns else _square)(table, index):
        if seen[origin, destination]:
            table.report(row, column, f"a second value from '{ids[origin]}' to '{ids[destination]}'")
        seen[origin, destination] = True
        if table.is_empty(row, column) or (
            origin == destination and table.grid.cell(row, column) in ("-", "x")
        ):
            empty[origin, destination] = row, column
        else:
            values[origin, destination] = _length(table, row, column)
    if seen.any() or not table.has_problems:
        _fill_unstated(table, values, depots)
        _report_gaps(table, np.isnan(values), empty, ids)
    return [[length if length < math.inf else None for length in row] for row in values.tolist()]


def _index(ids: Sequence[str]) -> dict[str, int]:
    """Each id's position. Headings get restyled, so another case will do wherever it is not ambiguous."""
    uses = Counter(site.casefold() for site in ids)
    styles = (str.lower, str.upper, str.title)
    restyled = {
        style(site): n for n, site in enumerate(ids) if uses[site.casefold()] == 1 for style in styles
    }
    return restyled | {site: n for n, site in enumerate(ids)}


def _square(table: Table, index: dict[str, int]) -> Iterator[tuple[int, int, int, int]]:
    labels = table.unheaded_first_column()
    if labels is None:
        labels = table.columns.get("from", table.grid.filled(table.header)[0])
    across = [column for column in table.grid.filled(table.header) if column != labels]
    columns = {column: _site(table, table.header, column, index) for column in across}
    for row in table.body:
        if (origin := _site(table, row, labels, index)) is not None:
            yield from ((origin, site, row, column) for column, site in columns.items() if site is not None)


def _pairs(table: Table, index: dict[str, int]) -> Iterator[tuple[int, int, int, int]]:
    if not table.require("from", "value"):
        return
    table.warn_of_unused()
    unknown: dict[str, Position] = {}
    for row in table.body:
        ends = [(table.text(row, table.columns[end]), table.columns[end]) for end in ("from", "to")]
        unknown.update((site, (row, column)) for site, column in ends if site not in index)
        if all(site in index for site, _ in ends):
            yield index[ends[0][0]], index[ends[1][0]], row, table.columns["value"]
    for row, column in unknown.values():
        _site(table, row, column, index)


def _site(table: Table, row: int, column: int, index: dict[str, int]) -> int | None:
    """A site that is no longer listed may stay. A misspelt one leaves gaps, which are errors."""
    site = as_text(table.grid.cell(row, column))
    if site not in index:
        table.warn(row, column, f"'{site}' is ignored, since no site has this id{id_hint(site, index)}")
    return index.get(site)


def _length(table: Table, row: int, column: int) -> float:
    """Infinite where there is no road, and 0 after a reported problem."""
    cell = table.grid.cell(row, column)
    if cell == math.inf or (isinstance(cell, str) and cell.casefold() in NO_ROAD_WORDS):
        return math.inf
    length = table.number(row, column)
    if length < 0 or length > LARGEST_NUMBER:
        table.report(row, column, f"should be from 0 to {LARGEST_NUMBER:g}, or '{NO_ROAD}', not {length:g}")
    return length if 0 <= length <= LARGEST_NUMBER else 0.0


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
