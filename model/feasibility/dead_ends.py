"""Points that no trip can serve, because it would have to pass some other point twice."""

import numpy as np


def dead_ends(road: np.ndarray, depots: int, passable: np.ndarray) -> dict[int, int]:
    """For each such point, the one that lies on all its ways from and to the depots.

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
    root = len(graph) - 1
    number, low = np.full((2, len(graph)), len(graph))
    unseen = np.ones(len(graph), bool)
    number[root], unseen[root] = 0, False
    path, order, behind = [root], [root], np.full(len(graph), -1)
    while path:
        site = path[-1]
        onward = graph[site] & unseen
        if onward[following := int(onward.argmax())]:
            number[following], unseen[following] = len(order), False
            path.append(following)
            order.append(following)
        elif path.pop() != root:
            parent = path[-1]
            low[site] = min(low[site], number[graph[site]].min())
            low[parent] = min(low[parent], low[site])
            if parent != root and low[site] >= number[parent]:
                behind[order[number[site] :]] = parent
    return {site: gate for site, gate in enumerate(behind.tolist()) if gate >= 0}
