"""Minimum-cost circulation by the primal network simplex method, in integers so that it is exact.

Node 0 is the root. The caller supplies any feasible flow, and the nearer that is to the optimum, the fewer
pivots it takes. Every node can always send flow to the root along the tree ("strong feasibility"), which
rules out cycling.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import Records, helper, hot

ARC = np.dtype([("tail", "i4"), ("head", "i4"), ("cost", "i8"), ("room", "i8"), ("flow", "i8")], align=True)
TREE_FIELDS = ("parent", "arc", "depth", "child", "left", "right", "free_arcs", "pending")
NODE = np.dtype([("potential", "i8")] + [(name, "i4") for name in TREE_FIELDS], align=True)
UNLIMITED = 2**62
NONE = -1


class Graph(NamedTuple):
    arcs: Records  # `room` is the capacity not yet used
    nodes: Records  # `arc` joins a node to its parent; `left` and `right` are its siblings
    next_free: np.ndarray  # [arc, end]: chains the arcs at a node that are neither empty nor full


@helper
def span(graph: Graph, arc_count: int, first_arc: int) -> None:
    """Build the starting tree from the arcs that are neither empty nor full, and from others where needed.

    Taken in a circle from `first_arc`, the arcs must lead to the root from nodes ever farther from it.
    """
    for node in graph.nodes:
        node.potential, node.depth, node.child, node.free_arcs = 0, NONE, NONE, NONE
    for index in range(arc_count):
        arc = graph.arcs[index]
        if arc.flow > 0 and arc.room > 0:
            for end, node in enumerate((arc.tail, arc.head)):
                graph.next_free[index, end] = graph.nodes[node].free_arcs
                graph.nodes[node].free_arcs = index
    graph.nodes[0].depth = 0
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
    nodes, stack = graph.nodes, start
    nodes[start].pending = NONE
    while stack != NONE:
        node, stack = stack, nodes[stack].pending
        index = nodes[node].free_arcs
        while index != NONE:
            arc = graph.arcs[index]
            other, end = (arc.head, 0) if arc.tail == node else (arc.tail, 1)
            if nodes[other].depth == NONE:
                _grow_leaf(graph, other, node, index)
                nodes[other].pending, stack = stack, other
            index = graph.next_free[index, end]


@hot
def _grow_leaf(graph: Graph, node: int, parent: int, index: int) -> None:
    arc, leaf = graph.arcs[index], graph.nodes[node]
    leaf.depth = graph.nodes[parent].depth + 1
    leaf.potential = graph.nodes[parent].potential + (-arc.cost if arc.tail == node else arc.cost)
    _link(graph.nodes, node, parent, index)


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


@helper
def _rehang(nodes: Records, cut: int, top: int, parent: int, arc: int, shift: int) -> None:
    """Cut off the subtree of `cut`, hang it by its node `top` below `parent`, and shift its potentials."""
    node = top
    while parent != cut:
        old_parent, old_arc = nodes[node].parent, nodes[node].arc
        _unlink(nodes, node)
        _link(nodes, node, parent, arc)
        node, parent, arc = old_parent, node, old_arc
    node = top
    while True:
        nodes[node].potential += shift
        nodes[node].depth = nodes[nodes[node].parent].depth + 1
        if nodes[node].child != NONE:
            node = nodes[node].child
            continue
        while node != top and nodes[node].right == NONE:
            node = nodes[node].parent
        if node == top:
            return
        node = nodes[node].right


@hot
def _link(nodes: Records, index: int, parent: int, arc: int) -> None:
    node = nodes[index]
    node.parent, node.arc, node.left, node.right = parent, arc, NONE, nodes[parent].child
    if node.right != NONE:
        nodes[node.right].left = index
    nodes[parent].child = index


@hot
def _unlink(nodes: Records, index: int) -> None:
    node = nodes[index]
    if node.left == NONE:
        nodes[node.parent].child = node.right
    else:
        nodes[node.left].right = node.right
    if node.right != NONE:
        nodes[node.right].left = node.left
