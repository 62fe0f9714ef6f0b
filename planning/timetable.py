"""When each vehicle leaves, reaches each stop and is back."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ..instances.tables.values.clock import MINUTES_IN_A_DAY, clock_text
from ..model.evaluator import Evaluator
from ..model.fields import Depot, Point, Vehicle
from ..model.instance import Instance
from ..model.plan import Period, Route
from ..model.wording import counted

HALF = 0.5 + 1e-5  # so that sums taken in another order round a tie the same way


class Visit(NamedTuple):
    point: Point
    arrival: float
    quantity: float


class Trip(NamedTuple):
    """A route with its timetable. It is trip `number`, from 1, of vehicle `unit` of its type."""

    depot: Depot
    vehicle: Vehicle
    unit: int
    number: int
    visits: list[Visit]
    load: float
    distance: float
    departure: float
    return_time: float

    @property
    def tour(self) -> list[str]:
        """The ids of its sites in driving order, from the depot and back."""
        return [self.depot.id, *(visit.point.id for visit in self.visits), self.depot.id]

    @property
    def worked(self) -> float:
        """How much of its shift the vehicle has used on its return."""
        return self.return_time - self.depot.start_time


def trips(evaluator: Evaluator, period: Period) -> list[Trip]:
    """The routes of a feasible period, in the order listed, timed on the evaluator's own legs."""
    timed = []
    latest: dict[tuple[str, int], Trip] = {}
    for route, unit in zip(period.routes, unit_numbers(period.routes)):
        depot, vehicle = evaluator.depots[route.depot], evaluator.vehicles[route.vehicle]
        points = [evaluator.points[stop.point] for stop in route.stops]
        legs = [leg for leg in map(evaluator.leg, [depot, *points], [*points, depot]) if leg]
        before = latest.get((vehicle.id, unit))
        number = before.number + 1 if before else 1
        now = departure = before.return_time + depot.reload_time if before else depot.start_time
        visits = []
        for point, stop, (_, travel_time) in zip(points, route.stops, legs):
            visits.append(Visit(point, now + travel_time, stop.quantity))
            now += travel_time + point.service_time
        load, distance = sum(stop.quantity for stop in route.stops), sum(length for length, _ in legs)
        timed.append(Trip(depot, vehicle, unit, number, visits, load, distance, departure, now + legs[-1][1]))
        latest[vehicle.id, unit] = timed[-1]
    return timed


def unit_numbers(routes: Sequence[Route]) -> list[int]:
    """Each route's vehicle. A route without `unit` gets the lowest number of its type that is free."""
    taken = {(route.vehicle, route.unit) for route in routes}
    last: Counter[str] = Counter()
    units = []
    for route in routes:
        if (unit := route.unit) is None:
            unit = next(n for n in count(last[route.vehicle] + 1) if (route.vehicle, n) not in taken)
            last[route.vehicle] = unit
        units.append(unit)
    return units


def counts_hours(instance: Instance) -> bool:
    """Only a start of the day, or positions in degrees, tell that time is in hours."""
    return bool(instance.day_starts) or all(site.lat is not None for site in instance.sites)


class Clock:
    """Writes each time in one way: hours on the clock, from `day_starts` or 00:00; others as a number."""

    def __init__(self, instance: Instance) -> None:
        self.day_starts, self.in_hours = instance.day_starts, counts_hours(instance)
        self.ticks = 60 if self.in_hours else 100  # the steps in which a unit of time is shown

    def moment(self, time: float) -> str:
        return clock_time(self.day_starts or "0:00", time) if self.in_hours else self.duration(time)

    def duration(self, time: float) -> str:
        whole, part = divmod(math.floor(self.ticks * time + HALF), self.ticks)
        return f"{whole}:{part:02}" if self.in_hours else f"{whole:,}.{part:02}"


def minutes_after_midnight(day_starts: str) -> int:
    hour, minute = map(int, day_starts.split(":"))
    return 60 * hour + minute


def clock_time(day_starts: str, hours: float) -> str:
    """Such as '07:30', and past midnight '01:15 +1 day'."""
    days, minutes = divmod(
        minutes_after_midnight(day_starts) + math.floor(60 * hours + HALF), MINUTES_IN_A_DAY
    )
    return clock_text(minutes) + (f" +{counted(days, 'day')}" if days else "")
