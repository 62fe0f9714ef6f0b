"""From the routes model's variables to a plan, and back."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from ..plan import Period, Route, Stop
from .columns import Column, needs_packing
from .common import Assignment, deliveries
from .tables import Tables
from .working_day import Outing

Day = list[int]  # the columns that one vehicle drives
ROUNDING = 1e-9


class RouteCoding:
    def __init__(self, data: Tables, columns: Sequence[Column]) -> None:
        self.data, self.columns = data, columns
        self.quantities = "shipped" if data.problem.split_deliveries else "delivered"
        self._shortest_first = defaultdict(list)
        for n, (period, depot, kind, tour, *_) in enumerate(columns):
            self._shortest_first[depot, kind, period, frozenset(tour.stops)].append(n)

    def decode(self, values: Assignment) -> list[Period]:
        driven: dict[Outing, list[int]] = defaultdict(list)
        for n, count in values["uses"].items():
            driven[self.columns[n].depot, self.columns[n].vehicle, self.columns[n].period] += [n] * int(count)
        waiting, routes = dict(values[self.quantities]), {t: [] for t in self.data.periods}
        in_use: Counter[tuple[str, int]] = Counter()
        for (depot, kind, t), trips in sorted(driven.items()):
            for day in self._days((depot, kind, t), trips, values):
                in_use[kind, t] += 1
                unit = in_use[kind, t] if self.data.trips[kind] > 1 else None
                routes[t] += [Route(depot, kind, tuple(self._unload(n, waiting)), unit) for n in day]
        return [Period(tuple(sorted(day, key=_place_in_list))) for day in routes.values()]

    def encode(self, periods: Sequence[Period]) -> Assignment | None:
        """Each trip takes a listed tour that is no longer and no slower. None if one has no such tour."""
        uses: Counter[int] = Counter()
        days: dict[Outing, dict[Any, Day]] = defaultdict(lambda: defaultdict(list))
        shipped: dict[tuple[str, str, str, int], float] = defaultdict(float)
        for t, period in enumerate(periods, 1):
            for place, route in enumerate(period.routes):
                if (n := self._column(route, t)) is None:
                    return None
                for point, quantity in route.stops:
                    shipped[route.depot, self.columns[n].load, point, t] += quantity
                if uses[n] < self.columns[n].most_uses:  # Any further trip carries what these have room for.
                    uses[n] += 1
                    days[route.depot, route.vehicle, t][route.unit or -place].append(n)
        drives = Counter(
            (n, unit)
            for (_, kind, _), vehicles in days.items()
            if needs_packing(self.data.vehicle[kind])
            for unit, day in enumerate(sorted(vehicles.values(), key=self._work, reverse=True), 1)
            for n in day
        )
        vehicles = {outing: len(used) for outing, used in days.items() if self.data.trips[outing[1]] > 1}
        quantities = shipped if self.quantities == "shipped" else deliveries(periods)
        return {"uses": uses, "vehicles": vehicles, "drives": drives, self.quantities: quantities}

    def _days(self, outing: Outing, trips: list[int], values: Assignment) -> list[Day]:
        if not needs_packing(self.data.vehicle[outing[1]]):
            vehicles = int(values["vehicles"].get(outing, len(trips)))
            return [trips[first::vehicles] for first in range(vehicles)]
        days = defaultdict(list)
        for (n, unit), count in values["drives"].items():
            if n in trips:
                days[unit] += [n] * int(count)
        return [day for _, day in sorted(days.items())]

    def _unload(self, n: int, waiting: dict[Any, float]) -> Iterator[Stop]:
        """A trip takes as much of its load as it has room for, and leaves the rest waiting for the next."""
        column = self.columns[n]
        if self.quantities == "delivered":
            yield from (Stop(j, waiting.get((j, column.period), 0.0)) for j in column.tour.stops)
            return
        room = capacity = self.data.capacity[column.vehicle]
        for point in column.tour.stops:
            amount = waiting.pop(call := (column.depot, column.load, point, column.period), 0.0)
            if amount > room + 1e-12 * capacity:
                waiting[call], amount = float(f"{amount - room:.13g}"), float(f"{room:.13g}")
            room = room - amount if room - amount > 1e-12 * capacity else 0.0
            yield Stop(point, amount)

    def _column(self, route: Route, period: int) -> int | None:
        points = [stop.point for stop in route.stops]
        time = math.fsum(self.data.duration(*leg) for leg in pairwise((route.depot, *points, route.depot)))
        listed = self._shortest_first.get((route.depot, route.vehicle, period, frozenset(points)), ())
        return next((n for n in listed if self.columns[n].tour.time <= time * (1 + ROUNDING)), None)

    def _work(self, day: Day) -> float:
        return sum(self.columns[n].work for n in day)


def _place_in_list(route: Route) -> tuple[Any, ...]:
    return route.depot, route.vehicle, route.unit or 0, [stop.point for stop in route.stops]
