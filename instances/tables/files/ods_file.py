"""An .ods workbook in. It is read from its XML, since calamine drops errors and what is merged or hidden."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from ....model.errors import InputError
from .grid import DATE_ZERO, UNCALCULATED, Cell, Grid, Span, Unreadable, trimmed
from .workbook_limits import MOST_CELLS, refuse_oversized_workbook, too_many_cells, within

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}" for space in ("office", "style", "table", "text")
)
CELLS = (f"{TABLE}table-cell", f"{TABLE}covered-table-cell")
DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
PADDED_NUMBER = re.compile(r"0\d+")
MOST_SPACES = 100


class OdsReader:
    def __init__(self, path: Path, content: bytes) -> None:
        self.path = path
        try:
            refuse_oversized_workbook(content, path)
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                document = fromstring(archive.read("content.xml"))
        except InputError:
            raise
        except Exception as error:  # zipfile has no one error type for a damaged file
            cause = f"not an .ods workbook, or one that is damaged or has a password ({str(error):.100})"
            raise InputError(cause, str(path)) from None
        tables = document.iterfind(f"{OFFICE}body/{OFFICE}spreadsheet/{TABLE}table")
        self._sheets = {sheet.get(f"{TABLE}name", ""): sheet for sheet in tables}
        unseen = {
            style.get(f"{STYLE}name")
            for style in document.iter(f"{STYLE}style")
            if any(part.get(f"{TABLE}display") == "false" for part in style)
        }
        null_dates = (day.get(f"{TABLE}date-value") for day in document.iter(f"{TABLE}null-date"))
        self._null_date = next(filter(None, null_dates), DATE_ZERO.isoformat())
        self.names = list(self._sheets)
        self.hidden = {
            name for name, sheet in self._sheets.items() if sheet.get(f"{TABLE}style-name") in unseen
        }

    def read(self, name: str) -> Grid:
        try:
            return self._grid(name, self._sheets[name])
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise InputError(f"sheet {name} is damaged ({str(error):.100})", str(self.path)) from None

    def _grid(self, name: str, sheet: Element) -> Grid:
        """Empty rows and cells repeat to the edge of the sheet, so only those before a value are made."""
        rows: list[list[Cell]] = []
        merged, size = [], 0
        lines = list(_runs(sheet.iter(f"{TABLE}table-row"), "rows"))
        for line, numbers in lines:
            cells: list[Cell] = []
            for cell, columns in _runs((cell for cell in line if cell.tag in CELLS), "columns"):
                down, across = (
                    int(cell.get(f"{TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns")
                )
                if down * across > 1:
                    merged.append(
                        Span(numbers[0], columns[0], numbers[0] + down - 1, columns[0] + across - 1)
                    )
                if cell.tag == CELLS[0] and (value := _value(cell)) is not None:
                    if size + numbers.stop + columns.stop * len(numbers) > MOST_CELLS:
                        raise too_many_cells(name, self.path)
                    cells += [None] * (columns.start - len(cells)) + [value] * len(columns)
            if cells:
                size += len(cells) * len(numbers)
                rows += [[]] * (numbers.start - len(rows)) + [cells] * len(numbers)
        hidden_rows, hidden_columns = (
            [run for part, run in runs if part.get(f"{TABLE}visibility", "visible") != "visible"]
            for runs in (lines, _runs(sheet.iter(f"{TABLE}table-column"), "columns"))
        )
        merged = within(name, rows, merged, self.path)
        zero = datetime.fromisoformat(self._null_date)
        return Grid(name, rows, None, None, merged, hidden_rows, hidden_columns, name in self.hidden, zero)


def _runs(elements: Iterator[Element], way: str) -> Iterator[tuple[Element, range]]:
    """Each row, column or cell, with the positions over which it repeats."""
    start = 0
    for element in elements:
        count = max(1, int(element.get(f"{TABLE}number-{way}-repeated", 1)))
        yield element, range(start, start := start + count)


def _value(cell: Element) -> Cell:
    shown = "\n".join(map(_text, cell.iterfind(f"{TEXT}p")))
    kind, has_formula = cell.get(f"{OFFICE}value-type"), f"{TABLE}formula" in cell.attrib
    if has_formula and ERROR.fullmatch(shown):
        return Unreadable(f"holds the spreadsheet error {shown}")
    match kind:
        case "float" | "currency":
            return shown if PADDED_NUMBER.fullmatch(shown) else float(cell.get(f"{OFFICE}value", ""))
        case "percentage":
            return f"{Decimal(cell.get(f'{OFFICE}value', '')).scaleb(2):f}%"
        case "boolean":
            return cell.get(f"{OFFICE}boolean-value") == "true"
        case "date":
            return datetime.fromisoformat(cell.get(f"{OFFICE}date-value", ""))
        case "time" if parts := DURATION.fullmatch(cell.get(f"{OFFICE}time-value", "")):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
            return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if parts[1] else 1)
        case None if has_formula and cell.find(f"{TEXT}p") is None:
            return UNCALCULATED
    return trimmed(shown or cell.get(f"{OFFICE}string-value", ""))


def _text(element: Element) -> str:
    if element.tag == f"{TEXT}s":
        return " " * min(int(element.get(f"{TEXT}c", 1)), MOST_SPACES)
    blank = {f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}.get(element.tag, "")
    return blank + (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
