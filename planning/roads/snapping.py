"""Sites joined to the map, each by a straight spur to the nearest point of a through road."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ...model.errors import InputError
from ...model.instance import Instance
from .geometry import SegmentIndex, in_space, on_earth
from .osm_file import WAY_FIELDS, RoadMap
from .rules import RANKS
from .sites import FURTHEST_KM, SPUR_SPEED, misplaced, site_positions, too_far

SPUR = np.array([(-1, SPUR_SPEED, SPUR_SPEED, len(RANKS), False)], WAY_FIELDS)
# A smaller network apart from the main one is taken for a flaw in the map, and a larger one for an island.
ISLAND_KM = 50.0
OFF_THE_EDGE_KM = 2.0  # a site just beyond the map's edge may still be this far from one of its roads
MARK_SPACING_KM = 0.2
SAME_PLACE_KM = 0.001


class Joined(NamedTuple):
    roads: RoadMap
    nodes: np.ndarray  # [site]; sites at one position share a node
    gaps: np.ndarray  # [site]: km to the road


def join_sites(roads: RoadMap, instance: Instance, source: str) -> Joined:
    """This comes before any closure, so that a site behind a flood is never moved to a road across it."""
    places, place_of = np.unique(site_positions(instance), axis=0, return_inverse=True)
    place_of, points = place_of.ravel(), in_space(roads.positions)
    through = _through_segments(roads, points)
    if not len(through):
        raise InputError("holds no road that a lorry can both reach and leave", source)
    index = SegmentIndex(points[roads.tails[through]], points[roads.heads[through]], MARK_SPACING_KM)
    found, shares, gaps = map(np.array, zip(*map(index.nearest, in_space(places))))
    _refuse_outside(roads, instance, gaps[place_of], source)
    return Joined(
        _with_spurs(roads, points, places, through[found], shares), len(points) + place_of, gaps[place_of]
    )


def _through_segments(roads: RoadMap, points: np.ndarray) -> np.ndarray:
    """Those with a kerb, in the largest strongly connected component or on an island."""
    along, against = (roads.ways[speed][roads.way] > 0 for speed in ("forward", "backward"))
    origins = np.concatenate([roads.tails[along], roads.heads[against]])
    targets = np.concatenate([roads.heads[along], roads.tails[against]])
    graph = csr_array((np.ones(len(origins), bool), (origins, targets)), shape=(len(points),) * 2)
    component = connected_components(graph, connection="strong")[1]
    owner = component[roads.tails]
    inner = owner == component[roads.heads]
    km = np.bincount(owner, inner * np.linalg.norm(points[roads.heads] - points[roads.tails], axis=1))
    return np.flatnonzero(inner & (km >= min(km.max(), ISLAND_KM))[owner] & roads.ways["kerb"][roads.way])


def _refuse_outside(roads: RoadMap, instance: Instance, gaps: np.ndarray, source: str) -> None:
    def covered(position: np.ndarray) -> bool:
        return bool(((roads.box[0] <= position) & (position <= roads.box[1])).all())

    (west, south), (east, north) = roads.box
    problems = []
    for site, position, gap in zip(instance.sites, site_positions(instance), gaps):
        if gap > OFF_THE_EDGE_KM and not covered(position):
            cause = f"lies outside the map, which covers lat {south:.2f} to {north:.2f}"
            cause += f" and lon {west:.2f} to {east:.2f}"
            cause += "; its lat and lon look swapped" if covered(position[::-1]) else ""
            problems.append(misplaced(site, cause))
        elif gap > FURTHEST_KM:
            problems.append(too_far(site, gap))
    if problems:
        raise InputError(problems, source)


def _with_spurs(
    roads: RoadMap, points: np.ndarray, places: np.ndarray, segments: np.ndarray, shares: np.ndarray
) -> RoadMap:
    """The places become the next nodes. A segment is cut where a spur meets it between its ends."""
    tails, heads = roads.tails[segments], roads.heads[segments]
    step = points[heads] - points[tails]
    length, own = np.linalg.norm(step, axis=1), len(points) + np.arange(len(places))
    at_ends = [shares * length < SAME_PLACE_KM, (1 - shares) * length < SAME_PLACE_KM]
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
