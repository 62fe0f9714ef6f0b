"""What the relaxations share in which a column is a whole route."""

import numpy as np

from ..weighted import Weighted
from .relaxation import Departure, Relaxation


class RouteRelaxation(Relaxation):
    """A route enters `driven` for its departure, and `visited` and `rented` for each of its stops."""

    def __init__(self, problem: Weighted) -> None:
        super().__init__(problem)
        lp = self.program
        self.visited = lp.add_rows(problem.visits.required, problem.visits.required)
        self.count_visits(self.visited)
        self.driven = lp.add_rows(np.zeros(self.trips.shape), 0.0)
        lp.put(self.driven, self.trips, -1.0)
        most = problem.visits.most[:, None, None] * np.ones((*self.in_use.shape, problem.active.shape[1]))
        self.rented = lp.add_rows(np.zeros(most.shape), 0.0)
        lp.put(self.rented, self.in_use[:, :, None], -most)
        # The calls that a depot in use does not make. Branching on them settles which depot serves a point.
        calls_left_out = lp.add_columns(0.0, most)
        lp.put(self.rented, calls_left_out)
        self.whole.append(calls_left_out)
        for rows in (self.visited, self.driven, self.rented):
            lp.soften(rows)
        lp.soften(self.rented, -1.0)

    def add_fleet_shifts(self) -> np.ndarray:
        """[period, depot, vehicle type]: the rows in which a trip counts its share of a shift."""
        each = np.arange(self.trips.size)
        return self.add_shifts(each, np.unravel_index(each, self.trips.shape))[0].reshape(self.trips.shape)

    def possible_trips(self) -> list[Departure]:
        return [Departure(*trip) for trip in np.argwhere(self.program.columns["upper"][self.trips])]

    def may_call(self, trip: Departure) -> np.ndarray:
        return self.problem.active[trip.period] & self.problem.day.serves[trip.depot, trip.vehicle]

    def saving_by_routes(self, least: np.ndarray) -> float:
        """Each route is filed under one of its stops, and `least` is the best of each [period, point].

        No more routes are filed under a point than may call there.
        """
        most, most_trips = self.problem.visits.most[:, None], self.program.columns["upper"][self.all_trips]
        routes = np.clip(most_trips[:, None] - most * np.arange(least.shape[1]), 0, most)
        return float((np.sort(least) * routes).sum())
