"""The tables of one instance, and the cell from which each of its values was read."""

from collections.abc import Mapping
from typing import Any

from ....model.errors import Problem
from ....model.validation import check_size
from ..files.grid import Grid
from ..values.cells import Cells, share_decimal_marks
from ..values.periods import certain_dates
from ..values.site_names import SiteNames
from ..values.synonyms import NAMES
from ..values.table import Table
from ..values.words import Headings
from .keys import read_value
from .matrices import matrix_headings
from .positions import choose_position_columns
from .schema import MATRICES, RECORDS, SERIES, record_headings
from .series import series_headings
from .settings import locate_settings
from .whole_columns import (
    drop_false_friends,
    ids_and_names,
)

KeyPath = tuple[str | int, ...]
SITES = ("depots", "points")


class Book:
    """All its tables share one list of `problems`."""

    def __init__(self, grids: Mapping[str, Grid]) -> None:
        self.problems: list[Problem] = []
        self.lacks_positions = self.has_roads = False
        self.places: dict[KeyPath, tuple[Cells, int | None, int | None]] = {}
        self.settings, self.setting_cells = locate_settings(grids["settings"], self.problems)
        self.tables = {group: Table(grids[group], record_headings(group), self.problems) for group in RECORDS}
        has_matrix = any(kind in grids for kind in MATRICES)
        check_size(len(self.tables["points"].body), len(self.tables["depots"].body), matrix=has_matrix)
        self.named = {group: ids_and_names(self.tables[group]) for group in RECORDS}
        self.ids = {group: SiteNames(self.named[group]) for group in RECORDS}
        self.sites = SiteNames(self.named["depots"] + self.named["points"])
        for name in (name for name in grids if name not in ("settings", *RECORDS)):
            sites = self.ids[SERIES[name]] if name in SERIES else self.sites if name in MATRICES else ()
            self.tables[name] = Table(grids[name], _headings(name), self.problems, sites)
        share_decimal_marks([self.settings, *self.tables.values()])
        _share_dates([table for name, table in self.tables.items() if name not in MATRICES])
        for group in RECORDS:
            drop_false_friends(self.tables[group])
        for group in SITES:
            choose_position_columns(self.tables[group])

    def value(self, path: KeyPath, key: str, cells: Cells, row: int, column: int) -> Any:
        self.places[path] = cells, row, column
        return read_value(key, cells, row, column, self.ids)

    def traced(self, problems: list[Problem]) -> list[Problem]:
        """The model's findings at their cells, less those that only echo a mistake already reported."""
        reported = {problem.place for problem in self.problems}
        traced = []
        for path, cause in problems:
            known = next((path[:n] for n in range(len(path), 0, -1) if path[:n] in self.places), ())
            cells, row, column = self.places.get(known, (self.settings, None, None))
            place = (cells.place(row, column),)
            if self.problems and self._is_echo(cause, place in reported and column is not None):
                continue
            key = "".join(f"{step} " for step in path[len(known) :])
            hint = "; are lat and lon swapped?" if path[-1:] == ("lat",) else ""
            traced.append(Problem(place, key + cause + hint))
        return traced

    def _is_echo(self, cause: str, cell_is_reported: bool) -> bool:
        unread = any(kind in self.tables for kind in MATRICES) and not self.has_roads
        if cause.startswith("has no position"):
            return self.lacks_positions or unread
        lacks_speed = cause.startswith("is missing; give it") and unread
        return cell_is_reported or cause == "is missing" or lacks_speed


def _headings(name: str) -> Headings:
    if name in SERIES:
        return series_headings(name)
    return (
        matrix_headings()
        if name in MATRICES
        else {"period": ("période", "periodo", "周期"), "label": (*NAMES, "date")}
    )


def _share_dates(tables: list[Table]) -> None:
    cells = [cell for table in tables for cell in table.grid.rows[table.header]]
    for table in tables:
        if (column := table.columns.get("period")) is not None:
            cells += [table.grid.cell(row, column) for row in table.body]
    dates = certain_dates(cells)
    for table in tables:
        table.known_dates = dates
