"""The positions in a table of sites: which columns hold them, and whether x and y are what they seem."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....model.straight_lines import EARTH_DIAMETER_KM, on_unit_sphere
from ..files.grid import as_text
from ..values.cells import Cells
from ..values.degrees import Angle, read_angle, read_pair
from ..values.numbers import readings
from ..values.review import Answer, confirm
from ..values.table import Table
from ..values.units import LENGTH, stated_unit
from ..values.words import has_word, plain

AXES = ("lat", "lon", "x", "y")
WIDEST_COUNTRY = 40  # degrees
FEWEST_METRES = 5_000  # no km on a flat map go this far
# A site is far if it lies this many times further from the middle than most do, and beyond FAR_KM.
FAR_FACTOR, SWAPPED_FACTOR, FAR_KM = 20, 5, 500

Site = Mapping[str, Any]


def choose_position_columns(tables: Sequence[Table]) -> None:
    """Exports often hold the position twice, a 'location' may be an address, and GIS call degrees x and y."""
    for table in tables:
        columns = table.columns
        for axis, word in (("lat", r"lat(itud\w*)?\b"), ("lon", r"(lon|lng|longitud\w*)\b")):
            named = [n for n in table.other_columns() if has_word(word, table.heading(n))]
            if len(named) == 1 and any(map(read_angle, table.texts(named[0]))):
                columns.setdefault(axis, named[0])
        if {"lat", "lon"} <= columns.keys() and all(
            table.texts(columns["lat"]) + table.texts(columns["lon"])
        ):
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
    for row in table.body:
        if not table.is_empty(row, column):
            text = table.text(row, column)
            if text and (pair := read_pair(text)):
                pairs[row] = pair
                continue
            if text:
                table.report(
                    row, column, f"should be a lat and a lon, such as '10.2, 20.1', not {text!r:.60}"
                )
            pairs[row] = Angle(math.nan, "lat"), Angle(math.nan, "lon")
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
    placed = [
        (site, *row) for site, row in zip(sites, rows) if abs(site.get("lat", 91)) <= 90 and "lon" in site
    ]
    if len(placed) < 2:
        return False
    chosen, count = [site for site, *_ in placed], len(rows[0][0].problems)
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
        table.doubt(row, None, cause, confirm("if it is that far", f"far site {site['id']}"))
    return len(rows[0][0].problems) > count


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
    tables[-1].doubt(
        None, None, cause, Answer(f"if they are {guess}", rows), confirm("if they are km", "x and y in km")
    )
