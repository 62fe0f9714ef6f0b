"""Points that the roads alone put out of reach."""

import numpy as np

from ..instance import Instance
from ..problem import Problem


def cut_off(instance: Instance, problem: Problem, active: np.ndarray) -> dict[int, str]:
    """The cause, by the point's index, where trips may call only at the `active` points."""
    road, depots, causes = np.isfinite(problem.distance), len(problem.rent), {}
    outward, homeward = joined_by_road(road, depots, active), joined_by_road(road.T, depots, active)
    for point in np.flatnonzero(active & ~(outward & homeward).any(0)).tolist():
        way = "from it back to a depot that reaches it" if outward[:, point].any() else "to it from a depot"
        causes[point] = f"no road leads {way}, even through other points"
    for point, gate in dead_ends(road, depots, active).items():
        causes.setdefault(
            point,
            f"its only way in and out is through '{instance.points[gate].id}', where a trip can call only "
            "once (`mmrlrp roads --fill` lets vehicles drive through)",
        )
    return dict(sorted(causes.items()))


def joined_by_road(road: np.ndarray, depots: int, passable: np.ndarray) -> np.ndarray:
    """[depot, point]: whether a path over passable points leads from the depot to the point."""
    between = road[depots:, depots:]
    reached = road[:depots, depots:] & passable
    for row in reached:
        frontier = row.copy()
        while frontier.any() and (passable & ~row).any():
            frontier = between[frontier].any(0) & passable & ~row
            row |= frontier
    return reached


def dead_ends(road: np.ndarray, depots: int, passable: np.ndarray) -> dict[int, int]:
    """For each point that a trip could serve only by passing another twice, that other.

    Roads count as two-way and the depots as one site, so only what is listed is proven.
    """
    between = road[depots:, depots:]
    at_a_depot = (road[:depots, depots:].any(0) | road[depots:, :depots].any(1)) & passable
    doubtful = np.flatnonzero(passable & ~at_a_depot)
    links = (between[doubtful] | between[:, doubtful].T) & passable
    # A point that is joined to two of those has two ways, which leaves few to search.
    few = (links & at_a_depot).sum(1) < 2
    doubtful, links = doubtful[few], links[few]
    if not len(doubtful):
        return {}
    entries = np.asarray(links.any(0))
    entries[doubtful] = False
    points = np.concatenate([doubtful, np.flatnonzero(entries)])
    graph = np.zeros((len(points) + 1,) * 2, bool)  # the last site stands for the depots
    graph[: len(doubtful), :-1] = links[:, points]
    graph[len(doubtful) : -1, -1] = True
    behind = _behind_a_cut(graph | graph.T)
    return {int(points[site]): int(points[gate]) for site, gate in behind.items()}


def _behind_a_cut(graph: np.ndarray) -> dict[int, int]:
    """Hopcroft and Tarjan's search for cut vertices, from the last site. The one nearest to it is given."""
    from scipy.sparse.csgraph import depth_first_order

    order, parent = depth_first_order(graph, root := len(graph) - 1)
    number, low = np.full((2, len(graph)), len(graph))
    number[order] = range(len(order))
    for site in order[:0:-1]:
        low[site] = min(low[site], number[graph[site]].min())
        low[parent[site]] = min(low[parent[site]], low[site])
    behind = {}
    for site in order[1:]:
        if (above := parent[site]) in behind or (above != root and low[site] >= number[above]):
            behind[site] = behind.get(above, above)
    return behind
