"""The units that a heading or a cell may state. An instance is in km and hours."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..files.grid import Cell, as_text
from .words import BRACKETED, folded, has_word, listed, plain, words_of


class Unit(NamedTuple):
    name: str
    size: Fraction
    base: str

    def converted(self, value: float) -> float:
        return value * self.size.numerator / self.size.denominator if self.size != 1 else value


Dimension = Mapping[str, Unit]


def _dimension(base: str, *units: tuple[str, Fraction | int, str]) -> Dimension:
    return {word: Unit(name, Fraction(size), base) for name, size, words in units for word in words.split()}


MILE = Fraction("1.609344")
TIME = _dimension(
    "hours",
    ("hours", 1, "h hr hrs hour hours heure heures hora horas hhmm hhmmss hmm 小时"),
    ("minutes", Fraction(1, 60), "m mn min mins minute minutes minuto minutos mmss 分钟 分"),
    ("seconds", Fraction(1, 3600), "s sec secs seg second seconds seconde secondes segundo segundos 秒"),
)
LENGTH = _dimension(
    "km",
    ("km", 1, "km kms kilometre kilometres kilometer kilometers kilometros quilometros 公里 千米"),
    ("metres", Fraction(1, 1000), "m metre metres meter meters metro metros 米"),
    ("miles", MILE, "mi mile miles milla millas milha milhas 英里"),
)
SPEED = _dimension(
    "km per hour",
    ("km per hour", 1, "kmh kph kmph kmhr kmperhour 公里小时 千米小时"),
    ("miles per hour", MILE, "mph mih mileshour milesperhour"),
    ("metres per second", Fraction(18, 5), "ms mps metrespersecond meterspersecond 米秒"),
    ("km per minute", 60, "kmmin kmperminute"),
)
PER_LENGTH = {
    word: Unit(f"a cost per {u.name.removesuffix('s')}", 1 / u.size, "one per km")
    for word, u in LENGTH.items()
}
SHARE = _dimension("a share of 1", ("percent", Fraction(1, 100), "% percent pct"))
MASS = _dimension(
    "kg",
    ("kg", 1, "kg kgs kilo kilos kilogram kilograms 公斤 千克"),
    ("tonnes", 1000, "t mt ton tons tonne tonnes tonelada toneladas 吨"),
    ("pounds", Fraction("0.45359237"), "lb lbs"),
)
VOLUME = _dimension(
    "litres", ("litres", 1, "l litre litres liter liters litros 升"), ("m3", 1000, "m3 cbm 立方米")
)
# What a carton weighs is not known, so these are only compared.
PACKS = _dimension(
    "",
    ("cartons", 1, "carton cartons box boxes caja cajas caixa caixas 箱"),
    ("pallets", 1, "pallet pallets palette palettes"),
    ("kits", 1, "kit kits"),
)
GOODS = {**MASS, **VOLUME, **PACKS}
MONEY = _dimension(
    "", *((code.upper(), 1, code) for code in listed("usd, eur, gbp, chf, cny, inr, kes, xof"))
)
RATES = _dimension(
    "",
    ("days", 1, "day daily jour dia diario diaria"),
    ("weeks", 1, "week weekly semaine semana semanal"),
    ("months", 1, "month monthly mois mensuel mes mensual mensal"),
    ("years", 1, "year yearly annual annuel anual"),
)
OTHER_UNITS = {
    *("unit", "units", "unites", "unidades", "qty", "rmb", "fcfa", "元", *MONEY),
    *("dd", "deg", "degree", "degrees", "degres", "grados", "graus", "dms", "wgs84", "度"),
}
DIMENSIONS: dict[str, Dimension] = {
    **dict.fromkeys(("service_time", "start_time", "reload_time", "shift", "travel_time"), TIME),
    **dict.fromkeys(("x", "y", "distance"), LENGTH),
    **dict.fromkeys(("alpha", "gamma", "min_met"), SHARE),
    **{"distances": LENGTH, "travel_times": TIME, "speed": SPEED, "cost_per_distance": PER_LENGTH},
}
UNIT_WORDS = {*TIME, *LENGTH, *SPEED, *SHARE, *GOODS, *OTHER_UNITS}
CHINESE_UNIT_LAST = re.compile(r"(分钟|小时|公里|千米|英里|(?<!千)米|秒)$")
NUMBER_AND_UNIT = re.compile(r"(.*\d) ?([^\d\s.,][^\d]*)")
# Words in a heading's brackets that scale its values, or turn its meaning.
NEGATION = r"no[nt]?\b|except|exclu|forbid|banned|interdit|prohib"
TURNING = (
    rf"{NEGATION}|(x ?)?1? ?000|thousand|million|millier|万|k$|ft$|feet|knots|days|weeks|"
    r"months|jours|dias|天$|cumul|total|old\b|previous|per (person|capita|head|bed)"
)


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
    fits = (
        stated_unit(heading, DIMENSIONS[name]) if name in DIMENSIONS else any(suits(u, name) for u in units)
    )
    is_foreign = not fits and any(unit not in OTHER_UNITS for unit in units)
    return bracket[1] if is_foreign or has_word(TURNING, bracket[1]) else ""


def is_unit(cell: Cell) -> bool:
    return "".join(words_of(cell)) in UNIT_WORDS or as_text(cell) in ("°", "$", "€", "£", "¥")


def number_and_unit(text: str, dimension: Dimension) -> tuple[str, Unit] | None:
    """'12 km' as '12' and its unit."""
    match = NUMBER_AND_UNIT.fullmatch(text)
    unit = dimension.get("".join(words_of(match[2]))) if match else None
    return (match[1], unit) if match and unit else None


def _outer_words(heading: Cell) -> list[str]:
    return words_of(
        CHINESE_UNIT_LAST.sub(r" \1", BRACKETED.sub("", re.sub(r"['’]s\b", "", as_text(heading))).strip())
    )
