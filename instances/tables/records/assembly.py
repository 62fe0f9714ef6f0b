"""From grids to an instance, with every mistake traced back to its cell."""

import math
from collections.abc import Mapping

from ....model.errors import InputError
from ....model.fields import RECORDS, Uncertainty
from ....model.instance import Instance, parse_instance
from .agreement import settle_units
from .book import Book, Data
from .matrices import MatrixReader
from .positions import AXES, check_flat_positions, far_sites, read_coordinates
from .road_doubts import RoadCheck
from .rules import check_rules, read_clocks, settle_columns
from .schema import SITES
from .series import add_series, locate_series

PER_HOUR = "the time itself, so cost_per_distance is charged for each hour; to charge for km, set a speed"


def assemble(book: Book, name: str) -> Instance:
    """Builds the JSON form, and leaves the model's rules to the model. The settings may replace `name`."""
    has_ids = all("id" in book.tables[group].columns for group in SITES)
    series = locate_series(book) if has_ids else {}
    settle_units(book, series)
    data = {"name": name} | _settings(book)
    clocks = read_clocks(book, data)
    data |= {group: _records(book, group, clocks[group]) for group in RECORDS}
    settle_columns(book, data)
    book.lacks_roads = bool(book.roads)
    if has_ids:
        add_series(book, data, series)
        ids = [site for group in SITES for site, _ in book.named[group]]
        if len(set(ids)) == len(ids) > 0 and all(ids):
            _add_roads(book, data)
    try:
        instance = parse_instance(data)
    except InputError as error:
        raise InputError(dict.fromkeys(book.problems + book.traced(error.problems))) from None
    book.settings.raise_problems()
    check_rules(book, instance)
    book.settings.raise_problems()
    return instance


def _settings(book: Book) -> Data:
    data: Data = {"uncertainty": {}}
    for key, position in book.setting_cells.items():
        path = ("uncertainty", key) if key in Uncertainty.model_fields else (key,)
        if (value := book.value(path, key, book.settings, *position)) is not None:
            (data["uncertainty"] if path[1:] else data)[key] = value
    return data


def _records(book: Book, group: str, clocks: Mapping[int, Data]) -> list[Data]:
    """`clocks` holds, by row, the values that are read already."""
    table = book.tables[group]
    fields = {name: key for name, key in RECORDS[group].items() if not key.by_period}
    table.require(*(key for key, field in fields.items() if field.required))
    columns = {key: column for key, column in table.columns.items() if key in fields}
    positions = read_coordinates(table) if "coordinates" in table.columns else {}
    columns |= dict.fromkeys(("lat", "lon"), table.columns["coordinates"]) if positions else {}
    book.places[(group,)] = table, None, None
    records = []
    for index, (row, (site, _)) in enumerate(zip(table.body, book.named[group])):
        book.places[group, index] = table, row, None
        values: Data = {"id": site} if site and "id" in columns else {}
        values |= positions.get(row, {}) | clocks.get(row, {})
        for key, column in columns.items():
            book.places[group, index, key] = table, row, column
            if key not in values:
                values[key] = book.value((group, index, key), key, table, row, column)
        records.append({key: value for key, value in values.items() if value is not None})
    return records


def _add_roads(book: Book, data: Data) -> None:
    sites, tables = data["depots"] + data["points"], [book.tables[group] for group in SITES]
    rows = [(table, row) for table in tables for row in table.body]
    is_placed = not any(table.has_problems for table in tables) and not far_sites(sites, rows)
    matrices = MatrixReader(book.sites, [site["id"] for site in sites], len(data["depots"])).read(book.roads)
    book.lacks_roads = any(table.has_problems for table in book.roads.values())
    if matrices and not book.lacks_roads:
        RoadCheck(sites, is_placed).check(matrices)
    data |= {kind: matrix.rows() for kind, matrix in matrices.items()}
    if "distances" in data or book.lacks_roads:
        return
    if "travel_times" in data and not any(site.keys() & AXES for site in sites):
        speed = speed if (speed := data.get("speed", math.nan)) > 0 else None
        data["distances"] = [[time and time * (speed or 1) for time in row] for row in data["travel_times"]]
        meaning = f"the time at a speed of {speed:g}" if speed else PER_HOUR
        times = matrices["travel_times"].table
        times.note(None, None, f"with no distances or positions, a distance is {meaning}")
        return
    for table in tables:
        if not table.columns.keys() & {*AXES, "coordinates"}:
            advice = "head them lat and lon, or x and y, or add a distances table"
            table.report_absent(f"no column holds positions; {advice}", "lat", "lon")
            book.lacks_positions = True
    if is_placed and not book.lacks_positions:
        check_flat_positions(tables, sites)
