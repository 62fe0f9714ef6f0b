"""Where the supply, demand or deviation of each site and period lies, in any of the layouts we accept."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ...model.errors import suggestion
from .grid import Cell, Position, as_text
from .periods import PeriodKey, is_period, read_periods
from .schema import RECORDS, SERIES
from .table import Headings, Table

# A site's id, a period's name, and the cell that holds their value.
Entry = tuple[str, Cell, Position]


@dataclass
class Series:
    """`periods` is empty where one value stands for every period; that value is then under None."""

    table: Table
    periods: list[PeriodKey] = field(default_factory=list)
    cells: dict[str, dict[PeriodKey | None, Position]] = field(default_factory=dict)

    @property
    def columns(self) -> set[int]:
        return {column for site in self.cells.values() for _, column in site.values()}


def series_headings(kind: str) -> Headings:
    return {
        "id": RECORDS[SERIES[kind]]["id"].aliases,
        "period": ("day", "date", "week", "日期"),
        kind: ("quantity", "value", "amount", "units"),
    }


def series_beside_sites(table: Table, kind: str, ids: dict[int, str], bare: bool) -> Series | None:
    """Columns of the sites' own table: 'demand', or 'demand 1', 'demand 2', or with `bare` just 1, 2."""
    prefix = re.compile(rf"{kind}[ _:.-]*\(?|\)$", re.IGNORECASE)
    titles = {column: as_text(table.heading(column)) for column in table.other_columns()}
    named = {column: prefix.sub("", title) for column, title in titles.items() if prefix.match(title)}
    periods = {column: title for column, title in named.items() if is_period(title)}
    if not periods and bare and kind not in table.columns:
        periods = {column: title for column, title in titles.items() if is_period(title)}
    if periods:
        entries = [(ids[row], title, (row, column)) for row in ids for column, title in periods.items()]
        return _collect(table, entries, allow_repeats=len(set(ids.values())) < len(ids))
    if kind in table.columns:
        return Series(table, [], {site: {None: (row, table.columns[kind])} for row, site in ids.items()})
    return None


def series_in_own_table(table: Table, kind: str, ids: Collection[str]) -> Series:
    corner = table.unheaded_first_column()
    sites = table.columns.get("id", _column_of_ids(table, ids))
    if "period" in table.columns and "id" in table.columns:
        entries = _long_entries(table, kind, ids)
    elif "period" in table.columns:
        entries = _entries_with_periods_down(table, table.columns["period"], ids)
    elif sites is None and corner is not None and _ids_across(table, ids):
        entries = _entries_with_periods_down(table, corner, ids)
    else:
        return _series_with_periods_across(table, kind, corner if sites is None else sites, ids)
    table.warn_of_unused(column for _, _, (_, column) in entries)
    return _collect(table, entries)


def _known_id(table: Table, row: int, column: int, ids: Collection[str]) -> str | None:
    """The id in a cell, or None after reporting that no site has it."""
    site = table.text(row, column)
    if site in ids:
        return site
    if site:
        table.report(row, column, f"'{site}' is not the id of a site that belongs here{id_hint(site, ids)}")
    return None


def id_hint(site: str, ids: Collection[str]) -> str:
    for other in ids:
        if other.lstrip("0") == site.lstrip("0"):
            return f"; a spreadsheet may have dropped leading zeros, since there is a '{other}'"
        if other.casefold() == site.casefold():
            return f"; did you mean '{other}'?"
    return suggestion(site, ids) if len(ids) <= 100 else ""


def _column_of_ids(table: Table, ids: Collection[str]) -> int | None:
    """The first column, whatever its heading, if it holds nothing but ids."""
    column = min((table.grid.filled(row)[0] for row in table.body), default=None)
    if column is None or is_period(table.heading(column)):
        return None
    return column if all(as_text(table.grid.cell(row, column)) in ids for row in table.body) else None


def _ids_across(table: Table, ids: Collection[str]) -> dict[int, str]:
    titles = {column: as_text(table.heading(column)) for column in table.other_columns()}
    return {column: title for column, title in titles.items() if title in ids}


def _series_with_periods_across(table: Table, kind: str, sites: int | None, ids: Collection[str]) -> Series:
    if sites is None:
        table.require("id")
        return Series(table)
    rows = {row: site for row in table.body if (site := _known_id(table, row, sites, ids))}
    series = series_beside_sites(table, kind, rows, bare=True)
    if series is None:
        table.report(table.header, None, "no column is a period; head them 1, 2, 3 or as 2020-02-05")
        return Series(table)
    _report_repeated_sites(table, sites, rows)
    table.warn_of_unused({sites, *series.columns})
    return series


def _long_entries(table: Table, kind: str, ids: Collection[str]) -> list[Entry]:
    if not table.require(kind):
        return []
    sites, periods, values = (table.columns[name] for name in ("id", "period", kind))
    rows = [(row, _known_id(table, row, sites, ids), _period_in(table, row, periods)) for row in table.body]
    return [(site, period, (row, values)) for row, site, period in rows if site and period]


def _entries_with_periods_down(table: Table, periods: int, ids: Collection[str]) -> list[Entry]:
    if not (sites := _ids_across(table, ids)):
        table.require("id")
    rows = {row: period for row in table.body if (period := _period_in(table, row, periods))}
    return [(site, rows[row], (row, column)) for row in rows for column, site in sites.items()]


def _period_in(table: Table, row: int, column: int) -> str | None:
    text = table.text(row, column)
    if is_period(text):
        return text
    if text:
        table.report(row, column, f"{text!r:.60} is not a period; write 1, 2, 3 or a date such as 2020-02-05")
    return None


def _report_repeated_sites(table: Table, column: int, rows: dict[int, str]) -> None:
    first: dict[str, int] = {}
    for row, site in rows.items():
        if first.setdefault(site, row) != row:
            table.report(row, column, f"'{site}' already has its values in {table.place(first[site])}")


def _collect(table: Table, entries: Sequence[Entry], allow_repeats: bool = False) -> Series:
    """`allow_repeats` is for sites whose repeated id is reported elsewhere."""
    try:
        periods = read_periods([title for _, title, _ in entries])
    except ValueError as error:
        table.report(None, None, str(error))
        return Series(table)
    series = Series(table, sorted(set(periods)))
    for (site, title, position), period in zip(entries, periods):
        first = series.cells.setdefault(site, {}).setdefault(period, position)
        if first != position and not allow_repeats:
            table.report(*position, f"'{site}' already has a value for {title}, in {table.place(*first)}")
    return series
