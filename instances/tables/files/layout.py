"""What calamine does not tell of a sheet, in any format: what is hidden or merged, and how cells show."""

import io
import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, lru_cache, partial
from itertools import product
from string import digits
from typing import Any
from xml.etree.ElementTree import Element, XMLParser, fromstring
from zipfile import ZipFile

from pydantic import TypeAdapter

from ....model.errors import InputError
from .grid import DATE_ZERO, Cell, Position, Span, Unreadable, as_text, letters, trimmed

LARGEST_WORKBOOK = 200_000_000  # bytes, unpacked
MOST_CELLS = 5_000_000  # in a sheet
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
DATE_ZERO_1904 = datetime(1904, 1, 1)
UNCALCULATED = Unreadable("a formula with no saved result; open the workbook in a spreadsheet and save it")
LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')
# Without these units, a number that shows as 45 min would be read as hours, and 7.5 t beside kg as 7.5.
UNITS = r"%|min\w*|mn|s|secs?|seconds?|m|mi|met(?:re|er)s?|miles?|mph|m/s|t|mt|ton(?:ne)?s?|lbs?"
SHOWN_UNIT = re.compile(rf"[0#] ?({UNITS})\.? *$")
ISO_8601 = TypeAdapter(datetime | time | timedelta)
OFFICE, TABLE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}" for space in ("office", "table"))
ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
TRUE = ("1", "true")
BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
CHUNK = 1 << 20

Correction = Callable[[Cell], Cell]


