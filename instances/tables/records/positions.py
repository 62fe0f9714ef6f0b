"""The positions of sites: degrees as text, which columns hold them, and whether they are what they seem."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....model.straight_lines import EARTH_DIAMETER_KM, on_unit_sphere
from ..files.grid import as_text
from ..values.cells import Answer, Cells, confirm
from ..values.measures import LENGTH, readings, stated_unit
from ..values.table import Table
from ..values.words import folded, has_word, plain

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
LONGEST_PAIR = 100
AXES = ("lat", "lon", "x", "y")
WIDEST_COUNTRY = 40  # degrees
FEWEST_METRES = 5_000  # no km on a flat map go this far
# A site is far if it lies this many times further from the middle than most do, and beyond FAR_KM.
FAR_FACTOR, SWAPPED_FACTOR, FAR_KM = 20, 5, 500

Site = Mapping[str, Any]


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
    if len(text) > LONGEST_PAIR or DECIMAL_COMMA.fullmatch(text):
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
        spans = (match.span() for match in re.finditer(separator, text))
        cuts = ((read_angle(text[:start]), read_angle(text[end:])) for start, end in spans)
        pairs = [(one, two) for one, two in cuts if one and two and bool(one.axis) == bool(two.axis)]
        if len(pairs) == 1 and not (pairs[0][0].axis and pairs[0][0].axis == pairs[0][1].axis):
            return pairs[0]
    return None


def _evened(text: str) -> str:
    return folded(text.translate(MARKS))


def choose_position_columns(tables: Sequence[Table]) -> None:
    """Exports often hold the position twice, a 'location' may be an address, and GIS call degrees x and y."""
    for table in tables:
        columns = table.columns
        for axis, word in (("lat", r"lat(itud\w*)?\b"), ("lon", r"(lon|lng|longitud\w*)\b")):
            named = [n for n in table.other_columns() if has_word(word, table.heading(n))]
            if len(named) == 1 and any(map(read_angle, table.texts(named[0]))):
                columns.setdefault(axis, named[0])
        if all(axis in columns and all(table.texts(columns[axis])) for axis in ("lat", "lon")):
            for axis in ("x", "y"):
                columns.pop(axis, None)
        both = columns.pop("coordinates", None)
        if columns.keys() & set(AXES):
            continue
        if both is not None and any(map(read_pair, table.texts(both))):
            columns["coordinates"] = both
        elif len(found := [n for n in table.other_columns() if _holds_positions(table.texts(n))]) == 1:
            columns["coordinates"] = found[0]
    for table in tables if any(table.columns.keys() & {"lat", "coordinates"} for table in tables) else ():
        columns = table.columns
        flat = {"x", "y"} <= columns.keys() and "lat" not in columns and not _has_unit(table)
        if flat and all(read_angle(text) for axis in "xy" for text in table.texts(columns[axis]) if text):
            columns["lon"], columns["lat"] = columns.pop("x"), columns.pop("y")
            table.note(None, None, "x and y are read as lon and lat, since the other sites are in degrees")


def _holds_positions(texts: Sequence[str]) -> bool:
    return any(texts) and all(("." in text or "°" in text) and read_pair(text) for text in texts if text)


def _has_unit(table: Table) -> bool:
    return bool(stated_unit(table.heading(table.columns["x"]), LENGTH))


def read_degrees(axis: str, cells: Cells, row: int, column: int) -> float:
    """NaN after a reported problem."""
    cell = cells.grid.cell(row, column)
    if not isinstance(cell, str):
        return cells.number(row, column)
    if options := readings(cell):  # degrees have no thousands
        return min(options.values(), key=abs)
    if (angle := read_angle(cell)) is None:
        both = "; head a column that holds both 'coordinates'" if read_pair(cell) else ""
        cells.report(row, column, f"should be degrees, such as -16.46 or 16°27'36\"S, not {cell!r:.60}{both}")
    elif angle.axis not in (None, axis):
        cells.report(row, column, f"{cell} is a {angle.axis}; are lat and lon swapped?")
    else:
        return angle.degrees
    return math.nan


def read_coordinates(table: Table) -> dict[int, dict[str, float]]:
    """Each row's lat and lon from the column that holds both."""
    column, pairs = table.columns["coordinates"], dict[int, tuple[Angle, Angle]]()
    for row in (row for row in table.body if not table.is_empty(row, column)):
        pair = read_pair(text := table.text(row, column))
        if text and not pair:
            table.report(row, column, f"should be a lat and a lon, such as '10.2, 20.1', not {text!r:.60}")
        pairs[row] = pair or (Angle(math.nan, "lat"), Angle(math.nan, "lon"))
    unmarked = [pair for pair in pairs.values() if not pair[0].axis]
    beyond_poles = [sum(abs(pair[n].degrees) > 90 for pair in unmarked) > len(unmarked) / 2 for n in (0, 1)]
    heading = as_text(table.heading(column)).lower()
    stated = "lat" in heading and ("lon" in heading or "lng" in heading)
    if stated:
        lon_first = heading.index("lat") > max(heading.find("lon"), heading.find("lng"))
    else:
        is_geojson = any("[" in text for text in table.texts(column))
        lon_first = beyond_poles[0] or ((is_geojson or plain(heading) == "经纬度") and not beyond_poles[1])
    order = ("lon", "lat") if lon_first else ("lat", "lon")
    if unmarked and not stated:
        table.note(None, column, f"is read as {', '.join(order)}; if not, head it '{', '.join(order[::-1])}'")
    return {
        row: {angle.axis or axis: angle.degrees for angle, axis in zip(pair, order)}
        for row, pair in pairs.items()
    }


