"""The graph of open roads between an instance's sites. Its arcs run from junction to junction."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...model.instance import Instance
from ...model.settings import Progress
from .closures import closed_segments, read_closures
from .geometry import in_space
from .osm_file import read_map
from .quickest import quickest_ways
from .sites import site_positions
from .snapping import join_sites


class Network:
    """A stretch is a run of one way's segments with no junction in it, from `first` to `last`."""

    def __init__(self, instance: Instance, osm: Path, closures: Path | None = None) -> None:
        self.places = site_positions(instance)
        closing = None if closures is None else read_closures(closures)
        roads, site_nodes, self.gaps = join_sites(read_map(osm), instance, str(osm))
        closed = np.zeros(len(roads.way), bool) if closing is None else closed_segments(roads, closing)
        points = in_space(roads.positions)
        km = np.linalg.norm(points[roads.heads] - points[roads.tails], axis=1)
        self.roads, self.closed_km = roads, float(km[closed & (roads.way < len(roads.ways) - 1)].sum())

        degree = np.bincount(np.concatenate([roads.tails, roads.heads]))
        goes_on = (roads.heads[:-1] == roads.tails[1:]) & (roads.way[:-1] == roads.way[1:])
        self.first = np.flatnonzero(np.r_[True, ~goes_on | (degree[roads.tails[1:]] > 2)])
        self.last = np.r_[self.first[1:], len(km)] - 1
        self.ways = roads.ways[roads.way[self.first]]
        junctions, ends = np.unique([roads.tails[self.first], roads.heads[self.last]], return_inverse=True)
        self.nodes = np.searchsorted(junctions, site_nodes)
        is_open = ~np.logical_or.reduceat(closed, self.first)
        self._add_arcs(ends.reshape(2, -1), np.add.reduceat(km, self.first), is_open)

    def _add_arcs(self, ends: np.ndarray, km: np.ndarray, is_open: np.ndarray) -> None:
        """Arc n drives stretch n forwards, and arc n + the number of stretches drives it backwards."""
        origins, targets, km = ends.ravel(), ends[::-1].ravel(), np.tile(km, 2)
        speeds = np.concatenate([self.ways["forward"], self.ways["backward"]]) * np.tile(is_open, 2)
        hours = km / np.where(speeds > 0, speeds, np.nan)
        arcs = np.flatnonzero(speeds > 0)
        arcs, size = arcs[np.argsort(hours[arcs], kind="stable")], int(ends.max()) + 1
        # Of the arcs between two junctions only the quickest stays: a sparse matrix would add them up.
        arcs = arcs[np.unique(origins[arcs] * size + targets[arcs], return_index=True)[1]]
        cells = origins[arcs].astype(np.int32), targets[arcs].astype(np.int32)
        self._hours, self._km, self._arc = (
            csr_array((values, cells), shape=(size, size)) for values in (hours[arcs], km[arcs], arcs)
        )

    def matrices(self, progress: Progress | None = None) -> tuple[np.ndarray, np.ndarray]:
        """[site, site]: the km and the hours of the quickest road, inf where there is none."""
        return quickest_ways(self._hours, self._km, self.nodes, self.nodes, progress)

    def lines(self, origin: int, destinations: Iterable[int]) -> Iterator[tuple[int, np.ndarray]]:
        """For each of these sites that can be reached, the (lon, lat) along the quickest road to it."""
        arrival, before = dijkstra(self._hours, indices=self.nodes[origin], return_predecessors=True)
        for destination in destinations:
            path = [self.nodes[destination]]
            while before[path[-1]] >= 0:
                path.append(before[path[-1]])
            if len(path) > 1:
                arcs = self._arc[np.array(path[:0:-1]), np.array(path[-2::-1])]
                yield destination, np.concatenate([self.places[[origin]], *(self.line(a)[1:] for a in arcs)])
            elif np.isfinite(arrival[path[0]]):
                yield destination, self.places[[origin, destination]]

    def line(self, arc: int) -> np.ndarray:
        backwards, stretch = divmod(arc, len(self.first))
        first, last, roads = self.first[stretch], self.last[stretch], self.roads
        line = roads.positions[np.append(roads.tails[first], roads.heads[first : last + 1])]
        return line[::-1] if backwards else line
