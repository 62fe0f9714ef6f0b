"""The problem that remains once some periods are over."""

import math
import warnings

from ..model.errors import InputError, InputWarning
from ..model.evaluator import Evaluator, plan_of
from ..model.front import Front
from ..model.instance import Instance, parse_instance
from ..model.plan import Plan
from .actuals import SETTLED, Actuals
from .depot_stock import depot_stock
from .plan_details import amount, period_names, some

SERIES = ("supply", "demand", "deviation")


def remaining_instance(
    instance: Instance, actuals: Actuals, update: Instance | None = None, followed: Plan | None = None
) -> Instance:
    """The periods still to come, from `update` if there is one, with each point's balance as its backlog.

    A backlog counts as demand in the first period, so a point that is owed gets a visit even if its
    demand has ended. `followed` says which depots delivered, where the actuals do not.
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
    stock = _opening_stock(instance, actuals, followed, source, first)
    for depot in data["depots"]:
        depot["stock"] = stock[depot["id"]]
    return parse_instance(data, f"the remaining periods of {source.name}")


def balances(instance: Instance, actuals: Actuals) -> dict[str, float]:
    """What each point is owed now; a negative balance is stock in hand."""
    owed = {}
    for point in instance.points:
        record = [period[point.id] for period in actuals if point.id in period]
        balance = math.fsum([point.backlog, *(actual.demand - actual.delivered for actual in record)])
        owed[point.id] = round(balance, 9) if abs(balance) > SETTLED else 0.0
    return owed


def old_plan_as_start(plan: Plan, done: int, remaining: Instance) -> Front:
    """The rest of the old plan, with its last period repeated over any new ones. It may no longer fit."""
    periods = (plan.periods[done:] + plan.periods[-1:] * remaining.periods)[: remaining.periods]
    evaluation = Evaluator(remaining).evaluate(periods)
    return Front(remaining, "old plan", [plan_of(periods, evaluation)])


def carried_forward(remaining: Instance) -> list[str]:
    """Sentences on where the remaining periods start from."""
    names, points = period_names(remaining), remaining.points
    backlog = sum(point.backlog for point in points if point.backlog > 0)
    stock = sum(-point.backlog for point in points if point.backlog < 0)
    span = f"period {names[0]}" if len(names) == 1 else f"periods {names[0]} to {names[-1]}"
    sentences = [
        f"Replanning {span}, with {backlog:,.2f} still owed and {stock:,.2f} in stock at the points."
    ]
    if held := [f"{depot.id} {amount(depot.stock)}" for depot in remaining.depots if depot.stock]:
        sentences.append(f"In stock at the depots: {some(held)}.")
    elif remaining.carry_over:
        sentences.append("Nothing is left at the depots.")
    if full := [point.id for point in points if point.storage is not None and -point.backlog > point.storage]:
        sentences.append(
            f"Holding more than their storage, so given nothing until there is room: {some(full)}."
        )
    ended = [point.id for point in points if point.backlog > 0 and not any(point.demand)]
    if ended and remaining.visits == "every_period":
        sentences.append(
            f"Owed with no demand to come, so visited once more in period {names[0]}: {some(ended)}."
        )
    return sentences


def _opening_stock(
    instance: Instance, actuals: Actuals, followed: Plan | None, source: Instance, first: int
) -> dict[str, float]:
    """Each depot's `stock` for the periods to come, which start at `first` in `source`."""
    if not (instance.carry_over or source.carry_over):
        return {depot.id: 0.0 if first else depot.stock for depot in source.depots}
    done = len(actuals)
    # An update that still holds past periods is the later word on what arrived in them.
    revised, arrived = min(first, done), {}
    forecast = {depot.id: depot for depot in instance.depots}
    for depot in source.depots:
        if depot.id in forecast:
            unrevised = forecast[depot.id].supply[: done - revised]
            arrived[depot.id] = unrevised + depot.supply[first - revised : first]
    counted = depot_stock(instance, followed, actuals, arrived)
    stock = {
        depot.id: counted.get(depot.id, depot.stock + sum(depot.supply[:first])) for depot in source.depots
    }
    # What the update's stock must be if it dates from now, or from the old plan's first period.
    expected = {0: counted, done: {id: depot.stock for id, depot in forecast.items()}}.get(first, {})
    if overruled := [
        depot.id
        for depot in source.depots
        if depot.stock and abs(expected.get(depot.id, depot.stock) - depot.stock) > SETTLED
    ]:
        message = f"the update's stock is replaced by the one that the actuals give for {some(overruled)}"
        warnings.warn(message, InputWarning, stacklevel=3)
    if stranded := [id for id, held in counted.items() if held > SETTLED and id not in stock]:
        message = f"the update leaves out depots that still hold stock, which is lost: {some(stranded)}"
        warnings.warn(message, InputWarning, stacklevel=3)
    return stock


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
        message = f"the update leaves out points that are still owed, which get nothing more: {some(dropped)}"
        warnings.warn(message, InputWarning, stacklevel=3)
    # An update that includes past periods holds the backlog from before them, which is meant to differ.
    stated = {point.id: point.backlog for point in update.points if starts_now and point.backlog}
    if overruled := [
        point for point, backlog in stated.items() if abs(owed.get(point, backlog) - backlog) > SETTLED
    ]:
        message = f"the update's backlog is replaced by the one that the actuals give for {some(overruled)}"
        warnings.warn(message, InputWarning, stacklevel=3)
    before = instance.uncertainty.model_dump()
    for name, value in update.uncertainty:
        if value != before[name]:
            message = f"the update's {name} is {value:g}, and the old plan was made with {before[name]:g}"
            warnings.warn(message, InputWarning, stacklevel=3)
