"""Where the supply, demand or deviation of each site and period lies, in any of the layouts we accept."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..files.grid import Cell, Position, as_text
from ..values.periods import PeriodKey, dated, is_doubtful, is_period, read_periods, stray_date
from ..values.review import Answer, confirm
from ..values.site_names import SiteNames
from ..values.table import Table
from ..values.unread import figures
from ..values.words import COLUMN_WORDS, Headings, folded
from .schema import SERIES, site_headings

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
        "id": site_headings(SERIES[kind])["id"],
        "period": COLUMN_WORDS["period"],
        kind: (*COLUMN_WORDS[kind], *COLUMN_WORDS["amount"]),
    }


def series_beside_sites(table: Table, kind: str, ids: dict[int, str], bare: bool) -> Series | None:
    """Columns of the sites' own table: 'demand', or 'demand 1', 'demand 2', or with `bare` just 1, 2."""
    titles = {column: as_text(table.heading(column)) for column in table.grid.filled(table.header)}
    periods = {column: period for column, title in titles.items() if (period := _period_of(kind, title))}
    titles = {column: titles[column] for column in table.other_columns()}
    if not periods and bare and kind not in table.columns:
        periods = {column: title for column, title in titles.items() if is_period(title)}
    if periods:
        table.columns.pop(kind, None)
        for column in periods:
            table.check_label(kind, None, column, as_text(table.heading(column)), table.written(column))
        entries = [(ids[row], title, (row, column)) for row in ids for column, title in periods.items()]
        return _collect(table, entries, allow_repeats=len(set(ids.values())) < len(ids))
    if kind in table.columns:
        return Series(table, [], {site: {None: (row, table.columns[kind])} for row, site in ids.items()})
    return None


def _period_of(kind: str, heading: str) -> str | None:
    """The period in 'demand 2', 'Demand (kits) day 2', 'demand (2)' or 'Day 2 demand'."""
    word = "|".join(sorted((folded(each) for each in (kind, *COLUMN_WORDS[kind])), key=len, reverse=True))
    unit = r"(?: ?\(\D*\))?"
    for pattern in (rf"(?:{word}){unit}[ _:.-]*\(?(.+?)\)?{unit}", rf"(.+?)[ _:.-]*(?:{word}){unit}"):
        if (match := re.fullmatch(pattern, folded(heading))) and is_period(match[1]):
            return match[1]
    return None


def series_in_own_table(table: Table, kind: str, ids: SiteNames) -> Series:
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
    table.check_unread("series", (column for _, _, (_, column) in entries))
    return _collect(table, entries)


def _known_id(table: Table, row: int, column: int, ids: SiteNames) -> str | None:
    """The id in a cell, or None after reporting that no site has it."""
    site = table.text(row, column)
    if site in ids:
        return ids[site]
    if site:
        cause = f"'{site}' is not the id or name of a site that belongs here"
        table.report(row, column, cause + ids.hint(site))
    return None


def _column_of_ids(table: Table, ids: SiteNames) -> int | None:
    """The first column, whatever its heading, if it holds nothing but ids."""
    column = min((table.grid.filled(row)[0] for row in table.body), default=None)
    if column is None or is_period(table.heading(column)):
        return None
    return column if all(as_text(table.grid.cell(row, column)) in ids for row in table.body) else None


def _ids_across(table: Table, ids: SiteNames) -> dict[int, str]:
    titles = {column: as_text(table.heading(column)) for column in table.other_columns()}
    return {column: ids[title] for column, title in titles.items() if title in ids}


def _series_with_periods_across(table: Table, kind: str, sites: int | None, ids: SiteNames) -> Series:
    if sites is None:
        table.require("id")
        return Series(table)
    rows = {row: site for row in table.body if (site := _known_id(table, row, sites, ids))}
    series = series_beside_sites(table, kind, rows, bare=True)
    if series is None:
        amounts = [n for n in table.other_columns() if n != sites and figures(table.texts(n))]
        numbered = [(table.grid.name, table.written(column), str(n)) for n, column in enumerate(amounts, 1)]
        answer = Answer("if these are periods in order, and not several goods", numbered)
        table.report(table.header, None, "no column is a period; head them 1, 2, 3 or as 2020-02-05", answer)
        return Series(table)
    _report_repeated_sites(table, sites, rows)
    table.check_unread("series", {sites, *series.columns}, periods=series.columns)
    return series


def _long_entries(table: Table, kind: str, ids: SiteNames) -> list[Entry]:
    if not table.require(kind):
        return []
    sites, periods, values = (table.columns[name] for name in ("id", "period", kind))
    rows = [(row, _known_id(table, row, sites, ids), _period_in(table, row, periods)) for row in table.body]
    return [(site, period, (row, values)) for row, site, period in rows if site and period]


def _entries_with_periods_down(table: Table, periods: int, ids: SiteNames) -> list[Entry]:
    if not (sites := _ids_across(table, ids)):
        table.require("id")
    rows = {row: period for row in table.body if (period := _period_in(table, row, periods))}
    return [(site, rows[row], (row, column)) for row in rows for column, site in sites.items()]


def _period_in(table: Table, row: int, column: int) -> str | None:
    text = as_text(dated(table.text(row, column), table.grid.date_zero))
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
        periods = read_periods([title for _, title, _ in entries], table.known_dates)
    except ValueError as error:
        table.report(None, None, str(error))
        return Series(table)
    series = Series(table, sorted(set(periods)))
    titles = {title: period for (_, title, _), period in zip(entries, periods)}
    if not set(periods) <= table.known_dates and all(map(is_doubtful, titles)) and titles:
        title, period = next(iter(titles.items()))
        reason = "since the dates then follow each other"
        table.note(None, None, f"'{title}' is read as {as_text(period)}, {reason}")
    if stray := stray_date(periods):
        cause = f"the date {as_text(stray)} lies far from the others; correct it"
        table.doubt(None, None, cause, confirm("if they are right", "far date"))
    for (site, title, position), period in zip(entries, periods):
        first = series.cells.setdefault(site, {}).setdefault(period, position)
        if first != position and not allow_repeats:
            table.report(*position, f"'{site}' already has a value for {title}, in {table.place(*first)}")
    return series
