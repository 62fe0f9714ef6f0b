"""Supply, demand and deviation by site and period, in any of the layouts that we accept."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ....model.fields import RECORDS
from ....model.validation import check_size
from ..files.grid import Cell, Position, as_text
from ..values.cells import Answer, confirm
from ..values.measures import GOODS, stated_unit
from ..values.periods import PeriodKey, dated, is_doubtful, is_period, labels, read_periods, stray_date
from ..values.site_names import SiteNames
from ..values.table import Table
from ..values.unread import figures
from ..values.words import COLUMN_WORDS, folded, has_word
from .book import Book, Data, KeyPath
from .schema import SERIES

LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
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


def locate_series(book: Book) -> dict[str, Series]:
    """With them all columns are known, so the unread ones are checked here."""
    found = {kind: series for kind in SERIES if (series := _series(book, kind))}
    for group in RECORDS:
        own = [series for series in found.values() if series.table is book.tables[group]]
        used = [column for series in own for column in series.columns]
        periods = [column for series in own if series.periods for column in series.columns]
        book.tables[group].check_unread(group, used, book.ids, periods=periods)
    return found


def add_series(book: Book, data: Data, found: dict[str, Series]) -> None:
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
    beside = _series_beside_sites(sites, kind, ids, bare=own is None and kind != "deviation")
    if own is not None and beside is not None:
        sites.report(sites.header, None, f"gives the {kind}, and so does {own.grid.name}; keep one")
    is_optional = kind == "deviation" or (kind == "supply" and "stock" in sites.columns)
    if own is None and beside is None and not is_optional:
        sites.report_absent(f"no {kind} is given; add a '{kind}' column, or a '{kind}' table by period", kind)
    if own is not None and not own.body and kind != "deviation":
        own.report(None, None, "has no rows below its headings")
    return beside if own is None else _series_in_own_table(own, kind, book.ids[SERIES[kind]])


def _periods(book: Book, data: Data, found: list[Series]) -> list[PeriodKey]:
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
        cause = f"is {stated}, but the tables have {_span(periods)}"
        book.settings.report(*book.setting_cells["periods"], cause)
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


def _add_values(book: Book, path: KeyPath, record: Data, series: Series, periods: list[PeriodKey]) -> None:
    kind, table = str(path[-1]), series.table
    cells = series.cells.get(record.get("id", ""), {})
    if kind == "deviation" and all(table.is_empty(*position) for position in cells.values()):
        return
    positions = [cells.get(period if series.periods else None) for period in periods]
    if absent := [as_text(period) for period, position in zip(periods, positions) if position is None]:
        when = f" in period {', '.join(absent):.60}" if cells else ""
        table.report(None, None, f"no {kind} for '{record.get('id')}'{when}; write 0 if there is none")
        return
    record[kind] = [book.value((*path, t), kind, table, *at) for t, at in enumerate(positions) if at]


def _span(periods: list[PeriodKey]) -> str:
    return f"{len(periods)} periods, {as_text(periods[0])} to {as_text(periods[-1])}"


def _series_beside_sites(table: Table, kind: str, ids: dict[int, str], bare: bool) -> Series | None:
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


def _series_in_own_table(table: Table, kind: str, ids: SiteNames) -> Series:
    corner = table.unheaded_first_column()
    sites = table.columns.get("id", _column_of_ids(table, ids))
    periods = table.columns.get("period", corner if sites is None and _ids_across(table, ids) else None)
    if "period" in table.columns and "id" in table.columns:
        entries = _long_entries(table, kind, ids)
    elif periods is not None:
        entries = _entries_with_periods_down(table, periods, ids)
    else:
        return _series_with_periods_across(table, kind, corner if sites is None else sites, ids)
    table.check_unread("series", (column for _, _, (_, column) in entries))
    return _collect(table, entries)


def _known_id(table: Table, row: int, column: int, ids: SiteNames) -> str | None:
    """The id in a cell, or None after reporting that no site has it."""
    site = table.text(row, column)
    if site and site not in ids:
        cause = f"'{site}' is not the id or name of a site that belongs here"
        table.report(row, column, cause + ids.hint(site))
    return ids.get(site)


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
    series = _series_beside_sites(table, kind, rows, bare=True)
    if series is None:
        amounts = [n for n in table.other_columns() if n != sites and figures(table.texts(n))]
        numbered = [(table.grid.name, table.written(column), str(n)) for n, column in enumerate(amounts, 1)]
        answer = Answer("if these are periods in order, and not several goods", numbered)
        table.report(table.header, None, "no column is a period; head them 1, 2, 3 or as 2020-02-05", answer)
        return Series(table)
    first: dict[str, int] = {}
    for row, site in rows.items():
        if first.setdefault(site, row) != row:
            table.report(row, sites, f"'{site}' already has its values in {table.place(first[site])}")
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
