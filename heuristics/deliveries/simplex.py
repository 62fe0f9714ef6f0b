"""Minimum-cost circulation by the primal network simplex method, in integers so that it is exact.

Node 0 is the root. The caller supplies any feasible flow, and the nearer that is to the optimum, the fewer
pivots it takes. Every node can always send flow to the root along the tree ("strong feasibility"), which
rules out cycling.
"""

from typing import NamedTuple

import numpy as np

from ..jit.compiled import Records, helper, hot

ARC = np.dtype([("tail", "i4"), ("head", "i4"), ("cost", "i8"), ("room", "i8"), ("flow", "i8")], align=True)
# `next` and `previous` join the tree's nodes in a ring, depth first, so that a subtree is one run of it.
# They are unsigned, which spares the walk along a run Numba's check for a negative index.
NODE = np.dtype(
    [("potential", "i8"), ("next", "u4"), ("previous", "u4")]
    + [(name, "i4") for name in ("parent", "arc", "depth", "free_arcs")],
    align=True,
)
UNLIMITED = 2**62
NONE = -1


class Graph(NamedTuple):
    arcs: Records  # `room` is the capacity not yet used
    nodes: Records  # `arc` joins a node to its parent
    next_free: np.ndarray  # [arc, end]: chains the arcs at a node that are neither empty nor full


@helper
def span(graph: Graph, arc_count: int, first_arc: int) -> None:
    """Build the starting tree from the arcs that are neither empty nor full, and from others where needed.

    Taken in a circle from `first_arc`, the arcs must lead to the root from nodes ever farther from it.
    """
    for node in graph.nodes:
        node.potential, node.depth, node.free_arcs = 0, NONE, NONE
    for index in range(arc_count):
        arc = graph.arcs[index]
        if arc.flow > 0 and arc.room > 0:
            for end, node in enumerate((arc.tail, arc.head)):
                graph.next_free[index, end] = graph.nodes[node].free_arcs
                graph.nodes[node].free_arcs = index
    graph.nodes[0].depth = 0
    _chain(graph.nodes, 0, 0)
    _spread(graph, 0)
    for offset in range(arc_count):
        index = (first_arc + offset) % arc_count
        arc = graph.arcs[index]
        for node, parent in ((arc.tail, arc.head), (arc.head, arc.tail)):
            if graph.nodes[node].depth == NONE != graph.nodes[parent].depth and _room(graph, index, node) > 0:
                _grow_leaf(graph, node, parent, index)
                _spread(graph, node)
    for arc in graph.arcs[:arc_count]:
        if min(graph.nodes[arc.tail].depth, graph.nodes[arc.head].depth) == NONE:
            arc.room = 0  # a dead end, such as an unused depot


@helper
def _spread(graph: Graph, start: int) -> None:
    """Grow the tree from a leaf along free arcs."""
    nodes, node, beyond = graph.nodes, start, graph.nodes[start].next
    while True:
        index = nodes[node].free_arcs
        while index != NONE:
            arc = graph.arcs[index]
            other, end = (arc.head, 0) if arc.tail == node else (arc.tail, 1)
            if nodes[other].depth == NONE:
                _grow_leaf(graph, other, node, index)
            index = graph.next_free[index, end]
        node = nodes[node].next
        if node == beyond:
            return


@hot
def _grow_leaf(graph: Graph, node: int, parent: int, index: int) -> None:
    arc, leaf = graph.arcs[index], graph.nodes[node]
    leaf.depth = graph.nodes[parent].depth + 1
    leaf.potential = graph.nodes[parent].potential + (-arc.cost if arc.tail == node else arc.cost)
    _hang(graph.nodes, node, node, parent, index)


@helper
def optimise(graph: Graph, arc_count: int) -> None:
    """Pivot on the best arc of each block of arcs, until a whole round finds none."""
    block = max(8, int(0.12 * arc_count**0.5))
    arc = unimproved = 0
    while unimproved < arc_count:
        entering, best_saving = NONE, 0
        for _ in range(block):
            arc = arc + 1 if arc + 1 < arc_count else 0
            reduced = _reduced_cost(graph, arc)
            saving = max(-reduced * (graph.arcs[arc].room > 0), reduced * (graph.arcs[arc].flow > 0))
            if saving > best_saving:
                entering, best_saving = arc, saving
        unimproved += block
        if entering != NONE:
            _pivot(graph, entering)
            unimproved = 0


@hot
def _reduced_cost(graph: Graph, index: int) -> int:
    arc = graph.arcs[index]
    return arc.cost + graph.nodes[arc.tail].potential - graph.nodes[arc.head].potential


@hot
def _pivot(graph: Graph, entering: int) -> None:
    """Push flow over the entering arc from `source` to `target`, and back through the tree."""
    nodes, arc = graph.nodes, graph.arcs[entering]
    reduced = _reduced_cost(graph, entering)
    source, target = (arc.tail, arc.head) if reduced < 0 else (arc.head, arc.tail)
    down, up = source, target
    down_room = up_room = UNLIMITED + 1
    down_block = up_block = NONE
    while down != up:
        # Of equally tight arcs, the last one met on the way round from the apex must leave.
        if nodes[down].depth >= nodes[up].depth:
            room = _room(graph, nodes[down].arc, nodes[down].parent)
            if room < down_room:
                down_room, down_block = room, down
            down = nodes[down].parent
        else:
            room = _room(graph, nodes[up].arc, up)
            if room <= up_room:
                up_room, up_block = room, up
            up = nodes[up].parent
    own_room = _room(graph, entering, source)
    amount = min(own_room, down_room, up_room)
    if amount > 0:
        _push(graph, entering, source, amount)
        for node, sign in ((source, -1), (target, 1)):
            while node != up:
                _push(graph, nodes[node].arc, node, sign * amount)
                node = nodes[node].parent
    if up_room == amount:
        _rehang(nodes, up_block, target, source, entering, -abs(reduced))
    elif own_room > amount:
        _rehang(nodes, down_block, source, target, entering, abs(reduced))


@hot
def _room(graph: Graph, index: int, origin: int) -> int:
    arc = graph.arcs[index]
    return arc.room if arc.tail == origin else arc.flow


@hot
def _push(graph: Graph, index: int, origin: int, amount: int) -> None:
    arc = graph.arcs[index]
    forward = amount if arc.tail == origin else -amount
    arc.flow += forward
    arc.room -= forward


@hot
def _rehang(nodes: Records, cut: int, top: int, parent: int, arc: int, offset: int) -> None:
    """Cut off the subtree of `cut`, hang it by its node `top` below `parent`, and raise its potentials."""
    node = top
    while parent != cut:
        old_parent, old_arc, old_depth = nodes[node].parent, nodes[node].arc, nodes[node].depth
        last, deeper = np.uint32(node), nodes[parent].depth + 1 - old_depth
        while True:
            nodes[last].potential += offset
            nodes[last].depth += deeper
            if nodes[nodes[last].next].depth <= old_depth:
                break
            last = nodes[last].next
        _chain(nodes, nodes[node].previous, nodes[last].next)
        _hang(nodes, node, last, parent, arc)
        node, parent, arc = old_parent, node, old_arc


@hot
def _hang(nodes: Records, first: int, last: int | np.uint32, parent: int, arc: int) -> None:
    """The subtree that runs from `first` to `last` becomes the parent's first child."""
    nodes[first].parent, nodes[first].arc = parent, arc
    _chain(nodes, last, nodes[parent].next)
    _chain(nodes, parent, first)


@hot
def _chain(nodes: Records, earlier: int | np.uint32, later: int) -> None:
    nodes[earlier].next, nodes[later].previous = later, earlier
