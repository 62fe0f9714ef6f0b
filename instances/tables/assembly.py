"""From grids to an instance, with every mistake traced back to its cell."""

import math
import re
from collections.abc import Mapping
from typing import Any

from ...model.errors import InputError, Problem
from ...model.instance import Instance, parse_instance
from ...model.validation import check_size
from .cells import Cells, share_decimal_marks
from .grid import Grid, as_text
from .matrices import matrix_headings, read_matrix
from .periods import PeriodKey, labels
from .schema import MATRICES, NOT_COLUMNS, PENALTY_HEADINGS, RECORDS, SERIES, TABLES, headings
from .series import Series, series_beside_sites, series_headings, series_in_own_table
from .settings import locate_settings
from .table import Headings, Table
from .values import read_value

KeyPath = tuple[str | int, ...]
UNCERTAINTY = ("alpha", "gamma")
PER_PERIOD = re.compile(r"\b(per|each|daily)\b|/", re.IGNORECASE)


def assemble(grids: Mapping[str, Grid], name: str, source: str = "") -> Instance:
    """`grids` is keyed by the names in TABLES. `name` is used unless the settings give one."""
    if missing := [table for table, field in TABLES.items() if field.required and table not in grids]:
        advice = "`mmrlrp convert wuhan template.xlsx` writes an example"
        raise InputError(f"no table is named {' or '.join(missing)}; {advice}", source)
    try:
        return _Assembly(grids).instance(name)
    except InputError as error:
        raise InputError(error.problems, source) from None


