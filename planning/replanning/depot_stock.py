"""What the depots hold once some periods are over, under `carry_over`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ...model.errors import InputError, Problem
from ...model.instance import Instance
from ...model.notices import notify
from ...model.plan import Period, Plan
from ..plan_details import amount, period_names, some
from .actuals import COUNTED, NO_DEPOT, SETTLED, Actual, Actuals, planned_by_depot


def depot_stock(
    instance: Instance, followed: Plan | None, actuals: Actuals, arrived: Mapping[str, Sequence[float]]
) -> dict[str, float]:
    """From each depot's last count, or its stock: plus supply, less actual deliveries.

    `arrived` replaces a depot's supply in the past periods.
    """
    stock, problems = {depot.id: depot.stock for depot in instance.depots}, []
    counts = {id: (t, record[id].counted) for t, record in enumerate(actuals) for id in stock if id in record}
    stock |= {id: count or 0.0 for id, (_, count) in counts.items()}
    for t, (name, record) in enumerate(zip(period_names(instance), actuals)):
        if not (uncounted := [d for d in instance.depots if d.id not in counts or counts[d.id][0] < t]):
            continue
        shipped = _shipped(instance, followed.periods[t] if followed else Period(()), record, name)
        for depot in uncounted:
            held, load = stock[depot.id] + arrived.get(depot.id, depot.supply)[t], shipped[depot.id]
            if load > held + SETTLED:
                cause = (
                    f"{depot.id} had {amount(held)}, but the actuals take {amount(load)} from it. Name the "
                    f"true source, or '{NO_DEPOT}', in a column 'depot'; or correct its supply with "
                    f"--update; or add a row for {depot.id} with what it then held in a column '{COUNTED}'"
                )
                problems.append(Problem((f"period {name}",), cause))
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
        raise InputError([Problem((f"period {name}",), cause)], "actuals")
    if assumed:
        notify(f"deliveries in period {name} that name no depot are taken to be as planned: {some(assumed)}")
    return shipped
