"""Columns of the depots, points and vehicles that mean something only as a whole, or beside another."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..files.grid import as_text
from ..values.clock import clock_text, minutes_of_day
from ..values.synonyms import LOOSE_HEADINGS
from ..values.table import Table
from ..values.units import GOODS, stated_unit
from ..values.unused import some
from ..values.words import plain

Records = Sequence[dict[str, Any]]


def ids_and_names(table: Table) -> list[tuple[str, str | None]]:
    """A row with no id goes by its name."""
    ids, names = (
        [
            as_text(table.grid.cell(row, table.columns[key])) if key in table.columns else ""
            for row in table.body
        ]
        for key in ("id", "name")
    )
    return [(site or name, name or None) for site, name in zip(ids, names)]


def drop_false_friends(table: Table) -> None:
    """'nombre' is a count in French and a name in Spanish, and a hospital's 'service' may be surgery."""
    for key, column in list(table.columns.items()):
        if key not in ("id", "name") and plain(table.heading(column)) in LOOSE_HEADINGS:
            texts = [as_text(table.grid.cell(row, column)) for row in table.body]
            if any(texts) and not any(text[:1].isdigit() for text in texts):
                del table.columns[key]


def clock_starts(depots: Table, day_starts: Any) -> tuple[dict[int, float], str | None]:
    """Each row's start_time if they are times of day, and the time from which they then count."""
    column = depots.columns.get("start_time")
    clocks = (
        {} if column is None else {row: minutes_of_day(depots.grid.cell(row, column)) for row in depots.body}
    )
    given = {row: minutes for row, minutes in clocks.items() if minutes is not None}
    if column is None or not given:
        return {}, None
    if (origin := minutes_of_day(day_starts)) is None:
        origin = min(given.values())
        depots.warn(None, column, f"is read as times of day, and time counts from {clock_text(origin)}")
    hours = dict.fromkeys(clocks, math.nan)
    for row, minutes in clocks.items():
        if minutes is None:
            depots.report(row, column, "should be a time of day such as 08:00, like others in this column")
        elif minutes < origin:
            cause = f"{clock_text(minutes)} is before day_starts, {clock_text(origin)}"
            depots.report(row, column, f"{cause}; write a later time, or the hours after it as a number")
        else:
            hours[row] = (minutes - origin) / 60
    return hours, clock_text(origin)


def subtract_stock(points: Table, records: Records) -> None:
    if (column := points.columns.get("stock")) is None:
        return
    for row, record in zip(points.body, records):
        if (stock := points.number(row, column)) < 0:
            points.report(row, column, f"should be 0 or more, not {stock:g}; head what is owed 'backlog'")
        elif stock > 0:
            record["backlog"] = record.get("backlog", 0) - stock


def warn_of_unlimited_fleet(vehicles: Table, records: Records) -> None:
    """A list of single trucks has no use for a count."""
    unlimited = [str(record.get("id", "")) for record in records if "count" not in record]
    if "count" in vehicles.columns:
        is_blank = all(vehicles.is_empty(row, vehicles.columns["count"]) for row in vehicles.body)
        stems = {re.sub(r"\d+", "", name) for name in unlimited}
        is_doubtful = is_blank and len(stems) < len(unlimited)
    else:
        is_doubtful = len(unlimited) > 1 or any(name[-1:].isdigit() for name in unlimited)
    if is_doubtful and not vehicles.has_problems:
        names = some([f"'{name}'" for name in unlimited])
        meaning = f"with no count, each row ({names}) is a type of which any number may be used"
        vehicles.warn(
            None, None, f"{meaning}; write its 'count': 1 for one vehicle, or 'unlimited'", loud=True
        )


def warn_of_mixed_goods(columns: Iterable[tuple[Table, int]]) -> None:
    """Quantities are never converted: what a carton weighs is not known."""
    stated: Mapping[str, tuple[Table, int]] = {
        unit.name: (table, column)
        for table, column in columns
        if (unit := stated_unit(table.heading(column), GOODS))
    }
    if len(stated) > 1:
        (one, (table, column)), (other, (other_table, other_column)), *_ = stated.items()
        clash = f"is in {one}, but {other_table.place(None, other_column)} is in {other}"
        table.warn(None, column, f"{clash}; quantities are not converted, so give all in one unit", loud=True)
