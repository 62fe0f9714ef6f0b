"""Supply, demand and deviation, over the periods that all tables must agree on."""

import re
from typing import Any

from ....model.validation import check_size
from ..files.grid import as_text
from ..values.periods import PeriodKey, labels
from ..values.unused import ADVICE
from ..values.words import folded
from .book import Book, KeyPath
from .schema import RECORDS, SERIES
from .series import Series, series_beside_sites, series_in_own_table
from .whole_columns import (
    warn_of_mixed_goods,
)

QUANTITIES = ("capacity", "stock", "storage", "backlog")
PER_PERIOD = re.compile(r"(?<![a-z])(per|each|daily|par|por|diari[ao]|quotidien(ne)?)(?![a-z])|[/每日]")


def add_series(book: Book, data: dict[str, Any]) -> None:
    found = {kind: series for kind in SERIES if (series := _series(book, kind, data[SERIES[kind]]))}
    for group in RECORDS:
        table = book.tables[group]
        used = (c for series in found.values() if series.table is table for c in series.columns)
        table.warn_of_unused(used, ADVICE[group])
    amounts = [(t, t.columns[key]) for t in book.tables.values() for key in QUANTITIES if key in t.columns]
    warn_of_mixed_goods(amounts + [(s.table, column) for s in found.values() for column in s.columns])
    periods = _periods(book, data, list(found.values()))
    if "supply" in found:
        _warn_of_repeated_supply(book, found["supply"], len(periods))
    elif "stock" in book.tables["depots"].columns:
        for depot in data["depots"]:
            depot["supply"] = [0] * len(periods)
    for kind, series in found.items():
        for index, record in enumerate(data[SERIES[kind]] if series.cells else []):
            _add_values(book, (SERIES[kind], index, kind), record, series, periods)


def _warn_of_repeated_supply(book: Book, supply: Series, periods: int) -> None:
    table, column = supply.table, min(supply.columns, default=None)
    if supply.periods or periods == 1 or column is None or "stock" in book.tables["depots"].columns:
        return
    if not PER_PERIOD.search(folded(table.heading(column))):
        advice = "if it is there only once, head it 'stock' and set carry_over; if not, 'supply (per period)'"
        table.warn(None, column, f"is taken anew in each of the {periods} periods; {advice}", loud=True)


def _series(book: Book, kind: str, records: list[dict[str, Any]]) -> Series | None:
    sites, own = book.tables[SERIES[kind]], book.tables.get(kind)
    ids = {row: record["id"] for row, record in zip(sites.body, records)}
    beside = series_beside_sites(sites, kind, ids, bare=own is None and kind != "deviation")
    if own is not None and beside is not None:
        sites.report(sites.header, None, f"gives the {kind}, and so does {own.grid.name}; keep one")
    is_optional = kind == "deviation" or (kind == "supply" and "stock" in sites.columns)
    if own is None and beside is None and not is_optional:
        advice = f"add a '{kind}' column, or a '{kind}' table by period"
        sites.report(None, None, f"no {kind} is given; {advice}; {sites.headings_found()}")
    if own is not None and not own.body and kind != "deviation":
        own.report(None, None, "has no rows below its headings")
    return beside if own is None else series_in_own_table(own, kind, book.ids[SERIES[kind]])


def _periods(book: Book, data: dict[str, Any], found: list[Series]) -> list[PeriodKey]:
    """The periods that the tables agree on. Sets `periods` and `period_labels`."""
    listed = sorted((series for series in found if series.periods), key=lambda s: -len(s.periods))
    stated = data.get("periods")
    count = len(listed[0].periods) if listed else stated if isinstance(stated, int) else 1
    check_size(len(data["points"]), periods=count, matrix=False)
    periods: list[PeriodKey] = listed[0].periods if listed else [*range(1, count + 1)]
    for series in listed:
        if series.periods != periods:
            ours, theirs = _span(series.periods), f"{listed[0].table.grid.name} has {_span(periods)}"
            series.table.report(None, None, f"has {ours}, but {theirs}; they must be the same")
            series.cells.clear()
    if listed and stated not in (None, len(periods)):
        book.settings.report(
            *book.setting_cells["periods"], f"is {stated}, but the tables have {_span(periods)}"
        )
    if listed or stated is None:
        data["periods"] = len(periods)
    data["period_labels"] = _period_names(book, len(periods)) or labels(periods)
    return periods


def _period_names(book: Book, count: int) -> list[str] | None:
    table = book.tables.get("periods")
    if table is None or not table.require("period", "label"):
        return None
    rows = sorted((table.number(row, table.columns["period"]), row) for row in table.body)
    if [number for number, _ in rows] != [*range(1, count + 1)]:
        table.report(None, table.columns["period"], f"should list each period from 1 to {count} once")
        return None
    return [table.text(row, table.columns["label"]) for _, row in rows]


def _add_values(
    book: Book, path: KeyPath, record: dict[str, Any], series: Series, periods: list[PeriodKey]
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
        book.value((*path, t), kind, table, *position) for t, position in enumerate(positions) if position
    ]


def _span(periods: list[PeriodKey]) -> str:
    return f"{len(periods)} periods, {as_text(periods[0])} to {as_text(periods[-1])}"
