"""What the depots hold once some periods are over, under `carry_over`."""

import math
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..model.errors import InputWarning
from ..model.evaluator import Evaluator
from ..model.instance import Instance
from ..model.plan import Period, Plan
from .actuals import SETTLED, Actual, Actuals, planned_by_depot
from .plan_details import amount, period_names, some


def depot_stock(
    instance: Instance, followed: Plan | None, actuals: Actuals, arrived: Mapping[str, Sequence[float]]
) -> dict[str, float]:
    """Stock and supply, less actual deliveries. `arrived` replaces a depot's supply in the past periods."""
    stock = {depot.id: depot.stock for depot in instance.depots}
    for t, (name, record) in enumerate(zip(period_names(instance), actuals)):
        shipped = _shipped(instance, followed.periods[t] if followed else Period(()), record, name)
        for depot in instance.depots:
            held, load = stock[depot.id] + arrived.get(depot.id, depot.supply)[t], shipped[depot.id]
            if load > held + SETTLED:
                _warn(
                    f"{depot.id} had {amount(held)} in period {name}, but the actuals take {amount(load)} "
                    "from it. It counts as empty; check the column 'depot' and its supply"
                )
            stock[depot.id] = round(max(0.0, held - load), 9)
    return stock


def _shipped(instance: Instance, period: Period, record: Mapping[str, Actual], name: str) -> dict[str, float]:
    """A delivery with no depot named is shared among the depots that were to make it, as planned."""
    shipped: dict[str, float] = defaultdict(float)
    planned, guessed = planned_by_depot(period), []
    for point, actual in record.items():
        for depot, quantity in actual.sources:
            shipped[depot] += quantity
        if (unnamed := actual.delivered - sum(quantity for _, quantity in actual.sources)) < 1e-9:
            continue
        if not (shares := planned.get(point)):
            shares = {(nearest := _nearest_depot(instance, point)): 1.0}
            guessed.append(f"{point} from {nearest}")
        total = sum(shares.values())
        for depot, share in shares.items():
            shipped[depot] += unnamed * (share / total if total else 1 / len(shares))
    if guessed and len(instance.depots) > 1:
        _warn(
            f"deliveries in period {name} that were not planned are taken from the nearest depot: "
            f"{some(guessed)}. If they came from elsewhere, say so in a column 'depot'"
        )
    return shipped


def _nearest_depot(instance: Instance, point: str) -> str:
    evaluator = Evaluator(instance)
    legs = {depot.id: evaluator.leg(depot, evaluator.points[point]) for depot in instance.depots}
    return min(legs, key=lambda depot: legs[depot] or (math.inf,))


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
