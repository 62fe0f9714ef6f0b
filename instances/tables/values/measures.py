"""Numbers as people type them: with either decimal mark, with a unit, or as a time. Ours are km and hours."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from ....model.fields import KEYS
from ..files.grid import Cell, as_text
from .words import BRACKETED, PLAIN, VOCABULARY, folded, has_word, plain, words_of

CURRENCY = re.compile(r"^([+-]?)[$€£¥₹] ?|\s?[$€£¥₹元]$")
GROUPED = r"[1-9]\d{0,2}(?:(?P<gap>[%s '’])(?:\d{2,3}(?P=gap))*\d{3})"
PATTERNS = {
    mark: re.compile(rf"[+-]?(?:(?:{GROUPED % other}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")
    for mark, other in ((".", ","), (",", "."))
}
PERCENTAGE = re.compile(r"([+-]?\d+(?:[.,]\d+)?) ?%")
DIGIT_VARIANTS = str.maketrans({"−": "-", "٫": ".", "٬": ","} | dict.fromkeys("²³¹", "?"))


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, float]:
    """The value of the text under each decimal mark with which it is a number.

    >>> readings("1,5"), readings("1,500")
    ({',': 1.5}, {'.': 1500.0, ',': 1.5})
    """
    text = CURRENCY.sub(r"\1", _with_plain_digits(text))
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, pattern in PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: object) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


def percentage(text: str) -> float | None:
    match = PERCENTAGE.fullmatch(_with_plain_digits(text))
    return float(Decimal(match[1].replace(",", ".")).scaleb(-2)) if match else None


def _with_plain_digits(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(DIGIT_VARIANTS))


class Unit(NamedTuple):
    name: str
    size: Fraction
    base: str

    def converted(self, value: Any) -> Any:
        return value * self.size.numerator / self.size.denominator if self.size != 1 else value


Dimension = Mapping[str, Unit]


def _dimension(units: list[list[str]]) -> Dimension:
    base = units[0][0] if Fraction(units[0][1]) else ""
    return {word: Unit(name, Fraction(size), base) for name, size, words in units for word in words.split()}


KINDS = {kind: _dimension(units) for kind, units in VOCABULARY["units"].items()}
TIME, LENGTH, SHARE, MONEY = (KINDS[kind] for kind in ("time", "length", "share", "money"))
GOODS = {**KINDS["mass"], **KINDS["volume"], **KINDS["pack"]}
KINDS["per_length"] = {
    word: Unit(f"a cost per {unit.name.removesuffix('s')}", 1 / unit.size, "one per km")
    for word, unit in LENGTH.items()
}
DIMENSIONS = {name: KINDS[key.unit] for name, key in KEYS.items() if key.unit in KINDS.keys() - {"money"}}
DIMENSIONS |= {"distance": LENGTH, "distances": LENGTH, "travel_time": TIME, "travel_times": TIME}
OTHER_UNITS = {*PLAIN["other_units"], *MONEY}
UNIT_WORDS = {*TIME, *LENGTH, *KINDS["speed"], *SHARE, *GOODS, *OTHER_UNITS}
CHINESE_UNIT_LAST = re.compile(r"(分钟|小时|公里|千米|英里|(?<!千)米|秒)$")
NUMBER_AND_UNIT = re.compile(r"(.*\d) ?([^\d\s.,][^\d]*)")


def stated_unit(heading: Cell, dimension: Dimension) -> Unit | None:
    """In brackets or last in the heading; a unit that is spelt out may stand anywhere."""
    inner = words_of(bracket[1]) if (bracket := BRACKETED.search(folded(heading))) else []
    outer = _outer_words(heading)
    if inner == ["s"] and outer and outer[-1] in dimension:  # 'hour(s)'
        inner = []
    last = ["".join(outer[-count:]) for count in (3, 2, 1)]
    candidates = ("".join(inner), *inner, *last, *(word for word in outer if len(word) > 3))
    return next((dimension[word] for word in candidates if word in dimension), None)


def without_unit(heading: Cell) -> tuple[str, str]:
    """The plain heading less a unit at its end, and that unit: 'time in min' is 'time' and 'min'."""
    words = _outer_words(heading)
    for count in (2, 1):
        stem, unit = words[:-count], "".join(words[-count:])
        if stem and unit in UNIT_WORDS:
            return "".join(stem[:-1] if stem[1:] and stem[-1] in ("in", "en", "em") else stem), unit
    return plain(heading), ""


def suits(unit: str, name: str) -> bool:
    """'stock min' is no stock in minutes."""
    return unit in DIMENSIONS[name] if name in DIMENSIONS else unit in GOODS or unit in OTHER_UNITS


def name_of(heading: Cell, names: Mapping[str, str]) -> str | None:
    """The one of the `spellings` that a heading is, whole or less a unit that suits it."""
    stem, unit = without_unit(heading)
    by_stem = names.get(stem)
    return names.get(plain(heading)) or (by_stem if by_stem and (not unit or suits(unit, by_stem)) else None)


def unheeded(heading: Cell, name: str) -> str:
    """What the brackets say, if it matters to the column of this name and is no unit that it converts."""
    bracket = BRACKETED.search(re.sub(r"(?<=[a-z])\(s\)", "", folded(heading)))
    if not bracket or name in ("id", "name", "period", "periods", "label", "description", "excluded"):
        return ""
    units = [word for word in words_of(bracket[1]) if word in UNIT_WORDS]
    fits = stated_unit(heading, DIMENSIONS.get(name, GOODS))
    is_foreign = not fits and any(unit not in OTHER_UNITS for unit in units)
    return bracket[1] if is_foreign or has_word("{turning}", bracket[1]) else ""


def is_unit(cell: Cell) -> bool:
    return "".join(words_of(cell)) in UNIT_WORDS or as_text(cell) in ("°", "$", "€", "£", "¥")


def number_and_unit(text: str, dimension: Dimension) -> tuple[str, Unit] | None:
    """'12 km' as '12' and its unit."""
    match = NUMBER_AND_UNIT.fullmatch(text)
    unit = dimension.get("".join(words_of(match[2]))) if match else None
    return (match[1], unit) if match and unit and readings(match[1]) else None


def _outer_words(heading: Cell) -> list[str]:
    outer = BRACKETED.sub("", re.sub(r"['’]s\b", "", as_text(heading))).strip()
    return words_of(CHINESE_UNIT_LAST.sub(r" \1", outer))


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
