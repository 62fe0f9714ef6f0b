"""The problem that remains once some periods are over: all that a replan hands to the solver."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from ...model.demand import total_owed
from ...model.errors import InputError
from ...model.evaluator import Evaluator, plan_of, storage_limits
from ...model.fields import RECORDS
from ...model.front import Front
from ...model.instance import Instance, parse_instance
from ...model.messages import notify, recorded_notices, some
from ...model.plan import OBJECTIVES, Plan
from ..plan_details import amount, period_names
from .actuals import Actuals, read_actuals
from .balances import depot_balances, point_balances
from .updates import (
    Balances,
    aligned,
    opening_balances,
    updated_balances,
    with_known_ids,
    with_old_protection,
)

if TYPE_CHECKING:
    import pandas as pd

# The stocks and backlogs of the first instance and of the latest update, to tell later which were edited.
STATED = "stated_balances"


class DemandFloor(NamedTuple):
    """`min_met` is for the remaining periods. An inherited one brings the whole horizon to `overall`."""

    min_met: float | str | None
    overall: float | None = None
    met_before: float = 0.0  # the demand that deliveries so far have met, over all earlier replans

    def details(self) -> dict[str, float]:
        kept = {"min_met_overall": self.overall or 0.0, "met_before": self.met_before}
        return {} if self.overall is None else kept


class RemainingProblem(NamedTuple):
    instance: Instance
    floor: DemandFloor
    start: Front
    details: dict[str, Any]  # what the new front must record for the next replan

    def sentences(self) -> list[str]:
        sentences, (share, overall, _) = carried_forward(self.instance), self.floor
        if overall:
            sentences.append(
                f"To meet {overall:.1%} of all demand, plans must meet {share:.1%} of what remains."
            )
        return sentences

    @contextmanager
    def advising(self, advice: str) -> Iterator[None]:
        """Adds the advice to a solver's error if an inherited floor is out of reach."""
        try:
            yield
        except InputError as error:
            if self.floor.overall is None or "min_met" not in str(error):
                raise
            raise InputError(f"{error}\n{advice}") from None


def remaining_problem(
    old: Front,
    followed: Plan,
    actuals: "Path | pd.DataFrame",
    update: Instance | None,
    options: Mapping[str, Any],
    drop_own_constraints: bool,
    encoding: str | None = None,
) -> RemainingProblem:
    """`options` are those of `solve`. Its alpha, gamma and min_met replace what would be inherited."""
    alpha, gamma, min_met = map(options.get, ("alpha", "gamma", "min_met"))
    with recorded_notices(actuals) as notices:
        _tell_what_is_dropped(old, options, drop_own_constraints)
        record, stated_before = read_actuals(actuals, old.instance, encoding), _stated_before(old)
        if update:
            update = with_old_protection(with_known_ids(update, old.instance), old.instance, alpha, gamma)
        instance = remaining_instance(old.instance, record, update, followed, stated_before)
        floor = remaining_floor(old, record, update, instance) if min_met is None else DemandFloor(min_met)
    dated = [
        f"planning from period {period_names(old.instance)[0]}: {each}" for each in old.listed("notices")
    ]
    dated += [f"replanning from period {period_names(instance)[0]}: {each}" for each in notices]
    instance = instance.with_uncertainty(alpha, gamma).with_min_met(floor.min_met)
    instance = instance.with_notices([*old.instance.notices, *(update.notices if update else ()), *dated])
    original, *latest = stated_before or [opening_balances(old.instance)]
    stated = [original, *([opening_balances(update)] if update else latest)]
    details = floor.details() | {STATED: [{id: x for id, x in each.items() if x} for each in stated]}
    return RemainingProblem(instance, floor, old_plan_as_start(followed, len(record), instance), details)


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
    books = point_balances(instance, actuals) | depot_balances(instance, actuals, followed, source, first)
    if ever_counted := [id for id in books if any(id in each and each[id].is_counted for each in actuals)]:
        notify(f"counts in the actuals replace the balances of {some(ever_counted)}")
    if update:
        counted = [id for id, actual in actuals[-1].items() if actual.is_counted]
        earlier = [*stated_before, *[opening_balances(instance)] * (first <= done)]
        books = updated_balances(update, instance, books, counted, earlier, starts_now=first == 0)
    data = source.to_dict() | {"periods": len(names), "period_labels": names}
    for point in data["points"]:
        point["backlog"] = books.get(point["id"], point["backlog"])
    for depot, given in zip(data["depots"], source.depots):
        is_kept = instance.carry_over or source.carry_over or not first
        depot["stock"] = books.get(given.id, (given.stock + sum(given.supply[:first])) * is_kept)
    for group, keys in RECORDS.items():
        for record in data[group]:
            record.update({key: record[key][first:] for key in record if keys[key].by_period})
    return parse_instance(data, f"the remaining periods of {source.name}")


