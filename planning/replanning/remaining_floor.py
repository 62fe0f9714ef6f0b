"""The floor on demand met that a replan inherits."""

from typing import NamedTuple

from ...model.demand import total_owed
from ...model.errors import InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.messages import notify
from .actuals import Actuals


class DemandFloor(NamedTuple):
    """`min_met` is for the remaining periods. An inherited one brings the whole horizon to `overall`."""

    min_met: float | str | None
    overall: float | None = None
    met_before: float = 0.0  # the demand that deliveries so far have met, over all earlier replans

    def details(self) -> dict[str, float]:
        return (
            {} if self.overall is None else {"min_met_overall": self.overall, "met_before": self.met_before}
        )

    def sentences(self) -> list[str]:
        if not self.overall:
            return []
        return [
            f"To meet {self.overall:.1%} of all demand, plans must meet {self.min_met:.1%} of what remains."
        ]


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
