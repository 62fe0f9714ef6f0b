"""The roads of an OpenStreetMap extract, as arrays."""

from array import array
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from ...model.errors import InputError, require_extra
from ...model.messages import notify
from .geometry import in_space
from .lorry import DEFAULT_LORRY, Lorry
from .rules import KEYS, RANKS, STEMS, Road, Tags, barrier_of, road_of

LARGEST_MAP = 300_000_000
MOST_ROAD_NODES = 10_000_000
SUFFIXES = (".pbf", ".osm")
CUT_IT = "cut out the region with `osmium extract`, or use your own OSRM server with --osrm"
UNITS_IN_A_DEGREE = 1e7
UNPLACED = 2**31 - 1  # osmium's coordinate for a node that the file lacks
WAY_FIELDS = np.dtype([*zip(("id", *Road._fields), ("i8", "2f8", "2?", "2?", "i1", "i1", "f8", "f8", "O"))])
NO_ID = -1  # of a barrier, or of a site's spur


@dataclass(frozen=True)
class RoadMap:
    """Straight segments between nodes. Those of one way follow each other, in the way's own direction."""

    positions: np.ndarray  # [node]: lon, lat
    tails: np.ndarray  # [segment]: a node
    heads: np.ndarray
    way: np.ndarray  # [segment]: an index into `ways`
    ways: np.ndarray  # of WAY_FIELDS: an id and a `rules.Road`
    box: np.ndarray  # the south-west and north-east corners of what the map covers

    @cached_property
    def points(self) -> np.ndarray:
        return in_space(self.positions)

    def lengths(self) -> np.ndarray:
        """[segment]: in km."""
        return np.linalg.norm(self.points[self.heads] - self.points[self.tails], axis=1)

    def covers(self, position: np.ndarray) -> bool:
        return bool(((self.box[0] <= position) & (position <= self.box[1])).all())


def read_map(path: Path, lorry: Lorry = DEFAULT_LORRY) -> RoadMap:
    require_extra("osmium", "roads", "reading a map")
    import osmium
    from osmium.filter import KeyFilter
    from osmium.osm import NODE, WAY, Node, Way

    _refuse_unfit(path)
    road_with = cache(lambda tags: road_of(dict(tags), lorry))
    barrier_with = cache(lambda tags: barrier_of(dict(tags), lorry))
    try:
        # An absolute path, since osmium would download a name that starts like an address.
        file = osmium.FileProcessor(path.absolute(), NODE | WAY).with_locations()
        stated = file.header.box()
        nodes, sizes, ways, barriers = array("q"), [], [], {}
        for item in file.with_filter(KeyFilter(*KEYS)):
            tags = tuple((key, value) for key, value in item.tags if key.startswith(STEMS))
            if isinstance(item, Node) and barrier_with(tags):
                barriers[item.id] = dict(tags)
            elif isinstance(item, Way) and (road := road_with(tags)):
                for node in item.nodes:
                    nodes.extend((node.ref, (place := node.location).x, place.y))
                sizes.append(len(item.nodes))
                ways.append(_row(item.id, road, f"way {item.id}"))
                if len(nodes) > 3 * MOST_ROAD_NODES:
                    raise InputError(f"too large: over {MOST_ROAD_NODES:,} road nodes; {CUT_IT}", str(path))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        cause = f"is cut short, damaged or not an OpenStreetMap file ({error}); download it again"
        raise InputError(cause, str(path)) from None
    corners = [(end.lon, end.lat) for end in (stated.bottom_left, stated.top_right) if stated.valid()]
    listed = np.frombuffer(nodes, np.int64).reshape(-1, 3)
    roads, ids = _segments(path, listed, sizes, np.array(ways, WAY_FIELDS), corners)
    return _with_barriers(roads, ids, barriers, lorry)


def _row(way: int, road: Road, name: str) -> tuple:
    return way, *road[:-1], road.remark and f"{name} ({road.remark})"


def _refuse_unfit(path: Path) -> None:
    if not path.is_file():
        raise InputError("is a folder, not a map" if path.is_dir() else "no such file", str(path))
    if path.suffix not in SUFFIXES:
        raise InputError("a map must be an OpenStreetMap file whose name ends in .osm.pbf or .osm", str(path))
    if (size := path.stat().st_size) > LARGEST_MAP:
        cause = f"too large: {size / 1e6:,.0f} MB, and the limit is {LARGEST_MAP / 1e6:,.0f} MB"
        raise InputError(f"{cause}; {CUT_IT}", str(path))


def _segments(
    path: Path, listed: np.ndarray, sizes: list[int], ways: np.ndarray, corners: list[tuple[float, float]]
) -> tuple[RoadMap, np.ndarray]:
    """The map and its nodes' ids. `listed` has the id, x and y of each node of each way in turn."""
    ids, way = listed[:, 0], np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    placed = listed[:, 1] != UNPLACED
    steps = np.flatnonzero((way[:-1] == way[1:]) & placed[:-1] & placed[1:] & (ids[:-1] != ids[1:]))
    if not len(steps):
        cause = "its roads lack their nodes, which must come first; run `osmium sort` on it"
        raise InputError(cause if len(ids) else "holds no road for a lorry; is it complete?", str(path))
    if not placed.all():
        broken = np.unique(ways["id"][way[~placed]])
        message = f"{path}: nodes are missing from {len(broken):,} of its roads, such as way {broken[0]}"
        notify(f"{message}; those stretches are left out")
    ends = np.concatenate([steps, steps + 1])
    ids, first, node = np.unique(ids[ends], return_index=True, return_inverse=True)
    positions = listed[ends[first], 1:] / UNITS_IN_A_DEGREE
    box = np.array(corners or [positions.min(0), positions.max(0)])
    tails, heads = node.astype(np.int32).reshape(2, -1)
    return RoadMap(positions, tails, heads, way[steps], ways, box), ids


def _with_barriers(roads: RoadMap, ids: np.ndarray, barriers: dict[int, Tags], lorry: Lorry) -> RoadMap:
    """A segment stops at its own copy of a barrier. A link of no length leads on, and bears the rule."""
    ends = np.array([roads.tails, roads.heads])
    stopped = np.isin(ids, [*barriers])[ends]
    centres, ranks = ends[stopped], roads.ways["rank"][roads.way[stopped.nonzero()[1]]]
    ends[stopped] = copies = len(ids) + np.arange(len(centres), dtype=np.int32)
    nodes, link = np.unique(ids[centres], return_inverse=True)
    in_yard = np.bincount(link, ranks == RANKS["service"]) > 0
    links = [
        _row(NO_ID, barrier, f"node {node}")
        for node, yard in zip(nodes.tolist(), in_yard)
        if (barrier := barrier_of(barriers[node], lorry, yard))
    ]
    return RoadMap(
        np.concatenate([roads.positions, roads.positions[centres]]),
        np.concatenate([ends[0], copies]),
        np.concatenate([ends[1], centres]),
        np.concatenate([roads.way, len(roads.ways) + link]),
        np.concatenate([roads.ways, np.array(links, WAY_FIELDS)]),
        roads.box,
    )
