"""A cell as the value of one key in the instance's JSON form. What is not understood is left to the model."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from ....model.fields import KEYS
from ....model.instance import CLOCK_TIME
from ..files.grid import Cell, as_text
from ..values.cells import Cells
from ..values.clock import clock_span, clock_text, minutes_of_day
from ..values.numbers import percentage, readings
from ..values.site_names import ALL, SiteNames, read_ids
from ..values.units import DIMENSIONS
from ..values.words import NO, PLAIN, plain
from .positions import read_degrees

# The columns that are no key are read as the one that they give.
READ_AS = {"rank": "priority", "penalty": "priority", "excluded": "access"}


def read_value(name: str, cells: Cells, row: int, column: int, ids: Mapping[str, SiteNames]) -> Any:
    """None leaves the key at its default. `ids` holds those of the depots and of the vehicles."""
    cell, key = cells.grid.cell(row, column), KEYS[READ_AS.get(name, name)]
    if name == "excluded" and (cell is None or plain(cell) in NO or cell == "-"):
        return []
    may_be_empty = (key.empty or key.default is None) and not key.by_period
    if (cell is None and may_be_empty) or (key.empty == "no limit" and plain(cell) in PLAIN["no_limit"]):
        return None
    if bool in key.types:
        return cells.flag(row, column)
    if key.unit == "goods":
        return _whole_if_it_is(cells.quantity(row, column))
    if (float in key.types or int in key.types) and not (name in ("min_met", "priority") and _is_word(cell)):
        return _whole_if_it_is(_number(name, cells, row, column))
    text = cells.text(row, column)
    match name:
        case "min_met":
            return {"auto": "auto", "none": None}.get(plain(text), text)
        case "priority":
            advice = "1 is usual, and 3 makes a shortage count three times as much"
            return cells.report(row, column, f"should be a number, not {text!r:.60}; {advice}")
        case "day_starts":
            return _time_of_day(cell) or text
        case "depot":
            return ids["depots"].get(text, None if text.casefold() in ALL else text)
        case "access" | "excluded":
            listed = read_ids(text, ids["vehicles"])
            return listed and [ids["vehicles"].get(vehicle, vehicle) for vehicle in listed]
    return next((each for each in key.types if isinstance(each, str) and plain(text) in PLAIN[each]), text)


def _whole_if_it_is(number: float) -> float:
    return int(number) if number.is_integer() else number


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not readings(cell) and percentage(cell) is None


def _number(key: str, cells: Cells, row: int, column: int) -> float:
    if key in ("lat", "lon"):
        return read_degrees(key, cells, row, column)
    if key == "shift" and (span := clock_span(cells.grid.cell(row, column))):
        return span[1]
    if key in DIMENSIONS:
        return cells.measure(key, row, column, cells.unit(key, row, column))
    return cells.number(row, column)


def _time_of_day(cell: Cell) -> str | None:
    if CLOCK_TIME.fullmatch(as_text(cell)):
        return as_text(cell)
    if isinstance(cell, float) and 0 < cell < 1:  # a spreadsheet's time that has lost its format
        cell = timedelta(days=cell)
    minutes = minutes_of_day(f"{as_text(cell)}:00" if as_text(cell).isdigit() else cell)
    return None if minutes is None else clock_text(minutes)
