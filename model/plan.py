"""A plan: for each period, routes with their stops and quantities."""

from dataclasses import dataclass
from typing import Any, NamedTuple

OBJECTIVES = ("time", "cost", "disutility")
SUPERLATIVES = {"time": "fastest", "cost": "cheapest", "disutility": "fairest"}
Values = tuple[float, float, float]


class Stop(NamedTuple):
    point: str
    quantity: float


class Route(NamedTuple):
    depot: str
    vehicle: str
    stops: tuple[Stop, ...]


class Period(NamedTuple):
    routes: tuple[Route, ...]


@dataclass(frozen=True, repr=False)
class Plan:
    """Routes with the evaluator's values for them. `proven`: Pareto-optimal within the solver's gap."""

    time: float
    cost: float
    disutility: float
    demand_met: float
    periods: tuple[Period, ...]
    proven: bool = False

    @property
    def values(self) -> Values:
        return (self.time, self.cost, self.disutility)

    def __repr__(self) -> str:
        return f"Plan(time={self.time:.6g}, cost={self.cost:.8g}, disutility={self.disutility:.6g})"

    def to_dict(self) -> dict[str, Any]:
        return {
            **dict(zip(OBJECTIVES, self.values)),
            "demand_met": self.demand_met,
            "proven": self.proven,
            "periods": [
                {"routes": [_route_dict(route) for route in period.routes]} for period in self.periods
            ],
        }


def _route_dict(route: Route) -> dict[str, Any]:
    stops = [{"point": point, "quantity": quantity} for point, quantity in route.stops]
    return {"depot": route.depot, "vehicle": route.vehicle, "stops": stops}
