"""One seeded trial of the exact method against brute force, at any magnitude and in any of its modes."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..instances.wide_toy import in_other_units, lopsided_toy
from ..model.arrays import to_arrays
from ..model.errors import InputError
from ..model.exact.brute_force import brute_force
from ..model.exact.magnitudes import unsafe_magnitudes
from ..model.exact.proof_archive import GAP
from ..model.exact.solve import solve_exact
from ..model.formulations.size import FOLLOWED_RULES
from ..model.front import Front
from ..model.front_check import FrontCheck
from ..model.instance import Instance
from ..model.plan import OBJECTIVES
from ..model.resolution import instance_units
from ..model.rules import lacking_rules
from ..model.settings import NO_CAPS, Settings
from .claims import Witness, false_claims
from .front_shape import Shape
from .indicators import best_gaps

AGREES, NO_PLAN, REFUSED, TOO_LARGE = "agrees", "agrees that there is no plan", "refused", "too large to list"
INCOMPLETE, ENDLESS, FALSE = "left incomplete", "stopped by the time limit", "FALSE CLAIM"
WIDEST_POWER = 9


class Trial(NamedTuple):
    outcome: str
    detail: str = ""


def trial(seed: int, time_limit: float | None = None) -> Trial:
    """Brute force solves the toy in everyday units, and the exact method in units that the seed draws."""
    rng, toy = random.Random(f"trial {seed}"), lopsided_toy(seed)
    toy, scaled, factors = _in_drawn_units(toy, rng)
    if problems := unsafe_magnitudes(to_arrays(scaled)):
        return Trial(REFUSED, problems[0].cause)
    try:
        truth = np.reshape([plan.values for plan in brute_force(toy)], (-1, 3)) * factors
    except InputError as error:
        return Trial(TOO_LARGE, str(error))
    settings = replace(_drawn_settings(scaled, truth, rng), time_limit=time_limit)
    truth = truth[(truth <= settings.caps).all(1)]
    try:
        front = solve_exact(scaled, settings)
    except InputError as error:
        if not error.source:
            return Trial(REFUSED, str(error))
        return Trial(FALSE, str(error)) if len(truth) else Trial(NO_PLAN)
    if caps := {name: cap for name, cap in zip(OBJECTIVES, settings.caps) if cap < math.inf}:
        front.details["caps"] = caps
    if fault := next(_faults(front, truth, settings), None):
        return Trial(FALSE, fault)
    if front.details.get("stopped"):
        return Trial(ENDLESS)
    return Trial(AGREES if front.complete else INCOMPLETE)


def _in_drawn_units(toy: Instance, rng: random.Random) -> tuple[Instance, Instance, np.ndarray]:
    """Whole units in other amounts are another problem, so brute force gets those too."""
    while True:
        goods, money, time = (10 ** rng.uniform(-WIDEST_POWER, WIDEST_POWER) for _ in range(3))
        with suppress(InputError):  # No file may hold so large a number.
            if toy.whole_units:
                whole = in_other_units(toy, goods=max(1.0, goods))
                return whole, in_other_units(whole, 1.0, money, time), np.array([time, money, 1.0])
            return toy, in_other_units(toy, goods, money, time), np.array([time, money, 1.0])


def _drawn_settings(instance: Instance, truth: np.ndarray, rng: random.Random) -> Settings:
    """A cap lies exactly on some plan. The entire front in whole units can be a million plans."""
    caps = list(NO_CAPS)
    if len(truth) and rng.random() < 0.25:
        objective = rng.randrange(3)
        caps[objective] = float(rng.choice(truth)[objective])
    has_arcs = not lacking_rules(instance, FOLLOWED_RULES["arcs"])
    many_units = instance.whole_units and max(max(point.demand) for point in instance.points) > 200
    return Settings(
        minimize=rng.choice([None] * 9 + list(OBJECTIVES)),
        caps=(caps[0], caps[1], caps[2]),
        resolution=rng.choice([0.05, 0.01] if many_units else [0.05, 0.01, 0, 0]),
        formulation="arcs" if has_arcs and rng.random() < 0.3 else "routes",
        search="highs" if rng.random() < 0.2 else "tree",
        price_routes=rng.random() < 0.6,
    )


def _faults(front: Front, truth: np.ndarray, settings: Settings) -> Iterator[str]:
    check = FrontCheck(front)
    yield from (fault for n in range(len(front.plans)) for fault in check.plan_faults(n + 1))
    yield from (fault for segment in front.segments for fault in check.segment_faults(segment))
    if not front.plans:
        return
    if not len(truth):
        yield "it has a plan, and brute force has none"
        return
    if not all(settings.allows(plan.values) for plan in front.plans):
        yield "a plan lies beyond a cap"
    units = instance_units(front.instance)
    yield from false_claims(front, "the exact front", Witness("brute force", Shape(truth)), units)
    for name, gap in zip(OBJECTIVES, best_gaps(front, truth, units)):
        if gap < -GAP and settings.caps == NO_CAPS:
            yield f"its least {name} is {-gap:.3%} below that of brute force"
        if gap > 2 * GAP and front.complete and name == settings.minimize:
            yield f"its {name} is called optimal, and is {gap:.3%} above that of brute force"
