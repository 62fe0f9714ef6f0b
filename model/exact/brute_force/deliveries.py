"""The best deliveries on fixed trips: a flow from depots, through trips, along the periods of each point."""

import math
from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise
from statistics import fmean
from typing import NamedTuple

from ...demand import (
    charged_periods,
    cumulative_need,
    disutility,
    proportional_disutility,
    reference_demand,
    total_owed,
)
from ...evaluator import storage_limits
from ...fields import Point
from ...instance import Instance
from .routings import StopSet

SOURCE, SINK, MET = "source", "sink", "met"
ROUNDING = 1e-9
# Costs are whole multiples of this, so that no rounding can make a cycle look gainful.
COST_UNIT = 2.0**-100
TIE_BREAK = 1e-9
RELUCTANCE = 1e-12  # the price of shipping a unit, so that rounding alone never ships one
COMPULSORY = -(2.0**80)  # an edge at this price is filled, if any flow can fill it

Quantities = dict[tuple[int, int, str], float]  # by period, number of the trip, and point
Trips = Sequence[Sequence[StopSet]]  # by period


class Step(NamedTuple):
    """A stretch of all that a point has received, and what each unit of it adds to the objectives."""

    room: float
    cost: float
    disutility: float


class Quota(NamedTuple):
    """One way to reach `min_met`: these points get all they are owed, and `rest` is met in whole units."""

    in_full: tuple[str, ...]
    rest: float


@dataclass(eq=False)
class Edge:
    tail: Hashable
    head: Hashable
    room: float
    cost: int


class Flow:
    """A min-cost flow by successive cheapest paths."""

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


class Deliveries:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.steps, self.quotas = instance, _steps(instance), list(_quotas(instance))
        self.capacity = {vehicle.id: _usable(instance, vehicle.capacity) for vehicle in instance.vehicles}
        self.holding_cost = {depot.id: depot.holding_cost for depot in instance.depots}
        self.typical = max(max(point.backlog, *point.demand) for point in instance.points)
        sites = (*instance.depots, *instance.points)
        self.price = max(instance.shortage_penalty, *(site.holding_cost for site in sites)) or 1.0

    def on(self, trips: Trips) -> Iterator[Quantities]:
        """The cheapest and the fairest, and two blends of them. Nothing, if `min_met` is out of reach."""
        for quota in self.quotas:
            if (cheapest := self._best(trips, quota, 1 / self.price, TIE_BREAK * self.typical)) is None:
                continue
            fairest = self._best(trips, quota, TIE_BREAK / self.price, self.typical) or cheapest
            yield cheapest
            if not all(math.isclose(q, fairest[key]) for key, q in cheapest.items()):
                yield fairest
                for share in () if self.instance.whole_units else (1 / 3, 2 / 3):
                    yield {key: q + share * (fairest[key] - q) for key, q in cheapest.items()}

    def _best(self, trips: Trips, quota: Quota, per_cost: float, per_disutility: float) -> Quantities | None:
        flow, unloading = Flow(), {}
        _add_depots(flow, self.instance)
        for t, period in enumerate(trips):
            for n, trip in enumerate(period):
                saved = per_cost * self.holding_cost[trip.depot] * (self.instance.periods - t)
                flow.add((trip.depot, t), (t, n), self.capacity[trip.vehicle], RELUCTANCE - saved)
                unloading |= {(t, n, j): flow.add((t, n), (j, t), math.inf) for j in trip.points}
        for (point, t), steps in self.steps.items():
            # All that a point has received so far flows on to its next period.
            for room, cost, unfairness in steps:
                flow.add((point, t), (point, t + 1), room, per_cost * cost + per_disutility * unfairness)
        compulsory = _add_min_met(flow, self.instance, quota)
        flow.fill()
        if any(edge.room > ROUNDING + 1e-13 * quota.rest for edge in compulsory):
            return None
        return {visit: max(0.0, edge.room) for visit, edge in unloading.items()}


