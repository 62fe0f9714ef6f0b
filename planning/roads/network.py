"""The graph of open roads between an instance's sites. Its arcs run from junction to junction."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...model.instance import Instance
from ...model.settings import Progress
from .closures import closed_segments, read_closures
from .lorry import MapSource
from .osm_file import NO_ID, read_map
from .quickest import Graph, graph_of, main_networks, quickest_ways
from .rules import Kerb
from .sites import site_positions
from .snapping import SAME_PLACE_KM, join_sites

# Charged for turning into a road that is only for callers, and taken off afterwards. No leg lasts as long.
ENTRY_HOURS = 2.0**16


class RoadNetwork:
    """A stretch is a run of one way's segments with no junction in it, from `first` to `last`.

    Arc n drives stretch n forwards, and arc n + the number of stretches drives it backwards.
    """

    def __init__(
        self,
        instance: Instance,
        osm: MapSource,
        left_apart: Callable[[np.ndarray], np.ndarray],
        skip_idle: bool,
    ) -> None:
        self.places, closing = site_positions(instance), osm.closures and read_closures(osm.closures)
        self.joined = join_sites(read_map(osm.path, osm.lorry), self.places, str(osm.path), left_apart)
        self.roads = roads = self.joined.roads
        closed = closed_segments(roads, closing, skip_idle) if closing else np.zeros(len(roads.way), bool)
        km = roads.lengths()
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
        self._hours = self._graph(self._driving_hours())

    def _driving_hours(self) -> np.ndarray:
        """[direction, stretch], inf where it is closed."""
        ways, way = self.ways, self.roads.way[self.first]
        is_open = (ways["speed"] > 0) & ~self.closed[:, None] | self.doorstep[:, None]
        share = self.km / np.maximum(np.bincount(way, self.km)[way], 1e-9)
        driving = self.km / np.where(ways["speed"] > 0, ways["speed"], 1).T
        hours = np.where(ways["crossing"] > 0, share * ways["crossing"], driving) + share * ways["wait"]
        public = main_networks(self.ends[0], self.ends[1], self.km, is_open & ~ways["callers_only"]) >= 0
        return np.where(is_open.T, hours + ENTRY_HOURS * (ways["callers_only"].T & public[self.ends]), np.inf)

    def _graph(self, weights: np.ndarray) -> Graph:
        return graph_of(self.ends.ravel(), self.ends[::-1].ravel(), weights.ravel(), self.ends.max() + 1)

    def matrices(self, progress: Progress | None = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[site, site]: the km and the hours of the quickest road, inf where there is none; and its ways."""
        km, hours, taken = quickest_ways(self._hours, np.tile(self.km, 2), self.nodes, self.nodes, progress)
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
        arrival, before = dijkstra(self._hours.weights, indices=self.nodes[origin], return_predecessors=True)
        for destination in destinations:
            path = _path(before, int(self.nodes[destination]))
            if len(path) > 1:
                arcs = self._hours.arcs[path[:0:-1], path[-2::-1]]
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
