"""A front's plans and segments, checked for their form and held against the evaluator."""

from collections.abc import Iterator
from typing import Any

from ..errors import Mistake
from ..evaluator import Evaluation, Evaluator, agree, faults_of
from ..plan import OBJECTIVES, Plan, mixed, same_routes
from . import Front
from .resolution import instance_units


class FrontCheck:
    def __init__(self, front: Front) -> None:
        self.front, self.evaluator = front, Evaluator(front.instance)
        self._units = dict(zip(OBJECTIVES, instance_units(front.instance).tolist()), demand_met=1.0)
        self._latest = 0, Evaluation()

    def evaluation(self, number: int) -> Evaluation:
        """The latest is kept, since a plan that has passed is often used next."""
        if self._latest[0] != number:
            self._latest = number, self.evaluator.evaluate(self.front.pick(number).periods)
        return self._latest[1]

    def plan_faults(self, number: int) -> list[str]:
        """The rules that a plan breaks, or else the figures that it misstates."""
        return faults_of(self.front.pick(number), self.evaluation(number), self._units)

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


def segment_problems(segments: Any, plans: int) -> Iterator[Mistake]:
    """What is wrong with `segments` as a list of pairs of numbers from 1 to `plans`."""
    if not isinstance(segments, list | tuple):
        yield Mistake(("segments",), f"should be a list such as [[3, 4]], not {segments!r:.60}")
        return
    first_place: dict[frozenset[float], int] = {}
    for index, pair in enumerate(segments):
        place = ("segments", index)
        if not (isinstance(pair, list | tuple) and len(pair) == 2 and all(map(_is_whole, pair))):
            yield Mistake(place, f"should be two plan numbers such as [3, 4], not {pair!r:.60}")
        elif unknown := [number for number in pair if not 1 <= number <= plans]:
            yield Mistake(place, f"there is no plan {unknown[0]}; the plans are numbered from 1 to {plans}")
        elif pair[0] == pair[1]:
            yield Mistake(place, f"pairs plan {pair[0]} with itself")
        elif (earlier := first_place.setdefault(frozenset(pair), index)) != index:
            yield Mistake(place, f"repeats segments[{earlier}], between plans {pair[0]} and {pair[1]}")


def _is_whole(number: Any) -> bool:
    return type(number) is int or (isinstance(number, float) and number.is_integer())
