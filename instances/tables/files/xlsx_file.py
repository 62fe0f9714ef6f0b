"""An .xlsx workbook in: the values that a spreadsheet shows, never a formula's text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import EmptyCell
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape

from ....model.errors import InputError
from .grid import UNCALCULATED, Cell, Grid, Span, Unreadable, trimmed
from .workbook_limits import MOST_CELLS, refuse_oversized_workbook, too_many_cells, within

OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
PERCENT_FORMAT = re.compile(r"[0#.,]+ ?%")
MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref=["\']([A-Z]+\d+:[A-Z]+\d+)')
HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)(\s[^<>]*?\bhidden=["\'](?:1|true)[^<>]*)')
POSITION = re.compile(rb'\s(r|min|max)=["\'](\d+)')


class XlsxReader:
    """Reads only the sheets that are asked for."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.path, self._content = path, content
        with self._explaining_failures():
            refuse_oversized_workbook(self._content, path)
            with zipfile.ZipFile(io.BytesIO(self._content)) as archive:
                self._never_calculated = bool(NEVER_CALCULATED.search(archive.read("xl/workbook.xml")))
            self._values = self._load(formulas=False)
        self.names: list[str] = [sheet.title for sheet in self._values.worksheets]
        self.hidden = {sheet.title for sheet in self._values.worksheets if sheet.sheet_state != "visible"}

    def read(self, name: str) -> Grid:
        rows: list[list[Cell]] = []
        doubtful = set()
        with self._explaining_failures():
            for row, cells in enumerate(self._rows(self._values, name)):
                rows.append([_value(cell) for cell in cells])
                doubtful.update((row, column) for column, cell in enumerate(cells) if self._is_doubtful(cell))
            if doubtful:
                for row, cells in enumerate(self._rows(self._load(formulas=True), name)):
                    for column, cell in enumerate(cells):
                        if cell.data_type == "f" and (row, column) in doubtful:
                            rows[row][column] = UNCALCULATED
            return self._with_layout(
                Grid(name, rows, is_hidden=name in self.hidden, date_zero=self._values.epoch)
            )

    def _with_layout(self, grid: Grid) -> Grid:
        """openpyxl tells what is merged or hidden only if it holds the whole workbook in memory."""
        with self._values[grid.name]._get_source() as source:
            xml = source.read()
        corners = (map(int, range_boundaries(cells.decode())) for cells in MERGED.findall(xml))  # type: ignore
        merged = [Span(top - 1, left - 1, bottom - 1, right - 1) for left, top, right, bottom in corners]
        hidden: dict[bytes, list[range]] = {b"row": [], b"col": []}
        for kind, attributes in HIDDEN.findall(xml) if b"hidden=" in xml else ():
            if numbers := [int(number) for _, number in POSITION.findall(attributes)]:
                hidden[kind].append(range(min(numbers) - 1, max(numbers)))
        merged = within(grid.name, grid.rows, merged, self.path)
        return replace(grid, merged=merged, hidden_rows=hidden[b"row"], hidden_columns=hidden[b"col"])

    def _is_doubtful(self, cell: Any) -> bool:
        """Programs that write formulas without calculating them save no result, or a zero."""
        if isinstance(cell, EmptyCell) or cell.data_type != "n":
            return False
        return cell.value is None or (self._never_calculated and cell.value == 0)

    def _load(self, formulas: bool) -> Any:
        return load_workbook(
            io.BytesIO(self._content), read_only=True, data_only=not formulas, keep_links=False
        )

    def _rows(self, workbook: Any, name: str) -> Iterator[tuple[Any, ...]]:
        sheet = workbook[name]
        sheet.reset_dimensions()  # some programs understate them, which would drop rows
        count = 0
        for cells in sheet.iter_rows():
            if (count := count + max(len(cells), 1)) > MOST_CELLS:
                raise too_many_cells(name, self.path, MOST_CELLS)
            yield cells

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl has no one error type for a damaged file
            if self._content.startswith(OLD_OFFICE_MARK):
                cause = (
                    "an .xls workbook, or one with a password; name it .xls, or save it without the password"
                )
            else:
                cause = f"not an .xlsx workbook, or a damaged one ({str(error):.100})"
            raise InputError(cause, str(self.path)) from None


def _value(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"holds the spreadsheet error {value}")
    if isinstance(value, str):
        return trimmed(unescape(value))
    if cell.data_type == "n" and value is not None and cell.has_style:
        shown = cell.number_format
        if PERCENT_FORMAT.match(shown):
            return f"{Decimal(repr(value)).scaleb(2):f}%"
        if isinstance(value, int) and len(shown) > 1 and not shown.strip("0"):
            return str(value).zfill(len(shown))
    return value
