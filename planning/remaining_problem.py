"""All that a replan hands to the solver."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..model.errors import InputError
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import Plan
from .actuals import Actuals
from .remaining_floor import Floor, remaining_floor
from .replanning import carried_forward, old_plan_as_start, remaining_instance


class RemainingProblem(NamedTuple):
    instance: Instance
    floor: Floor
    start: Front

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
    actuals: Actuals,
    update: Instance | None,
    alpha: float | None,
    gamma: float | None,
    min_met: float | str | None,
) -> RemainingProblem:
    """`min_met` replaces the floor that would be inherited."""
    update = update and update.with_uncertainty(alpha, gamma)
    instance = remaining_instance(old.instance, actuals, update, followed).with_uncertainty(alpha, gamma)
    floor = remaining_floor(old, actuals, update, instance) if min_met is None else Floor(min_met)
    instance = instance.with_min_met(floor.min_met)
    return RemainingProblem(instance, floor, old_plan_as_start(followed, len(actuals), instance))
