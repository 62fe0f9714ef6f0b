"""Supply, demand and deviation, over the periods that all tables must agree on."""

import re
from typing import Any

from ....model.fields import RECORDS
from ....model.validation import check_size
from ..files.grid import as_text
from ..values.periods import PeriodKey, labels
from ..values.review import confirm
from ..values.units import GOODS, stated_unit
from ..values.words import has_word
from .book import Book, KeyPath
from .schema import SERIES
from .series import Series, series_beside_sites, series_in_own_table

LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def locate_series(book: Book) -> dict[str, Series]:
    """With them all columns are known, so the unread ones are checked here."""
    found = {kind: series for kind in SERIES if (series := _series(book, kind))}
    for group in RECORDS:
        own = [series for series in found.values() if series.table is book.tables[group]]
        used = [column for series in own for column in series.columns]
        periods = [column for series in own if series.periods for column in series.columns]
        book.tables[group].check_unread(group, used, book.ids, periods=periods)
    return found


def add_series(book: Book, data: dict[str, Any], found: dict[str, Series]) -> None:
    periods, depots = _periods(book, data, list(found.values())), book.tables["depots"]
    if "supply" not in found and "stock" in depots.columns:
        for depot in data["depots"]:
            depot["supply"] = [0] * len(periods)
    elif "supply" in found and periods[1:] and "stock" not in depots.columns:
        _check_repeated_supply(book, found["supply"], len(periods))
    for kind, series in found.items():
        for index, record in enumerate(data[SERIES[kind]] if series.cells else []):
            _add_values(book, (SERIES[kind], index, kind), record, series, periods)
    if periods[1:] and any(depot.get("stock") for depot in data["depots"]) and not data.get("carry_over"):
        is_kept = data.setdefault("carry_over", True)
        fate = "is kept, as with carry_over" if is_kept else "is lost after period 1, since carry_over is no"
        depots.note(None, depots.columns["stock"], f"what is left of it {fate}")
    if book.fractions:
        _settle_fractions(book, data.get("whole_units"))
    data.setdefault("whole_units", not book.fractions)


def _settle_fractions(book: Book, whole_units: bool | None) -> None:
    table, row, column = book.fractions[0]
    cells = [each.grid.cell(*position) for each, *position in book.fractions]
    like_thousands = all(isinstance(cell, str) and LIKE_THOUSANDS.fullmatch(cell) for cell in cells)
    if whole_units:
        cause = "has decimals, but whole_units is yes; set it to no, or round the quantities"
        table.doubt(row, column, cause, confirm("to deliver whole units all the same", "whole units"))
    elif whole_units is None and like_thousands:
        advice = "leave out the separator, or set whole_units to no"
        table.doubt(row, column, f"'{cells[0]}' may have decimals or thousands; {advice}")
    elif whole_units is None:
        table.note(row, column, "has decimals, so deliveries are not kept to whole units")


def _check_repeated_supply(book: Book, supply: Series, periods: int) -> None:
    table, column = supply.table, min(supply.columns, default=None)
    if not supply.periods and column is not None and not has_word("{per_period}", table.heading(column)):
        unit = f" {found.name}" if (found := stated_unit(table.heading(column), GOODS)) else ""
        once = [table.means("if it is there once", column, f"stock{unit}")] * (table is book.tables["depots"])
        anew = table.means("if it comes in each period", column, f"supply (per period){unit}")
        cause = f"may come once, or in each of {periods} periods; head it 'stock' or 'supply (per period)'"
        table.doubt(None, column, cause, *once, anew)


def _series(book: Book, kind: str) -> Series | None:
    sites, own = book.tables[SERIES[kind]], book.tables.get(kind)
    ids = {row: site for row, (site, _) in zip(sites.body, book.named[SERIES[kind]])}
    beside = series_beside_sites(sites, kind, ids, bare=own is None and kind != "deviation")
    if own is not None and beside is not None:
        sites.report(sites.header, None, f"gives the {kind}, and so does {own.grid.name}; keep one")
    is_optional = kind == "deviation" or (kind == "supply" and "stock" in sites.columns)
    if own is None and beside is None and not is_optional:
        sites.report_absent(f"no {kind} is given; add a '{kind}' column, or a '{kind}' table by period", kind)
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
    cells = series.cells.get(record.get("id", ""), {})
    if kind == "deviation" and all(table.is_empty(*position) for position in cells.values()):
        return
    positions = [cells.get(period if series.periods else None) for period in periods]
    if absent := [as_text(period) for period, position in zip(periods, positions) if position is None]:
        when = f" in period {', '.join(absent):.60}" if cells else ""
        table.report(None, None, f"no {kind} for '{record.get('id')}'{when}; write 0 if there is none")
        return
    record[kind] = [
        book.value((*path, t), kind, table, *position) for t, position in enumerate(positions) if position
    ]


def _span(periods: list[PeriodKey]) -> str:
    return f"{len(periods)} periods, {as_text(periods[0])} to {as_text(periods[-1])}"
