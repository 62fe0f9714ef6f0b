"""The roads of an OpenStreetMap extract, as arrays."""

import warnings
from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...model.errors import InputError, InputWarning, require_extra
from .rules import blocks, road_of

CREDIT = "© OpenStreetMap contributors"
LARGEST_MAP = 300_000_000
MOST_ROAD_NODES = 10_000_000
SUFFIXES = (".pbf", ".osm")
CUT_IT = "cut out the region with `osmium extract`, or use your own OSRM server with --osrm"
UNITS_IN_A_DEGREE = 1e7
UNPLACED = 2**31 - 1  # osmium's coordinate for a node that the file lacks
WAY_FIELDS = np.dtype([("id", "i8"), ("forward", "f8"), ("backward", "f8"), ("rank", "i1"), ("kerb", "?")])


@dataclass(frozen=True)
class RoadMap:
    """Straight segments between nodes. Those of one way follow each other, in the way's own direction."""

    positions: np.ndarray  # [node]: lon, lat
    tails: np.ndarray  # [segment]: a node
    heads: np.ndarray
    way: np.ndarray  # [segment]: an index into `ways`
    ways: np.ndarray  # of WAY_FIELDS: an id and a `rules.Road`
    box: np.ndarray  # the south-west and north-east corners of what the map covers


def read_map(path: Path) -> RoadMap:
    require_extra("osmium", "roads", "reading a map")
    import osmium
    from osmium.filter import KeyFilter
    from osmium.osm import NODE, WAY, Node, Way

    _refuse_unfit(path)
    try:
        # An absolute path, since osmium would download a name that starts like an address.
        file = osmium.FileProcessor(path.absolute(), NODE | WAY).with_locations()
        stated = file.header.box()
        nodes, sizes, ways, barriers = array("q"), [], [], []
        for item in file.with_filter(KeyFilter("highway", "barrier")):
            tags = dict(item.tags)
            if isinstance(item, Node) and "barrier" in tags and blocks(tags):
                barriers.append(item.id)
            elif isinstance(item, Way) and (road := road_of(tags)):
                for node in item.nodes:
                    nodes.extend((node.ref, (place := node.location).x, place.y))
                sizes.append(len(item.nodes))
                ways.append((item.id, *road))
                if len(nodes) > 3 * MOST_ROAD_NODES:
                    raise InputError(f"too large: over {MOST_ROAD_NODES:,} road nodes; {CUT_IT}", str(path))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        cause = f"is cut short, damaged or not an OpenStreetMap file ({error}); download it again"
        raise InputError(cause, str(path)) from None
    corners = [(end.lon, end.lat) for end in (stated.bottom_left, stated.top_right) if stated.valid()]
    listed = np.frombuffer(nodes, np.int64).reshape(-1, 3)
    return _segments(path, listed, sizes, np.array(ways, WAY_FIELDS), barriers, corners)


def _refuse_unfit(path: Path) -> None:
    if not path.is_file():
        raise InputError("is a folder, not a map" if path.is_dir() else "no such file", str(path))
    if path.suffix not in SUFFIXES:
        raise InputError("a map must be an OpenStreetMap file whose name ends in .osm.pbf or .osm", str(path))
    if (size := path.stat().st_size) > LARGEST_MAP:
        cause = f"too large: {size / 1e6:,.0f} MB, and the limit is {LARGEST_MAP / 1e6:,.0f} MB"
        raise InputError(f"{cause}; {CUT_IT}", str(path))


def _segments(
    path: Path,
    listed: np.ndarray,
    sizes: list[int],
    ways: np.ndarray,
    barriers: list[int],
    corners: list[tuple[float, float]],
) -> RoadMap:
    """`listed` has the id, x and y of each node of each way in turn."""
    ids, way = listed[:, 0], np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    placed = listed[:, 1] != UNPLACED
    steps = np.flatnonzero((way[:-1] == way[1:]) & placed[:-1] & placed[1:] & (ids[:-1] != ids[1:]))
    if not len(steps):
        cause = "its roads lack their nodes, which must come first; run `osmium sort` on it"
        raise InputError(cause if len(ids) else "holds no road for a lorry; is it complete?", str(path))
    if not placed.all():
        broken = np.unique(ways["id"][way[~placed]])
        message = f"{path}: nodes are missing from {len(broken):,} of its roads, such as way {broken[0]}"
        warnings.warn(f"{message}; those stretches are left out", InputWarning, stacklevel=2)
    ends = np.concatenate([steps, steps + 1])
    keys = ids[ends]
    # Each segment gets its own copy of a barrier, so that a lorry can drive up to it but not through.
    blocked = np.flatnonzero(np.isin(keys, barriers))
    keys[blocked] = keys.max() + 1 + np.arange(len(blocked))
    _, first, node = np.unique(keys, return_index=True, return_inverse=True)
    positions = listed[ends[first], 1:] / UNITS_IN_A_DEGREE
    box = np.array(corners or [positions.min(0), positions.max(0)])
    tails, heads = node.astype(np.int32).reshape(2, -1)
    return RoadMap(positions, tails, heads, way[steps], ways, box)
