"""Compiled pricing of ng-routes (Baldacci, Mingozzi and Roberti 2011) whose stops choose their own loads.

A route remembers a point for as long as it stays among points that have it as a neighbour, and never calls
at one that it remembers. Every real route is such a route. Loads are whole steps of a vehicle's capacity.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.compiling import cached

FORBIDDEN = DEPOT = -1
# A label must beat its rivals by this much, or rounding errors could drive a route in circles.
MARGIN = 2e-6
MOST_LABELS = 500_000
LABEL = np.dtype(
    [("cost", float), ("point", np.int32), ("memory", np.int32), ("load", np.int32), ("parent", np.int32)]
)


class ReducedCosts(NamedTuple):
    """Those of one departure. A leg's includes the prize at its end."""

    first_leg: np.ndarray  # [point]
    leg: np.ndarray  # [point, point]
    last_leg: np.ndarray  # [point]
    earnings: np.ndarray  # [point, steps left there]; -inf beyond what pays


class Found(NamedTuple):
    """Labels alternate: a route arrives at a point, and leaves it with more load spent."""

    labels: np.ndarray
    reduced: np.ndarray  # [point]: of the best route that ends there, or 0
    ends: np.ndarray  # [point]: that route's last label
    tolls: np.ndarray  # [point]: added to its stops, so that no circle of empty stops pays
    circles: np.ndarray  # [point, 2]: the last and the first leaving label of such a circle
    complete: bool  # false if the labels ran out, and so a better route may exist


def memory_table(closeness: np.ndarray, neighbours: int) -> np.ndarray:
    """[point, memory, next point]: the memory there, or FORBIDDEN. Bit b is a point's b-th neighbour."""
    points = len(closeness)
    near = np.argsort(np.where(np.eye(points), np.inf, closeness), axis=1, kind="stable")
    near = near[:, : min(neighbours, points - 1)]
    bits = np.zeros((points, points), np.int16)  # [whose memory, of which point]
    np.put_along_axis(bits, near, 1 << np.arange(near.shape[1]), 1)
    memories = np.arange(1 << near.shape[1])
    table = np.repeat(bits.T[:, None], len(memories), axis=1)
    for bit, remembered in enumerate(near.T):
        table[:, memories >> bit & 1 == 1] |= bits.T[remembered, None]
    table[(bits[:, None] & memories[:, None] > 0) | np.eye(points, dtype=bool)[:, None]] = FORBIDDEN
    return table


