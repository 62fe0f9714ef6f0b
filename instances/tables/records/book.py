"""The tables of one instance, the value of each key in them, and the cell from which it was read."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from ....model.errors import Mistake
from ....model.fields import KEYS, RECORDS, Key
from ....model.instance import CLOCK_TIME
from ....model.validation import check_size
from ..files.grid import Cell, Grid, as_text
from ..values.cells import Cells, Review, row_numbers, share_decimal_marks
from ..values.measures import DIMENSIONS, clock_text, minutes_of_day, percentage, readings
from ..values.periods import certain_dates
from ..values.site_names import ALL, SiteNames, read_ids
from ..values.table import Table
from ..values.words import NO, PLAIN, SITE_WORDS, YES, plain
from .matrices import road_table
from .positions import choose_position_columns, read_degrees
from .schema import MATRICES, SERIES, SITES, record_headings, series_headings
from .settings import locate_settings

Data = dict[str, Any]  # an instance in its JSON form
Ids = Mapping[str, SiteNames]  # of the depots, the points and the vehicles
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

    def value(self, path: KeyPath, name: str, cells: Cells, row: int, column: int) -> Any:
        """A column whose `name` is no key is read as the key that it gives, which ends the `path`."""
        self.places[path], key = (cells, row, column), KEYS[name if name in KEYS else str(path[-1])]
        value = _read_value(name, key, cells, row, column, self.ids)
        if key.unit == "goods" and name != "deviation" and value and value % 1 > 0:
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
    return [(site or name, name or None) for site, name in zip(table.under("id"), table.under("name"))]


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
        table.note(None, column, f"what is not in use is left out: {row_numbers(closed)}")
    return sorted({*rows} - {*closed})


def _share_dates(tables: list[Table]) -> None:
    dates = certain_dates(cell for t in tables for cell in (*t.grid.rows[t.header], *t.under("period")))
    for table in tables:
        table.known_dates = dates


def _read_value(name: str, key: Key, cells: Cells, row: int, column: int, ids: Ids) -> Any:
    """By what the fields say of the key. None is its default. What is not understood is left to the model."""
    cell = cells.grid.cell(row, column)
    if (cell is None and key.may_be_empty) or (key.empty == "no limit" and plain(cell) in PLAIN["no_limit"]):
        return None
    if bool in key.types:
        return cells.flag(row, column)
    choices, is_word = [each for each in key.types if isinstance(each, str)], _is_word(cell)
    if name == "priority" and is_word:
        advice = "1 is usual, and 3 makes a shortage count three times as much"
        return cells.report(row, column, f"should be a number, not {cell!r:.60}; {advice}")
    if (float in key.types or int in key.types) and not (choices and is_word):
        number = cells.quantity(row, column) if key.unit == "goods" else _number(name, cells, row, column)
        return int(number) if number.is_integer() else number
    text = cells.text(row, column)
    if key.unit == "time_of_day":
        return _time_of_day(cell) or text
    if key.ids and key.is_list:
        listed = read_ids(text, ids[key.ids])
        return listed and [ids[key.ids].get(each, each) for each in listed]
    if key.ids:
        return ids[key.ids].get(text, None if text.casefold() in ALL else text)
    if choices and key.default is None and plain(text) == "none":
        return None
    return next((each for each in choices if plain(text) in PLAIN.get(each, [plain(each)])), text)


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not readings(cell) and percentage(cell) is None


def _number(key: str, cells: Cells, row: int, column: int) -> float:
    if key in ("lat", "lon"):
        return read_degrees(key, cells, row, column)
    if key in DIMENSIONS:
        return cells.measure(key, row, column, cells.unit(key, row, column))
    return cells.number(row, column)


def _time_of_day(cell: Cell) -> str | None:
    if CLOCK_TIME.fullmatch(as_text(cell)):
        return as_text(cell)
    if isinstance(cell, float) and 0 < cell < 1:  # a spreadsheet's time that has lost its format
        cell = timedelta(days=cell)
    minutes = minutes_of_day(f"{as_text(cell)}:00" if as_text(cell).isdigit() else cell)
    return None if minutes is None else clock_text(minutes)
