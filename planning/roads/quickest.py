"""Quickest ways through a graph, and the parts of it in which every road can be reached and left."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ...model.settings import Progress

CELLS_AT_ONCE = 1_000_000
# A smaller network apart from the main one may be a flaw in the map. A larger one is an island.
ISLAND_KM = 50.0


class Graph(NamedTuple):
    """[node, node]: the weight and the number of the lightest arc. A stored 0 is an arc."""

    weights: csr_array
    arcs: csr_array


def graph_of(origins: np.ndarray, targets: np.ndarray, weights: np.ndarray, size: int) -> Graph:
    """Of the arcs with a finite weight. Only one between two nodes stays: a sparse matrix would add them."""
    arcs = np.argsort(weights, kind="stable")[: np.isfinite(weights).sum()]
    arcs = arcs[np.unique(origins[arcs] * size + targets[arcs], return_index=True)[1]]
    cells = origins[arcs].astype(np.int32), targets[arcs].astype(np.int32)
    return Graph(csr_array((weights[arcs], cells), (size, size)), csr_array((arcs, cells), (size, size)))


def quickest_ways(
    hours: Graph, km: np.ndarray, origins: np.ndarray, targets: np.ndarray, progress: Progress | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """[origin, target]: the km and the hours, inf where there is no way; and [arc]: whether one takes it."""
    (lengths, times), taken = np.empty((2, len(origins), len(targets))), np.zeros(len(km), bool)
    batch = max(1, CELLS_AT_ONCE // len(hours.arcs.indptr))
    for first in range(0, len(origins), batch):
        if progress:
            progress(f"quickest ways from site {first + 1:,} of {len(origins):,}")
        rows = slice(first, first + batch)
        arrival, before = dijkstra(hours.weights, indices=origins[rows], return_predecessors=True)
        times[rows] = arrival[:, targets]
        lengths[rows] = [_follow(tree, hours.arcs, km, targets, taken) for tree in before]
    lengths[np.isinf(times)] = np.inf
    return lengths, times, taken


def _follow(
    before: np.ndarray, arcs: csr_array, km: np.ndarray, targets: np.ndarray, taken: np.ndarray
) -> np.ndarray:
    """The km to each target, with its arcs marked. Each round doubles the stretch that a node has summed."""
    reached = np.flatnonzero(before >= 0)
    ancestor, length, passed = np.arange(len(before)), np.zeros(len(before)), np.zeros(len(before), bool)
    if not len(reached):
        return length[targets]
    last_arc = np.asarray(arcs[before[reached], reached])
    ancestor[reached], length[reached], passed[targets] = before[reached], km[last_arc], True
    while ((further := ancestor[ancestor]) != ancestor).any():
        passed[ancestor[passed]] = True
        length, ancestor = length + length[ancestor], further
    taken[last_arc[passed[reached]]] = True
    return length[targets]


def main_networks(tails: np.ndarray, heads: np.ndarray, km: np.ndarray, drivable: np.ndarray) -> np.ndarray:
    """[node]: its strongly connected component if that is the largest or an island, and otherwise -1.

    `drivable` is [road, (along it, against it)].
    """
    ends, size = np.column_stack([tails, heads]).astype(np.int32), max(tails.max(), heads.max()) + 1
    cells = ends[drivable], ends[:, ::-1][drivable]
    graph = csr_array((np.ones(drivable.sum(), bool), cells), shape=(size, size))
    component = connected_components(graph, connection="strong")[1]
    inner = drivable.any(1) & (component[tails] == component[heads])
    total = np.bincount(component[tails], inner * km, size)
    return np.where((total >= min(total.max(), ISLAND_KM))[component], component, -1)
