"""Signs in a front that it wants a field rule which is off. Each sentence names the setting."""

from collections.abc import Iterator

import numpy as np

from ...model.front import Front
from ...model.instance import Instance
from ...model.messages import some
from ...model.plan import SUPERLATIVES, Plan
from ..plan_details import amount, site_names
from ..timed_plan import IndexedInstance, TimedPlan
from ..working_day import overlong_day
from .bottlenecks import largest_loads

NOTHING = 1e-3  # of a unit


def headline_plans(front: Front) -> list[tuple[str, Plan]]:
    """The plans that a summary shows, with their names."""
    minimized = SUPERLATIVES.get(str(front.details.get("minimize")))
    return [(word, front.pick(word)) for word in ([minimized] if minimized else SUPERLATIVES.values())]


def wanted_rules(front: Front, indexed: IndexedInstance | None = None) -> list[str]:
    if not front.plans:
        return []
    instance, indexed = front.instance, indexed or IndexedInstance(front.instance)
    shown = {name: TimedPlan(indexed, plan.periods) for name, plan in headline_plans(front)}
    # The others leave goods behind by choice, which no rule would change.
    fullest = max(reversed(shown), key=lambda name: front.pick(name).demand_met)
    return [
        *_empty_stops(instance, shown),
        *_discarded_supply(instance, fullest, shown[fullest]),
        *_demand_above_any_vehicle(instance, shown[fullest]),
        *overlong_day(instance, {name: plan.trips for name, plan in shown.items()}),
    ]


def _empty_stops(instance: Instance, shown: dict[str, TimedPlan]) -> Iterator[str]:
    if instance.visits == "as_needed":
        return
    counts = {name: int((plan.quantity < NOTHING).sum()) for name, plan in shown.items()}
    name = max(counts, key=lambda name: counts[name])
    if empty := counts[name]:
        yield (
            f"{empty:,} of the {name} plan's {len(shown[name].point):,} stops get{'s' * (empty == 1)} "
            "nothing. To skip such empty stops, set visits to as_needed."
        )


def _discarded_supply(instance: Instance, name: str, plan: TimedPlan) -> Iterator[str]:
    """It could have helped where a later shortage is more than that period's own unshipped supply."""
    if instance.carry_over:
        return
    held = np.array([depot.supply for depot in instance.depots]).T
    held[0] += [depot.stock for depot in instance.depots]
    left = np.maximum(0.0, held - plan.shipped)
    least = 1.0 if instance.whole_units else NOTHING  # the least that could be delivered
    discarded = helpful = 0.0
    last_helped = 0
    for t, shortages in enumerate(plan.shortage):
        lacking = shortages[shortages >= least].sum() - left[t].sum()
        if (help_now := min(discarded, lacking)) >= helpful + least:
            helpful, last_helped = help_now, t
        discarded += left[t].sum()
    if helpful:
        lost, names = left[:last_helped].sum(axis=0), site_names(instance)
        depots = some([names[i] for i in np.argsort(-lost, kind="stable") if lost[i] > NOTHING])
        yield (
            f"In the {name} plan, {amount(lost.sum())} of supply at {depots} is discarded "
            f"unshipped, and {amount(helpful)} is lacking later. "
            "If depots keep their stock, set carry_over to true."
        )


def _demand_above_any_vehicle(instance: Instance, plan: TimedPlan) -> Iterator[str]:
    """Only where the point is left short of it: stock in hand, or a delivery ahead, may cover it."""
    if instance.split_deliveries:
        return
    capacity, owed = largest_loads(plan.problem), plan.problem.nominal_need
    lumps = owed.copy()
    lumps[1:] -= np.maximum(0.0, owed[:-1])
    largest = (lumps * (plan.problem.active & (owed - plan.received > NOTHING))).max(axis=0)
    found = np.flatnonzero((capacity > 0) & (largest > capacity + NOTHING))
    if len(found):
        j = found[largest[found].argmax()]
        point = site_names(instance)[len(instance.depots) + j]
        others = f" It is one of {len(found):,} such points." * (len(found) > 1)
        yield (
            f"{point} needs more in one period than any vehicle can bring: {amount(largest[j])} against "
            f"{amount(capacity[j])}.{others} To let several trips call there, set split_deliveries to true."
        )
