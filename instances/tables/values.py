"""A cell as the value of one key in the instance's JSON form. What is not understood is left to the model."""

import re
from collections.abc import Collection, Mapping
from datetime import datetime, time, timedelta
from typing import Any

from ...model.instance import CLOCK_TIME
from .cells import Cells
from .grid import Cell, as_text
from .id_lists import ALL, read_ids
from .numbers import percentage, readings
from .schema import TEXT_KEYS
from .table import plain

MAY_BE_EMPTY = (
    *("name", "description", "x", "y", "lat", "lon", "count", "speed", "periods"),
    *("visits", "split_deliveries", "min_met", "carry_over", "fairness", "day_starts"),
    *("storage", "priority", "penalty", "access", "depot", "trips", "shift"),
)
FLAGS = ("whole_units", "split_deliveries", "carry_over")
SHARES = ("alpha", "gamma", "min_met")
LIMITS, NO_LIMIT = ("count", "storage", "shift"), ("unlimited", "nolimit")
CHOICES = {
    "visits": {"asneeded": "as_needed"} | dict.fromkeys(("everyperiod", "everyday", "daily"), "every_period"),
    "fairness": {"persite": "per_site", "proportional": "proportional"},
}
TYPED_TIME = re.compile(r"(\d{1,2})(?:[:h](\d\d)(?::00)?|h)? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)
MINUTES_IN_A_DAY = 24 * 60


def read_value(key: str, cells: Cells, row: int, column: int, ids: Mapping[str, Collection[str]]) -> Any:
    """None leaves the key at its default. `ids` holds those of the depots and of the vehicles."""
    cell = cells.grid.cell(row, column)
    if (cell is None and key in MAY_BE_EMPTY) or (key in LIMITS and plain(cell) in NO_LIMIT):
        return None
    if key in FLAGS:
        return cells.flag(row, column)
    if key not in (*TEXT_KEYS, *CHOICES) and not (key in ("min_met", "priority") and _is_word(cell)):
        number = cells.number(row, column, share=key in SHARES)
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
            return None if text.casefold() in ALL and text not in ids["depots"] else text
        case "access":
            return read_ids(text, ids["vehicles"])
    return text


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not readings(cell) and percentage(cell) is None


def _time_of_day(cell: Cell) -> str | None:
    if isinstance(cell, datetime | time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        minutes = round(cell.total_seconds() / 60)
    elif isinstance(cell, float) and 0 < cell < 1:  # a spreadsheet's time that has lost its format
        minutes = round(cell * MINUTES_IN_A_DAY)
    elif not CLOCK_TIME.fullmatch(as_text(cell)) and (typed := TYPED_TIME.fullmatch(as_text(cell))):
        hour, minute, half = int(typed[1]), int(typed[2] or 0), (typed[3] or "").lower()
        if minute > 59 or (half and hour > 12):
            return None
        minutes = 60 * (hour % 12 + 12 * (half == "p") if half else hour) + minute
    else:
        return None
    return f"{minutes // 60:02}:{minutes % 60:02}" if 0 <= minutes < MINUTES_IN_A_DAY else None
