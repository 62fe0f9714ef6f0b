"""Seeded trials of the exact method against brute force: at any magnitude, and on near ties."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..instances.generators.random_toy import in_other_units, lopsided_toy, near_tie_toy
from ..model.errors import InputError
from ..model.exact.brute_force import brute_force
from ..model.exact.findings import GAP
from ..model.exact.magnitudes import unsafe_magnitudes
from ..model.exact.solve import solve_exact
from ..model.formulations.size import formulations_for
from ..model.front import Front
from ..model.front.checking import FrontCheck
from ..model.front.resolution import instance_units
from ..model.instance import Instance
from ..model.plan import OBJECTIVES
from ..model.problem import problem_of
from ..model.run import Run
from ..model.settings import NO_CAPS, Settings
from .claims import PROVEN_ROUNDING, Witness, false_claims
from .front_shape import Shape
from .indicators import best_gaps

AGREES, NO_PLAN, REFUSED, TOO_LARGE = "agrees", "agrees that there is no plan", "refused", "too large to list"
INCOMPLETE, ENDLESS, FALSE = "left incomplete", "stopped by the time limit", "FALSE CLAIM"
WIDEST_POWER = 9
SWEEP_EVERY, CAPS_EVERY = 25, 10  # seeds


class Trial(NamedTuple):
    outcome: str
    detail: str = ""


def trial(seed: int, time_limit: float | None = None) -> Trial:
    """Brute force solves the toy in everyday units, and the exact method in units that the seed draws."""
    rng, toy = random.Random(f"trial {seed}"), lopsided_toy(seed)
    toy, scaled, factors = _in_drawn_units(toy, rng)
    if isinstance(truth := _true_values(toy, scaled, factors), Trial):
        return truth
    return _held_against(truth, scaled, replace(_drawn_settings(scaled, truth, rng), time_limit=time_limit))


def near_tie_trials(seed: int, time_limit: float | None = None) -> dict[str, Trial]:
    """By mode: each objective in each formulation, and for some seeds sweeps, or caps that lie on a plan."""
    rng, toy = random.Random(f"near tie trials {seed}"), near_tie_toy(seed)
    if isinstance(truth := _true_values(toy, toy, np.ones(3)), Trial):
        return {"none": truth}
    modes = {}
    for name in formulations_for(toy):
        for objective in OBJECTIVES:
            modes[f"{name}, least {objective}"] = Settings(formulation=name, minimize=objective)
        for search in ("tree", "highs") if seed % SWEEP_EVERY == 0 else ():
            drawn = _drawn_settings(toy, truth, rng)
            modes[f"{name}, sweep by {search}"] = replace(
                drawn, formulation=name, search=search, minimize=None
            )
        if seed % CAPS_EVERY == 1 and len(truth):
            plan, objective = rng.choice(truth), rng.choice(OBJECTIVES)
            time, cost, disutility = (rng.choice([float(value), float(value), math.inf]) for value in plan)
            modes[f"{name}, caps on a plan"] = Settings(
                formulation=name, minimize=objective, caps=(time, cost, disutility)
            )
    return {
        mode: _held_against(truth, toy, replace(each, time_limit=time_limit)) for mode, each in modes.items()
    }


def _true_values(toy: Instance, scaled: Instance, factors: np.ndarray) -> np.ndarray | Trial:
    """Brute force's front in the scaled units, or why there can be no trial."""
    if mistakes := unsafe_magnitudes(problem_of(scaled)):
        return Trial(REFUSED, mistakes[0].cause)
    try:
        return np.reshape([plan.values for plan in brute_force(toy)], (-1, 3)) * factors
    except InputError as error:
        return Trial(TOO_LARGE, str(error))


def _held_against(truth: np.ndarray, instance: Instance, settings: Settings) -> Trial:
    truth = truth[(truth <= settings.caps).all(1)]
    try:
        front = solve_exact(instance, Run(settings))
    except InputError as error:
        if not error.source:
            return Trial(REFUSED, str(error))
        return Trial(FALSE, str(error)) if len(truth) else Trial(NO_PLAN)
    if caps := settings.named_caps():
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
    many_units = instance.whole_units and max(max(point.demand) for point in instance.points) > 200
    return Settings(
        minimize=rng.choice([None] * 9 + list(OBJECTIVES)),
        caps=(caps[0], caps[1], caps[2]),
        resolution=rng.choice([0.05, 0.01] if many_units else [0.05, 0.01, 0, 0]),
        formulation="arcs" if "arcs" in formulations_for(instance) and rng.random() < 0.3 else "routes",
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
    if front.complete and settings.minimize:
        yield from _missed_ties(np.array(front.plans[0].values), truth, settings.minimize, units)


def _missed_ties(ours: np.ndarray, truth: np.ndarray, first: str, units: np.ndarray) -> Iterator[str]:
    """The plan must be least in each objective among those that are no worse in the ones before it."""
    size = np.maximum(units, ours)
    for name in dict.fromkeys((first, *OBJECTIVES)):
        k = OBJECTIVES.index(name)
        if (least := truth[:, k].min(initial=math.inf)) < ours[k] - 2 * GAP * size[k]:
            yield f"its {name} of {ours[k]:.8g} is called optimal, and brute force has {least:.8g}"
        truth = truth[truth[:, k] <= ours[k] + PROVEN_ROUNDING * size[k]]
