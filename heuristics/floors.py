"""The floor on demand met: settling an automatic one, and looking into one that a solver has missed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..model.errors import InputError
from ..model.exact.magnitudes import unsafe_magnitudes
from ..model.exact.solve import finishes_soon, solve_exact
from ..model.feasibility.binding_rules import binding_rules
from ..model.front import Front
from ..model.front.reading import read_front
from ..model.instance import Instance
from ..model.messages import notify
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.run import Run
from ..model.settings import Settings
from .fullest import SMALL, fullest
from .solve import solve_heuristic

AUTO_FLOOR = 0.9  # of the most that can be met
SHARE_OF_TIME = (
    0.2  # for the search for that, on a large instance. On a small one all runs share their floor.
)
SECONDS_TO_DECIDE, SECONDS_FOR_A_RULE = 10.0, 2.0


def auto_floor(
    instance: Instance, arrays: Problem, settings: Settings
) -> tuple[Front, float, dict[str, Any]]:
    """The plan that shows it to be attainable, the floor, and what the front records of it."""
    limit = settings.time_limit if arrays.need.size > SMALL else None
    best = fullest(instance, arrays, replace(settings, time_limit=limit and SHARE_OF_TIME * limit))
    if not best.plans or best.details.get("stopped") == "Ctrl-C":
        return best, 0.0, {}
    most, saved = best.plans[0].demand_met, _saved_floor(instance, settings)
    floor = _floor_for(most)
    if saved is not None and saved != floor and saved == _floor_by_fairest_plan(instance, arrays):
        notify(f"the sweep that is resumed keeps its floor of {saved:.1%}, though {most:.1%} can be met")
        return best, saved, {"min_met": "auto"}
    if best.details.get("stopped"):
        notify(f"the time limit cut short the search for a floor; --min-met {floor:g} gives this one again")
    settings.notice(
        f"Every plan must meet {floor:.1%} of demand: {AUTO_FLOOR:.0%} of the {most:.1%} that a short search "
        "can meet. Set min_met, or --min-met, to change that."
    )
    return best, floor, {"min_met": "auto", "found_met": most}


def plans_that_reach_the_floor(missed: Front, arrays: Problem, settings: Settings) -> list[Plan]:
    """By a search for just that; none if it finds no plan at all. If its plans fall short, it raises why."""
    instance, once = missed.instance, Settings("exact", SECONDS_TO_DECIDE, minimize="cost")
    if not (best := _fullest(instance, arrays, settings, SECONDS_TO_DECIDE)):
        return []
    if best[0].demand_met >= arrays.min_met - 1e-9:
        return best
    longer = "a longer --time-limit" if missed.details.get("stopped") else "more --generations"
    claim, hope = "no plan was found that", f". None is ruled out, so {longer} may also help"
    if finishes_soon(instance, once) and not unsafe_magnitudes(arrays):
        try:
            if plans := solve_exact(instance, Run(once, once.progress, once.notice), arrays=arrays).plans:
                return plans
        except InputError as error:
            if not error.source:  # only a proof that there is no plan names one
                raise
            claim, hope = "it is proven that no plan", ""
    most = math.floor(1000 * max(best[0].demand_met, missed.details.get("most_met", 0.0))) / 1000
    raise InputError(
        f"min_met: {claim} meets {arrays.min_met:.1%} of demand. The most that one met was "
        f"{most:.1%}. {_binding_rules(instance, arrays, settings, best)}{hope}"
    )


def with_cause(proof: InputError, instance: Instance, arrays: Problem, settings: Settings) -> InputError:
    """The exact method's word that no plan reaches the floor, with the rules to blame unless the caps are."""
    best = _fullest(instance, arrays, settings, SECONDS_FOR_A_RULE)
    if not best or best[0].demand_met >= arrays.min_met:
        return proof
    claim = str(proof.problems[0]).partition(". ")[0]
    return InputError(f"{claim}. {_binding_rules(instance, arrays, settings, best)}", proof.source)


def _floor_for(met: float) -> float:
    return math.floor(1000 * AUTO_FLOOR * met + 1e-9) / 1000


def _saved_floor(instance: Instance, settings: Settings) -> float | None:
    """That of an unfinished sweep of this instance. The exact method reports a damaged one."""
    if settings.method == "exact" and settings.checkpoint and settings.checkpoint.exists():
        with suppress(InputError):
            saved = read_front(settings.checkpoint)
            floor = saved.instance.min_met
            is_ours = saved.instance.fingerprint() == instance.with_min_met(floor).fingerprint()
            return floor if is_ours and isinstance(floor, float) and not saved.complete else None
    return None


def _floor_by_fairest_plan(instance: Instance, arrays: Problem) -> float | None:
    """The automatic floor of earlier releases. Their sweeps do not say whether theirs was automatic."""
    short = Settings("picea-g-td", generations=3 if arrays.need.size <= 40 else 1, minimize="disutility")
    plans = solve_heuristic(instance.with_min_met(0), short, data=arrays).plans
    return _floor_for(plans[0].demand_met) if plans else None


def _fullest(
    instance: Instance, arrays: Problem, settings: Settings, seconds: float, seeds: Sequence[Plan] = ()
) -> list[Plan]:
    front = fullest(instance, arrays, replace(settings, time_limit=seconds), seeds)
    if front.details.get("stopped") == "Ctrl-C":
        raise KeyboardInterrupt  # there is no plan to lose
    return front.plans


def _binding_rules(instance: Instance, arrays: Problem, settings: Settings, best: list[Plan]) -> str:
    def most_with(eased: Instance, its_arrays: Problem) -> float:
        return _fullest(eased, its_arrays, settings, SECONDS_FOR_A_RULE, best)[0].demand_met

    return binding_rules(instance, arrays, best[0].demand_met, most_with)
