"""An instance as tables that read back the same, with a guide that makes them a template."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...model.errors import InputError, InputWarning
from ...model.files import ensure_writable, write_together
from ...model.instance import PAPER_FORMAT, Instance
from .files.csv_file import csv_bytes
from .files.grid import Cell, Grid, Rows, trimmed
from .records.assembly import assemble
from .records.book import Book
from .records.keys import FLAGS
from .records.matrices import NO_ROAD
from .records.schema import (
    MATRICES,
    PAPER_SETTINGS,
    RECORDS,
    RULE_SETTINGS,
    SERIES,
    SETTINGS,
    TABLES,
    table_name,
)
from .sheets import GUIDE_HEADINGS
from .sources import csv_files
from .values.periods import dates_in
from .values.review import CONFIRM, Review
from .values.site_names import write_ids

GUIDE = "guide"
UNITS = (
    "Distances are km and times are hours, unless a heading states another unit, as in service_time (min). "
    "An empty cell is never read as 0."
)


def export_workbook(instance: Instance, path: Path) -> None:
    from .files.xlsx_writer import write_workbook

    write_workbook(path, {GUIDE: _guide(), **_checked_tables(instance, path)})


def export_folder(instance: Instance, folder: Path) -> None:
    tables = {
        f"{name}.csv": rows for name, rows in {GUIDE: _guide(), **_checked_tables(instance, folder)}.items()
    }
    ensure_writable(folder, *tables)
    if stale := [
        file.name for file in csv_files(folder) if table_name(file.stem) and file.name not in tables
    ]:
        cause = (
            f"{', '.join(stale)} would be read as part of this instance; move it, or choose another folder"
        )
        raise InputError(cause, str(folder))
    write_together(folder, {name: csv_bytes(rows) for name, rows in tables.items()})


def instance_tables(instance: Instance) -> dict[str, Rows]:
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
        rows = [
            [site, *(NO_ROAD if cell is None else cell for cell in row)] for site, row in zip(ids, data[kind])
        ]
        tables[kind] = [["from", *ids], *rows]
    return tables


def _settings(instance: Instance) -> Rows:
    values = dict(instance) | dict(instance.uncertainty)
    values |= {key: "yes" if values[key] else "no" for key in FLAGS}
    shown = PAPER_SETTINGS if instance.format == PAPER_FORMAT else SETTINGS
    # The tables' own columns give the number of periods, so that adding a period takes no other change.
    rows = [[key, values[key], field.meaning] for key, field in shown.items() if key != "periods"]
    return [["setting", "value", "meaning"], *rows]


def _records(instance: Instance, group: str, written: Sequence[Mapping[str, Any]]) -> Rows:
    """A column for each key that any record has in JSON. The other records show their default there."""
    used = {"name", "count"}.union(*written)
    keys = [key for key in RECORDS[group] if key in used]
    vehicles = [vehicle.id for vehicle in instance.vehicles]

    def cell(value: Any) -> Cell:
        return write_ids(value, vehicles) if isinstance(value, tuple) else value

    return [keys, *([cell(getattr(record, key)) for key in keys] for record in getattr(instance, group))]


def _guide() -> Rows:
    rows: list[Sequence[Cell]] = [GUIDE_HEADINGS, ["all", None, UNITS]]
    for name, table in TABLES.items():
        rows.append([name, None, table.meaning])
        fields = RULE_SETTINGS if name == "settings" else RECORDS.get(name, {})
        rows += [[None, key, field.meaning] for key, field in fields.items()]
    return rows


def _checked_tables(instance: Instance, path: Path) -> dict[str, Rows]:
    """They confirm their unusual values. JSON also allows text that a table would read otherwise."""
    tables = instance_tables(instance)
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
    tables["settings"] = [
        *tables["settings"],
        *((CONFIRM, name) for name in dict.fromkeys(review.taken_as_meant)),
    ]
    if again != instance and again.fingerprint() != instance.fingerprint():
        kept = {record.id for record in (*again.sites, *again.vehicles)}
        lost = [repr(record.id) for record in (*instance.sites, *instance.vehicles) if record.id not in kept]
        raise InputError(f"it would read back differently; change the ids {', '.join(lost):.100}", refusal)
    if again != instance:
        warnings.warn(f"{path}: tables tidy the spaces and accents in names", InputWarning, stacklevel=2)
    return tables
