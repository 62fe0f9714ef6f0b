"""The tables of one instance, and the cell from which each of its values was read."""

from collections.abc import Mapping
from typing import Any

from ....model.errors import Mistake
from ....model.fields import KEYS, RECORDS
from ....model.messages import some
from ....model.validation import check_size
from ..files.grid import Grid
from ..values.cells import Cells, share_decimal_marks
from ..values.periods import certain_dates
from ..values.review import Review
from ..values.site_names import SiteNames
from ..values.table import Table
from ..values.words import NO, PLAIN, SITE_WORDS, YES, plain
from .keys import read_value
from .matrices import road_table
from .positions import choose_position_columns
from .schema import MATRICES, SERIES, SITES, record_headings
from .series import series_headings
from .settings import locate_settings

KeyPath = tuple[str | int, ...]
OPEN, CLOSED = PLAIN["in_use"] + YES, PLAIN["out_of_use"] + NO
PERIOD_HEADINGS = {"period": ("période", "periodo", "周期"), "label": (*SITE_WORDS["names"], "date")}


class Book:
    """`ids` knows every record that is listed, and `named` lists those that are in use."""

    def __init__(self, grids: Mapping[str, Grid], review: Review) -> None:
        self.review, self.problems = review, review.problems
        self.lacks_positions = self.lacks_roads = False
        self.places: dict[KeyPath, tuple[Cells, int | None, int | None]] = {}
        self.fractions: list[tuple[Cells, int, int]] = []  # the quantities with decimals
        self.settings, self.setting_cells = locate_settings(grids["settings"], review)
        self.tables = {group: Table(grids[group], record_headings(group), review) for group in RECORDS}
        has_matrix = any(kind in grids for kind in MATRICES)
        check_size(len(self.tables["points"].body), len(self.tables["depots"].body), matrix=has_matrix)
        listed = {group: _ids_and_names(table) for group, table in self.tables.items()}
        self.ids = {group: SiteNames(listed[group]) for group in RECORDS}
        self.sites = SiteNames(listed["depots"] + listed["points"])
        for table in self.tables.values():
            _drop_false_friends(table)
            table.body = _in_use(table, table.shown(table.body))
        self.named = {group: _ids_and_names(table) for group, table in self.tables.items()}
        for kind in filter(grids.__contains__, SERIES):
            table = Table(grids[kind], series_headings(kind), review, self.ids[SERIES[kind]].as_written)
            self.tables[kind], table.body = table, table.shown(table.body)
        if "periods" in grids:
            self.tables["periods"] = Table(grids["periods"], PERIOD_HEADINGS, review)
        self.roads = {kind: road_table(grids[kind], review, self.sites) for kind in MATRICES if kind in grids}
        share_decimal_marks([self.settings, *self.tables.values(), *self.roads.values()])
        _share_dates(list(self.tables.values()))
        choose_position_columns([self.tables[group] for group in SITES])

    def value(self, path: KeyPath, key: str, cells: Cells, row: int, column: int) -> Any:
        self.places[path] = cells, row, column
        value = read_value(key, cells, row, column, self.ids)
        if key in KEYS and KEYS[key].unit == "goods" and key != "deviation" and value and value % 1 > 0:
            self.fractions.append((cells, row, column))
        return value

    def place(self, *path: str | int) -> str:
        cells, row, column = self.places.get(path, (self.settings, None, None))
        return cells.place(row, column)

    def traced(self, problems: list[Mistake]) -> list[Mistake]:
        """The model's findings at their cells, less those that only echo a mistake already reported."""
        reported = {problem.place for problem in self.problems}
        traced = []
        for path, cause in problems:
            known = next((path[:n] for n in range(len(path), 0, -1) if path[:n] in self.places), ())
            place, is_cell = (self.place(*known),), bool(known) and self.places[known][2] is not None
            if self.problems and self._is_echo(cause, place in reported and is_cell):
                continue
            key = "".join(f"{step} " for step in path[len(known) :])
            hint = "; are lat and lon swapped?" if path[-1:] == ("lat",) else ""
            traced.append(Mistake(place, key + cause + hint))
        return traced

    def _is_echo(self, cause: str, cell_is_reported: bool) -> bool:
        if cause.startswith("has no position"):
            return self.lacks_positions or self.lacks_roads
        lacks_speed = cause.startswith("is missing; give it") and self.lacks_roads
        return cell_is_reported or cause == "is missing" or lacks_speed


def _ids_and_names(table: Table) -> list[tuple[str, str | None]]:
    """A row with no id goes by its name."""
    blank = [""] * len(table.body)
    ids, names = (
        table.texts(table.columns[key]) if key in table.columns else blank for key in ("id", "name")
    )
    return [(site or name, name or None) for site, name in zip(ids, names)]


def _drop_false_friends(table: Table) -> None:
    """'nombre' is a count in French and a name in Spanish, and a hospital's 'service' may be surgery."""
    for key, column in list(table.columns.items()):
        words = {plain(text) for text in table.texts(column) if text}
        if key == "status":  # 'available: 1' may be a count, and 'estado' a province
            is_false = any(word.isdigit() for word in words) or not words <= {*OPEN, *CLOSED}
        else:
            is_loose = key not in ("id", "name") and plain(table.heading(column)) in PLAIN["loose_headings"]
            is_false = is_loose and words and not any(word[:1].isdigit() for word in words)
        if is_false and not (key == "status" and words <= {"0", "1"} and "capacity" not in table.columns):
            del table.columns[key]


def _in_use(table: Table, rows: list[int]) -> list[int]:
    if (column := table.columns.get("status")) is None:
        return rows
    words = {row: plain(table.grid.cell(row, column)) for row in rows}
    if any(word in OPEN for word in words.values()):
        for row in (row for row in rows if not words[row]):
            table.report(row, column, "is empty; write open or closed, as in the other rows")
    if closed := [row for row in rows if words[row] in CLOSED]:
        table.note(
            None, column, f"what is not in use is left out: row {some([str(row + 1) for row in closed])}"
        )
    return sorted({*rows} - {*closed})


def _share_dates(tables: list[Table]) -> None:
    cells = [cell for table in tables for cell in table.grid.rows[table.header]]
    for table in tables:
        cells += table.texts(table.columns["period"]) if "period" in table.columns else []
    dates = certain_dates(cells)
    for table in tables:
        table.known_dates = dates
