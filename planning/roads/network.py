"""The graph of open roads between an instance's sites. Its arcs run from junction to junction."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...model.instance import Instance
from ...model.settings import Progress
from .closures import closed_segments, read_closures
from .geometry import in_space
from .lorry import Lorry
from .osm_file import NO_ID, read_map
from .quickest import main_networks, quickest_ways
from .rules import Kerb
from .sites import site_positions
from .snapping import SAME_PLACE_KM, join_sites

# Charged for turning into a road that is only for callers, and taken off afterwards. No leg lasts as long.
ENTRY_HOURS = 2.0**16


class Network:
    """A stretch is a run of one way's segments with no junction in it, from `first` to `last`.

    Arc n drives stretch n forwards, and arc n + the number of stretches drives it backwards.
    """

    def __init__(
        self,
        instance: Instance,
        osm: Path,
        closures: Path | None,
        lorry: Lorry,
        left_apart: Callable[[np.ndarray], np.ndarray],
        skip_idle: bool,
    ) -> None:
        self.places = site_positions(instance)
        closing = None if closures is None else read_closures(closures)
        self.joined = join_sites(read_map(osm, lorry), instance, str(osm), left_apart)
        self.roads = roads = self.joined.roads
        closed = closed_segments(roads, closing, skip_idle) if closing else np.zeros(len(roads.way), bool)
        points = in_space(roads.positions)
        km = np.linalg.norm(points[roads.heads] - points[roads.tails], axis=1)
        self.closed_km = float(km[closed & (roads.ways["id"] != NO_ID)[roads.way]].sum())

        degree = np.bincount(np.concatenate([roads.tails, roads.heads]))
        goes_on = (roads.heads[:-1] == roads.tails[1:]) & (roads.way[:-1] == roads.way[1:])
        self.first = np.flatnonzero(np.r_[True, ~goes_on | (degree[roads.tails[1:]] > 2)])
        self.last = np.r_[self.first[1:], len(km)] - 1
        self.ways = roads.ways[roads.way[self.first]]
        junctions, ends = np.unique([roads.tails[self.first], roads.heads[self.last]], return_inverse=True)
        self.ends, self.nodes = ends.reshape(2, -1), np.searchsorted(junctions, self.joined.nodes)
        self.km, self.closed = np.add.reduceat(km, self.first), np.logical_or.reduceat(closed, self.first)
        # From a junction to the foot of a site that lies at it. No rule of the road applies to that.
        self.doorstep = (self.km < SAME_PLACE_KM) & (self.ways["kerb"] == Kerb.CALLERS)
        self._hours, self._arc = self._graph(self._driving_hours())

    def _driving_hours(self) -> np.ndarray:
        """[direction, stretch], inf where it is closed."""
        ways, way = self.ways, self.roads.way[self.first]
        is_open = (ways["speed"] > 0) & ~self.closed[:, None] | self.doorstep[:, None]
        share = self.km / np.maximum(np.bincount(way, self.km)[way], 1e-9)
        driving = self.km / np.where(ways["speed"] > 0, ways["speed"], 1).T
        hours = np.where(ways["crossing"] > 0, share * ways["crossing"], driving) + share * ways["wait"]
        public = main_networks(self.ends[0], self.ends[1], self.km, is_open & ~ways["callers_only"]) >= 0
        return np.where(is_open.T, hours + ENTRY_HOURS * (ways["callers_only"].T & public[self.ends]), np.inf)

    def _graph(self, weights: np.ndarray) -> tuple[csr_array, csr_array]:
        """[junction, junction]: the weight and the number of the lightest arc."""
        origins, targets, weights = self.ends.ravel(), self.ends[::-1].ravel(), weights.ravel()
        arcs = np.flatnonzero(np.isfinite(weights))
        arcs, size = arcs[np.argsort(weights[arcs], kind="stable")], int(self.ends.max()) + 1
        # Only one arc between two junctions may stay: a sparse matrix would add them up.
        arcs = arcs[np.unique(origins[arcs] * size + targets[arcs], return_index=True)[1]]
        cells = origins[arcs].astype(np.int32), targets[arcs].astype(np.int32)
        return csr_array((weights[arcs], cells), (size, size)), csr_array((arcs, cells), (size, size))

    def matrices(self, progress: Progress | None = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[site, site]: the km and the hours of the quickest road, inf where there is none; and its ways."""
        graph = self._hours, self._arc, np.tile(self.km, 2)
        km, hours, taken = quickest_ways(*graph, self.nodes, self.nodes, progress)
        np.fmod(hours, ENTRY_HOURS, out=hours, where=np.isfinite(hours))
        return km, hours, self.ways[taken.reshape(2, -1).any(0) & ~self.doorstep]

    def obstacles(self, sites: np.ndarray, others: np.ndarray) -> dict[int, str]:
        """For each of these sites, a closure on its least closed way to or from one of the others."""
        shut, found = self.closed | (self.ways["speed"] == 0).T, {}
        weights, arcs = self._graph(np.where(self.ways["built"].T, self.km + ENTRY_HOURS * shut, np.inf))
        for graph, numbers in ((weights.T, arcs.T.tocsr()), (weights, arcs)):
            before = dijkstra(graph, indices=self.nodes[others], return_predecessors=True, min_only=True)[1]
            for site in sites.tolist():
                path = _path(before, int(self.nodes[site]))
                passed = numbers[path[1:], path[:-1]] if len(path) > 1 else []
                if (arc := next((arc for arc in passed if shut.flat[arc]), None)) is not None:
                    n = arc % len(self.km)
                    found[site] = "what --close closes" if self.closed[n] else self.ways["remark"][n]
        return found

    def lines(self, origin: int, destinations: Iterable[int]) -> Iterator[tuple[int, np.ndarray]]:
        """For each of these sites that can be reached, the (lon, lat) along the quickest road to it."""
        arrival, before = dijkstra(self._hours, indices=self.nodes[origin], return_predecessors=True)
        for destination in destinations:
            path = _path(before, int(self.nodes[destination]))
            if len(path) > 1:
                arcs = self._arc[path[:0:-1], path[-2::-1]]
                yield destination, np.concatenate([self.places[[origin]], *(self.line(a)[1:] for a in arcs)])
            elif np.isfinite(arrival[path[0]]):
                yield destination, self.places[[origin, destination]]

    def line(self, arc: int) -> np.ndarray:
        backwards, stretch = divmod(arc, len(self.first))
        first, last, roads = self.first[stretch], self.last[stretch], self.roads
        line = roads.positions[np.append(roads.tails[first], roads.heads[first : last + 1])]
        return line[::-1] if backwards else line


def _path(before: np.ndarray, node: int) -> np.ndarray:
    """From the node to the root of its tree."""
    path = [node]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return np.array(path)
