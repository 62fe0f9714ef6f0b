"""What to tell the user once it is proven that no plan exists."""

import math
from collections.abc import Collection
from typing import NamedTuple

from ..instance import Instance
from ..plan import OBJECTIVES, Values
from ..rules import LIMITS, LIMITS_ON_ROUTES, rules_in_use

DIGITS = 4


class MostMet(NamedTuple):
    """With `min_met` lifted: the largest share that a plan was found to meet, and a ceiling over all."""

    found: float | None
    ceiling: float


def why_infeasible(instance: Instance, caps: Values, most_met: MostMet | None) -> str:
    limits = [f"{name} at most {cap:,.10g}" for name, cap in zip(OBJECTIVES, caps) if cap < math.inf]
    capped = " and ".join(limits)
    if most_met and most_met.ceiling > -math.inf:
        none = f"none with {capped}" if limits else "none"
        remedy = "Lower min_met, or raise a cap" if limits else "Lower min_met"
        cause = f"it is proven that {none} reaches `min_met` = {instance.min_met:g}{_reach(most_met)}"
        return f"{cause}. {remedy}{_suspects(instance, [name for _, name in LIMITS])}"
    if limits:
        return f"it is proven that none has {capped}; raise a cap"
    times = "at least once" if instance.split_deliveries else "exactly once"
    return (
        "it is proven that no set of routes meets the constraints. With the roads and vehicles given, each "
        f"point that has demand must be visited {times} a period, unless `visits` is as_needed"
        f"{_suspects(instance, LIMITS_ON_ROUTES)}"
    )


def _reach(most_met: MostMet) -> str:
    """Rounded down, so that the figure can be given as the floor."""
    if most_met.found is None:
        return ""
    share = math.floor(most_met.found * 10**DIGITS + 1e-6) / 10**DIGITS
    if most_met.ceiling - most_met.found < 10**-DIGITS:
        return f": the most that can be met is {share:g}"
    return f": {share:g} can be met, and no more than {min(1.0, most_met.ceiling):.{DIGITS}g}"


def _suspects(instance: Instance, rules: Collection[str]) -> str:
    named = [f"`{rule}`" for rule in rules_in_use(instance) if rule in rules]
    return f". These rules may stand in the way: {', '.join(named)}" if named else ""
