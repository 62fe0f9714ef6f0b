"""Plans as compact JSON, a period at a time, in the shape of `Plan.to_dict`."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from pydantic_core import to_json

from ..plan import Period, Plan, Route, route_dict

Part = TypeVar("Part")


def compact_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def plans_text(plans: Sequence[Plan]) -> Iterator[str]:
    """The items of a JSON list, without its brackets."""

    def period_text(period: Period) -> str:
        return f'{{"routes":[{",".join(map(route_once, period.routes))}]}}'

    periods = [period for plan in plans for period in plan.periods]
    distinct = {id(period): period for period in periods}.values()
    period_once = _once_each(period_text, periods)
    route_once = _once_each(_route_text, (route for period in distinct for route in period.routes))
    for number, plan in enumerate(plans):
        yield "," * (number > 0) + compact_json(replace(plan, periods=()).to_dict()).removesuffix("]}")
        for t, period in enumerate(plan.periods):
            yield "," * (t > 0) + period_once(period)
        yield "]}"


def _route_text(route: Route) -> str:
    """pydantic writes floats three times as fast as `json` does."""
    return to_json(route_dict(route)).decode()


def _once_each(text_of: Callable[[Part], str], parts: Iterable[Part]) -> Callable[[Part], str]:
    """Plans share periods and routes. The text of a shared one is kept until its last use."""
    uses_left = {key: uses for key, uses in Counter(map(id, parts)).items() if uses > 1}
    texts: dict[int, str] = {}

    def remembered(part: Part) -> str:
        if (key := id(part)) not in uses_left:
            return text_of(part)
        text = texts.pop(key, None) or text_of(part)
        uses_left[key] -= 1
        if uses_left[key]:
            texts[key] = text
        return text

    return remembered
