"""A min-cost flow by successive cheapest paths, in plain Python."""

import math
from collections import defaultdict, deque
from collections.abc import Hashable
from dataclasses import dataclass

SOURCE, SINK = "source", "sink"
# Costs are whole multiples of this, so that no rounding can make a cycle look gainful.
COST_UNIT = 2.0**-100


@dataclass(eq=False)
class Edge:
    tail: Hashable
    head: Hashable
    room: float
    cost: int


class Flow:
    def __init__(self) -> None:
        self.leaving: dict[Hashable, list[Edge]] = defaultdict(list)
        self.reverse: dict[Edge, Edge] = {}

    def add(self, tail: Hashable, head: Hashable, room: float, cost: float = 0.0) -> Edge:
        """Returns the reverse edge, whose room is the flow sent."""
        units = round(cost / COST_UNIT)
        forward, backward = Edge(tail, head, room, units), Edge(head, tail, 0.0, -units)
        if room:
            self.leaving[tail].append(forward)
            self.leaving[head].append(backward)
        self.reverse |= {forward: backward, backward: forward}
        return backward

    def fill(self) -> None:
        while path := self._gainful_path():
            amount = min(edge.room for edge in path)
            for edge in path:
                edge.room -= amount
                self.reverse[edge].room += amount

    def _gainful_path(self) -> list[Edge]:
        cost: dict[Hashable, int] = {SOURCE: 0}
        via: dict[Hashable, Edge] = {}
        queue: deque[Hashable] = deque([SOURCE])
        while queue:
            so_far = cost[node := queue.popleft()]
            for edge in self.leaving[node]:
                if edge.room > 0 and so_far + edge.cost < cost.get(edge.head, math.inf):
                    cost[edge.head], via[edge.head] = so_far + edge.cost, edge
                    queue.append(edge.head)
        path = [via[SINK]] if cost.get(SINK, 0) < 0 else []
        while path and path[-1].tail != SOURCE:
            path.append(via[path[-1].tail])
        return path
