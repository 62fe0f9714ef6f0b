"""The vehicles and roads over which the arcs model is indexed."""

from itertools import permutations
from typing import Any

from ..instance import Instance
from ..problem import Problem
from .tables import Model, Tables


class Network(Tables):
    """Vehicles are named after their type: truck#1, truck#2."""

    def __init__(self, instance: Instance, problem: Problem | None = None, every_plan: bool = False) -> None:
        super().__init__(instance, problem, every_plan)
        self.type_of = {f"{kind}#{n + 1}": kind for kind in self.types for n in range(self.fleet[kind])}
        self.roads = {t: self._roads_between(self.active[t]) for t in self.periods}

    def arcs_into(self, model: Model, site: str, vehicle: str, period: int) -> Any:
        return sum(model.drives[g, h, vehicle, period] for g, h in self.roads[period] if h == site)

    def arcs_out_of(self, model: Model, site: str, vehicle: str, period: int) -> Any:
        return sum(model.drives[g, h, vehicle, period] for g, h in self.roads[period] if g == site)

    def sent(self, model: Model, depot: str, period: int) -> Any:
        return sum(model.shipped[depot, j, k, period] for j in self.active[period] for k in self.type_of)

    def latest_return(self, period: int) -> float:
        """No route of this period can end later."""
        longest: dict[str, float] = {}
        for g, h in self.roads[period]:
            longest[g] = max(longest.get(g, 0.0), self.duration(g, h))
        first_leg = max(longest.get(depot, 0.0) for depot in self.depots)
        return first_leg + sum(longest.get(point, 0.0) for point in self.active[period])

    def _roads_between(self, points: list[str]) -> list[tuple[str, str]]:
        pairs = permutations([*self.depots, *points], 2)
        return [(g, h) for g, h in pairs if (g in points or h in points) and self.has_road(g, h)]
