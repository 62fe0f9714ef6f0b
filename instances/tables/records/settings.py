"""The settings table: names down a column with values beside them, or along a row with values below."""

from collections import Counter
from collections.abc import Iterator

from ....model.errors import Problem, suggestion
from ..files.grid import Cell, Grid, Position, as_text
from ..values.cells import Cells
from ..values.numbers import readings
from ..values.synonyms import REMARKS, VALUE
from ..values.table import is_comment
from ..values.units import is_unit, suits, without_unit
from ..values.unused import some
from ..values.words import plain
from .schema import SETTING_NAMES, SETTINGS, TEXT_KEYS


class _Settings(Cells):
    def __init__(self, grid: Grid, problems: list[Problem]) -> None:
        super().__init__(grid, problems)
        self.labels: dict[Position, Position] = {}

    def label(self, row: int, column: int) -> tuple[str, str]:
        """A unit may also stand beside the value."""
        label, beside = self.labels[row, column], self.grid.cell(row, column + 1)
        unit = f" ({as_text(beside)})" if label[0] == row and is_unit(beside) else ""
        return as_text(self.grid.cell(*label)) + unit, self.place(*label)


def locate_settings(grid: Grid, problems: list[Problem]) -> tuple[Cells, dict[str, Position]]:
    """The cell that holds each setting's value."""
    cells, found, ignored = _Settings(grid, problems), {}, {}
    for label, value in _pairs(cells):
        word = as_text(grid.cell(*label))
        name = _setting(word)
        if name in found:
            cells.report(*label, f"'{name}' is set twice")
        elif name is not None:
            found[name], cells.labels[value] = value, label
            cells.warn_of_unit(name, *label)
        elif hint := suggestion(word, SETTINGS):
            cells.report(*label, f"unknown setting '{word}'{hint}")
        elif plain(word) not in REMARKS:
            ignored[f"{word!r:.60}"] = label
    if ignored:
        verb = "is" if len(ignored) == 1 else "are"
        message = f"{some(ignored)} {verb} ignored; the settings are {', '.join(SETTINGS)}"
        row, column = next(iter(ignored.values()))
        cells.warn(row, column, message, loud=True)
    rows, columns = (sorted({position[axis] for position in found.values()}) for axis in (0, 1))
    cells.spread([span for span in grid.merged if span[:2] in cells.labels], rows, columns)
    cells.warn_of_hidden(rows)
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
        headed = next((column for column, title in enumerate(titles) if title in VALUE), names)
        if row <= first and headed != names:
            values, start = headed, row + 1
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
    return _setting(grid.cell(row, column)) is not None


def _setting(label: Cell) -> str | None:
    stem, unit = without_unit(label)
    by_stem = SETTING_NAMES.get(stem)
    return SETTING_NAMES.get(plain(label)) or (by_stem if by_stem and suits(unit, by_stem) else None)
