"""Roads as the page draws them. Legs share most of their road, so each vertex is stored once."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.instance import Instance
from .packing import packed

if TYPE_CHECKING:
    from ..roads.shapes import RoadShapes

DECIMALS = 5


def road_layer(instance: Instance, shapes: "RoadShapes") -> dict[str, Any]:
    """The lines are those of `legs`, and then the background's."""
    rows = {site.id: row for row, site in enumerate(instance.sites)}
    lines = [*shapes.legs.values(), *shapes.background]
    vertices: dict[tuple[float, float], int] = {}
    indices = [vertices.setdefault(vertex, len(vertices)) for line in lines for vertex in line]
    lon, lat = np.array(list(vertices), dtype=float).reshape(-1, 2).T
    return {
        "legs": [(rows[origin], rows[destination]) for origin, destination in shapes.legs],
        "lengths": packed(np.array([len(line) for line in lines], int)),
        "vertices": packed(np.array(indices, int)),
        "east": packed(lon + 180, DECIMALS),
        "north": packed(lat + 90, DECIMALS),
        "credit": shapes.credit,
    }
