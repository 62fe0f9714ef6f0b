"""A cell as the value of one key in the instance's JSON form. What is not understood is left to the model."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from ....model.instance import CLOCK_TIME
from ..files.grid import Cell, as_text
from ..values.cells import Cells
from ..values.clock import clock_span, clock_text, minutes_of_day
from ..values.numbers import percentage, readings
from ..values.site_names import ALL, SiteNames, read_ids
from ..values.synonyms import AS_NEEDED, EVERY_PERIOD, NO, NO_LIMIT, PER_SITE, PROPORTIONAL
from ..values.units import DIMENSIONS
from ..values.words import plain
from .positions import read_degrees
from .schema import TEXT_KEYS

MAY_BE_EMPTY = (
    *("name", "description", "x", "y", "lat", "lon", "count", "speed", "periods"),
    *("visits", "split_deliveries", "min_met", "carry_over", "fairness", "day_starts"),
    *("storage", "priority", "rank", "penalty", "access", "depot", "trips", "shift"),
)
FLAGS = ("whole_units", "split_deliveries", "carry_over")
LIMITS = ("count", "storage", "shift")
CHOICES = {
    "visits": dict.fromkeys(AS_NEEDED, "as_needed") | dict.fromkeys(EVERY_PERIOD, "every_period"),
    "fairness": dict.fromkeys(PER_SITE, "per_site") | dict.fromkeys(PROPORTIONAL, "proportional"),
}


def read_value(key: str, cells: Cells, row: int, column: int, ids: Mapping[str, SiteNames]) -> Any:
    """None leaves the key at its default. `ids` holds those of the depots and of the vehicles."""
    cell = cells.grid.cell(row, column)
    if (cell is None and key in MAY_BE_EMPTY) or (key in LIMITS and plain(cell) in NO_LIMIT):
        return None
    if key == "excluded" and (cell is None or plain(cell) in NO or cell == "-"):
        return []
    if key in FLAGS:
        return cells.flag(row, column)
    if key not in (*TEXT_KEYS, *CHOICES) and not (key in ("min_met", "priority") and _is_word(cell)):
        number = _number(key, cells, row, column)
        return int(number) if number.is_integer() else number
    text = cells.text(row, column)
    match key:
        case "visits" | "fairness":
            return CHOICES[key].get(plain(text), text)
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
    return text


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
