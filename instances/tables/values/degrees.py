"""Latitudes and longitudes as text: 16°27'36"S, S 16 27.6, 16,46 S, and both in one cell."""

import re
from typing import NamedTuple

from .words import folded

# O is west and L is east, as in French, Spanish and Portuguese.
SIDES = {
    **dict.fromkeys(("n", "north", "nord", "norte", "北纬"), ("lat", 1)),
    **dict.fromkeys(("s", "south", "sud", "sur", "sul", "南纬"), ("lat", -1)),
    **dict.fromkeys(("e", "l", "east", "est", "este", "leste", "东经"), ("lon", 1)),
    **dict.fromkeys(("w", "o", "west", "ouest", "oeste", "西经"), ("lon", -1)),
}
_SIDE, _NUMBER = "|".join(sorted(SIDES, key=len, reverse=True)), r"\d{1,3}(?:[.,]\d+)?"
ANGLE = re.compile(
    rf"(?:({_SIDE}) ?)?([+-]?)({_NUMBER})(?:(?: ?(?:°|度|deg|d|:) ?| )({_NUMBER})"
    rf"(?:(?: ?['分m:] ?| )({_NUMBER})(?: ?(?:\"|''|秒|s(?= ?(?:{_SIDE})$)))?| ?['分])?"
    rf"| ?(?:°|度|deg))? ?({_SIDE})?"
)
MARKS = str.maketrans(
    {"º": "°", "˚": "°", "−": "-", "–": "-"} | dict.fromkeys("′’‘´", "'") | dict.fromkeys("″”“", '"')
)
WELL_KNOWN_TEXT = re.compile(r"(?:srid=4326;)?(?:multi)?point ?z? ?\(+ ?(\S+) ([^\s)]+)(?: [\d.-]+)? ?\)+")
GEOJSON = re.compile(r"(?:\{.*: ?)?\[ ?(-?[\d.]+), ?(-?[\d.]+)(?:, ?-?[\d.]+)? ?\](?:[^\[]*\})?")
WITH_HEIGHT_AND_ACCURACY = re.compile(r"(-?\d+\.\d+) (-?\d+\.\d+) -?[\d.]+ [\d.]+")  # as survey apps save it
SEPARATORS = (r" ?[;/|] ?", r", ", r",", r" ")
DECIMAL_COMMA = re.compile(r"-?\d+,\d+")
LONGEST = 100


class Angle(NamedTuple):
    degrees: float
    axis: str | None  # lat or lon, where the text says which


def read_angle(text: str) -> Angle | None:
    match = ANGLE.fullmatch(_evened(text))
    if match is None:
        return None
    before, sign, *parts, after = match.groups()
    numbers = [float(part.replace(",", ".")) for part in parts if part]
    if (before and after) or any(n % 1 for n in numbers[:-1]) or any(n >= 60 for n in numbers[1:]):
        return None
    axis, side = SIDES.get(before or after, (None, -1 if sign == "-" else 1))
    if sign == "-" and side > 0:
        return None
    degrees = sum(number / 60**place for place, number in enumerate(numbers))
    return Angle(side * (round(degrees, 9) if numbers[1:] else degrees), axis)


def read_pair(text: str) -> tuple[Angle, Angle] | None:
    """In the order written. None unless the text can be cut in just one way."""
    text = _evened(text)
    if len(text) > LONGEST or DECIMAL_COMMA.fullmatch(text):
        return None
    if point := WELL_KNOWN_TEXT.fullmatch(text):
        lon, lat = map(read_angle, point.groups())
        return (Angle(lon.degrees, "lon"), Angle(lat.degrees, "lat")) if lon and lat else None
    if surveyed := WITH_HEIGHT_AND_ACCURACY.fullmatch(text):
        return Angle(float(surveyed[1]), "lat"), Angle(float(surveyed[2]), "lon")
    if listed := GEOJSON.fullmatch(text):
        text = f"{listed[1]}, {listed[2]}"
    text = text.strip("()[] ")
    for separator in SEPARATORS:
        cuts = [
            (read_angle(text[: m.start()]), read_angle(text[m.end() :])) for m in re.finditer(separator, text)
        ]
        pairs = [(one, two) for one, two in cuts if one and two and bool(one.axis) == bool(two.axis)]
        if len(pairs) == 1 and not (pairs[0][0].axis and pairs[0][0].axis == pairs[0][1].axis):
            return pairs[0]
    return None


def _evened(text: str) -> str:
    return folded(text.translate(MARKS))
