"""The ways and areas that the user has closed, and the segments that they take off the map."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...instances.text import read_text
from ...model.errors import InputError, Mistake
from ...model.messages import notify, some
from .geometry import SegmentIndex
from .osm_file import RoadMap

LARGEST_CLOSURES = 20_000_000
MOST_OUTLINE_DEGREES = 2_000
MARK_SPACING = 0.001  # degrees: about the length of a segment
WAY_ID = re.compile(r"(?:\S*way/|way|w)?(\d{1,18})(?:\.0)?", re.IGNORECASE)
LIST_WORDS = {"way", "ways", "id", "way_id", "osm_id", "osm", "@id"}
ID_PROPERTIES = ("way", "osm_id", "@id")
MOST_IDLE_SHOWN = 20
SWAP_THEM = "swap each pair of numbers, since GeoJSON gives the longitude first"


@dataclass
class Closures:
    """Each with its place in the file. An area is rings of (lon, lat): its outline, and then its holes."""

    source: str
    ways: dict[int, str] = field(default_factory=dict)
    areas: list[tuple[str, list[np.ndarray]]] = field(default_factory=list)


def read_closures(path: Path) -> Closures:
    """GeoJSON, or plain text with way ids."""
    text, closures = read_text(path, LARGEST_CLOSURES), Closures(str(path))
    if text.lstrip().startswith(("{", "[")) or path.suffix.lower() in (".json", ".geojson"):
        problems = _add_geojson(closures, text)
    else:
        problems = _add_list(closures, text)
    if problems:
        raise InputError(problems, str(path))
    rings = (ring for _, area in closures.areas for ring in area)
    if sum(np.linalg.norm(np.diff(ring, axis=0), axis=1).sum() for ring in rings) > MOST_OUTLINE_DEGREES:
        cause = f"too large: over {MOST_OUTLINE_DEGREES:,} degrees of outline; keep the areas near the sites"
        raise InputError(cause, str(path))
    return closures


def closed_segments(roads: RoadMap, closures: Closures, skip_idle: bool) -> np.ndarray:
    """[segment]: whether it is part of a closed way, or touches a closed area."""
    closed, known = np.isin(roads.ways["id"], [*closures.ways])[roads.way], set(roads.ways["id"].tolist())
    idle = [
        Mistake((place,), f"the map has no road with the way id {way}; copy it from openstreetmap.org")
        for way, place in closures.ways.items()
        if way not in known
    ]
    if closures.areas:
        flooded, closing = _in_areas(roads, [area for _, area in closures.areas])
        closed |= flooded
        outlines = {place: area[0] for place, area in closures.areas}
        for n in np.flatnonzero(closing):
            outlines.pop(closures.areas[n][0], None)
        idle += [Mistake((place,), _why_idle(roads, outline)) for place, outline in outlines.items()]
    if not closed.any():
        raise InputError(
            idle or "it lists no way and no area; add one, or leave out --close", closures.source
        )
    if idle and not skip_idle:
        edit = Mistake((), "To go on without what closes nothing, add: --skip-idle-closures")
        raise InputError([*idle[:MOST_IDLE_SHOWN], edit], closures.source)
    if idle:
        notify(f"{closures.source}: skipped what closes nothing: {some([str(p.place[0]) for p in idle])}")
    return closed


def _why_idle(roads: RoadMap, outline: np.ndarray) -> str:
    low, high = outline.min(0), outline.max(0)
    here, swapped = (((low[::n] <= roads.box[1]) & (roads.box[0] <= high[::n])).all() for n in (1, -1))
    return "no road passes through it; " + (SWAP_THEM if swapped and not here else "draw it over the road")


def _in_areas(roads: RoadMap, areas: list[list[np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """[segment]: whether it touches an area; and [area]: whether it touches a segment."""
    from matplotlib.path import Path as Outline

    index = SegmentIndex(roads.positions[roads.tails], roads.positions[roads.heads], MARK_SPACING)
    touched, closing = np.zeros(len(roads.way), bool), np.zeros(len(areas), bool)
    for n, (outline, *holes) in enumerate(areas):
        low, high = outline.min(0), outline.max(0)
        near = np.array(index.tree.query_ball_point((low + high) / 2, (high - low).max() / 2, p=np.inf), int)
        inside = near[Outline(outline).contains_points(index.marks[near])]
        for hole in holes:
            inside = inside[~Outline(hole).contains_points(index.marks[inside])]
        touched[index.owner[inside]], closing[n] = True, len(inside)
    rings = [ring for area in areas for ring in area]
    starts, ends = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    area_of = np.repeat(np.arange(len(areas)), [sum(len(ring) - 1 for ring in area) for area in areas])
    segments, edges = index.crossed_by(SegmentIndex(starts, ends, MARK_SPACING))
    touched[segments] = closing[area_of[edges]] = True
    return touched, closing


def _add_list(closures: Closures, text: str) -> list[Mistake]:
    problems = []
    for number, line in enumerate(text.splitlines(), 1):
        for word in re.findall(r"[^\s,;\"']+", line.partition("#")[0]):
            if way := WAY_ID.fullmatch(word):
                closures.ways[int(way[1])] = f"line {number}"
            elif word.lower() not in LIST_WORDS:
                cause = f"{word!r:.40} is not a way id such as 6179103; put a # before a remark"
                problems.append(Mistake((f"line {number}",), cause))
                break
    return problems


def _add_geojson(closures: Closures, text: str) -> list[Mistake]:
    try:
        layer = json.loads(text)
    except (ValueError, RecursionError) as error:
        return [Mistake((), f"not valid JSON ({error})")]
    features = layer.get("features", [layer]) if isinstance(layer, dict) else None
    if not isinstance(features, list):
        return [Mistake((), "not GeoJSON: expected a FeatureCollection, a Feature or a Polygon")]
    problems = []
    for number, feature in enumerate(features, 1):
        try:
            _add_feature(closures, feature, f"feature {number}")
        except InputError as error:
            problems.append(Mistake((f"feature {number}",), str(error)))
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            problems.append(Mistake((f"feature {number}",), "is not a well-formed GeoJSON feature"))
    return problems


def _add_feature(closures: Closures, feature: Any, place: str) -> None:
    shape = feature.get("geometry", feature) or {}
    if (kind := shape.get("type")) in ("Polygon", "MultiPolygon"):
        polygons = [shape["coordinates"]] if kind == "Polygon" else shape["coordinates"]
        closures.areas += [(place, [_ring(ring) for ring in polygon]) for polygon in polygons if polygon]
        return
    named = [(feature.get("properties") or {}).get(key) for key in ID_PROPERTIES]
    way = next(filter(None, (WAY_ID.fullmatch(str(name)) for name in named)), None)
    if way is None:
        cause = "draw a Polygon over the road, or give its way id in a property named 'way'"
        raise InputError(f"its geometry is {repr(kind) if kind else 'missing':.40}; {cause}")
    closures.ways[int(way[1])] = place


def _ring(corners: Any) -> np.ndarray:
    ring = np.array([corner[:2] for corner in (*corners, corners[0])], float)
    if not (np.abs(ring) <= (180, 90)).all():
        edit = SWAP_THEM if (np.abs(ring) <= (90, 180)).all() else "export it as WGS 84"
        raise InputError(f"its coordinates are not degrees of longitude and latitude; {edit}")
    if len(np.unique(ring, axis=0)) < 3:
        raise InputError("an area needs at least three corners")
    return ring