def _quotas(instance: Instance) -> Iterator[Quota]:
    """A whole unit that ends a fractional debt counts only in part, so each choice of those is tried."""
    floor = float(instance.min_met or 0) * sum(map(total_owed, instance.points))
    if not (floor and instance.whole_units):
        yield Quota((), floor)
        return
    fractions = {
        point.id: total_owed(point) % 1 for point in instance.points if total_owed(point) % 1 > ROUNDING
    }
    for size in range(len(fractions) + 1):
        for chosen in combinations(fractions, size):
            yield Quota(chosen, max(0, math.ceil(floor - sum(fractions[j] for j in chosen) - ROUNDING)))


def _usable(instance: Instance, amount: float) -> float:
    return math.floor(amount + ROUNDING) if instance.whole_units and amount < math.inf else amount


def _add_depots(flow: Flow, instance: Instance) -> None:
    for depot in instance.depots:
        arriving = [depot.stock + depot.supply[0], *depot.supply[1:]]
        if instance.carry_over:
            so_far = [_usable(instance, amount) for amount in accumulate(arriving, initial=0)]
            arriving = [after - before for before, after in pairwise(so_far)]
            for t in range(instance.periods - 1):
                flow.add((depot.id, t), (depot.id, t + 1), math.inf)
        for t, amount in enumerate(arriving):
            flow.add(SOURCE, (depot.id, t), _usable(instance, amount))


def _add_min_met(flow: Flow, instance: Instance, quota: Quota) -> list[Edge]:
    """Returns the edges that must be full."""
    for point in instance.points:
        flow.add((point.id, instance.periods), SINK, math.inf)
    if not instance.min_met:
        return []
    reverses = [flow.add(MET, SINK, quota.rest, COMPULSORY)]
    for point in instance.points:
        end, owed = (point.id, instance.periods), _usable(instance, total_owed(point))
        if point.id in quota.in_full:
            reverses += [flow.add(end, SINK, 1, COMPULSORY), flow.add(end, MET, owed, COMPULSORY)]
        else:
            flow.add(end, MET, owed)
    flow.add(MET, SINK, math.inf)
    return [flow.reverse[edge] for edge in reverses]


def _steps(instance: Instance) -> dict[tuple[str, int], list[Step]]:
    steps = {}
    for t in range(instance.periods):
        charged = [point for point in instance.points if t in charged_periods(instance, point)]
        needs = {point.id: max(0.0, cumulative_need(instance, point)[t]) for point in charged}
        mean_need = fmean([need for need in needs.values() if need] or [1])
        for point in instance.points:
            steps[point.id, t] = list(_point_steps(instance, point, t, needs.get(point.id, 0.0), mean_need))
    return steps


def _point_steps(instance: Instance, point: Point, t: int, need: float, mean_need: float) -> Iterator[Step]:
    used, reference = point.backlog + sum(point.demand[: t + 1]), reference_demand(point, t)

    def values(received: float) -> tuple[float, float]:
        short, held = max(0.0, need - received), point.holding_cost * max(0.0, received - used)
        if not short:
            return held, 0.0
        if instance.fairness == "proportional":
            unfairness = need / mean_need * proportional_disutility(short / need)
        else:
            unfairness = disutility(short / reference)
        return held + point.priority * instance.shortage_penalty * short, point.priority * unfairness

    if instance.fairness == "proportional":
        kinks = {need * tenths / 10 for tenths in range(11)}
    else:
        kinks = {need - share * reference for share in (0.0, 0.25, 0.5, 0.75)}
    # Rounded, since the slope between two all but equal kinks would be noise.
    kinks = {float(f"{max(0.0, kink):.13g}") for kink in (0.0, used, *kinks)}
    if instance.whole_units:
        kinks = {rounded(kink) for kink in kinks for rounded in (math.floor, math.ceil)}
    most = _usable(instance, storage_limits(point)[t])
    for low, high in pairwise(sorted(kinks)):
        if low < most:
            cost, unfairness = ((b - a) / (high - low) for a, b in zip(values(low), values(high)))
            yield Step(min(high, most) - low, cost, unfairness)
    if max(kinks) < most:
        yield Step(most - max(kinks), point.holding_cost, 0.0)
