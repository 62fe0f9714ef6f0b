"""Lines for a map: a plan's legs along their roads, and the main roads around its sites."""

from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from ...model.messages import notify, some
from ...model.plan import Route
from ...model.schedule import tour
from .geometry import in_space, simplified
from .lorry import MapSource
from .network import RoadNetwork
from .rules import RANKS
from .snapping import OFF_THE_EDGE_KM

Leg = tuple[int, int]  # the rows of two sites
Line = list[tuple[float, float]]

DECIMALS = 5  # about a metre
# A line may stray from its road by this share of the sites' extent, which is under a pixel until zoomed in.
LEG_TOLERANCE, BACKGROUND_TOLERANCE = 1 / 5000, 1 / 2500
SMALLEST_TOLERANCE_KM = 0.002
MOST_BACKGROUND_POINTS = 40_000  # about 1 MB of JSON
MARGIN, SMALLEST_MARGIN_DEGREES = 0.3, 0.02


class RoadShapes(NamedTuple):
    """Lines of (lon, lat). `legs` lacks those with no road."""

    legs: dict[Leg, Line]
    background: list[Line]


def legs_of(instance: Instance, routes: Iterable[Route]) -> set[Leg]:
    rows = {site.id: row for row, site in enumerate(instance.sites)}
    return {(rows[here], rows[there]) for route in routes for here, there in pairwise(tour(route))}


def road_shapes(instance: Instance, osm: MapSource, legs: Iterable[Leg]) -> RoadShapes:
    """The doubts were settled when the matrices were made, so none is raised again."""

    def left_apart(stray: np.ndarray) -> np.ndarray:
        if instance.distances is None or not stray.any():
            return np.zeros_like(stray)
        km = np.array(instance.distances, float)
        return np.isfinite(km + km.T)[:, ~stray].sum(1) == 0

    network = RoadNetwork(instance, osm, left_apart, skip_idle=True)
    if far := [site.id for site, gap in zip(instance.sites, network.joined.gaps) if gap > OFF_THE_EDGE_KM]:
        notify(f"{osm.path}: its road network is far from {some(far)}, so lines there may be straight")
    extent_km, drawn = float(np.linalg.norm(np.ptp(in_space(network.places), axis=0))), {}
    for origin, leaving in groupby(sorted(legs), key=lambda leg: leg[0]):
        lines = dict(network.lines(origin, [destination for _, destination in leaving]))
        drawn |= zip(((origin, row) for row in lines), _drawn([*lines.values()], extent_km * LEG_TOLERANCE))
    return RoadShapes(drawn, _background(network, extent_km * BACKGROUND_TOLERANCE))


def _background(network: RoadNetwork, tolerance_km: float) -> list[Line]:
    """Whole classes of road, greatest first, for as long as they fit."""
    roads, low, high = network.roads, network.places.min(0), network.places.max(0)
    margin = max(MARGIN * (high - low).max(), SMALLEST_MARGIN_DEGREES)
    near = ((low - margin <= roads.positions) & (roads.positions <= high + margin)).all(1)
    shown, ranks = near[roads.tails] | near[roads.heads], roads.ways["rank"][roads.way]
    background: list[Line] = []
    room = MOST_BACKGROUND_POINTS
    for rank in range(RANKS["residential"] + 1):
        segments = np.flatnonzero(shown & (ranks == rank))
        breaks = np.flatnonzero(roads.heads[segments[:-1]] != roads.tails[segments[1:]]) + 1
        if background and 2 * len(breaks) > room:
            break
        runs = [np.append(roads.tails[run[:1]], roads.heads[run]) for run in np.split(segments, breaks)]
        lines = _drawn([roads.positions[run] for run in runs if len(run)], tolerance_km)
        sizes = np.cumsum([len(line) for line in lines])
        if lines and sizes[-1] > room:
            return background or lines[: np.searchsorted(sizes, room)]
        background += lines
        room -= sum(map(len, lines))
    return background


def _drawn(lines: list[np.ndarray], tolerance_km: float) -> list[Line]:
    lines = simplified(lines, max(tolerance_km, SMALLEST_TOLERANCE_KM))
    return [[(lon, lat) for lon, lat in line.round(DECIMALS).tolist()] for line in lines]
