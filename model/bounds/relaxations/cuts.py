"""Sets of points that too few vehicles enter.

Any set is entered as often as one of its points is visited, since a trip calls there only once.
If its demand is k - 1 loads and a rest r, then with fewer than k vehicles
each missing one leaves at least r to be excused: vehicles + excused / r >= k.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...runtime.compiling import cached

LEAST_VIOLATION = 0.02
SMALLEST_REST = 1e-3


class Cuts(NamedTuple):
    members: np.ndarray  # [cut, point]
    vehicles: np.ndarray  # [cut], k
    excuse_weight: np.ndarray  # [cut], 1 / r; 0 where one vehicle must enter whatever it brings


def violated_sets(
    driven: sparse.csr_array,
    required: np.ndarray,
    visits: np.ndarray,
    demand: np.ndarray,
    excused: np.ndarray,
) -> Cuts:
    """`driven[a, b]` is how much of the leg from point a to point b is used."""
    members, vehicles, weights = _grow_sets(_links(driven), required, visits, demand, excused)
    found = np.flatnonzero(vehicles)
    _, distinct = np.unique(np.packbits(members[found], axis=1), axis=0, return_index=True)
    return Cuts(members[found[distinct]], vehicles[found[distinct]], weights[found[distinct]])


def detached_sets(driven: sparse.csr_array, visits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sets [cut, point] that are entered less often than a point in them is visited, and that point."""
    members = _grow_detached(_links(driven), visits)
    members = np.unique(members[members.any(1)], axis=0)
    return members, (members * visits).argmax(1)


Links = tuple[np.ndarray, np.ndarray, np.ndarray]


def _links(driven: sparse.csr_array) -> Links:
    links = sparse.csr_array(driven + driven.T)
    links.eliminate_zeros()
    return links.indptr, links.indices, links.data


@cached
def _grow_detached(links: Links, visits: np.ndarray) -> np.ndarray:
    members = np.zeros((len(visits), len(visits)), np.bool_)
    for seed in np.flatnonzero(visits > LEAST_VIOLATION):
        order, ties = _growth_order(links, visits, int(seed))
        violations = visits[seed] - np.cumsum(visits[order] - ties) - 1e-6 * np.arange(len(order))
        if violations.max() > LEAST_VIOLATION:
            for point in order[: violations.argmax() + 1]:
                members[seed, point] = True
    return members


@cached
def _grow_sets(
    links: Links, required: np.ndarray, visits: np.ndarray, demand: np.ndarray, excused: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From each point, the most violated of the sets that grow around it."""
    points = len(visits)
    members, vehicles, weights = np.zeros((points, points), np.bool_), np.zeros(points), np.zeros(points)
    for seed in np.flatnonzero(visits > LEAST_VIOLATION):
        order, ties = _growth_order(links, visits, int(seed))
        entering = wanted = unmet = 0.0
        worst, size = LEAST_VIOLATION, 0
        for step, point in enumerate(order):
            entering += visits[point] - ties[step]
            wanted, unmet = wanted + demand[point], unmet + excused[point]
            needed = np.ceil(wanted)
            rest = wanted - (needed - 1)
            if required[seed] and 1 - entering > worst:
                worst, size, vehicles[seed], weights[seed] = 1 - entering + 1e-6, step + 1, 1.0, 0.0
            violation = needed - entering - unmet / rest
            if rest > SMALLEST_REST and violation > worst:
                worst, size, vehicles[seed], weights[seed] = violation + 1e-6, step + 1, needed, 1 / rest
        for point in order[:size]:
            members[seed, point] = True
    return members, vehicles, weights


@cached
def _growth_order(links: Links, visits: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Points in turn, each adding the fewest entries to the set, and their ties to those before them."""
    starts, neighbours, strengths = links
    points = len(starts) - 1
    order, tie, place = np.full(points, seed), np.zeros(points), np.full(points, -1)
    place[seed], taken, seen = 0, 0, 1
    while taken < seen:
        best = taken
        for candidate in range(taken + 1, seen):
            if tie[order[candidate]] - tie[order[best]] > visits[order[candidate]] - visits[order[best]]:
                best = candidate
        point = order[best]
        order[best], order[taken] = order[taken], point
        place[order[best]], place[point] = best, taken
        taken += 1
        for link in range(starts[point], starts[point + 1]):
            other = neighbours[link]
            if place[other] < 0:
                order[seen], place[other] = other, seen
                seen += 1
            if place[other] >= taken:
                tie[other] += strengths[link]
    return order[:taken], tie[order[:taken]]
