"""Sites joined to the map, each by a straight spur to the nearest point of its own road."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from .geometry import SegmentIndex, in_space, on_earth
from .osm_file import NO_ID, WAY_FIELDS, RoadMap
from .quickest import main_networks
from .rules import Kerb, Road
from .sites import ABOUT_AS_NEAR_KM, SPUR_SPEED

SPUR = np.array([(NO_ID, *Road((SPUR_SPEED, SPUR_SPEED)))], WAY_FIELDS)
OFF_THE_EDGE_KM = 2.0  # a site just beyond the map's edge may still be this far from one of its roads
MARK_SPACING_KM = 0.2
SAME_PLACE_KM = 0.001
TIE_KM = 0.00002  # a map's positions are good to a centimetre
# What is added to the gap to each kind of road, when the nearest is chosen.
HANDICAPS = {Kerb.PLAIN: 0, Kerb.CALLERS: -TIE_KM, Kerb.CLOSED: ABOUT_AS_NEAR_KM}


class Joined(NamedTuple):
    roads: RoadMap
    nodes: np.ndarray  # [site]; sites at one position share a node
    gaps: np.ndarray  # [site]: km to the network
    stray: np.ndarray  # [site]: whether its own road is no part of the network
    doubts: dict[int, str]  # by site, whatever its gap


def join_sites(
    roads: RoadMap, positions: np.ndarray, source: str, left_apart: Callable[[np.ndarray], np.ndarray]
) -> Joined:
    """Closed roads count as any other, so that a site behind a closure is never moved to a road across it.

    Given the sites on stray roads, `left_apart` says which stay there. The others join the network.
    """
    places, place_of = np.unique(positions, axis=0, return_inverse=True)
    place_of, points = place_of.ravel(), roads.points
    network = main_networks(roads.tails, roads.heads, roads.lengths(), roads.ways["built"][roads.way])
    linked = (network[roads.tails] >= 0) & (network[roads.tails] == network[roads.heads])
    kerb, ends = roads.ways["kerb"][roads.way], np.array([roads.tails, roads.heads])

    def nearest(wanted: np.ndarray, start: int = 0, end: int = 1) -> np.ndarray:
        """[(segment, share, gap), place], on these segments between the shares `start` and `end`."""
        if not len(segments := np.flatnonzero(wanted)):
            return np.full((3, len(places)), np.inf)
        index = SegmentIndex(points[ends[start, segments]], points[ends[end, segments]], MARK_SPACING_KM)
        found, shares, gaps = np.array([*map(index.nearest, in_space(places))]).T
        return np.array([segments[found.astype(int)], start + shares, gaps])

    choices = [nearest(linked & (kerb == kind)) for kind in HANDICAPS]
    # A landing may have no road, and a ferry is then the site's only way.
    dead_ends = linked & (kerb == Kerb.NONE) & (np.bincount(ends.ravel())[ends] == 1)
    choices = np.array([*choices, nearest(dead_ends[0], 0, 0), nearest(dead_ends[1], 1, 1)])
    best = (choices[:, 2].T + [*HANDICAPS.values(), 0, 0]).argmin(1)
    feet, apart = choices[best, :, np.arange(len(places))].T, nearest(~linked & (kerb != Kerb.NONE))
    if np.isinf(gaps := feet[2][place_of]).any():
        raise InputError("holds no road that a lorry can both reach and leave", source)
    stray = apart[2][place_of] + ABOUT_AS_NEAR_KM < gaps
    doubts = _outside(roads, positions, np.minimum(gaps, apart[2][place_of]), source)
    for row in np.flatnonzero(stray).tolist():
        way = roads.ways["id"][roads.way[int(apart[0][place_of[row]])]]
        doubts.setdefault(row, f", by way {way}, which has no road to it and back")
    staying = place_of[stray & left_apart(stray)]
    feet[:, staying] = apart[:, staying]
    joined = _with_spurs(roads, places, feet[0].astype(int), feet[1])
    return Joined(joined, len(points) + place_of, gaps, stray, doubts)


def _outside(roads: RoadMap, positions: np.ndarray, gaps: np.ndarray, source: str) -> dict[int, str]:
    (west, south), (east, north) = roads.box
    extent = f"outside the map, which covers lat {south:.2f} to {north:.2f} and lon {west:.2f} to {east:.2f}"
    causes = {
        row: f", {extent}" + "; its lat and lon look swapped" * roads.covers(position[::-1])
        for row, (position, gap) in enumerate(zip(positions, gaps))
        if gap > OFF_THE_EDGE_KM and not roads.covers(position)
    }
    if len(causes) == len(positions):
        edit = "swap lat and lon" if roads.covers(positions[0, ::-1]) else "take a map of their region"
        raise InputError(f"every site lies {extent}; {edit}", source)
    return causes


def _with_spurs(roads: RoadMap, places: np.ndarray, segments: np.ndarray, shares: np.ndarray) -> RoadMap:
    """The places become the next nodes. A segment is cut where a spur meets it between its ends."""
    points, tails, heads = roads.points, roads.tails[segments], roads.heads[segments]
    step = points[heads] - points[tails]
    length, own = np.linalg.norm(step, axis=1), len(points) + np.arange(len(places))
    # A caller's foot stays on its own road, even at a junction.
    reach = SAME_PLACE_KM * (roads.ways["kerb"][roads.way[segments]] != Kerb.CALLERS)
    at_ends = [shares * length < reach, (1 - shares) * length < reach]
    feet = np.select(at_ends, [tails, heads], own + len(places))
    cuts = np.lexsort((shares, segments))
    cuts = cuts[feet[cuts] >= len(points)]
    # Spurs that meet share a foot; with two, a one-way street would part sites that face each other.
    along = (shares * length)[cuts]
    apart = (np.diff(segments[cuts], prepend=-1) > 0) | (np.diff(along, prepend=0) >= SAME_PLACE_KM)
    feet[cuts] = feet[cuts[apart]][apart.cumsum() - 1]
    cuts = cuts[apart]
    cut = segments[cuts]
    return RoadMap(
        np.concatenate([roads.positions, places, on_earth(points[tails] + shares[:, None] * step)]),
        np.concatenate([np.insert(roads.tails, cut + 1, feet[cuts]), own]),
        np.concatenate([np.insert(roads.heads, cut, feet[cuts]), feet]),
        np.concatenate([np.insert(roads.way, cut, roads.way[cut]), np.full(len(places), len(roads.ways))]),
        np.concatenate([roads.ways, SPUR]),
        roads.box,
    )
