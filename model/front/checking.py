"""A front's plans and segments, held against the evaluator."""

from ..evaluator import Evaluator, agree, faults_of
from ..plan import OBJECTIVES, Plan, mixed, same_routes
from . import Front
from .resolution import instance_units


class FrontCheck:
    def __init__(self, front: Front) -> None:
        self.front, self.evaluator = front, Evaluator(front.instance)
        self._units = dict(zip(OBJECTIVES, instance_units(front.instance).tolist()), demand_met=1.0)

    def plan_faults(self, number: int) -> list[str]:
        """The rules that a plan breaks, or else the figures that it misstates."""
        plan = self.front.pick(number)
        return faults_of(plan, self.evaluator.evaluate(plan.periods), self._units)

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
            if not agree(stated, actual, self._units[name])
        ]


def segment_name(segment: tuple[int, int]) -> str:
    return f"segment of plans {segment[0]} and {segment[1]}"
