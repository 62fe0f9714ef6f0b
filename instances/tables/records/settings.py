"""The settings table: names down a column with values beside them, or along a row with values below."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ....model.fields import SETTINGS
from ....model.messages import some
from ..files.grid import Grid, Position, as_text
from ..values.cells import CONFIRM, IGNORE, Cells, Review, unpasted
from ..values.measures import is_unit, name_of, readings
from ..values.site_names import read_ids
from ..values.table import is_comment
from ..values.unread import sign_of_a_rule
from ..values.words import PLAIN, folded, plain, spellings
from .schema import SETTING_HEADINGS

SETTING_NAMES = spellings(SETTING_HEADINGS)
TEXT_KEYS = [name for name, key in SETTINGS.items() if str in key.types]


class _Settings(Cells):
    def __init__(self, grid: Grid, review: Review) -> None:
        super().__init__(grid, review)
        self.labels: dict[Position, Position] = {}

    def meant(self, row: int, column: int) -> str:
        written = as_text(self.grid.cell(row, column))
        return self.meanings.get(folded(written), written) if written else ""

    def setting(self, row: int, column: int) -> str | None:
        return name_of(self.meant(row, column), SETTING_NAMES)

    def label(self, row: int, column: int) -> tuple[str, str]:
        """A unit may also stand beside the value."""
        label, beside = self.labels[row, column], self.grid.cell(row, column + 1)
        unit = f" ({as_text(beside)})" if label[0] == row and is_unit(beside) else ""
        return self.meant(*label) + unit, self.place(*label)


def locate_settings(grid: Grid, review: Review) -> tuple[Cells, dict[str, Position]]:
    """The cell that holds each setting's value."""
    cells, found, idle = _Settings(_without_confirmations(grid, review), review), {}, []
    pairs = list(_pairs(cells))
    shown = cells.shown([value[0] for _, value in pairs])
    for label, value in (pair for pair in pairs if pair[1][0] in shown and cells.meant(*pair[0]) != IGNORE):
        written, name = as_text(grid.cell(*label)), cells.setting(*label)
        if name in found:
            cells.report(*label, f"'{name}' is set twice")
        elif name is not None:
            found[name], cells.labels[value] = value, label
            cells.check_label(name, *label, cells.label(*value)[0] if name not in TEXT_KEYS else "", written)
        elif sign := sign_of_a_rule("settings", written, [as_text(grid.cell(*value))], SETTING_HEADINGS, {}):
            is_setting = bool(name_of(sign[1], SETTING_NAMES))
            meant = [cells.answer(f"if it is the {sign[1]}", written, sign[1])] * is_setting
            known = "" if is_setting else f"; the settings are {', '.join(SETTINGS)}"
            cause = f"'{written:.60}' is not read, but {sign[0]}{known}"
            cells.doubt(*label, cause, *meant, cells.answer("if it has no bearing on the plan", written))
        elif plain(written) not in PLAIN["remarks"]:
            idle.append(f"{written:.40}")
    if idle:
        cells.note(None, None, f"not read: {some(idle)}")
    rows, columns = (sorted({position[axis] for position in found.values()}) for axis in (0, 1))
    cells.spread([span for span in grid.merged if span[:2] in cells.labels], rows, columns)
    for name, field in SETTINGS.items():
        if field.required and not field.empty and name not in found:
            cells.report(None, None, f"the setting '{name}' is missing")
    cells.learn_decimal_marks(grid.cell(*found[name]) for name in found if name not in TEXT_KEYS)
    return cells, found


def _without_confirmations(grid: Grid, review: Review) -> Grid:
    """They go into the review. There may be many rows of them, or a list in one, in any layout."""
    rows = list(grid.rows)
    for row in range(len(rows)):
        texts = unpasted([as_text(grid.cell(row, column)) for column in grid.filled(row)])
        if texts[1:] and folded(texts[0]) == CONFIRM:
            review.confirmed |= {folded(name) for name in (texts[1], *(read_ids(texts[1], ()) or ()))}
            rows[row] = ()
    return replace(grid, rows=rows)


def _pairs(cells: _Settings) -> Iterator[tuple[Position, Position]]:
    grid = cells.grid
    rows = [row for row in range(len(grid.rows)) if grid.filled(row) and not is_comment(grid, row)]
    known = [(row, column) for row in rows for column in grid.filled(row) if cells.setting(row, column)]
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


def _pairs_down(cells: _Settings, rows: list[int], names: int) -> Iterator[tuple[Position, Position]]:
    grid = cells.grid
    values, first = names + 1, next(row for row in rows if cells.setting(row, names))
    start = next((row for row in rows if row <= first and len(grid.filled(row)) > 1), first)
    for row in rows:
        titles = [plain(cell) for cell in grid.rows[row]]
        headed = next((column for column, title in enumerate(titles) if title in PLAIN["value"]), names)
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
        quoted = f', or write "{value},{beside}" in quotes' if cells.grid.delimiter == "," else ""
        cells.report(row, column, f"has two values, {value} and {beside}; keep one{quoted}")
