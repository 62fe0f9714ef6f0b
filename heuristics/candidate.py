"""What the algorithms pass around, and its way in from and out to a plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.arrays import Arrays
from ..model.instance import Instance
from ..model.plan import Period, Route, Stop
from .paper_form.chromosome import Chromosomes
from .tours import MISSING_ROADS, empty_tours, score

MISSING_ROAD_PENALTY = 1e15


@dataclass(eq=False, slots=True)
class Candidate:
    tours: np.ndarray  # see tours.py
    quantity: np.ndarray  # [period, point]
    values: np.ndarray  # time, cost, disutility; huge if a missing road is used, so that any plan beats it
    feasible: bool
    genes: Chromosomes | None = None  # in the paper's form only

    @classmethod
    def from_scores(
        cls, tours: np.ndarray, quantity: np.ndarray, scores: np.ndarray, genes: Chromosomes | None = None
    ) -> "Candidate":
        missing = float(scores[MISSING_ROADS])
        return cls(
            tours, quantity, scores[:MISSING_ROADS] + missing * MISSING_ROAD_PENALTY, not missing, genes
        )


class Mating(NamedTuple):
    first: Candidate
    second: Candidate
    weights: np.ndarray | None = None


def scored(data: Arrays, tours: np.ndarray, quantity: np.ndarray) -> Candidate:
    scores = np.empty(MISSING_ROADS + 1)
    score(data, tours, quantity, np.empty(len(data.rent), bool), scores)
    return Candidate.from_scores(tours, quantity, scores)


def open_depots(tour: np.ndarray, depots: int) -> np.ndarray:
    """Which depots one period's tour uses."""
    return np.bincount(tour["depot"][tour["point"] >= 0], minlength=depots) > 0


def to_periods(instance: Instance, candidate: Candidate) -> tuple[Period, ...]:
    ids = [point.id for point in instance.points]
    periods = []
    for tour, quantity in zip(candidate.tours, candidate.quantity):
        tour = tour[tour["point"] >= 0]
        stops = [
            Stop(ids[j], amount)
            for j, amount in zip(tour["point"].tolist(), quantity[tour["point"]].tolist())
        ]
        starts = np.flatnonzero(tour["starts_route"])
        homes = tour[["depot", "vehicle"]][starts].tolist()
        routes = [
            Route(instance.depots[depot].id, instance.vehicles[vehicle].id, tuple(stops[start:end]))
            for (depot, vehicle), start, end in zip(homes, starts, [*starts[1:], len(stops)])
        ]
        periods.append(Period(tuple(routes)))
    return tuple(periods)


def from_periods(instance: Instance, periods: Sequence[Period]) -> tuple[np.ndarray, np.ndarray]:
    """The tours and quantities of a plan, perhaps one for an earlier instance: unknown ids are left out."""
    points, depots, vehicles = (
        {record.id: index for index, record in enumerate(group)}
        for group in (instance.points, instance.depots, instance.vehicles)
    )
    tours = empty_tours(instance.periods, len(points))
    quantity = np.zeros(tours.shape)
    for tour, amounts, period in zip(tours, quantity, periods):
        unplaced, position = dict(points), 0
        for route in period.routes:
            start = position
            for stop in route.stops if route.depot in depots else ():
                if (point := unplaced.pop(stop.point, None)) is not None:
                    tour[position] = (
                        point,
                        depots[route.depot],
                        vehicles.get(route.vehicle, 0),
                        position == start,
                    )
                    amounts[point] = stop.quantity
                    position += 1
    return tours, quantity