@cached
def best_ng_routes(costs: ReducedCosts, table: np.ndarray) -> Found:
    points, memories, steps = len(table), table.shape[1], costs.earnings.shape[1]
    labels, earlier = np.empty(MOST_LABELS, LABEL), np.empty(MOST_LABELS, np.int32)
    # The least cost so far, among labels that remember no more than this.
    arrived, left = np.full((points, memories), np.inf), np.full((points, memories), np.inf)
    latest = np.full(points, -1, np.int32)  # with `earlier`, a list of the arrivals at each point
    reduced, ends = np.zeros(points), np.full(points, -1)
    tolls, circles = np.zeros(points), np.full((points, 2), -1)
    waiting = np.empty(MOST_LABELS, np.int32)
    cheapest, source = np.full(memories, np.inf), np.zeros(memories, np.int32)
    paying = (costs.earnings > -np.inf).sum(1)
    count = 0
    for point in range(points):
        if costs.first_leg[point] < np.inf:
            _record(labels, count, arrived, costs.first_leg[point], point, 0, 0, DEPOT)
            earlier[count], latest[point] = -1, count
            count += 1
    for load in range(steps):
        queued = 0
        for point in range(points):
            if count + memories > MOST_LABELS:
                return Found(labels, reduced, ends, tolls, circles, False)
            arrival = latest[point]
            while arrival >= 0 and load - labels[arrival]["load"] < paying[point]:
                cost = labels[arrival]["cost"] - costs.earnings[point, load - labels[arrival]["load"]]
                if cost < cheapest[labels[arrival]["memory"]]:
                    cheapest[labels[arrival]["memory"]], source[labels[arrival]["memory"]] = cost, arrival
                arrival = earlier[arrival]
            for memory in range(memories):
                if cheapest[memory] < left[point, memory] - MARGIN:
                    _record(labels, count, left, cheapest[memory], point, memory, load, source[memory])
                    waiting[queued] = count
                    queued, count = queued + 1, count + 1
                cheapest[memory] = np.inf
        taken = 0
        while taken < queued:
            leaving = waiting[taken]
            taken += 1
            label = labels[leaving]
            here, memory, so_far = label["point"], label["memory"], label["cost"]
            if so_far > left[here, memory]:
                continue
            if count + 4 * points > MOST_LABELS:
                return Found(labels, reduced, ends, tolls, circles, False)
            if so_far + costs.last_leg[here] < reduced[here]:
                reduced[here], ends[here] = so_far + costs.last_leg[here], leaving
            for point in range(points):
                cost = so_far + costs.leg[here, point] + tolls[point]
                if cost >= arrived[point, 0] - MARGIN:
                    continue
                kept = int(table[here, memory, point])
                if kept == FORBIDDEN or cost >= arrived[point, kept] - MARGIN:
                    continue
                start = _circle_start(labels, leaving, point, cost)
                if start >= 0:
                    if circles[point, 0] < 0:
                        # Two labels close the circle. They only describe it, and are never extended.
                        _write(labels, count, cost, point, kept, load, leaving)
                        _write(labels, count + 1, cost, point, kept, load, count)
                        circles[point, 0], circles[point, 1] = count + 1, start
                        count += 2
                    tolls[point] += labels[start]["cost"] - cost
                    cost = labels[start]["cost"]
                    if cost >= arrived[point, kept] - MARGIN:
                        continue
                _record(labels, count, arrived, cost, point, kept, load, leaving)
                earlier[count], latest[point] = latest[point], count
                count += 1
                if cost < left[point, kept] - MARGIN:
                    _record(labels, count, left, cost, point, kept, load, count - 1)
                    waiting[queued] = count
                    queued, count = queued + 1, count + 1
    return Found(labels, reduced, ends, tolls, circles, True)


@cached
def _record(
    labels: np.ndarray,
    place: int,
    least: np.ndarray,
    cost: float,
    point: int,
    memory: int,
    load: int,
    parent: int,
) -> None:
    _write(labels, place, cost, point, memory, load, parent)
    for more in range(least.shape[1]):
        if more & memory == memory:
            least[point, more] = min(least[point, more], cost)


@cached
def _write(
    labels: np.ndarray, place: int, cost: float, point: int, memory: int, load: int, parent: int
) -> None:
    label = labels[place]
    label["cost"], label["point"], label["memory"] = cost, point, memory
    label["load"], label["parent"] = load, parent


@cached
def _circle_start(labels: np.ndarray, leaving: int, point: int, cost: float) -> int:
    """The label with which this route left `point` before, at the same load and a higher cost; or -1."""
    load = labels[leaving]["load"]
    while leaving >= 0 and labels[leaving]["load"] == load:
        if labels[leaving]["point"] == point and labels[leaving]["cost"] > cost + MARGIN:
            return leaving
        leaving = int(labels[labels[leaving]["parent"]]["parent"])
    return -1


@cached
def stops_of(labels: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """[stop, 4]: the walk, the point before or DEPOT, the point, and the steps left there.

    Each row of `spans` is a walk: from a label back to, but without, another leaving one or the DEPOT.
    """
    stops = []
    for walk in range(len(spans)):
        leaving = spans[walk, 0]
        while leaving != spans[walk, 1]:
            arrival = labels[labels[leaving]["parent"]]
            before = DEPOT if arrival["parent"] == DEPOT else labels[arrival["parent"]]["point"]
            steps = labels[leaving]["load"] - arrival["load"]
            stops.append((walk, np.int64(before), np.int64(arrival["point"]), np.int64(steps)))
            leaving = np.int64(arrival["parent"])
    return np.array(stops)
