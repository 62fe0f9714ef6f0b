"""The problem that remains once some periods are over."""

import math
import warnings

from ..model.errors import InputError, InputWarning
from ..model.evaluator import Evaluator
from ..model.front import Front
from ..model.instance import Instance, parse_instance
from ..model.plan import Plan
from .actuals import Actuals
from .plan_details import period_names

# A smaller balance is rounding in the planner's table, and must not earn a point a visit.
SETTLED = 1e-3
SERIES = ("supply", "demand", "deviation")
MOST_IDS_SHOWN = 5


def remaining_instance(instance: Instance, actuals: Actuals, update: Instance | None = None) -> Instance:
    """The periods still to come, from `update` if there is one, with each point's balance as its backlog.

    A backlog counts as demand in the first period, so a point that is owed gets a visit even if its
    demand has ended.
    """
    source = update or instance
    done = len(actuals)
    first, names = _align(instance, done, update) if update else (done, period_names(instance)[done:])
    if not names:
        raise InputError("every period is over, so nothing is left to plan; add later periods with --update")
    owed = balances(instance, actuals)
    if update:
        _warn_of_changes(instance, update, owed, starts_now=first == 0)
    data = source.to_dict() | {"periods": len(names), "period_labels": names}
    for site in data["depots"] + data["points"]:
        site.update({key: site[key][first:] for key in SERIES if key in site})
    for point in data["points"]:
        point["backlog"] = owed.get(point["id"], point["backlog"])
    return parse_instance(data, f"the remaining periods of {source.name}")


def balances(instance: Instance, actuals: Actuals) -> dict[str, float]:
    """What each point is owed now; a negative balance is stock in hand."""
    owed = {}
    for point in instance.points:
        record = [period[point.id] for period in actuals if point.id in period]
        balance = math.fsum([point.backlog, *(demand - delivered for demand, delivered in record)])
        owed[point.id] = round(balance, 9) if abs(balance) > SETTLED else 0.0
    return owed


def old_plan_as_start(plan: Plan, done: int, remaining: Instance) -> Front:
    """The rest of the old plan, with its last period repeated over any new ones. It may no longer fit."""
    periods = (plan.periods[done:] + plan.periods[-1:] * remaining.periods)[: remaining.periods]
    evaluation = Evaluator(remaining).evaluate(periods)
    return Front(remaining, "old plan", [Plan(*evaluation.values, evaluation.demand_met, periods)])


def carried_forward(remaining: Instance) -> list[str]:
    """Sentences on where the remaining periods start from."""
    names, points = period_names(remaining), remaining.points
    backlog = sum(point.backlog for point in points if point.backlog > 0)
    stock = sum(-point.backlog for point in points if point.backlog < 0)
    span = f"period {names[0]}" if len(names) == 1 else f"periods {names[0]} to {names[-1]}"
    sentences = [
        f"Replanning {span}, with {backlog:,.2f} still owed and {stock:,.2f} in stock at the points."
    ]
    if ended := [point.id for point in points if point.backlog > 0 and not any(point.demand)]:
        sentences.append(
            f"Owed with no demand to come, so visited once more in period {names[0]}: {_some(ended)}."
        )
    return sentences


def _align(instance: Instance, done: int, update: Instance) -> tuple[int, tuple[str, ...]]:
    """Where the periods to come start in `update`, and their names."""
    ours, theirs = period_names(instance), period_names(update)
    to_come = ours[done:]
    if ours[done - 1] in theirs:
        first = theirs.index(ours[done - 1]) + 1
        if theirs[first : first + len(to_come)] == to_come:
            return first, theirs[first:]
    elif theirs[: len(to_come)] == to_come:
        return 0, theirs
    if update.period_labels is None and update.periods == len(to_come):
        return 0, to_come
    raise InputError(
        f"the update's periods run from {theirs[0]} to {theirs[-1]}, but those to come are {to_come[0]} to "
        f"{to_come[-1]}; give it these periods under the same names"
    )


def _warn_of_changes(instance: Instance, update: Instance, owed: dict[str, float], starts_now: bool) -> None:
    kept = {point.id for point in update.points}
    if dropped := [point for point, balance in owed.items() if balance > 0 and point not in kept]:
        message = (
            f"the update leaves out points that are still owed, which get nothing more: {_some(dropped)}"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    # An update that includes past periods holds the backlog from before them, which is meant to differ.
    stated = {point.id: point.backlog for point in update.points if starts_now and point.backlog}
    if overruled := [
        point for point, backlog in stated.items() if abs(owed.get(point, backlog) - backlog) > SETTLED
    ]:
        message = f"the update's backlog is replaced by the one that the actuals give for {_some(overruled)}"
        warnings.warn(message, InputWarning, stacklevel=3)
    before = instance.uncertainty.model_dump()
    for name, value in update.uncertainty:
        if value != before[name]:
            message = f"the update's {name} is {value:g}, and the old plan was made with {before[name]:g}"
            warnings.warn(message, InputWarning, stacklevel=3)


def _some(ids: list[str]) -> str:
    more = f" and {len(ids) - MOST_IDS_SHOWN} more" if len(ids) > MOST_IDS_SHOWN else ""
    return ", ".join(ids[:MOST_IDS_SHOWN]) + more
