"""The template as a workbook, with its notes in view and a check on what is typed."""

import io
import math
import os
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ...model.errors import InputError
from ...model.files import write_atomically
from ...model.validation import MOST_POINTS
from .template import SETTINGS, SHEETS, STEPS, Entry, Sheet

FIRST_ROW, LAST_ROW = 3, MOST_POINTS + 2  # below the notes and the headings
# The kind of number, its least and most value, and what to say of another.
RANGES = {
    "amount": ("decimal", 0, 1e12, "Write a number, 0 or more."),
    "positive": ("decimal", 1e-9, 1e12, "Write a number above 0."),
    "whole": ("whole", 0, 1e9, "Write a whole number."),
    "share": ("decimal", 0, 1, "Write a share from 0 to 1, such as 0.2 or 20%."),
    "lat": ("decimal", -90, 90, "A latitude is from -90 to 90."),
    "lon": ("decimal", -180, 180, "A longitude is from -180 to 180."),
}
BOLD, NOTE = Font(name="Calibri", bold=True), Font(name="Calibri", size=10, color="555555")
HEADING_FILL, VALUE_FILL = PatternFill("solid", fgColor="DDE6F0"), PatternFill("solid", fgColor="FFF9E5")
WRAPPED = Alignment(wrap_text=True, vertical="center", horizontal="left")
LINE = Side("thin", color="BBBBBB")
RULED, BOXED = Border(bottom=LINE), Border(LINE, LINE, LINE, LINE)
NOTE_WIDTH, LINE_HEIGHT = 90, 14


def write_template(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError("the template is a workbook, so its name must end in .xlsx", str(path))
    if os.path.lexists(path):
        raise InputError("exists already and may hold your figures; choose another name", str(path))
    workbook: Any = Workbook()
    workbook.calculation.fullCalcOnLoad = False
    workbook.remove(workbook.active)
    _add_steps(workbook.create_sheet("start here"), path.name)
    for name, content in SHEETS.items():
        _add_table(workbook.create_sheet(name), content)
    _add_settings(workbook.create_sheet("settings"))
    for sheet in workbook:
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.print_options.gridLines = sheet.title in SHEETS
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    workbook.save(saved := io.BytesIO())
    write_atomically(path, saved.getvalue())


def _add_steps(sheet: Any, file: str) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 16, NOTE_WIDTH + 10
    sheet.append(["Plan relief deliveries with mmrlrp"])
    sheet["A1"].font, sheet.row_dimensions[1].height = Font(name="Calibri", bold=True, size=14), 30
    shown = "".join(filter(str.isprintable, file))
    for topic, text in STEPS:
        _add_noted_row(sheet, topic, text.format(file=f'"{shown}"' if " " in shown else shown))


def _add_settings(sheet: Any) -> None:
    sheet.append(["setting", "value", "note"])
    for cell, width in zip(sheet[1], (20, 26, NOTE_WIDTH)):
        cell.font, cell.fill, sheet.column_dimensions[cell.column_letter].width = BOLD, HEADING_FILL, width
    sheet.freeze_panes = "A2"
    for entry, value in SETTINGS:
        _, cell, note = _add_noted_row(sheet, entry.heading, value, entry.note)
        cell.fill, note.font = VALUE_FILL, NOTE
        cell.number_format = "@" if entry.allows == "text" else "General"
        _check_typing(sheet, entry, cell.coordinate)


def _add_noted_row(sheet: Any, *values: Any) -> Any:
    """A spreadsheet does not fit a row to its text when it opens a file."""
    sheet.append(values)
    row = sheet[sheet.max_row]
    for cell in row:
        cell.alignment, cell.border = WRAPPED, RULED
    row[0].font = BOLD
    sheet.row_dimensions[sheet.max_row].height = 8 + LINE_HEIGHT * math.ceil(len(values[-1]) / NOTE_WIDTH)
    return row


def _add_table(sheet: Any, content: Sheet) -> None:
    for row in (*zip(*((entry.note, entry.heading) for entry in content.columns)), *content.rows):
        sheet.append(row)
    sheet.row_dimensions[1].height, sheet.freeze_panes = 4 * LINE_HEIGHT, f"A{FIRST_ROW}"
    for entry, (note, heading, *cells) in zip(content.columns, sheet.columns):
        note.font, note.alignment, note.border = NOTE, Alignment(wrap_text=True, vertical="top"), BOXED
        heading.font, heading.fill, heading.border = BOLD, HEADING_FILL, BOXED
        column = sheet.column_dimensions[letter := get_column_letter(note.column)]
        column.width = (
            26 if entry.heading == "name" else max(12, len(entry.heading) + 3, len(entry.note) / 3.2)
        )
        if entry.allows in RANGES:
            heading.alignment = Alignment(horizontal="right")
        else:
            for each in (column, *cells):  # as text, so that the id 007 keeps its zeros
                each.number_format = "@"
        _check_typing(sheet, entry, f"{letter}{FIRST_ROW}:{letter}{LAST_ROW}")


def _check_typing(sheet: Any, entry: Entry, cells: str) -> None:
    """Only a list of choices is strict. The reader takes more than plain numbers, such as 42°30'N."""
    if isinstance(entry.allows, tuple):
        check = DataValidation("list", f'"{",".join(entry.allows)}"', showErrorMessage=True)
        check.error = f"Choose {' or '.join(entry.allows)}."
    elif entry.allows in RANGES:
        kind, least, most, advice = RANGES[entry.allows]
        check = DataValidation(kind, f"{least:.9f}", f"{most:.0f}", operator="between")  # type: ignore
        check.showErrorMessage, check.errorStyle, check.error = True, "warning", advice
    elif entry.allows in SHEETS:
        check = DataValidation("list", f"{entry.allows}!$A${FIRST_ROW}:$A${FIRST_ROW + 99}")
    elif entry.allows == "share or auto":
        check = DataValidation("list", '"auto,50%,70%,80%,90%,100%"')
    else:
        return
    check.allow_blank = True
    check.add(cells)
    sheet.add_data_validation(check)
