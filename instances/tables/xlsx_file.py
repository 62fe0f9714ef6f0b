"""An .xlsx workbook in: the values that a spreadsheet shows, never a formula's text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import EmptyCell
from openpyxl.utils.escape import unescape

from ...model.errors import InputError
from ...model.files import read_bytes
from .grid import Cell, Grid, Unreadable, trimmed

LARGEST_WORKBOOK = 200_000_000  # bytes, unpacked
MOST_CELLS = 5_000_000  # in a sheet
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
PERCENT_FORMAT = re.compile(r"[0#.,]+ ?%")
UNCALCULATED = Unreadable("a formula with no saved result; open the workbook in a spreadsheet and save it")


class WorkbookReader:
    """Reads only the sheets that are asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._content = read_bytes(path, LARGEST_WORKBOOK)
        with self._explaining_failures():
            refuse_oversized_workbook(self._content, path)
            with zipfile.ZipFile(io.BytesIO(self._content)) as archive:
                self._never_calculated = bool(NEVER_CALCULATED.search(archive.read("xl/workbook.xml")))
            self._values = self._load(formulas=False)
        self.names: list[str] = [sheet.title for sheet in self._values.worksheets]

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
        return Grid(name, rows)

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
                raise InputError(f"too large: sheet {name} spans over {MOST_CELLS:,} cells", str(self.path))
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
                cause = "an old .xls workbook, or one with a password; save it as .xlsx without a password"
            else:
                cause = f"not an .xlsx workbook, or a damaged one ({str(error):.100})"
            raise InputError(cause, str(self.path)) from None


def refuse_oversized_workbook(content: bytes, path: Path) -> None:
    """The declared sizes can be trusted, since zipfile reads no member past its own."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > LARGEST_WORKBOOK:
        sizes = f"unpacks to {size / 1e6:,.0f} MB, and the limit is {LARGEST_WORKBOOK / 1e6:,.0f} MB"
        raise InputError(f"too large: the workbook {sizes}; use CSV files", str(path))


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
