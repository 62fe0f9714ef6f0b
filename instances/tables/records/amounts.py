"""Supply, demand and deviation, over the periods that all tables must agree on."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from ....model.validation import check_size
from ..files.grid import as_text
from ..values.cells import Cells
from ..values.periods import Month, PeriodKey, labels
from ..values.review import confirm
from ..values.units import GOODS, MONEY, RATES, Dimension, Unit, stated_unit
from ..values.words import folded, words_of
from .book import Book, KeyPath
from .schema import RECORDS, SERIES
from .series import Series, series_beside_sites, series_in_own_table

QUANTITIES = (*SERIES, "capacity", "stock", "storage", "backlog")
PRICES = ("shortage_penalty", "penalty", "holding_cost")
COSTS = (*PRICES, "rent", "fixed_cost", "cost_per_distance")
PER_PERIOD = re.compile(
    r"(?<![a-z])(per|each|(dai|week|month)ly|par|por|diari[ao]|quotidien(ne)?)(?![a-z])|[/每日]"
)
DAYS_IN = {1: "day", 7: "week", **dict.fromkeys(range(28, 32), "month")}
LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")

Label = tuple[Cells, int, int, str]  # a column or a setting, and its key


def locate_series(book: Book) -> dict[str, Series]:
    """With them all columns are known, so the unread ones and the units are checked here."""
    found = {kind: series for kind in SERIES if (series := _series(book, kind))}
    for group in RECORDS:
        table = book.tables[group]
        own = [series for series in found.values() if series.table is table]
        periods = [column for series in own if series.periods for column in series.columns]
        table.check_unread(
            group, (column for series in own for column in series.columns), book.ids, periods=periods
        )
    columns = [(book.settings, *position, key) for key, position in book.setting_cells.items()]
    columns += [
        (t, t.header, n, key)
        for t in map(book.tables.__getitem__, RECORDS)
        for key, n in t.columns.items()
        if key not in SERIES
    ]
    columns = [
        (s.table, s.table.header, n, kind) for kind, s in sorted(found.items()) for n in sorted(s.columns)
    ] + columns
    _convert_goods(book, [label for label in columns if label[3] in QUANTITIES + PRICES])
    _check_alike(
        _stated(book, [label for label in columns if label[3] in COSTS], MONEY), "money is not converted"
    )
    rates = [
        (label, RATES[word])
        for label in columns
        if label[3] in (*SERIES, "rent", "trips", "holding_cost")
        for word in words_of(label[0].label(*label[1:3])[0])
        if word in RATES
    ]
    for kind, series in found.items():
        if (span := _length(series.periods)) and series.columns:
            rates.insert(0, ((series.table, series.table.header, min(series.columns), kind), RATES[span]))
    _check_alike(rates, "each is taken for one period")
    return found


def _length(periods: list[PeriodKey]) -> str | None:
    """The word for the length of a period, where the dates show it."""
    steps = [
        (b - a).days
        for a, b in zip(periods, periods[1:])
        if isinstance(a, datetime) and isinstance(b, datetime)
    ]
    return "month" if periods and isinstance(periods[0], Month) else DAYS_IN.get(min(steps, default=0))


def _stated(book: Book, labels: list[Label], dimension: Dimension) -> list[tuple[Label, Unit]]:
    def unit(cells: Cells, row: int, column: int, key: str) -> Unit | None:
        of_sheet = cells.own_unit(dimension, book.sites) if cells is book.tables.get(key) else None
        text = cells.label(row, column)[0]
        return None if text in book.sites else stated_unit(text, dimension) or of_sheet

    return [(label, found) for label in labels if (found := unit(*label))]


def _convert_goods(book: Book, labels: list[Label]) -> None:
    """Into the unit of demand, if every quantity states a weight, or every one a volume."""
    stated = _stated(book, labels, GOODS)
    units, target = dict(stated), stated[0][1] if stated else None
    if (
        target
        and target.base
        and all(
            units.get(label, target) == target
            if label[3] in PRICES
            else label in units and units[label].base == target.base
            for label in labels
        )
    ):
        for (cells, _, column, _), unit in (each for each in stated if each[1] != target):
            book.scales[cells, column] = unit.size / target.size
            cells.note(None, column, f"converted from {unit.name} to {target.name}")
    else:
        _check_alike(
            stated, "only weights or volumes are converted, and only if every quantity states its unit"
        )


def _check_alike(stated: list[tuple[Label, Unit]], reason: str) -> None:
    if clash := next((each for each in stated if each[1].name != stated[0][1].name), None):
        ((cells, row, column, key), one), ((other, *position, _), usual) = clash, stated[0]
        cause = (
            f"is by {one.name}, but {other.label(*position)[1]} is by {usual.name}; {reason}, so restate one"
        )
        cells.review.doubt(
            cells.label(row, column)[1],
            cause,
            confirm("if the values agree as they are", f"{key} by {usual.name}"),
        )


def add_series(book: Book, data: dict[str, Any], found: dict[str, Series]) -> None:
    periods = _periods(book, data, list(found.values()))
    if "supply" in found:
        _check_repeated_supply(book, found["supply"], len(periods))
    elif "stock" in book.tables["depots"].columns:
        for depot in data["depots"]:
            depot["supply"] = [0] * len(periods)
    for kind, series in found.items():
        for index, record in enumerate(data[SERIES[kind]] if series.cells else []):
            _add_values(book, (SERIES[kind], index, kind), record, series, periods)
    if periods[1:] and any(depot.get("stock") for depot in data["depots"]) and not data.get("carry_over"):
        fate = (
            "is kept for later periods" if data.setdefault("carry_over", True) else "is lost after period 1"
        )
        stated = "implies carry_over" if data["carry_over"] else "has carry_over set to no"
        book.tables["depots"].note(
            None, book.tables["depots"].columns["stock"], f"{stated}, so what is left {fate}"
        )


def settle_whole_units(book: Book, data: dict[str, Any]) -> None:
    """They are the default, unless a quantity has decimals."""
    fractions = [book.places.get(path) for path, value in _quantities(data) if value % 1 > 0]
    if (first := next(filter(None, fractions), None)) is None:
        data.setdefault("whole_units", True)
        return
    cells, *position = first
    texts = [each[0].grid.cell(each[1], each[2]) for each in fractions if each]  # type: ignore
    if data.get("whole_units"):
        cause = "has decimals, but whole_units is yes; set it to no, or round the quantities"
        cells.doubt(
            position[0], position[1], cause, confirm("to deliver whole units all the same", "whole units")
        )
    elif "whole_units" not in data and all(
        isinstance(text, str) and LIKE_THOUSANDS.fullmatch(text) for text in texts
    ):
        cause = (
            f"'{texts[0]}' may have decimals or thousands; leave out the separator, or set whole_units to no"
        )
        cells.doubt(position[0], position[1], cause)
    elif "whole_units" not in data:
        cells.note(position[0], position[1], "has decimals, so deliveries are not kept to whole units")


def _quantities(data: dict[str, Any]) -> Iterator[tuple[KeyPath, float]]:
    for group in RECORDS:
        for index, record in enumerate(data[group]):
            for key in record.keys() & {*QUANTITIES} - {"deviation"}:
                values = record[key] if key in SERIES else [record[key]]
                yield from (((group, index, key, t)[: 3 + (key in SERIES)], v) for t, v in enumerate(values))


def _check_repeated_supply(book: Book, supply: Series, periods: int) -> None:
    table, column, depots = supply.table, min(supply.columns, default=None), book.tables["depots"]
    if supply.periods or periods == 1 or column is None or "stock" in depots.columns:
        return
    if not PER_PERIOD.search(folded(heading := table.heading(column))):
        unit = f" {found.name}" if (found := stated_unit(heading, GOODS)) else ""
        once = [table.means("if it is there once", column, f"stock{unit}")] * (table is depots)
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