def remaining_floor(
    old: Front, actuals: Actuals, update: Instance | None, remaining: Instance
) -> DemandFloor:
    """The old front's floor, unless the update raises it or gives the first number.

    A number is a promise about the whole horizon. Asking the same share of what remains would rule out
    even a plan that has been followed to the letter.
    """
    automatic, stated = old.details.get("min_met") == "auto", update.min_met if update else None
    overall = "auto" if automatic else old.stated("min_met_overall") or old.instance.min_met
    if not isinstance(overall, float):
        overall = overall if stated is None else stated
    elif isinstance(stated, float) and stated != overall:
        change = f"is {stated:g}, and the old plan promised {overall:g}"
        if stated < overall:
            raise InputError(
                f"the update: min_met: {change}. To keep that promise, delete it there. To plan with less, "
                "add --min-met with a share of the demand that remains"
            )
        notify(f"the update's min_met {change}")
        overall = stated
    if overall is None or isinstance(overall, str):
        return DemandFloor(overall)
    met = (old.stated("met_before") or 0.0) + _met_so_far(old.instance, actuals, remaining)
    owed = sum(map(total_owed, remaining.points))
    share = max(0.0, overall - (1 - overall) * met / owed) if owed else 0.0
    return DemandFloor(share, overall, met)


def _met_so_far(instance: Instance, actuals: Actuals, remaining: Instance) -> float:
    """As in demand met, a point's deliveries count up to all that it needs, past and to come."""
    to_come = {point.id: sum(point.demand) for point in remaining.points}
    met = 0.0
    for point in instance.points:
        record = [period[point.id] for period in actuals if point.id in period]
        owed = point.backlog + sum(actual.demand for actual in record) + to_come.get(point.id, 0.0)
        met += min(max(0.0, owed), sum(actual.delivered for actual in record))
    return met


def old_plan_as_start(plan: Plan, done: int, remaining: Instance) -> Front:
    """The rest of the old plan, with its last period repeated over any new ones. It may no longer fit."""
    periods = (plan.periods[done:] + plan.periods[-1:] * remaining.periods)[: remaining.periods]
    return Front(remaining, "old plan", [plan_of(periods, Evaluator(remaining).evaluate(periods))])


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
    if full := [point.id for point in points if point.backlog < 0 and not storage_limits(point)[0]]:
        sentences.append(f"Full, so given nothing until there is room: {some(full)}.")
    ended = [point.id for point in points if point.backlog > 0 and not any(point.demand)]
    if ended and remaining.visits == "every_period":
        sentences.append(
            f"Owed with no demand to come, so visited once more in period {names[0]}: {some(ended)}."
        )
    return sentences


def _tell_what_is_dropped(old: Front, options: Mapping[str, Any], drop_own_constraints: bool) -> None:
    if own := ", ".join(old.listed("own_constraints")):
        if not drop_own_constraints:
            raise InputError(
                f"the old front's plans meet your own constraints ({own}), which a front only names, so new "
                "plans could break them. To go on without them, add --drop-own-constraints "
                "(drop_own_constraints=True). To keep them, then build your model on the new front's instance"
            )
        notify(f"your own constraints no longer hold: {own}")
    for name, cap in zip(OBJECTIVES, old.caps):
        if cap < math.inf and options.get(f"max_{name}") is None:
            notify(f"the old front's caps were for more periods, so {name} has none; --max-{name} sets one")


def _stated_before(old: Front) -> list[dict[str, float]]:
    try:
        return TypeAdapter(list[dict[str, float]]).validate_python(old.details.get(STATED, []))
    except ValidationError:  # `details` are free-form
        return []
