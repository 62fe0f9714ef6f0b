"""GeoJSON points as a grid: a row for each feature, with its properties and its position."""

import re
from pathlib import Path
from typing import Any

from ....model.errors import InputError
from ....model.files.atomic import read_json
from .grid import Cell, Grid, as_text, quoted_ids, trimmed

# WGS 84, and the regional systems in degrees that lie within two metres of it.
IN_DEGREES = re.compile(r"CRS:?84|\b(4326|4979|4258|4269|4283|4490|4674|7844)\b", re.IGNORECASE)
SAME_DEGREE = 1e-4  # about 10 m


def read_geojson(path: Path) -> Grid:
    match document := read_json(path):
        case {"crs": crs} if crs and not IN_DEGREES.search(str(crs)):
            cause = f"its crs is not longitude and latitude ({crs!s:.100}); export the layer in EPSG:4326"
            raise InputError(cause, str(path))
        case {"type": "FeatureCollection", "features": [*features]}:
            pass
        case {"type": "Feature"}:
            features = [document]
        case _:
            raise InputError("not a GeoJSON FeatureCollection; export the layer of sites as one", str(path))
    positions = [_position(feature, number, path) for number, feature in enumerate(features, 1)]
    records = [feature.get("properties") or {} for feature in features]
    keys = dict.fromkeys(key for record in records for key in record)
    columns = [[key, *(record.get(key) for record in records)] for key in keys]
    if "id" not in map(str.lower, keys) and any("id" in feature for feature in features):
        columns.insert(0, ["id", *(feature.get("id") for feature in features)])
    axes = list(zip(("lon", "lat"), *positions)) if any(lon is not None for lon, _ in positions) else []
    columns = [column for column in columns if not any(_repeats(column, axis) for axis in axes)]
    rows = [[_cell(value) for value in row] for row in zip(*columns, *axes)]
    return Grid(path.name, rows or [[]], ",", range(1, len(rows)), index_name="feature")


def _position(feature: Any, number: int, path: Path) -> tuple[Any, Any]:
    match feature:
        case {"properties": properties} if not isinstance(properties or {}, dict):
            cause = "its properties should be an object"
        case {"geometry": None | {"coordinates": []}}:
            return None, None
        case {"geometry": {"type": "Point", "coordinates": [lon, lat, *_]}}:
            return lon, lat
        case {"geometry": {"type": "MultiPoint", "coordinates": [[lon, lat, *_]]}}:
            return lon, lat
        case {"geometry": {"type": kind}} if kind != "Point":
            cause = f"is a {kind!s:.40}, but a site is one Point; export one for each, such as its centroid"
        case _:
            cause = 'needs a geometry such as {"type": "Point", "coordinates": [longitude, latitude]}'
    raise InputError(f"feature {number}: {cause}", str(path))


def _repeats(column: list[Any], axis: tuple[Any, ...]) -> bool:
    """A layer that was made from a table keeps the columns from which its points were drawn."""
    try:
        pairs = [(float(own), degrees) for own, degrees in zip(column[1:], axis[1:]) if own not in (None, "")]
        is_named = re.search(r"lat|lon|lng|^[xy]$", column[0], re.IGNORECASE)
        return bool(is_named) and all(abs(own - degrees) < SAME_DEGREE for own, degrees in pairs)
    except (TypeError, ValueError, OverflowError):
        return False


def _cell(value: Any) -> Cell:
    if isinstance(value, list):
        return quoted_ids(as_text(_cell(item)) for item in value)
    return value if isinstance(value, int | float | None) else trimmed(str(value))
