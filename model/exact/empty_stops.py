"""Leaves out the stops that get nothing, where the rules let them go and they are no shortcut."""

from collections.abc import Iterator, Sequence

from ..evaluator import Evaluator
from ..plan import Period, Route

ROUNDING = 1e-12


def without_empty_stops(evaluator: Evaluator, periods: list[Period]) -> list[Period]:
    instance = evaluator.instance
    if instance.visits == "every_period" and not instance.split_deliveries:
        return periods
    before = evaluator.evaluate(periods).values
    for t, period in enumerate(periods):
        for routes in _with_less(period.routes):
            shorter = [*periods[:t], Period(_renumbered(routes)), *periods[t + 1 :]]
            result = evaluator.evaluate(shorter)
            if result.feasible and all(
                new <= old * (1 + ROUNDING) for new, old in zip(result.values, before)
            ):
                return without_empty_stops(evaluator, shorter)
    return periods


def _with_less(routes: Sequence[Route]) -> Iterator[list[Route]]:
    """Without all the empty stops of one trip, or without one of them."""
    for n, route in enumerate(routes):
        empty = [stop for stop in route.stops if not stop.quantity]
        for dropped in [empty] * (len(empty) > 1) + [[stop] for stop in empty]:
            stops = tuple(stop for stop in route.stops if stop not in dropped)
            yield [*routes[:n], *[route._replace(stops=stops)] * bool(stops), *routes[n + 1 :]]


def _renumbered(routes: Sequence[Route]) -> tuple[Route, ...]:
    """A vehicle that has lost its only trip leaves no gap in the numbers."""

    def unit(route: Route) -> int | None:
        return route.unit and len(
            {r.unit for r in routes if r.vehicle == route.vehicle and (r.unit or 0) <= route.unit}
        )

    return tuple(route._replace(unit=unit(route)) for route in routes)
