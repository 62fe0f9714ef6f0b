"""The problem that remains once some periods are over."""

from collections.abc import Sequence

from ...model.errors import InputError, Problem
from ...model.evaluator import Evaluator, plan_of
from ...model.front import Front
from ...model.instance import Instance, parse_instance
from ...model.notices import notify
from ...model.plan import Plan
from ..plan_details import amount, period_names, some
from .actuals import OWED, SETTLED, Actuals
from .depot_stock import depot_stock
from .updates import Balances, aligned, opening_balances, site_problems, stated_balances

SERIES = ("supply", "demand", "deviation")


def remaining_instance(
    instance: Instance,
    actuals: Actuals,
    update: Instance | None = None,
    followed: Plan | None = None,
    stated_before: Sequence[Balances] = (),
) -> Instance:
    """The periods still to come, from `update` if there is one, with each point's balance as its backlog.

    A backlog counts as demand in the first period, so a point that is owed gets a visit even if its
    demand has ended. `followed` says which depots delivered, where the actuals do not. `stated_before` is
    what the planner's files gave as stock and backlog, where `instance` comes from a replan.
    """
    source, done = update or instance, len(actuals)
    first, names = aligned(instance, done, update) if update else (done, period_names(instance)[done:])
    if not names:
        raise InputError("every period is over, so nothing is left to plan; add later periods with --update")
    books = _point_balances(instance, actuals) | _depot_balances(instance, actuals, followed, source, first)
    counted = [id for id, actual in actuals[-1].items() if actual.is_counted]
    if ever_counted := [id for id in books if any(id in each and each[id].is_counted for each in actuals)]:
        notify(f"counts in the actuals replace the balances of {some(ever_counted)}")
    if update:
        earlier = [*stated_before, *[opening_balances(instance)] * (first <= done)]
        stated, problems = stated_balances(update, books, counted, earlier, starts_now=first == 0)
        if problems := [*site_problems(update, instance, books, counted), *problems]:
            raise InputError(problems, "the update")
        books |= stated
    data = source.to_dict() | {"periods": len(names), "period_labels": names}
    for point in data["points"]:
        point["backlog"] = books.get(point["id"], point["backlog"])
    for depot, given in zip(data["depots"], source.depots):
        is_kept = instance.carry_over or source.carry_over or not first
        depot["stock"] = books.get(given.id, (given.stock + sum(given.supply[:first])) * is_kept)
    for site in data["depots"] + data["points"]:
        site.update({key: site[key][first:] for key in SERIES if key in site})
    return parse_instance(data, f"the remaining periods of {source.name}")


def _point_balances(instance: Instance, actuals: Actuals) -> dict[str, float]:
    """What each point is owed now; a negative balance is stock in hand. A count replaces the balance."""
    balances, problems = {}, []
    for point in instance.points:
        balance, doubt = point.backlog, None
        for name, record in zip(period_names(instance), actuals):
            if (actual := record.get(point.id)) is None:
                continue
            balance += actual.demand - actual.delivered
            if actual.is_counted:
                owed = max(0.0, balance) if actual.owed is None else actual.owed
                held = max(0.0, -balance) * (not owed) if actual.counted is None else actual.counted
                cause = (
                    f"{point.id} counted {amount(held)}, but its deliveries leave it owed {amount(owed)}. "
                    f"Add a column '{OWED}' with {amount(owed)} if that still stands, or with 0"
                )
                in_doubt = actual.owed is None and min(owed, held) > SETTLED
                balance, doubt = owed - held, Problem((f"period {name}",), cause) if in_doubt else None
        balances[point.id] = round(balance, 9) if abs(balance) > SETTLED else 0.0
        problems += [doubt] if doubt else []
    if problems:
        raise InputError(problems, "actuals")
    return balances


def _depot_balances(
    instance: Instance, actuals: Actuals, followed: Plan | None, source: Instance, first: int
) -> dict[str, float]:
    """What each depot holds now. The periods to come start at `first` in `source`."""
    if not (instance.carry_over or source.carry_over):
        counts = {id: actual.counted or 0.0 for id, actual in actuals[-1].items()}
        return {depot.id: counts.get(depot.id, 0.0) for depot in instance.depots}
    # An update that still holds past periods is the later word on what arrived in them.
    revised, forecast = min(first, len(actuals)), {depot.id: depot.supply for depot in instance.depots}
    arrived = {
        depot.id: forecast[depot.id][: len(actuals) - revised] + depot.supply[first - revised : first]
        for depot in source.depots
        if depot.id in forecast
    }
    return depot_stock(instance, followed, actuals, arrived)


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
