"""The layout of an .xlsx workbook, ordinary or Strict. openpyxl takes five times as long to tell it."""

import posixpath
from functools import cache, partial
from string import digits
from typing import Any
from xml.etree.ElementTree import Element, XMLParser, fromstring
from zipfile import ZipFile

from .grid import DATE_ZERO, DATE_ZERO_1904, UNCALCULATED, Cell, Position, Span
from .layout import MOST_CELLS, Layout, as_shown, from_iso, of_negative

TRUE = ("1", "true")
BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
CHUNK = 1 << 20


class XlsxLayouts:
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
        formats = (
            (BUILT_IN_FORMATS | codes).get(xf.get("numFmtId")) for xf in styles.iterfind("{*}cellXfs/*")
        )
        self.styles = {str(number): as_shown(code) for number, code in enumerate(formats) if code}

    def __getitem__(self, name: str) -> Layout:
        layout, count = Layout(name, self.date_zero), 0
        with self.archive.open(self.sheets[name] or name) as part:
            for chunk in iter(partial(part.read, CHUNK), b""):  # far quicker than parsing them
                if (count := count + sum(map(chunk.count, (b"<c ", b"<c/", b"<c>")))) > MOST_CELLS:
                    raise layout.too_large("with the empty ones that are formatted")
            part.seek(0)
            parser = XMLParser(target=_Scan(self, layout))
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


class _Scan:
    """The parser calls `start` and `data`. A row or a cell that states no position follows the last."""

    def __init__(self, book: XlsxLayouts, layout: Layout) -> None:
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
                layout.corrections.append((self.row, self.column, from_iso))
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
            self.layout.corrections.append((self.row, self.column, of_negative))
        self.starts_value = False


@cache
def _kind(tag: str) -> str:
    return tag.rpartition("}")[2] if "/spreadsheetml/" in tag else ""


def _position(address: str) -> Position:
    letters = address.rstrip(digits)
    return int(address[len(letters) :]) - 1, _column(letters)


@cache
def _column(letters: str) -> int:
    return 26 * (_column(letters[:-1]) + 1) + int(letters[-1], 36) - 10 if letters else -1
