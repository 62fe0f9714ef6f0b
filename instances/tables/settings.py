"""The settings table: names down a column with values beside them, or along a row with values below."""

from collections import Counter
from collections.abc import Iterator

from ...model.errors import Problem, suggestion
from .cells import Cells
from .grid import Grid, Position, as_text
from .numbers import readings
from .schema import SETTINGS, TEXT_KEYS, headings
from .table import REMARKS, is_comment, plain, spellings

NAMES = spellings(headings(SETTINGS))


def locate_settings(grid: Grid, problems: list[Problem]) -> tuple[Cells, dict[str, Position]]:
    """The cell that holds each setting's value."""
    cells, found = Cells(grid, problems), {}
    for label, value in _pairs(cells):
        word = as_text(grid.cell(*label))
        name = NAMES.get(plain(word))
        if name in found:
            cells.report(*label, f"'{name}' is set twice")
        elif name is not None:
            found[name] = value
            cells.warn_of_unit(*label)
        elif hint := suggestion(word, SETTINGS):
            cells.report(*label, f"unknown setting '{word}'{hint}")
        elif plain(word) not in REMARKS:
            cells.warn(*label, f"{word!r:.60} is ignored; the settings are {', '.join(SETTINGS)}")
    for name, field in SETTINGS.items():
        if field.required and name not in found:
            cells.report(None, None, f"the setting '{name}' is missing")
    cells.learn_decimal_marks(grid.cell(*found[name]) for name in found if name not in TEXT_KEYS)
    return cells, found


def _pairs(cells: Cells) -> Iterator[tuple[Position, Position]]:
    grid = cells.grid
    rows = [row for row in range(len(grid.rows)) if grid.filled(row) and not is_comment(grid, row)]
    known = [(row, column) for row in rows for column in grid.filled(row) if _is_setting(grid, row, column)]
    if not known:
        return
    top, across = Counter(row for row, _ in known).most_common(1)[0]
    left, down = Counter(column for _, column in known).most_common(1)[0]
    if across > down:
        below = [row for row in rows if row > top]
        if len(below) != 1:
            cells.report(top, None, f"needs one row of values below it, not {len(below)}")
        yield from (((top, column), (below[0], column)) for column in grid.filled(top) if below)
    else:
        yield from _pairs_down(cells, rows, left)


def _pairs_down(cells: Cells, rows: list[int], names: int) -> Iterator[tuple[Position, Position]]:
    grid = cells.grid
    values, first = names + 1, next(row for row in rows if _is_setting(grid, row, names))
    start = next((row for row in rows if row <= first and len(grid.filled(row)) > 1), first)
    for row in rows:
        titles = [plain(cell) for cell in grid.rows[row]]
        if row <= first and "value" in titles and titles.index("value") != names:
            values, start = titles.index("value"), row + 1
    for row in rows:
        if row >= start and not cells.is_empty(row, names) and (row or grid.index is None):
            _check_neighbour(cells, row, values)
            yield (row, names), (row, values)


def _check_neighbour(cells: Cells, row: int, column: int) -> None:
    """A number beside a value is a second scenario, or the rest of a value with an unquoted comma."""
    value, beside = (as_text(cells.grid.cell(row, column + n)) for n in (0, 1))
    if readings(value) and readings(beside):
        advice = (
            f'keep one, or write "{value},{beside}" in quotes' if cells.grid.delimiter == "," else "keep one"
        )
        cells.report(row, column, f"has two values, {value} and {beside}; {advice}")


def _is_setting(grid: Grid, row: int, column: int) -> bool:
    return plain(grid.cell(row, column)) in NAMES
