"""Times of day and durations, as people type them and as spreadsheets store them."""

import re
from datetime import datetime, time, timedelta

from ..files.grid import Cell, as_text
from .units import TIME
from .words import folded

TIME_OF_DAY = re.compile(r"(\d{1,2})(?:(?::| ?h ?|点)(\d\d)(?::00|分)?| ?h|点)? ?(?:([ap])\.? ?m\.?)?")
COLONS = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:rs?)?)?")
HOURS_AND_MINUTES = re.compile(r"(\d{1,4}) ?([^\W\d]+) ?([0-5]?\d) ?([^\W\d]*)")
FROM_TO = re.compile(r"(.+?) ?(?:[-–~至]| to | a ) ?(.+)")
MINUTES_IN_A_DAY = 24 * 60
# Spreadsheets show a duration of a day or more as a date in January 1900.
DAY_ZERO = datetime(1899, 12, 31)


def minutes_of_day(cell: Cell) -> int | None:
    """None for a bare number, and for anything else that is not written as a time of day."""
    if isinstance(cell, datetime | time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second + cell.microsecond / 1e6)
    if isinstance(cell, timedelta):
        minutes = round(cell.total_seconds() / 60)
    elif not as_text(cell).isdigit() and (typed := TIME_OF_DAY.fullmatch(folded(cell))):
        hour, minute, half = int(typed[1]), int(typed[2] or 0), typed[3]
        if minute > 59 or (half and hour > 12):
            return None
        minutes = 60 * (hour % 12 + 12 * (half == "p") if half else hour) + minute
    else:
        return None
    return minutes if 0 <= minutes < MINUTES_IN_A_DAY else None


def clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def hours_in(cell: Cell) -> float | None:
    """A duration such as 0:20, 1:30:00 or 1h30. None for anything else."""
    if isinstance(cell, datetime):
        cell = cell - DAY_ZERO if cell.year == 1900 else None
    elif isinstance(cell, time):
        cell = datetime.combine(DAY_ZERO, cell, None) - DAY_ZERO
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    if not isinstance(cell, str):
        return None
    if parts := COLONS.fullmatch(text := folded(cell)):
        return (3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3] or 0)) / 3600
    parts = HOURS_AND_MINUTES.fullmatch(text)
    if parts and (TIME.get(parts[2]), TIME.get(parts[4] or "min")) == (TIME["h"], TIME["min"]):
        return (60 * int(parts[1]) + int(parts[3])) / 60
    return None


def clock_span(cell: Cell) -> tuple[int, float] | None:
    """The first minute and the hours of a span such as 08:00-17:00, which may pass midnight."""
    span = FROM_TO.fullmatch(folded(cell))
    start, end = map(minutes_of_day, span.groups()) if span else (None, None)
    return None if start is None or end is None else (start, (end - start) % MINUTES_IN_A_DAY / 60)
