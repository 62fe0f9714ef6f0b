"""The positions in a table of sites: which columns hold them, and whether x and y are what they seem."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..files.grid import as_text
from ..values.cells import Cells
from ..values.degrees import Angle, read_angle, read_pair
from ..values.numbers import readings
from ..values.table import Table
from ..values.units import LENGTH, stated_unit
from ..values.words import plain

AXES = ("lat", "lon", "x", "y")
WIDEST_COUNTRY = 40  # degrees
FEWEST_METRES = 20_000  # no km on a flat map go this far


def choose_position_columns(table: Table) -> None:
    """Exports often hold the position twice, and a 'location' may be an address."""
    columns = table.columns
    is_whole = {"lat", "lon"} <= columns.keys() and not any(
        table.is_empty(row, columns[axis]) for row in table.body for axis in ("lat", "lon")
    )
    if is_whole:
        for axis in ("x", "y"):
            columns.pop(axis, None)
    if "coordinates" in columns:
        texts = (as_text(table.grid.cell(row, columns["coordinates"])) for row in table.body)
        if columns.keys() & set(AXES) or not any(map(read_pair, texts)):
            del columns["coordinates"]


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
        lon_first = beyond_poles[0] or (plain(heading) == "经纬度" and not beyond_poles[1])
    order = ("lon", "lat") if lon_first else ("lat", "lon")
    if unmarked and not stated:
        table.warn(None, column, f"is read as {', '.join(order)}; if not, head it '{', '.join(order[::-1])}'")
    return {
        row: {angle.axis or axis: angle.degrees for angle, axis in zip(pair, order)}
        for row, pair in pairs.items()
    }


def warn_of_flat_positions(table: Table, sites: Sequence[Mapping[str, Any]]) -> None:
    """For x and y that stand in for distances, and whose heading states no unit."""
    if "x" not in table.columns or stated_unit(table.heading(table.columns["x"]), LENGTH):
        return
    if not all("x" in site and "y" in site for site in sites):
        return
    xs, ys = ([site[axis] for site in sites] for axis in ("x", "y"))
    span, reach = max(max(xs) - min(xs), max(ys) - min(ys)), max(map(abs, xs + ys))
    decimals = [value for value in xs + ys if value % 1]
    # A flat map is drawn around its origin, and to no finer than metres.
    is_offset, is_fine = reach > 2 * span, any(round(value, 3) != value for value in decimals)
    on_the_globe = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 90 and span <= WIDEST_COUNTRY
    if on_the_globe and len(decimals) >= len(sites) / 2 and (is_offset or is_fine):
        guess = "degrees; if so, head them lon and lat"
    elif reach > FEWEST_METRES:
        guess = "metres; if so, head them 'x (m)' and 'y (m)'"
    else:
        return
    table.warn(None, None, f"x and y are read as km, but look like {guess}, and if not, 'x (km)'", loud=True)
