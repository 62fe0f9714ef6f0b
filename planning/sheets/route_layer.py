"""A plan's sites and routes as GeoJSON (RFC 7946)."""

import json
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ...model.instance import Instance
from ...model.plan import Route
from ...model.schedule import tour
from ..plan_details import tidy
from ..roads.lorry import CREDIT, MapSource

Line = list[Sequence[float]]  # of longitudes and latitudes


def route_layer(
    instance: Instance, routes: Sequence[Route], table: Sequence[Sequence[Any]], osm: MapSource | None
) -> str | None:
    """The sites that have a latitude and longitude, and the routes that pass through no others.

    `table` has headings, and then each route's properties. A leg with no road on the map is straight.
    """
    roads, rows = {}, {site.id: row for row, site in enumerate(instance.sites)}
    if osm:
        from ..roads.shapes import legs_of, road_shapes

        roads = road_shapes(instance, osm, legs_of(instance, routes)).legs
    placed = {s.id: [s.lon, s.lat] for s in instance.sites if s.lon is not None and s.lat is not None}
    features = [
        _feature("Point", placed[site.id], kind=type(site).__name__.lower(), id=site.id, name=site.name)
        for site in instance.sites
        if site.id in placed
    ]
    for route, cells in zip(routes, table[1:]):
        if all(site in placed for site in tour(route)):
            line: Line = [placed[route.depot]]
            for here, there in pairwise(tour(route)):
                road = map(list, roads.get((rows[here], rows[there]), ()))
                line += [*(at for at in road if at not in (placed[here], placed[there])), placed[there]]
            parts = cut_at_antimeridian(line)
            shape = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
            stops = {"points": tour(route)[1:-1], "quantities": [tidy(stop.quantity) for stop in route.stops]}
            features.append(_feature(*shape, kind="route", **dict(zip(table[0], cells)), **stops))
    layer = {"type": "FeatureCollection", **({"attribution": CREDIT} if osm else {}), "features": features}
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
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