@dataclass
class Layout:
    name: str
    date_zero: datetime = DATE_ZERO
    merged: list[Span] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    corrections: list[tuple[int, int, Correction]] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        """calamine makes every cell up to the farthest value, and a small file can stand for billions."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height * self.width > MOST_CELLS:
            raise self.too_large(f"up to {letters(self.width - 1)}{self.height}")

    def too_large(self, how: str) -> InputError:
        advice = "delete the rows and columns beyond your table, or use CSV files"
        return InputError(f"too large: sheet {self.name} spans over {MOST_CELLS:,} cells, {how}; {advice}")


def read_layouts(content: bytes) -> Callable[[str], Layout]:
    if content.startswith(OLD_OFFICE_MARK):
        import xlrd

        options: Any = {"formatting_info": True, "ragged_rows": True, "ignore_workbook_corruption": True}
        book = xlrd.open_workbook(logfile=io.StringIO(), file_contents=content, **options)
        return partial(_xls_layout, book)
    refuse_oversized_workbook(archive := ZipFile(io.BytesIO(content)))
    return (_ods_layouts if "content.xml" in archive.namelist() else _XlsxLayouts)(archive).__getitem__


def refuse_oversized_workbook(archive: ZipFile, source: str = "") -> None:
    if (size := sum(member.file_size for member in archive.infolist())) > LARGEST_WORKBOOK:
        sizes = f"unpacks to {size / 1e6:,.0f} MB, and the limit is {LARGEST_WORKBOOK / 1e6:,.0f} MB"
        raise InputError(f"too large: the workbook {sizes}; use CSV files", source)


@lru_cache
def _as_shown(number_format: str) -> Correction | None:
    """For the formats that change what a number means: a percentage, an id such as 007, and a unit."""
    positive = number_format.partition(";")[0]
    if "%" in LITERAL.sub("", positive):
        return _of_numbers(lambda number: f"{Decimal(as_text(number)).scaleb(2):f}%")
    if re.fullmatch("00+", positive):
        return _of_numbers(lambda number: number if number % 1 else as_text(number).zfill(len(positive)))
    if unit := SHOWN_UNIT.search(re.sub(r'["\\]|_.', "", positive.replace("General", "0"))):
        return _of_numbers(lambda number: f"{as_text(number)} {unit[1]}")
    return None


def spreadsheet_error(shown: str) -> Unreadable:
    return Unreadable(f"holds the spreadsheet error {shown}")


def _from_iso(cell: Cell) -> Cell:
    """calamine leaves a date with a time zone, and a duration such as PT30H, as text."""
    value = ISO_8601.validate_python(cell) if isinstance(cell, str) else cell
    return value.replace(tzinfo=None) if isinstance(value, datetime | time) else value


def _of_negative(cell: Cell) -> Cell:
    """calamine would make -0:20 into 23:40."""
    return Unreadable("holds a negative time or date") if isinstance(cell, date | time) else cell


def _of_numbers(show: Callable[[float], Cell]) -> Correction:
    return lambda cell: show(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else cell


def _xls_layout(book: Any, name: str) -> Layout:
    sheet, layout = book.sheet_by_name(name), Layout(name, DATE_ZERO_1904 if book.datemode else DATE_ZERO)
    layout.merged = [Span(top, left, below - 1, after - 1) for top, below, left, after in sheet.merged_cells]
    layout.hidden_rows = [range(n, n + 1) for n, row in sheet.rowinfo_map.items() if row.hidden]
    layout.hidden_columns = [range(n, n + 1) for n, column in sheet.colinfo_map.items() if column.hidden]
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in ((column, cell) for column, cell in enumerate(cells) if cell.value != ""):
            layout.reach(row, column)
            if shown := _as_shown(book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""):
                layout.corrections.append((row, column, shown))
            if isinstance(cell.value, float) and cell.value < 0:
                layout.corrections.append((row, column, _of_negative))
    return layout


def _ods_layouts(archive: ZipFile) -> dict[str, Layout]:
    """Of every sheet, since calamine loads them all at once."""
    document = fromstring(archive.read("content.xml"))
    null_dates = filter(None, (day.get(f"{TABLE}date-value") for day in document.iter(f"{TABLE}null-date")))
    zero = next(map(datetime.fromisoformat, null_dates), DATE_ZERO)
    layouts = (_ods_layout(sheet, zero) for sheet in document.iterfind("{*}body/{*}spreadsheet/{*}table"))
    return {layout.name: layout for layout in layouts}


def _ods_layout(sheet: Element, date_zero: datetime) -> Layout:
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
                if correction := _ods_correction(cell):
                    layout.corrections += [(*position, correction) for position in product(rows, columns)]
    return layout


def _runs(elements: Iterable[Element], way: str) -> Iterator[tuple[Element, range]]:
    """Each row, column or cell, with the positions over which it repeats."""
    start = 0
    for element in elements:
        count = max(1, int(element.get(f"{TABLE}number-{way}s-repeated", 1)))
        yield element, range(start, start := start + count)


def _ods_correction(cell: Element) -> Correction | None:
    paragraphs = ["".join(part.itertext()) for part in cell if part.tag.endswith("}p")]
    shown, kind = "\n".join(paragraphs), cell.get(f"{OFFICE}value-type")
    has_formula = f"{TABLE}formula" in cell.attrib
    if cell.tag == f"{TABLE}covered-table-cell":
        return lambda _: None
    if has_formula and ODS_ERROR.fullmatch(shown):
        return lambda _: spreadsheet_error(shown)
    if kind is None:
        return lambda _: UNCALCULATED if has_formula and not paragraphs else trimmed(shown)
    if kind == "time":
        return _from_iso
    if kind == "percentage":
        return _as_shown("0%")
    # The text that is shown stands in for the format: 007 for 000, and 45 min for 0 "min".
    pattern = re.sub(r"\d" if shown.startswith("0") else r"\d+", "0", shown).replace("%", '"%"')
    return _as_shown(pattern) if kind == "float" else None


class _XlsxLayouts:
    """Of an ordinary or a Strict workbook. openpyxl takes five times as long to tell them."""

    def __init__(self, archive: ZipFile) -> None:
        self.archive, self.members = archive, {name.lower(): name for name in archive.namelist()}
        main = self._related("")["officeDocument"]
        book, parts = self._xml(main), self._related(main)
        self.sheets = {
            sheet.get("name"): next(parts.get(value) for key, value in sheet.items() if key.endswith("}id"))
            for sheet in book.iterfind("{*}sheets/{*}sheet")
        }
        flags = {key for part in book for key, value in part.items() if value in TRUE}
        self.date_zero = DATE_ZERO_1904 if "date1904" in flags else DATE_ZERO
        # Programs that write formulas without calculating them save no result, or this flag and a zero.
        self.no_result = (None, 0) if "fullCalcOnLoad" in flags else (None,)
        styles = self._xml(parts["styles"]) if parts.get("styles") else Element("none")
        codes = {own.get("numFmtId"): own.get("formatCode") for own in styles.iterfind("{*}numFmts/*")}
        codes = BUILT_IN_FORMATS | codes
        formats = (codes.get(xf.get("numFmtId")) for xf in styles.iterfind("{*}cellXfs/*"))
        self.styles = {str(number): _as_shown(code) for number, code in enumerate(formats) if code}

    def __getitem__(self, name: str) -> Layout:
        layout, count = Layout(name, self.date_zero), 0
        with self.archive.open(self.sheets[name] or name) as part:
            for chunk in iter(partial(part.read, CHUNK), b""):  # far quicker than parsing them
                if (count := count + sum(map(chunk.count, (b"<c ", b"<c/", b"<c>")))) > MOST_CELLS:
                    raise layout.too_large("with the empty ones that are formatted")
            part.seek(0)
            parser = XMLParser(target=_XlsxScan(self, layout))
            for chunk in iter(partial(part.read, CHUNK), b""):
                parser.feed(chunk)
        parser.close()
        return layout

    def calculated(self, cell: Cell) -> Cell:
        return UNCALCULATED if cell in self.no_result else cell

    def _xml(self, part: Any) -> Element:
        return fromstring(self.archive.read(part))

    def _related(self, part: Any) -> dict[str, str | None]:
        """The parts to which this one points, each under its id and under its type."""
        folder, name = posixpath.split(part)
        links = self._xml(self.members[posixpath.join(folder, "_rels", f"{name}.rels").lower()])
        paths = (posixpath.normpath(posixpath.join(folder, link.attrib["Target"])) for link in links)
        return {
            key: self.members.get(path.lstrip("/").lower())
            for link, path in zip(links, paths)
            for key in (link.attrib["Id"], posixpath.basename(link.attrib["Type"]))
        }


class _XlsxScan:
    """The parser calls `start` and `data`. A row or a cell that states no position follows the last."""

    def __init__(self, book: _XlsxLayouts, layout: Layout) -> None:
        self.book, self.layout, self.row, self.column, self.cell = book, layout, -1, -1, {}
        self.starts_value = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        layout, kind = self.layout, _kind(tag)
        self.starts_value = kind == "v"
        if kind == "c":
            self.cell, address = attributes, attributes.get("r")
            self.row, self.column = _position(address) if address else (self.row, self.column + 1)
        elif kind in ("v", "is", "f"):
            if self.row >= layout.height or self.column >= layout.width:
                layout.reach(self.row, self.column)
            if kind == "f" and self.cell.get("t", "n") == "n":
                layout.corrections.append((self.row, self.column, self.book.calculated))
            elif kind == "v" and self.cell.get("t") == "d":
                layout.corrections.append((self.row, self.column, _from_iso))
            elif shown := self.book.styles.get(self.cell.get("s", "0")):
                layout.corrections.append((self.row, self.column, shown))
        elif kind == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if attributes.get("hidden") in TRUE or attributes.get("ht") == "0":
                layout.hidden_rows.append(range(self.row, self.row + 1))
        elif kind == "col" and (attributes.get("hidden") in TRUE or attributes.get("width") == "0"):
            layout.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif kind == "mergeCell" and len(corners := attributes["ref"].split(":")) == 2:
            layout.merged.append(Span(*_position(corners[0]), *_position(corners[1])))

    def data(self, text: str) -> None:
        if self.starts_value and text.startswith("-"):
            self.layout.corrections.append((self.row, self.column, _of_negative))
        self.starts_value = False


@cache
def _kind(tag: str) -> str:
    return tag.rpartition("}")[2] if "/spreadsheetml/" in tag else ""


def _position(address: str) -> Position:
    column = address.rstrip(digits)
    return int(address[len(column) :]) - 1, _column(column)


@cache
def _column(name: str) -> int:
    return 26 * (_column(name[:-1]) + 1) + int(name[-1], 36) - 10 if name else -1
