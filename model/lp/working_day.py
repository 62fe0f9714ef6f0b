"""The rows for `trips`, `reload_time` and `shift`: how a fleet's trips fit into its vehicles' days."""

from functools import cached_property

import numpy as np

from ..feasibility.reach import within_shift
from .master import EITHER, STRICT, Master
from .weighted import Weighted


class WorkingDay:
    """A trip is a vehicle's first, or follows a reload. Columns are [period, depot, vehicle type]."""

    def __init__(self, lp: Master, weighted: Weighted) -> None:
        self._lp, self._weighted, self._problem = lp, weighted, (problem := weighted.problem)
        repeats, fixed = weighted.repeats[:, None, None, None], weighted.money_cost(problem.fixed_cost)
        start, reload = weighted.time_cost(np.array([problem.start_time, problem.reload_time]))[:, :, None]
        most = np.minimum(weighted.most_trips[:, None, None], problem.fleet * problem.trips)
        most = most * weighted.serves.any(2)
        if weighted.several_trips:
            self.trips = lp.add_columns(repeats * fixed, most)
            self.vehicles = lp.add_columns(repeats * start, np.minimum(most, problem.fleet))
            self._reloads = lp.add_columns(repeats * reload, most)
            lp.equal(0, self.vehicles, self._reloads, (-1, self.trips), soft=EITHER)
            lp.at_most(0, self._reloads, (1 - problem.trips, self.vehicles))
        else:
            self.trips = self.vehicles = lp.add_columns(repeats * (start + fixed), most)

    @cached_property
    def leg_time(self) -> np.ndarray:
        """[site, site], with the service at its end; 0 where no route can go."""
        service = np.pad(self._problem.service_time, (self._weighted.depots, 0))
        return np.where(self._weighted.road, self._problem.travel_time + service, 0.0)

    def add_hours(self, fleet: np.ndarray, members: tuple[np.ndarray, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Each fleet's trips and reloads fit its shifts in all.

        `members` are (periods, depots, vehicle types), and `fleet` numbers the fleet that each belongs to.
        Returns the rows, and what a unit of a trip's time counts in each; 0 where a shift is unlimited.
        """
        lp, shift, longest = self._lp, self._problem.shift[members[2]], np.zeros(fleet.max() + 1)
        np.maximum.at(longest, fleet, shift)
        rows, per_time = lp.at_most(np.zeros(len(longest)), soft=(-STRICT,)), 1 / longest
        lp.put(rows[fleet], self.vehicles[members], -np.nan_to_num(shift, posinf=0.0) * per_time[fleet])
        if self._weighted.several_trips:
            reload = self._problem.reload_time[members[1]]
            lp.put(rows[fleet], self._reloads[members], reload * per_time[fleet])
        return rows, per_time

    def add_fleet_hours(self) -> tuple[np.ndarray, np.ndarray]:
        """The same for each [period, depot, vehicle type] by itself."""
        each = np.arange(self.trips.size)
        rows, per_time = self.add_hours(each, np.unravel_index(each, self.trips.shape))
        return rows.reshape(self.trips.shape), per_time.reshape(self.trips.shape)

    def count_fitting(self, durations: np.ndarray) -> np.ndarray:
        """[depot, vehicle type, 2]: how many of each depot's tours fit a shift twice, and how many once."""
        twice, shift = 2 * durations + self._problem.reload_time[:, None], self._problem.shift[:, None]
        return np.stack([within_shift(each[:, None], shift).sum(2) for each in (twice, durations)], axis=-1)
