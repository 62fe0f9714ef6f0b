"""Every routing of a tiny instance, each with its best deliveries. It shares no code with the MILP."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product

from ...errors import InputError
from ...evaluator import Evaluator
from ...instance import Instance
from ...plan import Period, Plan, Stop
from ...rules import CHECKED_RULES, refuse_rules
from .deliveries import Deliveries
from .routings import Routing, Routings

MOST_ROUTINGS = 10_000


def brute_force(instance: Instance) -> list[Plan]:
    """The non-dominated plans among each routing's cheapest and fairest deliveries and some between them."""
    if instance.min_met == "auto":
        raise InputError("brute force needs `min_met` as a number, not 'auto'")
    refuse_rules(instance, CHECKED_RULES, "brute force", "The other solvers check each other")
    evaluator = Evaluator(instance)
    by_period = [list(islice(Routings(evaluator, t), MOST_ROUTINGS + 1)) for t in range(instance.periods)]
    if math.prod(map(len, by_period)) > MOST_ROUTINGS:
        raise InputError(f"it has more than {MOST_ROUTINGS:,} routings")
    front: list[Plan] = []
    deliveries = Deliveries(instance)
    for chosen in product(*by_period):
        for plan in _plans(evaluator, deliveries, chosen):
            if not any(_no_worse(other, plan) for other in front):
                front = [other for other in front if not _no_worse(plan, other)] + [plan]
    return sorted(front, key=lambda plan: plan.values)


def _no_worse(a: Plan, b: Plan) -> bool:
    return all(ours <= theirs + 1e-9 * max(1.0, theirs) for ours, theirs in zip(a.values, b.values))


def _plans(evaluator: Evaluator, deliveries: Deliveries, chosen: Sequence[Routing]) -> Iterator[Plan]:
    good = deliveries.on([routing.trips for routing in chosen])
    for quantities, ways in product(good, product(*(routing.ways for routing in chosen))):
        periods = []
        for t, routes in enumerate(ways):
            loads = ([Stop(j, quantities[t, n, j]) for j, _ in route.stops] for n, route in enumerate(routes))
            periods.append(Period(tuple(r._replace(stops=tuple(load)) for r, load in zip(routes, loads))))
        yield evaluator.plan(periods)
