"""Periods as people head them: 3, 'Day 3', 2020-02-07, 7 Feb 2020, March 2020, March."""

import calendar
import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise

from ..files.grid import DATE_ZERO, Cell, as_text
from .words import MONTHS, PLAIN, folded

PeriodKey = int | datetime

NUMBERED = re.compile(
    r"(?:period[eo]?|day|week|wk|month|jour|semaine|mois|dia|semana|mes|[tpdwjm第])?"
    r"[ _#-]*(\d{1,6})(?:\.0)?[天日周期]?"
)
_DAY_NAMES = "|".join(name for day in PLAIN["weekdays"] for name in (day, day[:3]))
WEEKDAY = re.compile(rf"\(?(?:(?:{_DAY_NAMES})(?:-feira)?|(?:星期|周)[一二三四五六日天])[.,)]*")
REMARK = re.compile(r"(?<=.) ?[(\[]\D*[)\]]$|\*+$")  # as in 'Day 3 (forecast)'
MIDNIGHT = re.compile(r"[ t](0?0:00(:00)?|12:00(:00)? am)$")
FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|(?<=[a-z])\.|,| de(?= )")
ENGLISH_MONTHS = {word: month for month, words in MONTHS.items() for word in words}
# A spreadsheet's date that has lost its format, from 2000 to 2099.
SERIAL_DATES = range(36_526, 73_051)
EVEN_STEPS = ({1}, {7})  # days
PLAIN_FORMATS = (
    *("%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d", "%Y年%m月%d日", "%d.%m.%Y", "%d.%m.%y", "%d-%b-%Y", "%d-%b-%y"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
    *("%b %Y", "%B %Y", "%b-%Y", "%B-%Y", "%b-%y", "%Y-%m", "%Y/%m", "%m/%Y", "%Y年%m月", "%Y %b", "%Y %B"),
)
DAY_FIRST = ("%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y")
MONTH_FIRST = ("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y")


class Month(int):
    """One with no year. It is above 12 after a new year, so that a run of months counts up."""

    def __str__(self) -> str:
        return calendar.month_name[(self - 1) % 12 + 1]


def is_period(cell: Cell) -> bool:
    return any(period is not None for period in _readings(as_text(cell)))


def dated(cell: Cell, zero: datetime) -> Cell:
    """A day number as its date, in a workbook that counts its days from another zero than most."""
    is_day_number = (text := as_text(cell)).isdecimal() and zero != DATE_ZERO and int(text) in SERIAL_DATES
    return zero + timedelta(int(text)) if is_day_number else cell


def is_weekday(cell: Cell) -> bool:
    return bool(WEEKDAY.fullmatch(folded(cell)))


def is_doubtful(cell: Cell) -> bool:
    """Whether it is one date with the day first and another with the month first."""
    return len(set(_readings(as_text(cell))) - {None}) > 1


def certain_dates(cells: Iterable[Cell]) -> set[PeriodKey]:
    both = (set(_readings(text)) - {None} for text in set(map(as_text, cells)))
    return {day for days in both if len(days) == 1 for day in days if isinstance(day, datetime)}


def read_periods(cells: Sequence[Cell], known: Collection[PeriodKey] = ()) -> list[PeriodKey]:
    """The period that each cell names. ValueError says why they make no run of periods.

    Dates such as 04/01/2027 are read in the one way that fits the `known` ones, or that runs by day or week.
    """
    both = [_readings(as_text(cell)) for cell in cells]
    orders = [[pair[order] for pair in both] for order in (0, 1)]
    possible = [[period for period in order if period is not None] for order in orders if None not in order]
    if not possible:
        raise ValueError("some dates have the day first and others the month; write them as 2020-02-05")
    if possible[0] != possible[-1]:
        fitting = [order for order in possible if set(order) <= set(known)]
        possible = fitting or [order for order in possible if _steps(order) in EVEN_STEPS] or possible
    if possible[0] != possible[-1]:
        doubtful = next(cell for cell, (one, other) in zip(cells, both) if one != other)
        raise ValueError(f"'{doubtful}' may have the day or the month first; write dates as 2020-02-05")
    periods = possible[0]
    if months := dict.fromkeys(period for period in periods if isinstance(period, Month)):
        first = next((month for month in months if (month - 2) % 12 + 1 not in months), next(iter(months)))
        periods = [Month(p + 12) if isinstance(p, Month) and p < first else p for p in periods]
    numbers = {period for period in periods if isinstance(period, int)}
    if numbers and len(numbers) < len(set(periods)):
        raise ValueError("some periods are numbered and others dated; use one kind")
    if gaps := sorted(number + 1 for number in numbers if number + 1 not in numbers)[:-1]:
        raise ValueError(f"period {Month(gaps[0]) if months else gaps[0]} is missing")
    return periods


def stray_date(periods: Sequence[PeriodKey]) -> datetime | None:
    """The one beyond a gap that a mistyped year or month would leave. Dates in order may skip more."""
    days, steps = [day for day in dict.fromkeys(periods) if isinstance(day, datetime)], _steps(periods)
    usual = 8 * min(steps, default=0)
    longest = max(200, usual) if days == sorted(days) else min(200, max(14, usual))
    if max(steps, default=0) <= longest:
        return None
    return max(days, key=lambda day: sum(abs(day - other).days for other in days))


def period_meant(text: str, known: Collection[PeriodKey]) -> str:
    """'Day 3' is '3', and a date is written as its label. ValueError says why that is not certain.

    Other text stays as it is, and so does a date such as 04/01/2027 that fits the `known` ones neither way.
    """
    if not is_period(text) or (is_doubtful(text) and not any(day in known for day in _readings(text))):
        return text
    return as_text(read_periods([text], known)[0])


def _steps(periods: Sequence[PeriodKey]) -> set[int]:
    days = sorted({period for period in periods if isinstance(period, datetime)})
    return {(later - earlier).days for earlier, later in pairwise(days)}


def period_length(periods: Sequence[PeriodKey]) -> str:
    """Day, week or month, where the periods show it."""
    step = 30 if periods and isinstance(periods[0], Month) else min(_steps(periods), default=0)
    return "month" if 28 <= step <= 31 else {1: "day", 7: "week"}.get(step, "")


def labels(periods: Sequence[PeriodKey]) -> list[str] | None:
    """None for the plain 1, 2, 3."""
    is_plain = not periods or as_text(periods[0]) == "1"
    return None if is_plain else [as_text(period) for period in periods]


def dates_in(texts: Iterable[str]) -> list[date] | None:
    """The dates that these labels are, if reading them as headings would give the same labels back."""
    texts = list(texts)
    dates = sorted({day for text in texts if isinstance(day := _readings(text)[0], datetime)})
    whole_days = [day.date() for day in dates if day.year > 1900]
    return whole_days if [str(day) for day in whole_days] == texts else None


@lru_cache(maxsize=4096)
def _readings(text: str) -> tuple[PeriodKey | None, PeriodKey | None]:
    """The period if days come before months, and if they come after."""
    words = REMARK.sub("", folded(text)).split()
    if not any(character.isdigit() for word in words for character in word):
        name = " ".join(words).rstrip(".")
        day = _parsed(ENGLISH_MONTHS.get(name, name), ("%b", "%B"))
        return (Month(day.month), Month(day.month)) if day else (None, None)
    text = " ".join(words[bool(WEEKDAY.fullmatch(words[0])) :])
    if numbered := NUMBERED.fullmatch(text):
        number = int(numbered[1])
        period = DATE_ZERO + timedelta(number) if number in SERIAL_DATES else number
        return period, period
    if words[1:] and WEEKDAY.fullmatch(words[-1]):
        return _readings(" ".join(words[:-1]))
    if words[0].rstrip(".") == "mar" and len(words) == 3 and words[1].rstrip(",").isdigit():
        text = " ".join(words)  # March, and not a French or Spanish Tuesday
    text = FILLER.sub("", MIDNIGHT.sub("", text))
    text = re.sub(r"[a-z]+", lambda word: ENGLISH_MONTHS.get(word[0], word[0]), text)
    try:
        day = datetime.fromisoformat(text.upper()).replace(tzinfo=None)
    except ValueError:
        day = _parsed(text, PLAIN_FORMATS)
    return day or _parsed(text, DAY_FIRST), day or _parsed(text, MONTH_FIRST)


def _parsed(text: str, formats: Iterable[str]) -> datetime | None:
    for layout in formats:
        with suppress(ValueError):
            return datetime.strptime(text, layout)
    return None
