"""The columns of the routes model: every trip worth driving that `access`, `depot` and `shift` allow.

Quantities are indexed by *load*, not by column. A trip's load is named after its lowest point, which no
other trip of the plan visits. Under `split_deliveries` it is named after all its points, and the trips that
a depot sends to just those points pool their room: filled one after another, they carry any such load.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from .size import column_size, refuse_too_many_routes
from .tables import Tables
from .tours import ROUNDING, Tour, efficient_tours


class Column(NamedTuple):
    """`duration` runs from departure to return. `most_uses` exceeds 1 only under split deliveries."""

    period: int
    depot: str
    vehicle: str
    tour: Tour
    duration: float
    load: str
    most_load: float
    most_uses: int


def list_columns(data: Tables, check_clock: Callable[[], None]) -> Iterator[Column]:
    count = 0.0
    for (depot, points), outings in _outings(data).items():
        for tours in efficient_tours(data, depot, points):
            check_clock()
            for tour in tours:
                for period, kind in outings:
                    if tour.time <= (data.start_time[depot] + data.shift[kind]) * (1 + ROUNDING):
                        count += column_size(
                            data.instance, data.vehicle[kind], len(tour.stops), data.fleet[kind]
                        )
                        yield _column(data, period, depot, kind, tour)
            refuse_too_many_routes(data.instance, count)


def _load_name(data: Tables, stops: Sequence[str]) -> str:
    if data.problem.split_deliveries:
        return "+".join(str(n) for n in sorted(data.row[j] - len(data.depots) + 1 for j in stops))
    return min(stops, key=data.row.__getitem__)


def _outings(data: Tables) -> dict[tuple[str, tuple[str, ...]], list[tuple[int, str]]]:
    """For a depot and the points that may be called at, the periods and types that share its tours."""
    outings = defaultdict(list)
    for period in data.periods:
        for k, kind in enumerate(data.types):
            has_access = dict(zip(data.points, data.problem.access[:, k]))
            points = tuple(j for j in data.active[period] if has_access[j])
            for i, depot in enumerate(data.depots):
                if data.fleet[kind] and data.problem.home[k] in (-1, i):
                    outings[depot, points].append((period, kind))
    return outings


def _column(data: Tables, period: int, depot: str, kind: str, tour: Tour) -> Column:
    goods = min(data.available[depot, period], sum(data.most_delivered[j, period] for j in tour.stops))
    capacity, most_uses = data.capacity[kind], 1
    if data.problem.split_deliveries and data.every_plan:
        most_uses = data.fleet[kind] * data.trips[kind]
    elif data.problem.split_deliveries and goods > capacity > 0:
        most_uses = min(math.ceil(goods / capacity), data.fleet[kind] * data.trips[kind])
    duration, load = tour.time - data.start_time[depot], _load_name(data, tour.stops)
    return Column(period, depot, kind, tour, duration, load, min(capacity, goods), most_uses)
