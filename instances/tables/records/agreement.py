"""Goods, money and time are each counted in one unit, so the columns that state theirs must agree."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ....model.fields import KEYS, RECORDS
from ..values.cells import Cells, confirm
from ..values.measures import GOODS, KINDS, MONEY, Dimension, Unit, number_and_unit, stated_unit
from ..values.periods import period_length
from ..values.table import Table
from ..values.words import words_of
from .book import Book
from .schema import SERIES
from .series import Series

PER_PERIOD, RATES = (*SERIES, "rent", "trips", "holding_cost"), KINDS["rate"]


class Column(NamedTuple):
    """Or a setting."""

    key: str
    cells: Cells
    number: int
    label: str
    place: str

    @property
    def kind(self) -> str:
        return KEYS[self.key].unit if self.key in KEYS else "price" * (self.key == "penalty")


def settle_units(book: Book, series: Mapping[str, Series]) -> None:
    columns = list(_columns(book, series))
    _convert_goods({each: _unit(book, each, GOODS) for each in columns if each.kind in ("goods", "price")})
    costs = (each for each in columns if each.kind in ("money", "price", "per_length"))
    currencies = [(each, unit) for each in costs if (unit := _unit(book, each, MONEY))]
    _check_alike(currencies, "money is not converted")
    rates = []
    for column in (each for each in columns if each.key in PER_PERIOD):
        length = period_length(series[column.key].periods) if column.key in series else ""
        rates += [(column, RATES[word]) for word in (length, *words_of(column.label)) if word in RATES]
    _check_alike(rates, "each is taken for one period")


def _convert_goods(units: Mapping[Column, Unit | None]) -> None:
    """To the unit of demand, if every quantity states a weight, or every one a volume."""
    if not (stated := [(column, unit) for column, unit in units.items() if unit]):
        return
    target = stated[0][1]
    converts = all(
        unit in (None, target) if column.kind == "price" else unit and unit.base == target.base != ""
        for column, unit in units.items()
    )
    for column, unit in stated:
        column.cells.goods[column.number] = unit, target if converts else unit
        if converts and unit != target:
            column.cells.note(None, column.number, f"converted from {unit.name} to {target.name}")
    if not converts:
        _check_alike(stated, "only weights or volumes are converted, if every quantity states its unit")


def _columns(book: Book, series: Mapping[str, Series]) -> Iterator[Column]:
    """Demand comes first."""
    found = [(kind, each.table, n) for kind, each in sorted(series.items()) for n in sorted(each.columns)]
    for table in (book.tables[group] for group in RECORDS):
        found += [(key, table, n) for key, n in table.columns.items() if key not in SERIES]
    yield from (Column(key, table, n, *table.label(0, n)) for key, table, n in found)
    for key, (row, n) in book.setting_cells.items():
        yield Column(key, book.settings, n, *book.settings.label(row, n))


def _unit(book: Book, column: Column, dimension: Dimension) -> Unit | None:
    """From its heading, its own table's title, or its cells."""
    table, unit = column.cells, None if column.label in book.sites else stated_unit(column.label, dimension)
    if unit or not isinstance(table, Table):
        return unit
    in_cells = (number_and_unit(t, dimension) for t in table.texts(column.number) if t[-1:].isalpha())
    titled = table.own_unit(dimension, book.sites) if table is book.tables.get(column.key) else None
    return titled or next((found[1] for found in in_cells if found), None)


def _check_alike(stated: list[tuple[Column, Unit]], reason: str) -> None:
    clashes = {column.key: (column, unit) for column, unit in stated[::-1] if unit != stated[0][1]}
    for column, unit in clashes.values():
        first, usual = stated[0]
        cause = f"is by {unit.name}, but {first.place} is by {usual.name}; {reason}, so restate one"
        agreed = confirm("if the values agree as they are", f"{column.key} by {usual.name}")
        column.cells.review.doubt(column.place, cause, agreed)
