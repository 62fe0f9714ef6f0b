"""A front's plans and segments, held against the evaluator."""

import math
from functools import cached_property

from .arrays import to_arrays
from .evaluator import TOLERANCE, Evaluator
from .front import Front
from .plan import OBJECTIVES, Plan, mixed, same_routes
from .resolution import resolution_units


class FrontCheck:
    def __init__(self, front: Front) -> None:
        self.front, self.evaluator = front, Evaluator(front.instance)

    def plan_faults(self, number: int) -> list[str]:
        """The rules that a plan breaks, or else the figures that it misstates."""
        plan = self.front.pick(number)
        result = self.evaluator.evaluate(plan.periods)
        names = (*OBJECTIVES, "demand_met")
        figures = zip(names, (*plan.values, plan.demand_met), (*result.values, result.demand_met))
        return result.violations or [
            f"{name} is stated as {stated:.10g} but evaluates to {actual:.10g}"
            for name, stated, actual in figures
            if not self._agrees(name, stated, actual)
        ]

    def segment_faults(self, segment: tuple[int, int]) -> list[str]:
        one, other = map(self.front.pick, segment)
        if self.front.instance.whole_units:
            return ["whole units: quantities that must be whole cannot be mixed"]
        return self._midpoint_faults(one, other) if same_routes(one, other) else ["their routes differ"]

    def _midpoint_faults(self, one: Plan, other: Plan) -> list[str]:
        """On fixed routes the objectives are convex, so if the midpoint is on the line then every mix is."""
        middle = self.evaluator.evaluate(mixed(one, other, 0.5))
        on_line = [(a + b) / 2 for a, b in zip(one.values, other.values)]
        return [f"at the midpoint, {violation}" for violation in middle.violations] or [
            f"at the midpoint, {name} is {stated:.10g} on the line but evaluates to {actual:.10g}"
            for name, stated, actual in zip(OBJECTIVES, on_line, middle.values)
            if not self._agrees(name, stated, actual)
        ]

    def _agrees(self, name: str, stated: float, actual: float) -> bool:
        """A unit is from 0 to 1 and takes every distance to find, so it is looked up only if it decides."""
        if _agree(stated, actual, 0.0):
            return True
        return _agree(stated, actual, 1.0) and (
            name not in ("time", "cost") or _agree(stated, actual, self._units[name])
        )

    @cached_property
    def _units(self) -> dict[str, float]:
        return dict(zip(OBJECTIVES, resolution_units(to_arrays(self.front.instance)).tolist()))


def segment_name(segment: tuple[int, int]) -> str:
    return f"segment of plans {segment[0]} and {segment[1]}"


def _agree(stated: float, actual: float, unit: float) -> bool:
    return math.isclose(stated, actual, rel_tol=TOLERANCE, abs_tol=TOLERANCE * unit)
