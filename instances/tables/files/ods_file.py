"""The layout of an .ods workbook."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import product
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from .grid import DATE_ZERO, UNCALCULATED, Span, spreadsheet_error, trimmed
from .layout import Correction, Layout, as_shown, from_iso

OFFICE, TABLE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}" for space in ("office", "table"))
ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def ods_layouts(archive: ZipFile) -> dict[str, Layout]:
    """Of every sheet, since calamine loads them all at once."""
    document = fromstring(archive.read("content.xml"))
    null_dates = filter(None, (day.get(f"{TABLE}date-value") for day in document.iter(f"{TABLE}null-date")))
    zero = next(map(datetime.fromisoformat, null_dates), DATE_ZERO)
    layouts = (_layout(sheet, zero) for sheet in document.iterfind("{*}body/{*}spreadsheet/{*}table"))
    return {layout.name: layout for layout in layouts}


def _layout(sheet: Element, date_zero: datetime) -> Layout:
    layout = Layout(sheet.get(f"{TABLE}name", ""), date_zero)
    for way, hidden in (("row", layout.hidden_rows), ("column", layout.hidden_columns)):
        lines = _runs(sheet.iter(f"{TABLE}table-{way}"), way)
        hidden += [run for line, run in lines if line.get(f"{TABLE}visibility", "visible") != "visible"]
    for line, rows in _runs(sheet.iter(f"{TABLE}table-row"), "row"):
        for cell, columns in _runs(line, "column"):
            down, across = (int(cell.get(f"{TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                layout.merged.append(Span(rows[0], columns[0], rows[0] + down - 1, columns[0] + across - 1))
            if len(cell) or any(key.startswith(OFFICE) or key.endswith("}formula") for key in cell.attrib):
                layout.reach(rows[-1], columns[-1])
                if correction := _correction(cell):
                    layout.corrections += [(*position, correction) for position in product(rows, columns)]
    return layout


def _runs(elements: Iterable[Element], way: str) -> Iterator[tuple[Element, range]]:
    """Each row, column or cell, with the positions over which it repeats."""
    start = 0
    for element in elements:
        count = max(1, int(element.get(f"{TABLE}number-{way}s-repeated", 1)))
        yield element, range(start, start := start + count)


def _correction(cell: Element) -> Correction | None:
    paragraphs = ["".join(part.itertext()) for part in cell if part.tag.endswith("}p")]
    shown, kind = "\n".join(paragraphs), cell.get(f"{OFFICE}value-type")
    if cell.tag == f"{TABLE}covered-table-cell":
        return lambda _: None
    if f"{TABLE}formula" in cell.attrib and ERROR.fullmatch(shown):
        return lambda _: spreadsheet_error(shown)
    if kind is None:
        return lambda _: (
            UNCALCULATED if f"{TABLE}formula" in cell.attrib and not paragraphs else trimmed(shown)
        )
    if kind == "time":
        return from_iso
    if kind == "percentage":
        return as_shown("0%")
    # The text that is shown stands in for the format: 007 for 000, and 45 min for 0 "min".
    pattern = re.sub(r"\d" if shown.startswith("0") else r"\d+", "0", shown).replace("%", '"%"')
    return as_shown(pattern) if kind == "float" else None