class _Assembly:
    """Builds the JSON form, noting the cell of each value, and leaves the model's rules to the model."""

    def __init__(self, grids: Mapping[str, Grid]) -> None:
        self.problems: list[Problem] = []
        self.places: dict[KeyPath, tuple[Cells, int | None, int | None]] = {}
        self.settings, self.setting_cells = locate_settings(grids["settings"], self.problems)
        self.tables = {
            name: Table(grid, _headings(name), self.problems)
            for name, grid in grids.items()
            if name != "settings"
        }
        check_size(len(self.tables["points"].body), len(self.tables["depots"].body))
        share_decimal_marks([self.settings, *self.tables.values()])
        self.ids = {group: _ids(self.tables[group]) for group in ("depots", "vehicles")}

    def instance(self, name: str) -> Instance:
        data = {"name": name, "whole_units": True} | self._settings()
        data |= {group: self._records(group) for group in RECORDS}
        self._add_priorities_from_penalties(data)
        if all("id" in self.tables[group].columns for group in SERIES.values()):
            self._add_series(data)
            ids = [site["id"] for site in data["depots"] + data["points"]]
            if len(set(ids)) == len(ids) and all(ids):
                for kind in filter(self.tables.__contains__, MATRICES):
                    data[kind] = read_matrix(self.tables[kind], ids, len(data["depots"]))
        try:
            instance = parse_instance(data)
        except InputError as error:
            raise InputError(dict.fromkeys(self.problems + self._traced(error.problems))) from None
        self.settings.raise_problems()
        return instance

    def _value(self, path: KeyPath, key: str, cells: Cells, row: int, column: int) -> Any:
        self.places[path] = cells, row, column
        return read_value(key, cells, row, column, self.ids)

    def _settings(self) -> dict[str, Any]:
        data: dict[str, Any] = {"uncertainty": {}}
        for key, position in self.setting_cells.items():
            owner, path = (
                (data["uncertainty"], ("uncertainty", key)) if key in UNCERTAINTY else (data, (key,))
            )
            if (value := self._value(path, key, self.settings, *position)) is not None:
                owner[key] = value
        return data

    def _records(self, group: str) -> list[dict[str, Any]]:
        table, fields = self.tables[group], RECORDS[group]
        table.require(*(key for key, field in fields.items() if field.required))
        columns = {key: column for key, column in table.columns.items() if key in fields}
        self.places[(group,)] = table, None, None
        records = []
        for index, row in enumerate(table.body):
            self.places[group, index] = table, row, None
            values = {key: self._value((group, index, key), key, table, row, columns[key]) for key in columns}
            records.append({key: value for key, value in values.items() if value is not None})
        return records

    def _add_priorities_from_penalties(self, data: dict[str, Any]) -> None:
        table, usual = self.tables["points"], data.get("shortage_penalty", math.nan)
        if (column := table.columns.get("penalty")) is None:
            return
        if "priority" in table.columns:
            table.report(table.header, column, "says the same as the 'priority' column; keep one")
        elif usual == 0:
            table.report(table.header, column, "is read as priorities, so the setting must be above 0")
        elif usual > 0:
            for index, row in enumerate(table.body):
                penalty = self._value(("points", index, "priority"), "penalty", table, row, column)
                if penalty is not None:
                    data["points"][index]["priority"] = penalty / usual if penalty > 0 else penalty
            meaning = f"each is divided by the setting's {usual:g}, and weighs in fairness as well as in cost"
            table.warn(None, column, f"is read as priorities: {meaning}")

    def _add_series(self, data: dict[str, Any]) -> None:
        found = {kind: series for kind in SERIES if (series := self._series(kind, data[SERIES[kind]]))}
        for group in RECORDS:
            table = self.tables[group]
            used = (c for series in found.values() if series.table is table for c in series.columns)
            table.warn_of_unused(used, NOT_COLUMNS.get(group))
        periods = self._periods(data, list(found.values()))
        if "supply" in found:
            self._warn_of_repeated_supply(found["supply"], len(periods))
        elif "stock" in self.tables["depots"].columns:
            for depot in data["depots"]:
                depot["supply"] = [0] * len(periods)
        for kind, series in found.items():
            for index, record in enumerate(data[SERIES[kind]] if series.cells else []):
                self._add_values((SERIES[kind], index, kind), record, series, periods)

    def _warn_of_repeated_supply(self, supply: Series, periods: int) -> None:
        table, column = supply.table, min(supply.columns, default=None)
        if supply.periods or periods == 1 or column is None or "stock" in self.tables["depots"].columns:
            return
        if not PER_PERIOD.search(as_text(table.heading(column))):
            advice = (
                "if it is there only once, head it 'stock' and set carry_over; if not, 'supply (per period)'"
            )
            table.warn(None, column, f"is taken anew in each of the {periods} periods; {advice}")

    def _series(self, kind: str, records: list[dict[str, Any]]) -> Series | None:
        sites, own = self.tables[SERIES[kind]], self.tables.get(kind)
        ids = {row: record["id"] for row, record in zip(sites.body, records)}
        beside = series_beside_sites(sites, kind, ids, bare=own is None and kind != "deviation")
        if own is not None and beside is not None:
            sites.report(sites.header, None, f"gives the {kind}, and so does {own.grid.name}; keep one")
        is_optional = kind == "deviation" or (kind == "supply" and "stock" in sites.columns)
        if own is None and beside is None and not is_optional:
            sites.report(
                None, None, f"no {kind} is given; add a '{kind}' column, or a '{kind}' table by period"
            )
        if own is not None and not own.body and kind != "deviation":
            own.report(None, None, "has no rows below its headings")
        return beside if own is None else series_in_own_table(own, kind, dict.fromkeys(ids.values()))

    def _periods(self, data: dict[str, Any], found: list[Series]) -> list[PeriodKey]:
        """The periods that the tables agree on. Sets `periods` and `period_labels`."""
        listed = sorted((series for series in found if series.periods), key=lambda s: -len(s.periods))
        stated = data.get("periods")
        count = len(listed[0].periods) if listed else stated if isinstance(stated, int) else 1
        check_size(len(data["points"]), periods=count)
        periods: list[PeriodKey] = listed[0].periods if listed else [*range(1, count + 1)]
        for series in listed:
            if series.periods != periods:
                ours, theirs = _span(series.periods), f"{listed[0].table.grid.name} has {_span(periods)}"
                series.table.report(None, None, f"has {ours}, but {theirs}; they must be the same")
                series.cells.clear()
        if listed and stated not in (None, len(periods)):
            self.settings.report(
                *self.setting_cells["periods"], f"is {stated}, but the tables have {_span(periods)}"
            )
        if listed or stated is None:
            data["periods"] = len(periods)
        data["period_labels"] = self._period_names(len(periods)) or labels(periods)
        return periods

    def _period_names(self, count: int) -> list[str] | None:
        table = self.tables.get("periods")
        if table is None or not table.require("period", "label"):
            return None
        rows = sorted((table.number(row, table.columns["period"]), row) for row in table.body)
        if [number for number, _ in rows] != [*range(1, count + 1)]:
            table.report(None, table.columns["period"], f"should list each period from 1 to {count} once")
            return None
        return [table.text(row, table.columns["label"]) for _, row in rows]

    def _add_values(
        self, path: KeyPath, record: dict[str, Any], series: Series, periods: list[PeriodKey]
    ) -> None:
        kind, table = str(path[-1]), series.table
        cells = series.cells.get(record["id"], {})
        if kind == "deviation" and all(table.is_empty(*position) for position in cells.values()):
            return
        positions = [cells.get(period if series.periods else None) for period in periods]
        if absent := [as_text(period) for period, position in zip(periods, positions) if position is None]:
            when = f" in period {', '.join(absent):.60}" if cells else ""
            table.report(None, None, f"no {kind} for '{record['id']}'{when}; write 0 if there is none")
            return
        record[kind] = [
            self._value((*path, t), kind, table, *position)
            for t, position in enumerate(positions)
            if position
        ]

    def _traced(self, problems: list[Problem]) -> list[Problem]:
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
        has_matrix = {"has no position": "distances", "is missing; give it": "travel_times"}
        excused = any(cause.startswith(start) and kind in self.tables for start, kind in has_matrix.items())
        return cell_is_reported or cause == "is missing" or excused


def _headings(name: str) -> Headings:
    if name in RECORDS:
        series = {kind: () for kind, group in SERIES.items() if group == name}
        return {**headings(RECORDS[name]), **series, **(PENALTY_HEADINGS if name == "points" else {})}
    if name in SERIES:
        return series_headings(name)
    return matrix_headings(name) if name in MATRICES else {"period": (), "label": ("name", "date")}


def _ids(table: Table) -> set[str]:
    column = table.columns.get("id")
    return set() if column is None else {as_text(table.grid.cell(row, column)) for row in table.body}


def _span(periods: list[PeriodKey]) -> str:
    return f"{len(periods)} periods, {as_text(periods[0])} to {as_text(periods[-1])}"
