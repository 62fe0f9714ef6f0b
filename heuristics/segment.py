"""A run of stops in summary, and the limits on it, after Vidal, Crainic, Gendreau and Prins (2013).

Scoring and the annealers' moves join segments and ask for their `excess`, and know no limit by name. So a
new limit on a trip or on a vehicle's day is a field of `Limits` and a term of `excess`.
"""

from typing import NamedTuple

import numpy as np

from ..model.problem import Problem
from .jit.compiled import Records, hot


class Segment(NamedTuple):
    hours: float  # of driving, service and reloading
    stops: float


class Limits(NamedTuple):
    """The fields of a `Problem` with these names: [vehicle type], and inf where there is no limit."""

    shift: np.ndarray
    max_stops: np.ndarray


NOTHING = Segment(0.0, 0.0)
SEGMENT_FIELDS = " ".join(Segment._fields)  # of a record that stores one


def limits_of(problem: Problem) -> Limits:
    return Limits(*(getattr(problem, name) for name in Limits._fields))


@hot
def excess(limits: Limits | Problem, vehicle: int, trip: Segment, day: Segment) -> float:
    """In hours, how far a trip, and the day that it is part of, go beyond the limits."""
    hours = max(0.0, day.hours - limits.shift[vehicle])
    if trip.stops > limits.max_stops[vehicle]:
        # A stop too many counts for its share of the trip, and for something where trips take no time.
        hours += (trip.stops - limits.max_stops[vehicle]) * (1 + trip.hours / trip.stops)
    return hours


@hot
def joined(first: Segment, second: Segment) -> Segment:
    """No field depends on the order of the stops, so joining a negative segment takes it out again."""
    return Segment(first.hours + second.hours, first.stops + second.stops)


@hot
def stored(record: Records) -> Segment:
    return Segment(record.hours, record.stops)


@hot
def store(record: Records, segment: Segment) -> None:
    record.hours, record.stops = segment
