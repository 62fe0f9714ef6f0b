"""The units that a heading or a cell may state. An instance is in km and hours."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ....model.fields import KEYS
from ..files.grid import Cell, as_text
from .numbers import readings
from .words import BRACKETED, PLAIN, VOCABULARY, folded, has_word, plain, words_of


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
    return words_of(
        CHINESE_UNIT_LAST.sub(r" \1", BRACKETED.sub("", re.sub(r"['’]s\b", "", as_text(heading))).strip())
    )
