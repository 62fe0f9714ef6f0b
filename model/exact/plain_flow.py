"""The brute force's deliveries for fixed routes: a min-cost flow by successive cheapest paths."""

import math
from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..demand import active_periods, cumulative_need, disutility, reference_demand
from ..instance import Depot, Instance, Point, Vehicle

SOURCE, SINK = "source", "sink"
# Costs are whole multiples of this, so that no rounding can make a cycle look gainful.
COST_UNIT = 2.0**-100

Quantities = dict[tuple[str, int], float]  # by point and period


class Load(NamedTuple):
    period: int
    depot: Depot
    vehicle: Vehicle
    points: tuple[Point, ...]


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
            for edge in self.leaving[node := queue.popleft()]:
                if edge.room > 0 and cost[node] + edge.cost < cost.get(edge.head, math.inf):
                    cost[edge.head], via[edge.head] = cost[node] + edge.cost, edge
                    queue.append(edge.head)
        path = [via[SINK]] if cost.get(SINK, 0) < 0 else []
        while path and path[-1].tail != SOURCE:
            path.append(via[path[-1].tail])
        return path


def best_deliveries(
    instance: Instance, loads: Sequence[Load], per_unit: float, per_disutility: float
) -> Quantities:
    """Those with the least weighted sum of shortage and disutility."""
    usable = math.floor if instance.whole_units else float
    flow, unloading = Flow(), {}
    for (depot, period), supply in {
        (load.depot.id, load.period): load.depot.supply[load.period] for load in loads
    }.items():
        flow.add(SOURCE, (depot, period), usable(supply))
    for number, (period, depot, vehicle, points) in enumerate(loads):
        flow.add((depot.id, period), number, usable(vehicle.capacity))
        for point in points:
            unloading[point.id, period] = flow.add(number, (point.id, period), math.inf)
    for point in instance.points:
        periods, needs = active_periods(point), cumulative_need(instance, point)
        for t in periods:
            # All that a point has received so far flows on to its next period, lowering this one's shortage.
            onward = SINK if t == periods[-1] else (point.id, t + 1)
            for room, relief, fairness in _steps(needs[t], reference_demand(point, t), instance.whole_units):
                flow.add((point.id, t), onward, room, -per_unit * relief - per_disutility * fairness)
    flow.fill()
    return {visit: max(0.0, edge.room) for visit, edge in unloading.items()}


@lru_cache(maxsize=1024)
def _steps(need: float, reference: float, whole_units: bool) -> list[tuple[float, float, float]]:
    """Stretches of the amount received, with the fall in shortage and in disutility for each unit."""
    kinks = {0.0, *(max(0.0, need - share * reference) for share in (0.0, 0.25, 0.5, 0.75))}
    if whole_units:
        kinks = {rounded(kink) for kink in kinks for rounded in (math.floor, math.ceil)}
    steps = []
    for low, high in pairwise(sorted(kinks)):
        before, after = max(0.0, need - low), max(0.0, need - high)
        fairness = disutility(before / reference) - disutility(after / reference)
        steps.append((high - low, (before - after) / (high - low), fairness / (high - low)))
    return [*steps, (math.inf, 0.0, 0.0)]
