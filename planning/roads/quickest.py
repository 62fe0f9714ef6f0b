"""Quickest ways through a graph, and their lengths."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...model.settings import Progress

CELLS_AT_ONCE = 1_000_000


def quickest_ways(
    hours: csr_array,
    km: csr_array,
    origins: np.ndarray,
    targets: np.ndarray,
    progress: Progress | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """[origin, target]: the km and the hours, inf where there is no way. A stored 0 is an arc."""
    lengths, times = np.empty((2, len(origins), len(targets)))
    batch = max(1, CELLS_AT_ONCE // len(hours.indptr))
    for first in range(0, len(origins), batch):
        if progress:
            progress(f"quickest ways from site {first + 1:,} of {len(origins):,}")
        rows = slice(first, first + batch)
        arrival, before = dijkstra(hours, indices=origins[rows], return_predecessors=True)
        times[rows] = arrival[:, targets]
        lengths[rows] = [_lengths_from_root(km, tree)[targets] for tree in before]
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
