"""From grids to an instance, with every mistake traced back to its cell."""

import math
from collections.abc import Mapping
from typing import Any

from ....model.errors import InputError
from ....model.instance import Instance, parse_instance
from ..files.grid import Grid
from .amounts import add_series
from .book import SITES, Book
from .keys import read_value
from .matrices import read_matrices
from .positions import AXES, read_coordinates, warn_of_flat_positions
from .schema import MATRICES, RECORDS
from .whole_columns import (
    clock_starts,
    subtract_stock,
    warn_of_unlimited_fleet,
)

UNCERTAINTY = ("alpha", "gamma")
PER_HOUR = "the time itself, so cost_per_distance is charged for each hour; to charge for km, set a speed"


def assemble(grids: Mapping[str, Grid], name: str, source: str = "") -> Instance:
    """`grids` is keyed by the names in TABLES. `name` is used unless the settings give one."""
    try:
        return _instance(Book(grids), name)
    except InputError as error:
        raise InputError(error.problems, source) from None


def _instance(book: Book, name: str) -> Instance:
    """Builds the JSON form, and leaves the model's rules to the model."""
    data = {"name": name, "whole_units": True} | _settings(book)
    starts, day_starts = clock_starts(book.tables["depots"], data.get("day_starts"))
    if day_starts:
        data.setdefault("day_starts", day_starts)
    data |= {group: _records(book, group, starts if group == "depots" else {}) for group in RECORDS}
    subtract_stock(book.tables["points"], data["points"])
    _add_priorities_from_penalties(book, data)
    warn_of_unlimited_fleet(book.tables["vehicles"], data["vehicles"])
    if all("id" in book.tables[group].columns for group in SITES):
        add_series(book, data)
        if len(book.sites) == len(data["depots"]) + len(data["points"]) and all(book.sites):
            _add_roads(book, data)
    try:
        instance = parse_instance(data)
    except InputError as error:
        raise InputError(dict.fromkeys(book.problems + book.traced(error.problems))) from None
    book.settings.raise_problems()
    return instance


def _settings(book: Book) -> dict[str, Any]:
    data: dict[str, Any] = {"uncertainty": {}}
    for key, position in book.setting_cells.items():
        owner, path = (data["uncertainty"], ("uncertainty", key)) if key in UNCERTAINTY else (data, (key,))
        if (value := book.value(path, key, book.settings, *position)) is not None:
            owner[key] = value
    return data


def _records(book: Book, group: str, starts: Mapping[int, float]) -> list[dict[str, Any]]:
    """`starts` holds each row's start_time, where those are times of day."""
    table, fields = book.tables[group], RECORDS[group]
    table.require(*(key for key, field in fields.items() if field.required))
    columns = {key: column for key, column in table.columns.items() if key in fields}
    positions = read_coordinates(table) if "coordinates" in table.columns else {}
    columns |= dict.fromkeys(("lat", "lon"), table.columns["coordinates"]) if positions else {}
    book.places[(group,)] = table, None, None
    records = []
    for index, (row, (site, _)) in enumerate(zip(table.body, book.named[group])):
        book.places[group, index] = table, row, None
        values: dict[str, Any] = {"id": site} if site and "id" in columns else {}
        values |= positions.get(row, {}) | ({"start_time": starts[row]} if starts else {})
        for key, column in columns.items():
            book.places[group, index, key] = table, row, column
            if key not in values:
                values[key] = read_value(key, table, row, column, book.ids)
        records.append({key: value for key, value in values.items() if value is not None})
    return records


def _add_roads(book: Book, data: dict[str, Any]) -> None:
    tables = {kind: book.tables[kind] for kind in MATRICES if kind in book.tables}
    data |= read_matrices(tables, book.sites, len(data["depots"]))
    book.has_roads = not any(table.has_problems for table in tables.values())
    sites = data["depots"] + data["points"]
    if "distances" in data or not book.has_roads:
        return
    if "travel_times" in data and not any(site.keys() & AXES for site in sites):
        speed = speed if (speed := data.get("speed", math.nan)) > 0 else None
        data["distances"] = [[time and time * (speed or 1) for time in row] for row in data["travel_times"]]
        meaning = f"the time at a speed of {speed:g}" if speed else PER_HOUR
        next(iter(tables.values())).warn(
            None, None, f"with no distances or positions, a distance is {meaning}"
        )
        return
    for table in (book.tables[group] for group in SITES):
        if not table.columns.keys() & {*AXES, "coordinates"}:
            advice = "head them lat and lon, or x and y, or add a distances table"
            table.report(table.header, None, f"no column holds positions; {advice}; {table.headings_found()}")
            book.lacks_positions = True
    if not book.problems:
        warn_of_flat_positions(book.tables["points"], sites)


def _add_priorities_from_penalties(book: Book, data: dict[str, Any]) -> None:
    table, usual = book.tables["points"], data.get("shortage_penalty", math.nan)
    if (column := table.columns.get("penalty")) is None:
        return
    if "priority" in table.columns:
        table.report(table.header, column, "says the same as the 'priority' column; keep one")
    elif usual == 0:
        table.report(table.header, column, "is read as priorities, so the setting must be above 0")
    elif usual > 0:
        for index, row in enumerate(table.body):
            penalty = book.value(("points", index, "priority"), "penalty", table, row, column)
            if penalty is not None:
                data["points"][index]["priority"] = penalty / usual if penalty > 0 else penalty
        meaning = f"each is divided by the setting's {usual:g}, and weighs in fairness as well as in cost"
        table.warn(None, column, f"is read as priorities: {meaning}")
