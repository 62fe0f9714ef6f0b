"""Quickest ways through a graph, and their lengths."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

Progress = Callable[[str], None]
CELLS_AT_ONCE = 1_000_000


def quickest_ways(
    hours: csr_array, km: csr_array, nodes: np.ndarray, progress: Progress | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The km and the hours between each two of `nodes`, inf where there is no way. A stored 0 is an arc."""
    lengths, times = np.empty((2, len(nodes), len(nodes)))
    batch = max(1, CELLS_AT_ONCE // len(hours.indptr))
    for first in range(0, len(nodes), batch):
        if progress:
            progress(f"quickest ways from site {first + 1:,} of {len(nodes):,}")
        rows = slice(first, first + batch)
        arrival, before = dijkstra(hours, indices=nodes[rows], return_predecessors=True)
        times[rows] = arrival[:, nodes]
        lengths[rows] = [_lengths_from_root(km, tree)[nodes] for tree in before]
    lengths[np.isinf(times)] = np.inf
    return lengths, times


def _lengths_from_root(km: csr_array, before: np.ndarray) -> np.ndarray:
    """Each round doubles the stretch of its path that a node has summed."""
    reached = np.flatnonzero(before >= 0)
    ancestor, length = np.arange(len(before)), np.zeros(len(before))
    if len(reached):
        ancestor[reached], length[reached] = before[reached], km[before[reached], reached]
    while ((further := ancestor[ancestor]) != ancestor).any():
        length, ancestor = length + length[ancestor], further
    return length
