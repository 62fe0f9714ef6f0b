"""Sentences on how far a front's plans can be trusted to be the best."""

import math

from ...model.front import Front
from ...model.plan import OBJECTIVES, SUPERLATIVES
from ...model.resolution import rounded_up
from ..rules_in_force import floor_sentence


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
