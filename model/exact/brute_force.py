"""Every routing of a tiny instance, each with its best deliveries. It shares no code with the MILP."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, combinations, islice, pairwise, permutations, product
from typing import NamedTuple

from ..demand import active_periods
from ..errors import InputError
from ..evaluator import Evaluator
from ..instance import Depot, Instance, Point, Vehicle
from ..plan import Period, Plan, Route, Stop
from .plain_flow import Load, Quantities, best_deliveries

MOST_POINTS, MOST_ROUTINGS = 7, 10_000
TIE_BREAK = 1e-9


class Outing(NamedTuple):
    """A vehicle's load, and each order of its stops that is not both longer and slower than another."""

    load: Load
    orders: list[tuple[str, ...]]


def brute_force(instance: Instance) -> list[Plan]:
    """The non-dominated plans among each routing's cheapest and fairest deliveries and some between them."""
    evaluator = Evaluator(instance)
    by_period = [list(islice(_routings(evaluator, t), MOST_ROUTINGS + 1)) for t in range(instance.periods)]
    if math.prod(map(len, by_period)) > MOST_ROUTINGS:
        raise InputError(f"it has more than {MOST_ROUTINGS:,} routings")
    front: list[Plan] = []
    for routing in product(*by_period):
        for plan in _plans(evaluator, list(chain(*routing))):
            if not any(_no_worse(other, plan) for other in front):
                front = [other for other in front if not _no_worse(plan, other)] + [plan]
    return sorted(front, key=lambda plan: plan.values)


def _no_worse(a: Plan, b: Plan) -> bool:
    return all(ours <= theirs + 1e-9 * max(1.0, theirs) for ours, theirs in zip(a.values, b.values))


def _routings(evaluator: Evaluator, period: int) -> Iterator[list[Outing]]:
    instance = evaluator.instance
    points = tuple(point for point in instance.points if period in active_periods(point))
    if len(points) > MOST_POINTS:
        raise InputError(f"it has more than {MOST_POINTS} points in a period")
    orders = cache(lambda depot, group: _orders(evaluator, evaluator.depots[depot], group))

    def extend(waiting: tuple[Point, ...], used: Counter[Vehicle]) -> Iterator[list[Outing]]:
        if not waiting:
            yield []
            return
        idle = [v for v in instance.vehicles if v.count is None or used[v] < v.count]
        groups = [
            (waiting[0], *more) for size in range(len(waiting)) for more in combinations(waiting[1:], size)
        ]
        for group, depot, vehicle in product(groups, instance.depots, idle):
            if tours := orders(depot.id, group):
                rest = tuple(point for point in waiting if point not in group)
                for others in extend(rest, used + Counter([vehicle])):
                    yield [Outing(Load(period, depot, vehicle, group), tours), *others]

    return extend(points, Counter())


def _orders(evaluator: Evaluator, depot: Depot, group: Sequence[Point]) -> list[tuple[str, ...]]:
    lengths = {}
    for order in permutations(group):
        legs = [evaluator.leg(a, b) for a, b in pairwise((depot, *order, depot))]
        if None not in legs:
            distance, time = map(math.fsum, zip(*filter(None, legs)))
            lengths[distance, time] = tuple(point.id for point in order)
    kept, quickest = [], math.inf
    for (_, time), order in sorted(lengths.items()):
        if time < quickest:
            kept, quickest = [*kept, order], time
    return kept


def _plans(evaluator: Evaluator, outings: list[Outing]) -> Iterator[Plan]:
    deliveries = _deliveries(evaluator.instance, [outing.load for outing in outings])
    for quantities, orders in product(deliveries, product(*(outing.orders for outing in outings))):
        routes: list[list[Route]] = [[] for _ in range(evaluator.instance.periods)]
        for ((period, depot, vehicle, _), _), order in zip(outings, orders):
            stops = tuple(Stop(point, quantities[point, period]) for point in order)
            routes[period].append(Route(depot.id, vehicle.id, stops))
        yield evaluator.plan([Period(tuple(period)) for period in routes])


def _deliveries(instance: Instance, loads: list[Load]) -> list[Quantities]:
    typical = max(max(point.backlog, *point.demand) for point in instance.points)
    cheapest = best_deliveries(instance, loads, per_unit=1.0, per_disutility=TIE_BREAK * typical)
    fairest = best_deliveries(instance, loads, per_unit=TIE_BREAK, per_disutility=typical)
    if instance.whole_units or all(math.isclose(q, fairest[key]) for key, q in cheapest.items()):
        return [cheapest, fairest]
    blends = [
        {key: q + share * (fairest[key] - q) for key, q in cheapest.items()} for share in (1 / 3, 2 / 3)
    ]
    return [cheapest, fairest, *blends]