def straight_km(sites: Sequence[Site], origin: Site) -> np.ndarray:
    """From the origin to each site; NaN where a position is missing."""
    keys = ("lat", "lon") if "lat" in origin else ("x", "y")
    axes = np.array([[site.get(key, np.nan) for site in (origin, *sites)] for key in keys], dtype=float)
    axes = np.array(on_unit_sphere(*axes)) if "lat" in origin else axes
    chords = np.linalg.norm(axes[:, 1:] - axes[:, :1], axis=0)
    return EARTH_DIAMETER_KM * np.arcsin(np.minimum(chords / 2, 1)) if "lat" in origin else chords


def far_sites(sites: Sequence[Site], rows: Sequence[tuple[Table, int]]) -> bool:
    """Doubts each site that lies far from the others, and says whether there is one."""
    placed = [(s, *row) for s, row in zip(sites, rows) if abs(s.get("lat", math.inf)) <= 90 and "lon" in s]
    if len(placed) < 2:
        return False
    chosen, is_doubted = [site for site, *_ in placed], False
    median = {axis: np.median([site[axis] for site in chosen]) for axis in ("lat", "lon")}
    middle = chosen[-1 - int(straight_km(chosen, median)[::-1].argmin())]
    out = straight_km(chosen, middle)
    nearer, usual = np.sort(out)[[(len(out) - 1) // 2, len(out) // 2]]
    swapped = straight_km([{"lat": site["lon"], "lon": site["lat"]} for site in chosen], middle)
    is_swapped = (out > SWAPPED_FACTOR * nearer) & (swapped < out / 10)
    for n in np.flatnonzero(is_swapped | (out > max(FAR_FACTOR * usual, FAR_KM))).tolist():
        site, table, row = placed[n]
        advice = "its lat and lon look swapped, or theirs" if is_swapped[n] else "check its lat and lon"
        cause = f"'{site['id']}' lies {out[n]:,.0f} km from the other sites; {advice}"
        is_doubted |= table.doubt(row, None, cause, confirm("if it is that far", f"far site {site['id']}"))
    return is_doubted


def check_flat_positions(tables: Sequence[Table], sites: Sequence[Site]) -> None:
    """For x and y that stand in for distances, and whose heading states no unit."""
    if not all("x" in site and "y" in site for site in sites) or all(map(_has_unit, tables)):
        return
    xs, ys = ([site[axis] for site in sites] for axis in ("x", "y"))
    span, reach = max(max(xs) - min(xs), max(ys) - min(ys)), max(map(abs, xs + ys))
    decimals = [value for value in xs + ys if value % 1]
    # A flat map is drawn around its origin, and to no finer than metres.
    is_offset, is_fine = reach > 2 * span, any(round(value, 3) != value for value in decimals)
    on_the_globe = reach <= 180 and min(max(map(abs, xs)), max(map(abs, ys))) <= 90 and span <= WIDEST_COUNTRY
    if on_the_globe and len(decimals) >= len(sites) / 2 and (is_offset or is_fine):
        guess, meanings = "degrees", {"x": "lon", "y": "lat"}
    elif reach > FEWEST_METRES:
        guess, meanings = "metres", {"x": "x (m)", "y": "y (m)"}
    else:
        return
    rows = [(t.grid.name, t.written(t.columns[axis]), meanings[axis]) for t in tables for axis in meanings]
    cause = f"x and y would be read as km, but look like {guess}; head them {' and '.join(meanings.values())}"
    answers = Answer(f"if they are {guess}", rows), confirm("if they are km", "x and y in km")
    tables[-1].doubt(None, None, cause, *answers)
