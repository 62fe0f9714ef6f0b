"""Tables out to an .xlsx workbook, with text kept as text and numbers to their last digit."""

import io
from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from zipfile import ZipFile

from xlsxwriter import Workbook

from ....model.errors import InputError
from ....model.files.atomic import write_atomically
from ....model.runtime.interpreter import collector_paused
from .grid import Rows, as_text
from .layout import MOST_CELLS, refuse_oversized_workbook

HEADING = {"bold": True, "bg_color": "#DDE6F0"}
NARROWEST, WIDEST = 9, 110
ROWS_MEASURED = 100


class _EveryDigit(float):
    """XlsxWriter formats a number to 16 digits, and a float can need 17."""

    __slots__ = ()

    def __format__(self, _: str) -> str:
        return repr(self)


def new_workbook(content: io.BytesIO) -> Workbook:
    workbook = Workbook(content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    workbook.calc_on_load = False  # the reader would doubt each formula that is added and gives 0
    return workbook


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    write_atomically(path, workbook_bytes(path, sheets))


@collector_paused()
def workbook_bytes(path: Path, sheets: Mapping[str, Rows]) -> bytes:
    """The first row of each sheet is its heading. `path` is for errors to name."""
    workbook = new_workbook(content := io.BytesIO())
    for name, rows in sheets.items():
        if len(rows) * max(map(len, rows), default=0) > MOST_CELLS or not _add_sheet(workbook, name, rows):
            limits = f"{MOST_CELLS:,} cells, 1,048,576 rows, 16,384 columns or 32,767 characters in a cell"
            raise InputError(f"too large: sheet {name} would hold over {limits}; use CSV files", str(path))
    workbook.close()
    refuse_oversized_workbook(ZipFile(content), str(path))
    return content.getvalue()


def _add_sheet(workbook: Workbook, name: str, rows: Rows) -> bool:
    """Whether every cell fits."""
    sheet, heading = workbook.add_worksheet(name), workbook.add_format(HEADING)
    quoted = workbook.add_format({"quote_prefix": True})  # =1+1 and 007 stay text when they are edited
    sheet.freeze_panes(1, 0)
    for column, cells in enumerate(zip_longest(*rows[:ROWS_MEASURED])):
        sheet.set_column(column, column, min(max(NARROWEST, *(len(as_text(c)) + 2 for c in cells)), WIDEST))
    for row, cells in enumerate(rows):
        style = None if row else heading
        for column, cell in enumerate(cells):
            if isinstance(cell, float):
                failure = sheet.write_number(row, column, _EveryDigit(cell), style)
            elif isinstance(cell, str):
                text_style = style or (None if cell[:1].isalpha() else quoted)
                failure = sheet.write_string(row, column, cell, text_style)
            else:
                failure = sheet.write(row, column, cell, style)
            if failure:
                return False
    return True
