"""What each point is owed and each depot holds, once some periods are over."""

from collections import defaultdict
from collections.abc import Mapping

from ...model.errors import InputError, Mistake
from ...model.instance import Instance
from ...model.messages import notify, some
from ...model.plan import Period, Plan
from ..plan_details import amount, period_names
from .actuals import COUNTED, NO_DEPOT, OWED, SETTLED, Actual, Actuals, planned_by_depot


def point_balances(instance: Instance, actuals: Actuals) -> dict[str, float]:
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
                balance, doubt = owed - held, Mistake((f"period {name}",), cause) if in_doubt else None
        balances[point.id] = round(balance, 9) if abs(balance) > SETTLED else 0.0
        problems += [doubt] if doubt else []
    if problems:
        raise InputError(problems, "actuals")
    return balances


def depot_balances(
    instance: Instance, actuals: Actuals, followed: Plan | None, source: Instance, first: int
) -> dict[str, float]:
    """What each depot holds now: its last count or its stock, plus supply, less actual deliveries.

    The periods to come start at `first` in `source`.
    """
    if not (instance.carry_over or source.carry_over):
        counts = {id: actual.counted or 0.0 for id, actual in actuals[-1].items()}
        return {depot.id: counts.get(depot.id, 0.0) for depot in instance.depots}
    # An update that still holds past periods is the later word on what arrived in them.
    revised, arrived = min(first, len(actuals)), {depot.id: depot.supply for depot in instance.depots}
    for depot in (depot for depot in source.depots if depot.id in arrived):
        arrived[depot.id] = (
            arrived[depot.id][: len(actuals) - revised] + depot.supply[first - revised : first]
        )
    stock, problems = {depot.id: depot.stock for depot in instance.depots}, []
    counts = {id: (t, record[id].counted) for t, record in enumerate(actuals) for id in stock if id in record}
    stock |= {id: count or 0.0 for id, (_, count) in counts.items()}
    for t, (name, record) in enumerate(zip(period_names(instance), actuals)):
        if not (uncounted := [d for d in instance.depots if d.id not in counts or counts[d.id][0] < t]):
            continue
        shipped = _shipped(instance, followed.periods[t] if followed else Period(()), record, name)
        for depot in uncounted:
            held, load = stock[depot.id] + arrived[depot.id][t], shipped[depot.id]
            if load > held + SETTLED:
                cause = (
                    f"{depot.id} had {amount(held)}, but the actuals take {amount(load)} from it. Name the "
                    f"true source, or '{NO_DEPOT}', in a column 'depot'; or correct its supply with "
                    f"--update; or add a row for {depot.id} with what it then held in a column '{COUNTED}'"
                )
                problems.append(Mistake((f"period {name}",), cause))
            stock[depot.id] = round(max(0.0, held - load), 9)
    if problems:
        raise InputError(problems, "actuals")
    return stock


def _shipped(instance: Instance, period: Period, record: Mapping[str, Actual], name: str) -> dict[str, float]:
    """A delivery with no depot named is shared among the depots that were to make it, as planned."""
    shipped: dict[str, float] = defaultdict(float)
    planned, assumed, unplanned = planned_by_depot(period), [], []
    for point, actual in record.items():
        for depot, quantity in actual.sources:
            shipped[depot] += quantity
        if (unnamed := actual.delivered - sum(quantity for _, quantity in actual.sources)) < 1e-9:
            continue
        if len(instance.depots) == 1:
            shipped[instance.depots[0].id] += unnamed
        elif shares := planned.get(point):
            assumed.append(f"{point} from {' and '.join(shares)}")
            total = sum(shares.values())
            for depot, share in shares.items():
                shipped[depot] += unnamed * (share / total if total else 1 / len(shares))
        else:
            unplanned.append(point)
    if unplanned:
        cause = (
            f"the plan followed sends nothing to {some(unplanned)}, so it is not known whose stock was used. "
            f"Write the depot, or '{NO_DEPOT}', in a column 'depot'; or give the right --plan"
        )
        raise InputError([Mistake((f"period {name}",), cause)], "actuals")
    if assumed:
        notify(f"deliveries in period {name} that name no depot are taken to be as planned: {some(assumed)}")
    return shipped
