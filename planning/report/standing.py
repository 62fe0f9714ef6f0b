"""Sentences on where a front stands: what is proven, the field rules that it follows and those it wants."""

import math
from collections.abc import Iterator

import numpy as np

from ...model.fields import KEYS, SETTINGS
from ...model.front import Front
from ...model.front.resolution import rounded_up
from ...model.front.wording import gaps_in_words
from ...model.instance import Instance
from ...model.messages import some
from ...model.plan import OBJECTIVES, SUPERLATIVES, Plan
from ...model.rules import rules_in_use, value_in_words
from ..plan_details import amount, site_names
from ..timed_plan import IndexedInstance, TimedPlan
from ..working_day import overlong_day

NOTHING = 1e-3  # of a unit


def standing(front: Front) -> list[str]:
    sentences = proof(front)
    if floor := floor_sentence(front):
        sentences.append(floor)
    if front.stopped_by:
        sentences.append(f"The search was stopped by {front.stopped_by}.")
    return sentences + [f"{gap.capitalize()}." for gap in gaps_in_words(front)]


def proof(front: Front) -> list[str]:
    """What is proven of the front as a whole, and of which plans that speaks."""
    details, proven = front.details, front.stated("proven_resolution")
    if front.is_entire:
        sentences = [f"This is the entire front: it matches every possible plan{_tolerance(front)}."]
    elif not front.complete:
        sentences = ["Better plans may exist."]
    elif details.get("minimize"):
        sentences = [f"Proven optimal for {details['minimize']}."]
    else:
        resolution = f" at resolution {details['resolution']}" if details.get("resolution") else ""
        sentences = [f"The front is proven complete{resolution}."]
    if proven is not None and not front.is_entire:
        match = "a plan or segment" if front.segments else "a plan"
        sentences.append(
            f"It is proven to resolution {claimed(proven)}: for every possible plan, it has {match} that "
            f"is at most {claimed(100 * proven)}% worse in each objective{_tolerance(front)}."
        )
    if caps := [f"{name} ≤ {cap:.15g}" for name, cap in zip(OBJECTIVES, front.caps) if cap < math.inf]:
        sentences.append(f"Only plans with {' and '.join(caps)} count.")
    if own := front.listed("own_constraints"):
        sentences.append(f"Only plans that meet your own constraints count: {', '.join(own)}.")
    return sentences


def _tolerance(front: Front) -> str:
    if not any(front.tolerance):
        return ""
    time, cost, disutility = map(claimed, front.tolerance)
    return f", to a tolerance of {time} in time, {cost} in cost and {disutility} in disutility"


def claimed(amount: float) -> str:
    """Rounded up, but not for mere noise: 100 x 0.07 is 7."""
    return f"{rounded_up(float(f'{amount:.12g}')):f}"


def rules_in_force(front: Front) -> list[tuple[str, str]]:
    """Each key, with what it means for this instance."""
    meanings = {
        rule: KEYS[rule].rule.format(_values(front.instance, rule)) for rule in rules_in_use(front.instance)
    }
    if "min_met" in meanings:
        meanings["min_met"] = floor_sentence(front) or ""
    return [(rule, meaning) for rule, meaning in meanings.items() if meaning]


def floor_sentence(front: Front) -> str | None:
    floor = front.instance.min_met
    if not floor or isinstance(floor, str):
        return None
    sentence = f"Every plan meets at least {floor:.1%} of demand"
    if front.details.get("min_met") == "auto":
        most = front.stated("found_met")
        return f"{sentence}: the automatic floor{f', 90% of the {most:.1%} that can be met' if most else ''}."
    return f"{sentence}."


def _values(instance: Instance, key: str) -> str:
    """The setting's value, or the records that set the key. Sites go by their names."""
    if key in SETTINGS:
        return value_in_words(getattr(instance, key))
    names = dict(zip((site.id for site in instance.sites), site_names(instance)))
    records = [
        *((vehicle.id, vehicle) for vehicle in instance.vehicles),
        *zip(names.values(), instance.sites),
    ]
    values = [(name, getattr(record, key)) for name, record in records if key in record.field_rules()]
    return some([f"{name} ({value_in_words(names.get(value) or value)})" for name, value in values])


def headline_plans(front: Front) -> list[tuple[str, Plan]]:
    """The plans that a summary shows, with their names."""
    minimized = SUPERLATIVES.get(str(front.details.get("minimize")))
    return [(word, front.pick(word)) for word in ([minimized] if minimized else SUPERLATIVES.values())]


def wanted_rules(front: Front, indexed: IndexedInstance | None = None) -> list[str]:
    """Signs that a field rule is wanted which is off. Each sentence names the setting."""
    if not front.plans:
        return []
    instance, indexed = front.instance, indexed or IndexedInstance(front.instance)
    # A plan that has several names is worked through once.
    numbers = {name: front.number(name) for name, _ in headline_plans(front)}
    timed = {number: TimedPlan(indexed, front.plans[number - 1].periods) for number in set(numbers.values())}
    shown = {name: timed[number] for name, number in numbers.items()}
    unlimited = np.isinf(indexed.problem.shift)
    busiest = {number: plan.busiest_trips(unlimited) for number, plan in timed.items()}
    # The others leave goods behind by choice, which no rule would change.
    fullest = max(reversed(shown), key=lambda name: front.pick(name).demand_met)
    return [
        *_empty_stops(instance, shown),
        *_discarded_supply(instance, fullest, shown[fullest]),
        *_demand_above_any_vehicle(instance, shown[fullest]),
        *overlong_day(instance, {name: busiest[number] for name, number in numbers.items()}),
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
    capacity, owed = plan.problem.largest_load, plan.problem.nominal_need
    lumps = owed.copy()
    lumps[1:] -= np.maximum(0.0, owed[:-1])
    largest = (lumps * (plan.problem.active & (owed - plan.received > NOTHING))).max(axis=0)
    found = np.flatnonzero((capacity > 0) & (largest > capacity + NOTHING))
    if len(found):
        j = int(found[largest[found].argmax()])
        point = site_names(instance)[len(instance.depots) + j]
        others = f" It is one of {len(found):,} such points." * (len(found) > 1)
        yield (
            f"{point} needs more in one period than any vehicle can bring: {amount(largest[j])} against "
            f"{amount(capacity[j])}.{others} To let several trips call there, set split_deliveries to true."
        )
