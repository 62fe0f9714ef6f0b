"""The template as a workbook, with its notes in view and a check on what is typed."""

import io
import math
import os
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from ...model.errors import InputError
from ...model.fields import KEYS, LARGEST_NUMBER, RECORDS, SETTINGS, Key
from ...model.files.atomic import write_atomically
from ...model.validation import MOST_POINTS
from ..tables.files.xlsx_writer import HEADING, new_workbook

TEXTS = tomllib.loads((Path(__file__).parents[1] / "data" / "template.toml").read_text("utf-8"))
NOTE, AS_TEXT = {"font_size": 10, "font_color": "#555555"}, {"num_format": "@"}  # so that 007 keeps its zeros
RULED = {"text_wrap": True, "valign": "vcenter", "align": "left", "bottom": 1, "border_color": "#BBBBBB"}
BOXED = {"border": 1, "border_color": "#BBBBBB"}
NOTE_WIDTH, LINE_HEIGHT = 90, 14


def note_of(key: Key, advice: str = "") -> str:
    return " ".join(filter(None, (key.note, advice, key.empty and f"Empty: {key.empty}.")))


def write_template(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError("the template is a workbook, so its name must end in .xlsx", str(path))
    if os.path.lexists(path):
        raise InputError("exists already and may hold your figures; choose another name", str(path))
    with new_workbook(content := io.BytesIO()) as book:
        _add_steps(book, "".join(filter(str.isprintable, path.name)))
        for name, table in TEXTS["tables"].items():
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
    for row, (topic, text) in enumerate(TEXTS["steps"].items(), 1):
        _add_noted_row(book, sheet, row, topic, (text.format(file=f'"{file}"' if " " in file else file), {}))


def _add_settings(book: Workbook) -> None:
    sheet = book.add_worksheet("settings")
    sheet.freeze_panes(1, 0)
    for column, (heading, width) in enumerate((("setting", 20), ("value", 26), ("note", NOTE_WIDTH))):
        sheet.write(0, column, heading, book.add_format(HEADING))
        sheet.set_column(column, column, width)
    example = TEXTS["settings"]
    for row, name in enumerate([*example, *_other_rules(SETTINGS, example)], 1):
        style = {"bg_color": "#FFF9E5"} | (AS_TEXT if str in SETTINGS[name].types else {})
        note = note_of(SETTINGS[name], TEXTS["advice"].get(name, ""))
        _add_noted_row(book, sheet, row, name, (example.get(name), style), (note, NOTE))
        _check_typing(sheet, SETTINGS[name], row, 1, row, 1)


def _add_noted_row(book: Workbook, sheet: Any, row: int, topic: str, *cells: tuple[Any, dict]) -> None:
    """A spreadsheet does not fit a row to its text when it opens a file."""
    sheet.set_row(row, 8 + LINE_HEIGHT * math.ceil(len(cells[-1][0]) / NOTE_WIDTH))
    for column, (value, style) in enumerate(((topic, {"bold": True}), *cells)):
        sheet.write(row, column, value, book.add_format(RULED | style))


def _add_table(book: Workbook, name: str, rows: list[list[Any]]) -> None:
    """A row of notes, a row of headings, and the example."""
    sheet = book.add_worksheet(name)
    sheet.hide_gridlines(0)
    sheet.set_row(0, 4 * LINE_HEIGHT)
    sheet.freeze_panes(2, 0)
    shown = [heading.split()[0] for heading in rows[0]]
    for column, heading in enumerate([*rows[0], *_other_rules(RECORDS[name], shown)]):
        key_name = heading.split()[0]
        key = RECORDS[name].get(key_name) or KEYS[key_name]._replace(note=TEXTS["advice"][heading])
        note = note_of(key, TEXTS["advice"].get(f"{name}.{key_name}", ""))
        width = 26 if heading == "name" else max(12, len(heading) + 3, len(note) / 3.2)
        sheet.set_column(column, column, width, book.add_format(AS_TEXT) if str in key.types else None)
        sheet.write(0, column, note, book.add_format(NOTE | BOXED | {"text_wrap": True, "valign": "top"}))
        side = {"align": "left" if str in key.types else "right"}
        sheet.write(1, column, heading, book.add_format(HEADING | BOXED | side))
        _check_typing(sheet, key, 2, column, MOST_POINTS + 1, column)
    for row, cells in enumerate(rows[1:], 2):
        sheet.write_row(row, 0, cells)


def _other_rules(keys: Mapping[str, Key], shown: Collection[str]) -> list[str]:
    """Those that the example does not use are offered empty."""
    return [name for name, key in keys.items() if key.rule and key.may_be_empty and name not in shown]


def _check_typing(sheet: Any, key: Key, *cells: int) -> None:
    """Only a list of choices is strict. The reader takes more than plain numbers, such as 42°30'N."""
    words = [each.replace("_", " ") for each in key.types if isinstance(each, str)]
    if key.ids and not key.is_list:
        check = {"source": f"={key.ids}!$A$3:$A$102", "show_error": False}
    elif words and key.unit == "share":
        check = {"source": [*words, "50%", "70%", "80%", "90%", "100%"], "show_error": False}
    elif choices := ["yes", "no"] if bool in key.types else words:
        check = {"source": choices, "error_message": f"Choose {' or '.join(choices)}."}
    elif str not in key.types:
        least, most = key.span
        check = {"validate": "integer" if int in key.types else "decimal", "minimum": least, "maximum": most}
        span = f" from {least} to {most}" if most < LARGEST_NUMBER else f", {least} or more"
        check |= {"criteria": "between", "error_type": "warning", "error_message": f"Write a number{span}."}
    else:
        return
    sheet.data_validation(*cells, {"validate": "list"} | check)
