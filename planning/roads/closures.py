"""The ways and areas that the user has closed, and the segments that they take off the map."""

import json
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...instances.text import read_text
from ...model.errors import InputError, InputWarning, Problem
from ..plan_details import some
from .geometry import SegmentIndex
from .osm_file import RoadMap

LARGEST_CLOSURES = 20_000_000
MOST_OUTLINE_DEGREES = 2_000
MARK_SPACING = 0.001  # degrees: about the length of a segment
WAY_ID = re.compile(r"(?:\S*way/|way|w)?(\d{1,18})(?:\.0)?", re.IGNORECASE)
LIST_WORDS = {"way", "ways", "id", "way_id", "osm_id", "osm", "@id"}
ID_PROPERTIES = ("way", "osm_id", "@id")


@dataclass
class Closures:
    """An area is a list of rings of (lon, lat): its outline, and then its holes."""

    source: str
    ways: set[int] = field(default_factory=set)
    areas: list[list[np.ndarray]] = field(default_factory=list)


def read_closures(path: Path) -> Closures:
    """GeoJSON, or plain text with way ids."""
    text, closures = read_text(path, LARGEST_CLOSURES), Closures(str(path))
    if text.lstrip().startswith(("{", "[")) or path.suffix.lower() in (".json", ".geojson"):
        problems = _add_geojson(closures, text)
    else:
        problems = _add_list(closures, text)
    if problems:
        raise InputError(problems, str(path))
    rings = (ring for area in closures.areas for ring in area)
    if sum(np.linalg.norm(np.diff(ring, axis=0), axis=1).sum() for ring in rings) > MOST_OUTLINE_DEGREES:
        cause = f"too large: over {MOST_OUTLINE_DEGREES:,} degrees of outline; keep the areas near the sites"
        raise InputError(cause, str(path))
    return closures


def closed_segments(roads: RoadMap, closures: Closures) -> np.ndarray:
    """[segment]: whether it is part of a closed way, or touches a closed area."""
    closed = np.isin(roads.ways["id"], list(closures.ways))[roads.way]
    remarks = []
    if unknown := sorted(closures.ways.difference(roads.ways["id"].tolist())):
        remarks.append(f"the map has no open road with the way id {some([*map(str, unknown)])}")
    if closures.areas:
        flooded = _in_areas(roads, closures.areas)
        closed |= flooded
        if not flooded.any():
            remarks.append("no road passes through its areas; GeoJSON gives the longitude first")
    elif not closures.ways:
        remarks.append("it lists no way and no area, so nothing is closed")
    for remark in remarks:
        warnings.warn(f"{closures.source}: {remark}", InputWarning, stacklevel=2)
    return closed


def _in_areas(roads: RoadMap, areas: list[list[np.ndarray]]) -> np.ndarray:
    from matplotlib.path import Path as Outline

    index = SegmentIndex(roads.positions[roads.tails], roads.positions[roads.heads], MARK_SPACING)
    touched = np.zeros(len(roads.way), bool)
    for outline, *holes in areas:
        low, high = outline.min(0), outline.max(0)
        near = np.array(index.tree.query_ball_point((low + high) / 2, (high - low).max() / 2, p=np.inf), int)
        inside = near[Outline(outline).contains_points(index.marks[near])]
        for hole in holes:
            inside = inside[~Outline(hole).contains_points(index.marks[inside])]
        touched[index.owner[inside]] = True
    rings = [ring for area in areas for ring in area]
    starts, ends = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    touched[index.crossed_by(SegmentIndex(starts, ends, MARK_SPACING))] = True
    return touched


def _add_list(closures: Closures, text: str) -> list[Problem]:
    problems = []
    for number, line in enumerate(text.splitlines(), 1):
        for word in re.findall(r"[^\s,;\"']+", line.partition("#")[0]):
            if way := WAY_ID.fullmatch(word):
                closures.ways.add(int(way[1]))
            elif word.lower() not in LIST_WORDS:
                cause = f"{word!r:.40} is not a way id such as 6179103; put a # before a remark"
                problems.append(Problem((f"line {number}",), cause))
                break
    return problems


def _add_geojson(closures: Closures, text: str) -> list[Problem]:
    try:
        layer = json.loads(text)
    except (ValueError, RecursionError) as error:
        return [Problem((), f"not valid JSON ({error})")]
    features = layer.get("features", [layer]) if isinstance(layer, dict) else None
    if not isinstance(features, list):
        return [Problem((), "not GeoJSON: expected a FeatureCollection, a Feature or a Polygon")]
    problems = []
    for number, feature in enumerate(features, 1):
        try:
            _add_feature(closures, feature)
        except InputError as error:
            problems.append(Problem((f"feature {number}",), str(error)))
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            problems.append(Problem((f"feature {number}",), "is not a well-formed GeoJSON feature"))
    return problems


def _add_feature(closures: Closures, feature: Any) -> None:
    shape = feature.get("geometry", feature) or {}
    if (kind := shape.get("type")) in ("Polygon", "MultiPolygon"):
        polygons = [shape["coordinates"]] if kind == "Polygon" else shape["coordinates"]
        closures.areas += [[_ring(ring) for ring in polygon] for polygon in polygons if polygon]
        return
    named = [(feature.get("properties") or {}).get(key) for key in ID_PROPERTIES]
    way = next(filter(None, (WAY_ID.fullmatch(str(name)) for name in named)), None)
    if way is None:
        cause = "draw a Polygon over the road, or give its way id in a property named 'way'"
        raise InputError(f"its geometry is {repr(kind) if kind else 'missing':.40}; {cause}")
    closures.ways.add(int(way[1]))


def _ring(corners: Any) -> np.ndarray:
    ring = np.array([corner[:2] for corner in (*corners, corners[0])], float)
    if not (np.abs(ring) <= (180, 90)).all():
        raise InputError("its coordinates are not degrees of longitude and latitude; export it as WGS 84")
    if len(np.unique(ring, axis=0)) < 3:
        raise InputError("an area needs at least three corners")
    return ring
