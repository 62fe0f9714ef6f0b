"""Signs in a front that it wants a field rule which is off. Each sentence names the setting."""

from collections.abc import Iterator
from typing import NamedTuple

from ..model.demand import charged_periods
from ..model.evaluator import Evaluation, Evaluator
from ..model.front import Front
from ..model.plan import SUPERLATIVES, Plan
from .plan_details import amount, some
from .timetable import trips

HOURS_IN_A_DAY = 24
NOTHING = 1e-3  # of a unit


class NamedPlan(NamedTuple):
    name: str
    plan: Plan


def headline_plans(front: Front) -> list[NamedPlan]:
    """The plans that a summary shows."""
    minimized = SUPERLATIVES.get(str(front.details.get("minimize")))
    return [
        NamedPlan(word, front.pick(word)) for word in ([minimized] if minimized else SUPERLATIVES.values())
    ]


def wanted_rules(front: Front) -> list[str]:
    if not front.plans:
        return []
    evaluator, shown = Evaluator(front.instance), headline_plans(front)
    # The others leave goods behind by choice, which no rule would change.
    fullest = max(reversed(shown), key=lambda each: each.plan.demand_met)
    evaluation = evaluator.evaluate(fullest.plan.periods)
    return [
        *_empty_stops(evaluator, shown),
        *_discarded_supply(evaluator, fullest.name, evaluation),
        *_demand_above_any_vehicle(evaluator, evaluation),
        *_overlong_day(evaluator, shown),
    ]


def _empty_stops(evaluator: Evaluator, shown: list[NamedPlan]) -> Iterator[str]:
    if evaluator.instance.visits == "as_needed":
        return
    counts = []
    for name, plan in shown:
        drops = [stop.quantity for period in plan.periods for route in period.routes for stop in route.stops]
        counts.append((sum(drop < NOTHING for drop in drops), len(drops), name))
    empty, stops, name = max(counts, key=lambda count: count[0])
    if empty:
        yield (
            f"{empty:,} of the {name} plan's {stops:,} stops get{'s' * (empty == 1)} nothing. "
            "To skip such empty stops, set visits to as_needed."
        )


def _discarded_supply(evaluator: Evaluator, name: str, evaluation: Evaluation) -> Iterator[str]:
    """It could have helped where a later shortage is more than that period's own unshipped supply."""
    if evaluator.instance.carry_over:
        return
    left = evaluation.left
    least = 1.0 if evaluator.instance.whole_units else NOTHING  # the least that could be delivered
    discarded = helpful = 0.0
    last_helped = 0
    for t, shortages in enumerate(evaluation.shortage):
        lacking = sum(short for short in shortages if short >= least) - sum(left[t])
        if (help_now := min(discarded, lacking)) >= helpful + least:
            helpful, last_helped = help_now, t
        discarded += sum(left[t])
    if helpful:
        by_depot = dict(zip(evaluator.depots, map(sum, zip(*left[:last_helped]))))
        depots = some(
            [depot for depot in sorted(by_depot, key=lambda id: -by_depot[id]) if by_depot[depot] > NOTHING]
        )
        yield (
            f"In the {name} plan, {amount(sum(by_depot.values()))} of supply at {depots} is discarded "
            f"unshipped, and {amount(helpful)} is lacking later. "
            "If depots keep their stock, set carry_over to true."
        )


def _demand_above_any_vehicle(evaluator: Evaluator, evaluation: Evaluation) -> Iterator[str]:
    """Only where the point is left short of it: stock in hand, or a delivery ahead, may cover it."""
    instance = evaluator.instance
    if instance.split_deliveries:
        return
    found = []
    for j, point in enumerate(instance.points):
        allowed = [
            v for v in instance.vehicles if v.count != 0 and (point.access is None or v.id in point.access)
        ]
        capacity = max((vehicle.capacity for vehicle in allowed), default=0.0)
        owed, owed_before, received, lumps = point.backlog, 0.0, 0.0, [0.0]
        for t in charged_periods(instance, point):
            owed += point.demand[t]
            received += evaluation.delivered[t][j]
            if owed - received > NOTHING:
                lumps.append(owed - owed_before)
            owed_before = max(0.0, owed)
        if allowed and max(lumps) > capacity + NOTHING:
            found.append((max(lumps), capacity, point.id))
    if found:
        demand, capacity, point = max(found)
        others = f" It is one of {len(found):,} such points." * (len(found) > 1)
        yield (
            f"{point} needs more in one period than any vehicle can bring: {amount(demand)} against "
            f"{amount(capacity)}.{others} To let several trips call there, set split_deliveries to true."
        )


def _overlong_day(evaluator: Evaluator, shown: list[NamedPlan]) -> Iterator[str]:
    """Only positions in degrees tell that time is in hours."""
    if any(site.lat is None for site in evaluator.instance.sites):
        return
    days = [
        (trip.worked, name, trip.vehicle.id)
        for name, plan in shown
        for period in plan.periods
        for trip in trips(evaluator, period)
        if trip.vehicle.shift is None
    ]
    hours, name, vehicle = max(days, key=lambda day: day[0], default=(0.0, "", ""))
    if hours > HOURS_IN_A_DAY:
        yield (
            f"In the {name} plan, a vehicle of type {vehicle} is on the road for {hours:,.1f} hours. "
            "To limit the working day, give it a shift."
        )
