"""An instance as tables that read back the same, with a guide that makes them a template."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...model.errors import InputError, InputWarning
from ...model.fields import RECORDS, SETTINGS
from ...model.files.atomic import ensure_writable, write_together
from ...model.instance import Instance
from ..tables.files.csv_file import csv_bytes
from ..tables.files.grid import Cell, Grid, Rows, trimmed
from ..tables.files.xlsx_writer import write_workbook
from ..tables.records.assembly import assemble
from ..tables.records.book import Book
from ..tables.records.matrices import NO_ROAD
from ..tables.records.schema import MATRICES, SERIES, table_name
from ..tables.sources import GUIDE_HEADINGS, csv_files
from ..tables.values.cells import CONFIRM, Review
from ..tables.values.periods import dates_in
from ..tables.values.site_names import write_ids
from .template import TEXTS, note_of


def export_workbook(instance: Instance, path: Path) -> None:
    write_workbook(path, _checked_tables(instance, path))


def export_folder(instance: Instance, folder: Path) -> None:
    tables = {f"{name}.csv": rows for name, rows in _checked_tables(instance, folder).items()}
    ensure_writable(folder, *tables)
    if stale := [f.name for f in csv_files(folder) if table_name(f.stem) and f.name not in tables]:
        cause = "would be read as part of this instance; move it, or choose another folder"
        raise InputError(f"{', '.join(stale)} {cause}", str(folder))
    write_together(folder, {name: csv_bytes(rows) for name, rows in tables.items()})


def _tables(instance: Instance) -> dict[str, Rows]:
    data = instance.to_dict()
    dates = dates_in(instance.period_labels) if instance.period_labels else None
    numbers = range(1, instance.periods + 1)
    tables: dict[str, Rows] = {"settings": _settings(instance)}
    tables |= {group: _records(instance, group, data[group]) for group in RECORDS}
    for kind, group in SERIES.items():
        if rows := [[record["id"], *record[kind]] for record in data[group] if kind in record]:
            tables[kind] = [["id", *map(str, dates or numbers)], *rows]
    if instance.period_labels and not dates:
        tables["periods"] = [["period", "label"], *zip(numbers, instance.period_labels)]
    ids = [site.id for site in instance.sites]
    for kind in filter(data.__contains__, MATRICES):
        roads = ([NO_ROAD if cell is None else cell for cell in row] for row in data[kind])
        tables[kind] = [["from", *ids], *([site, *row] for site, row in zip(ids, roads))]
    return tables


def _settings(instance: Instance) -> Rows:
    values = dict(instance) | dict(instance.uncertainty)
    values |= {key: "yes" if value else "no" for key, value in values.items() if isinstance(value, bool)}
    # The tables' own columns give the number of periods, so that adding a period takes no other change.
    shown = [name for name, key in SETTINGS.items() if not key.rule or key.since <= instance.format]
    rows = [[name, values[name], note_of(SETTINGS[name])] for name in shown if name != "periods"]
    return [["setting", "value", "meaning"], *rows]


def _records(instance: Instance, group: str, written: Sequence[Mapping[str, Any]]) -> Rows:
    """A column for each key that any record has in JSON. The other records show their default there."""
    used = {"name", "count"}.union(*written)
    keys = [key for key in RECORDS[group] if key in used and key not in SERIES]
    keys.sort(key=lambda key: key not in ("id", "capacity", "fixed_cost"))  # these come before the count
    vehicles = [vehicle.id for vehicle in instance.vehicles]

    def cell(value: Any) -> Cell:
        return write_ids(value, vehicles) if isinstance(value, tuple) else value

    return [keys, *([cell(getattr(record, key)) for key in keys] for record in getattr(instance, group))]


def _guide() -> Rows:
    rows: list[Sequence[Cell]] = [GUIDE_HEADINGS]
    for table, text in TEXTS["guide"].items():
        keys = SETTINGS if table == "settings" else RECORDS.get(table, {})
        rows += [[table, None, text], *([None, name, note_of(key)] for name, key in keys.items())]
    return rows


def _checked_tables(instance: Instance, path: Path) -> dict[str, Rows]:
    """They confirm their unusual values. JSON also allows text that a table would read otherwise."""
    tables = _tables(instance)
    grids = {
        name: Grid(name, [[trimmed(cell) if isinstance(cell, str) else cell for cell in row] for row in rows])
        for name, rows in tables.items()
    }
    refusal = f"{path}: tables cannot hold this instance"
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            again = assemble(Book(grids, review := Review(is_own_export=True)), instance.name)
    except InputError as error:
        raise InputError(error.problems, refusal) from None
    confirmed = [(CONFIRM, name) for name in dict.fromkeys(review.taken_as_meant)]
    if again != instance and again.fingerprint() != instance.fingerprint():
        kept = {record.id for record in (*again.sites, *again.vehicles)}
        lost = [repr(record.id) for record in (*instance.sites, *instance.vehicles) if record.id not in kept]
        raise InputError(f"it would read back differently; change the ids {', '.join(lost):.100}", refusal)
    if again != instance:
        warnings.warn(f"{path}: tables tidy the spaces and accents in names", InputWarning, stacklevel=2)
    return {"guide": _guide(), **tables, "settings": [*tables["settings"], *confirmed]}
