"""All that a replan hands to the solver."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from ...model.errors import InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.notices import notify, recorded_notices
from ...model.plan import OBJECTIVES, Plan
from ..plan_details import period_names
from .actuals import read_actuals
from .balances import carried_forward, old_plan_as_start, remaining_instance
from .remaining_floor import Floor, remaining_floor
from .updates import opening_balances, with_known_ids, with_old_protection

if TYPE_CHECKING:
    import pandas as pd

# The stocks and backlogs of the first instance and of the latest update, to tell later which were edited.
STATED = "stated_balances"


class RemainingProblem(NamedTuple):
    instance: Instance
    floor: Floor
    start: Front
    details: dict[str, Any]  # what the new front must record for the next replan

    def sentences(self) -> list[str]:
        return [*carried_forward(self.instance), *self.floor.sentences()]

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
        floor = remaining_floor(old, record, update, instance) if min_met is None else Floor(min_met)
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
