"""Tables out to an .xlsx workbook, with text kept as text and numbers to their last digit."""

import gc
import io
import math
import re
import sys
from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from ....model.errors import InputError
from ....model.files import write_atomically
from .grid import Cell, Rows, as_text
from .workbook_limits import MOST_CELLS, refuse_oversized_workbook

NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
LONGEST_TEXT = 32_767
MOST_ROWS = 1_048_576
NARROWEST, WIDEST = 9, 110
ROWS_MEASURED = 100


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    write_atomically(path, workbook_bytes(path, sheets))


def workbook_bytes(path: Path, sheets: Mapping[str, Rows]) -> bytes:
    """The first row of each sheet is its heading. `path` is for errors to name."""
    for name, rows in sheets.items():
        _refuse_oversized_sheet(name, rows, path)
    try:
        content = _saved(sheets)
    except OSError as error:  # openpyxl keeps each sheet in a temporary file
        cause = error.strerror
    else:
        refuse_oversized_workbook(content, path)
        return content
    # The half-written sheets would each print a traceback when they are collected.
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    gc.collect()
    sys.unraisablehook = hook
    raise InputError(f"cannot be written: {cause}", str(path))


def _saved(sheets: Mapping[str, Rows]) -> bytes:
    workbook: Any = Workbook(write_only=True)
    workbook.calculation.fullCalcOnLoad = False
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip_longest(*rows[:ROWS_MEASURED]), 1):
            longest = max(len(as_text(cell)) for cell in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(
                max(longest + 2, NARROWEST), WIDEST
            )
        for number, row in enumerate(rows):
            sheet.append([_stored(sheet, value) if number else _heading(sheet, value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _refuse_oversized_sheet(name: str, rows: Rows, path: Path) -> None:
    if len(rows) > MOST_ROWS or sum(map(len, rows)) > MOST_CELLS:
        limit = f"{MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
    elif any(isinstance(cell, str) and len(cell) > LONGEST_TEXT for row in rows for cell in row):
        limit = f"{LONGEST_TEXT:,} characters in a cell"
    else:
        return
    raise InputError(f"too large: sheet {name} would hold over {limit}; use CSV files", str(path))


def _heading(sheet: Any, value: Any) -> Any:
    cell = _text(sheet, value) if isinstance(value, str) else WriteOnlyCell(sheet, value)
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
    return cell


def _stored(sheet: Any, value: Cell) -> Any:
    if isinstance(value, str):
        return _text(sheet, value)
    if isinstance(value, float) and math.isfinite(value) and float(f"{value:.16g}") != value:
        # openpyxl writes 16 digits, and a float can need 17.
        cell = WriteOnlyCell(sheet, as_text(value))
        cell.data_type = "n"
        return cell
    return value


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
    cell.data_type = "s"
    if not text[:1].isalpha():
        cell.quotePrefix = True  # so that =1+1 and 007 also stay text when the cell is edited
    return cell
