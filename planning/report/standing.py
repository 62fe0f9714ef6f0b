"""Sentences on where a front stands: how far its plans are proven, and the field rules that they follow."""

import math

from ...model.fields import KEYS, SETTINGS
from ...model.front import Front
from ...model.front.resolution import rounded_up
from ...model.instance import Instance
from ...model.messages import some
from ...model.plan import OBJECTIVES, SUPERLATIVES
from ...model.rules import rules_in_use, value_in_words
from ..plan_details import site_names


def standing(front: Front) -> list[str]:
    sentences = proof(front)
    if floor := floor_sentence(front):
        sentences.append(floor)
    if front.stopped_by:
        sentences.append(f"The search was stopped by {front.stopped_by}.")
    for objective, word in SUPERLATIVES.items():
        if (gap := front.gap(objective)) is not None:
            sentences.append(f"The {word} plan is within {gap:.2%} of the optimum.")
    return sentences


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
    return some([f"{name} ({value_in_words(names.get(value, value))})" for name, value in values])
