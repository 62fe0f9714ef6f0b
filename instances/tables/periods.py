"""Periods as people head them: 3, 'Day 3', 2020-02-07, 7 Feb 2020."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import lru_cache

from .grid import Cell, as_text

PeriodKey = int | datetime

NUMBERED = re.compile(
    r"(?:period|day|week|month|t|p|d|w|第)?[ _#-]*(\d{1,6})(?:\.0)?[天日周期]?", re.IGNORECASE
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ", re.IGNORECASE)
MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? AM)$")
ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
PLAIN_FORMATS = (
    *("%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d", "%Y年%m月%d日", "%d.%m.%Y", "%d.%m.%y", "%d-%b-%Y", "%d-%b-%y"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
)
DAY_FIRST = ("%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y")
MONTH_FIRST = ("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y")


def is_period(cell: Cell) -> bool:
    return any(period is not None for period in _readings(as_text(cell)))


def read_periods(cells: Sequence[Cell]) -> list[PeriodKey]:
    """The period that each cell names. ValueError says why they make no run of periods."""
    both = [_readings(as_text(cell)) for cell in cells]
    orders = [[pair[order] for pair in both] for order in (0, 1)]
    possible = [[period for period in order if period is not None] for order in orders if None not in order]
    if not possible:
        raise ValueError("some dates have the day first and others the month; write them as 2020-02-05")
    if possible[0] != possible[-1]:
        doubtful = next(cell for cell, (one, other) in zip(cells, both) if one != other)
        raise ValueError(f"'{doubtful}' may have the day or the month first; write dates as 2020-02-05")
    numbers = {period for period in possible[0] if isinstance(period, int)}
    if numbers and len(numbers) < len(set(possible[0])):
        raise ValueError("some periods are numbered and others dated; use one kind")
    if gaps := sorted(number + 1 for number in numbers if number + 1 not in numbers)[:-1]:
        raise ValueError(f"period {gaps[0]} is missing")
    return possible[0]


def labels(periods: Sequence[PeriodKey]) -> list[str] | None:
    """None for the plain 1, 2, 3."""
    return None if not periods or periods[0] == 1 else [as_text(period) for period in periods]


def dates_in(texts: Iterable[str]) -> list[date] | None:
    """The dates that these labels are, if reading them as headings would give the same labels back."""
    texts = list(texts)
    dates = sorted({day for text in texts if isinstance(day := _readings(text)[0], datetime)})
    whole_days = [day.date() for day in dates if day.year > 1900]
    return whole_days if [str(day) for day in whole_days] == texts else None


@lru_cache(maxsize=4096)
def _readings(text: str) -> tuple[PeriodKey | None, PeriodKey | None]:
    """The period if days come before months, and if they come after."""
    if numbered := NUMBERED.fullmatch(text):
        return int(numbered[1]), int(numbered[1])
    text = ORDINAL.sub("", MIDNIGHT.sub("", WEEKDAY.sub("", text))).replace(",", "")
    try:
        day = datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        day = _parsed(text, PLAIN_FORMATS)
    return day or _parsed(text, DAY_FIRST), day or _parsed(text, MONTH_FIRST)


def _parsed(text: str, formats: Iterable[str]) -> datetime | None:
    for layout in formats:
        try:
            return datetime.strptime(text, layout)
        except ValueError:
            continue
    return None
