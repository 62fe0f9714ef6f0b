"""The template as a workbook, with its notes in view and a check on what is typed."""

import io
import math
import os
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from ...model.errors import InputError
from ...model.files import write_atomically
from ...model.validation import MOST_POINTS
from .files.xlsx_writer import HEADING, new_workbook
from .template import SETTINGS, SHEETS, STEPS, Entry, Sheet

# The kind of number, its least and most value, and what to say of another.
RANGES = {
    "amount": ("decimal", 0, 1e12, "Write a number, 0 or more."),
    "positive": ("decimal", 1e-9, 1e12, "Write a number above 0."),
    "whole": ("integer", 0, 1e9, "Write a whole number."),
    "share": ("decimal", 0, 1, "Write a share from 0 to 1, such as 0.2 or 20%."),
    "lat": ("decimal", -90, 90, "A latitude is from -90 to 90."),
    "lon": ("decimal", -180, 180, "A longitude is from -180 to 180."),
}
NOTE, AS_TEXT = {"font_size": 10, "font_color": "#555555"}, {"num_format": "@"}  # so that 007 keeps its zeros
RULED = {"text_wrap": True, "valign": "vcenter", "align": "left", "bottom": 1, "border_color": "#BBBBBB"}
BOXED = {"border": 1, "border_color": "#BBBBBB"}
NOTE_WIDTH, LINE_HEIGHT = 90, 14


def write_template(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError("the template is a workbook, so its name must end in .xlsx", str(path))
    if os.path.lexists(path):
        raise InputError("exists already and may hold your figures; choose another name", str(path))
    with new_workbook(content := io.BytesIO()) as book:
        _add_steps(book, "".join(filter(str.isprintable, path.name)))
        for name, table in SHEETS.items():
            _add_table(book, name, table)
        _add_settings(book)
        for sheet in book.worksheets():
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
    write_atomically(path, content.getvalue())


def _add_steps(book: Workbook, file: str) -> None:
    sheet = book.add_worksheet("start here")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 16)
    sheet.set_column(1, 1, NOTE_WIDTH + 10)
    sheet.set_row(0, 30)
    sheet.write(0, 0, "Plan relief deliveries with mmrlrp", book.add_format({"bold": True, "font_size": 14}))
    for row, (topic, text) in enumerate(STEPS, 1):
        _add_noted_row(book, sheet, row, topic, (text.format(file=f'"{file}"' if " " in file else file), {}))


def _add_settings(book: Workbook) -> None:
    sheet = book.add_worksheet("settings")
    sheet.freeze_panes(1, 0)
    for column, (heading, width) in enumerate((("setting", 20), ("value", 26), ("note", NOTE_WIDTH))):
        sheet.write(0, column, heading, book.add_format(HEADING))
        sheet.set_column(column, column, width)
    for row, (entry, value) in enumerate(SETTINGS, 1):
        style = {"bg_color": "#FFF9E5"} | (AS_TEXT if entry.allows == "text" else {})
        _add_noted_row(book, sheet, row, entry.heading, (value, style), (entry.note, NOTE))
        _check_typing(sheet, entry, row, 1, row, 1)


def _add_noted_row(book: Workbook, sheet: Any, row: int, topic: str, *cells: tuple[Any, dict]) -> None:
    """A spreadsheet does not fit a row to its text when it opens a file."""
    sheet.set_row(row, 8 + LINE_HEIGHT * math.ceil(len(cells[-1][0]) / NOTE_WIDTH))
    for column, (value, style) in enumerate(((topic, {"bold": True}), *cells)):
        sheet.write(row, column, value, book.add_format(RULED | style))


def _add_table(book: Workbook, name: str, table: Sheet) -> None:
    """A row of notes, a row of headings, and the example."""
    sheet = book.add_worksheet(name)
    sheet.hide_gridlines(0)
    sheet.set_row(0, 4 * LINE_HEIGHT)
    sheet.freeze_panes(2, 0)
    for column, entry in enumerate(table.columns):
        is_number = entry.allows in RANGES
        width = 26 if entry.heading == "name" else max(12, len(entry.heading) + 3, len(entry.note) / 3.2)
        sheet.set_column(column, column, width, None if is_number else book.add_format(AS_TEXT))
        sheet.write(
            0, column, entry.note, book.add_format(NOTE | BOXED | {"text_wrap": True, "valign": "top"})
        )
        heading = HEADING | BOXED | {"align": "right" if is_number else "left"}
        sheet.write(1, column, entry.heading, book.add_format(heading))
        _check_typing(sheet, entry, 2, column, MOST_POINTS + 1, column)
    for row, cells in enumerate(table.rows, 2):
        sheet.write_row(row, 0, cells)


def _check_typing(sheet: Any, entry: Entry, *cells: int) -> None:
    """Only a list of choices is strict. The reader takes more than plain numbers, such as 42°30'N."""
    if isinstance(entry.allows, tuple):
        check = {"source": list(entry.allows), "error_message": f"Choose {' or '.join(entry.allows)}."}
    elif entry.allows in RANGES:
        check = dict(zip(("validate", "minimum", "maximum", "error_message"), RANGES[entry.allows]))
        check |= {"criteria": "between", "error_type": "warning"}
    elif entry.allows in SHEETS:
        check = {"source": f"={entry.allows}!$A$3:$A$102", "show_error": False}
    elif entry.allows == "share or auto":
        check = {"source": ["auto", "50%", "70%", "80%", "90%", "100%"], "show_error": False}
    else:
        return
    sheet.data_validation(*cells, {"validate": "list"} | check)
