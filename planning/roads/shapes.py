"""Lines for a map: a plan's legs along their roads, and the main roads around its sites."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...model.instance import Instance
from ...model.messages import notify, some
from .geometry import in_space, simplified
from .lorry import DEFAULT_LORRY, Lorry
from .network import Network
from .osm_file import CREDIT
from .rules import RANKS
from .snapping import OFF_THE_EDGE_KM

Line = list[tuple[float, float]]

DECIMALS = 5  # about a metre
# A line may stray from its road by this share of the sites' extent, which is under a pixel until zoomed in.
LEG_TOLERANCE, BACKGROUND_TOLERANCE = 1 / 5000, 1 / 2500
SMALLEST_TOLERANCE_KM = 0.002
MOST_BACKGROUND_POINTS = 40_000  # about 1 MB of JSON
MARGIN, SMALLEST_MARGIN_DEGREES = 0.3, 0.02


@dataclass(frozen=True)
class RoadShapes:
    """Lines of (lon, lat). `legs` goes by the ids of two sites, and lacks those with no road."""

    legs: dict[tuple[str, str], Line]
    background: list[Line]
    credit: str


def road_shapes(
    instance: Instance,
    osm: Path,
    legs: Iterable[tuple[str, str]],
    closures: Path | None = None,
    lorry: Lorry = DEFAULT_LORRY,
) -> RoadShapes:
    """The doubts were settled when the matrices were made, so none is raised again."""

    def left_apart(stray: np.ndarray) -> np.ndarray:
        if instance.distances is None or not stray.any():
            return np.zeros_like(stray)
        km = np.array(instance.distances, float)
        return np.isfinite(km + km.T)[:, ~stray].sum(1) == 0

    network = Network(instance, osm, closures, lorry, left_apart, skip_idle=True)
    ids = [site.id for site in instance.sites]
    if far := [site for site, gap in zip(ids, network.joined.gaps) if gap > OFF_THE_EDGE_KM]:
        notify(f"{osm}: its road network is far from {some(far)}, so lines there may be straight")
    rows = {site: row for row, site in enumerate(ids)}
    wanted: dict[str, list[int]] = {}
    for origin, destination in dict.fromkeys(legs):
        wanted.setdefault(origin, []).append(rows[destination])
    extent_km = float(np.linalg.norm(np.ptp(in_space(network.places), axis=0)))
    drawn = {}
    for origin, destinations in wanted.items():
        lines = dict(network.lines(rows[origin], destinations))
        drawn |= zip(
            ((origin, ids[row]) for row in lines), _drawn([*lines.values()], extent_km * LEG_TOLERANCE)
        )
    return RoadShapes(drawn, _background(network, extent_km * BACKGROUND_TOLERANCE), CREDIT)


def _background(network: Network, tolerance_km: float) -> list[Line]:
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
