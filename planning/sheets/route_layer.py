"""A plan's sites and routes as GeoJSON (RFC 7946)."""

import json
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from ...model.instance import Instance
from ...model.schedule import Trip, tour
from ..plan_details import tidy

Position = Sequence[float]  # longitude and latitude
Line = list[Position]


def route_layer(
    instance: Instance,
    routes: Sequence[tuple[Trip, Mapping[str, Any]]],
    roads: Mapping[tuple[str, str], Sequence[Position]],
    credit: str | None = None,
) -> str | None:
    """The sites that have a latitude and longitude, and the routes that pass through no others.

    Each route comes with its properties. A leg that is not among `roads` is straight.
    """
    placed = {s.id: [s.lon, s.lat] for s in instance.sites if s.lon is not None and s.lat is not None}
    features = [
        _feature("Point", placed[site.id], kind=type(site).__name__.lower(), id=site.id, name=site.name)
        for site in instance.sites
        if site.id in placed
    ]
    for trip, properties in routes:
        sites = tour(trip.route)
        if all(site in placed for site in sites):
            line: Line = [placed[sites[0]]]
            for leg in pairwise(sites):
                ends = (placed[leg[0]], placed[leg[1]])
                line += [*(list(at) for at in roads.get(leg, ()) if list(at) not in ends), ends[1]]
            parts = cut_at_antimeridian(line)
            shape = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
            quantities = [tidy(stop.quantity) for stop in trip.route.stops]
            features.append(
                _feature(*shape, kind="route", **properties, points=sites[1:-1], quantities=quantities)
            )
    layer = {"type": "FeatureCollection", **({"attribution": credit} if credit else {}), "features": features}
    return json.dumps(layer, ensure_ascii=False) + "\n" if features else None


def cut_at_antimeridian(line: Line) -> list[Line]:
    """Each step goes the short way round the globe, and no part crosses longitude 180 (section 3.1.9)."""
    parts = [[line[0]]]
    for lon, lat in line[1:]:
        from_lon, from_lat = parts[-1][-1]
        if abs(lon - from_lon) > 180:
            edge = 180 if from_lon > 0 else -180
            if lon == -edge:  # the same meridian, named from the other side
                lon = edge
            else:
                share = (edge - from_lon) / (lon + 2 * edge - from_lon)
                crossing = round(from_lat + share * (lat - from_lat), 7)
                parts[-1] += [[edge, crossing]] * (from_lon != edge)
                parts.append([[-edge, crossing]])
        parts[-1].append([lon, lat])
    return [part for part in parts if len(part) > 1]


def _feature(shape: str, coordinates: Sequence[Any], **properties: Any) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
