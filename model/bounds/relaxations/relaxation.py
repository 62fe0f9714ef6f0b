"""What all relaxations share: depots, trips and shortages. They differ in how goods reach the points."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..goal_program import GoalProgram
from ..program import STRICT, Offer, Program
from ..weighted import BEST_KNOWN, Weighted
from .stock import add_carry_over, add_receipts


class Departure(NamedTuple):
    period: int
    depot: int
    vehicle: int


class KnownRoute(NamedTuple):
    trip: Departure
    points: tuple[int, ...]
    quantities: tuple[float, ...]


class Relaxation(ABC):
    """A linear program in which every feasible plan is a solution of at most the same value.

    Attributes hold ids of rows or columns, indexed by period and then by depot and vehicle type, or point.
    """

    method: str
    smoothing = 0.5  # the share of the best duals so far in those that are priced first
    columns_per_row = 4  # idle priced columns are kept up to this many
    cuts_while_pricing = False

    def __init__(self, problem: Weighted) -> None:
        self.problem = problem
        kind = Program if len(problem.constant) == 1 else GoalProgram
        self.program = kind(2 * BEST_KNOWN, self.columns_per_row)
        self._add_trips()
        self.vehicles, self.reloads = self._add_vehicles()
        self._add_supply()
        self._add_shortages()
        # Whole numbers to branch on, the most telling first. Stock lets a part of a trip or of a rent move
        # to another period, where a branch on a total over periods still catches it.
        so_far = np.tri(len(problem.active))
        self.whole = [
            self.in_use,
            self.add_totals(self.in_use.T, np.ones((1, len(so_far)))),
            self.add_totals(self.in_use, np.ones((1, problem.depots))),
            self.add_totals(self.all_trips, so_far[1:]),
            self.all_trips,
            self.trips,
        ]
        if self.reloads is not None:
            self.whole.append(self.vehicles)
        self.further_visits = None
        if problem.free_visits.any():
            cost = problem.repeats[:, None, None] * problem.visits.cost
            self.further_visits = self.program.add_columns(cost, problem.free_visits)
            totals = (np.moveaxis(columns, 0, -1) for columns in (self.trips, self.further_visits))
            self.whole += [
                *(self.add_totals(columns, so_far[-1:]) for columns in totals),
                self.further_visits,
            ]

    @property
    def whole_columns(self) -> np.ndarray:
        return np.concatenate([group.ravel() for group in self.whole])

    @staticmethod
    def suits(problem: Weighted) -> bool:
        """Whether it is small enough to be worth trying."""
        return True

    @abstractmethod
    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        """The most that all priced columns together can lower the bound (0 or less), and the best ones."""

    def separate(self, values: np.ndarray) -> int:
        """Add rows that every plan keeps and these values break, and count them."""
        return 0

    def suggest(self, routes: Iterable[KnownRoute]) -> None:  # noqa: B027
        """Start from these routes of good plans, if columns are made from them."""

    def count_visits(self, rows: np.ndarray, each: np.ndarray | float = 1.0) -> None:
        """Take `each` off the rows [..., period, point] for every visit beyond the required one."""
        if self.further_visits is not None:
            self.program.put(rows, self.further_visits, -each)

    def add_shifts(self, fleet: np.ndarray, members: tuple[np.ndarray, ...]) -> tuple[np.ndarray, np.ndarray]:
        """`shift`: each fleet's trips and reloads fit its shifts in all.

        `members` are (periods, depots, vehicle types), and `fleet` numbers the fleet that each belongs to.
        Returns the rows, and what a unit of a trip's time counts in each; 0 where a shift is unlimited.
        """
        lp, day, (_, depot, vehicle) = self.program, self.problem.day, members
        longest = np.zeros(fleet.max() + 1)
        np.maximum.at(longest, fleet, day.shift[vehicle])
        rows, per_time = lp.add_rows(upper=np.zeros(len(longest))), 1 / longest
        shift = np.where(np.isfinite(day.shift), day.shift, 0.0)
        lp.put(rows[fleet], self.vehicles[members], -shift[vehicle] * per_time[fleet])
        if self.reloads is not None:
            lp.put(rows[fleet], self.reloads[members], day.reload_time[depot] * per_time[fleet])
        lp.soften(rows, -STRICT)
        return rows, per_time

    def add_deliveries(self) -> None:
        """For a relaxation whose priced columns put what each point gets into the `arrival` rows."""
        problem, lp = self.problem, self.program
        wanted = np.minimum(problem.demand.sum(0) + problem.stock.surplus, problem.stock.most_received)
        self.largest_drop = np.minimum(problem.capacity.max((1, 2))[:, None], wanted) * problem.active
        self.largest_delivery = np.minimum(self.largest_drop * problem.visits.most[:, None], wanted)
        self.delivered = lp.add_columns(0.0, self.largest_delivery)
        self.arrival = lp.add_rows(np.zeros(self.delivered.shape), 0.0)
        lp.put(self.arrival, self.delivered, -1.0)
        add_receipts(lp, problem, self.delivered)

    def add_totals(self, columns: np.ndarray, patterns: np.ndarray) -> np.ndarray:
        """New columns, each the sum of those along the last axis that one pattern picks."""
        lp = self.program
        totals = lp.add_columns(0.0, lp.columns["upper"][columns] @ patterns.T)
        add_up = lp.add_rows(np.zeros(totals.shape), 0.0)
        lp.put(add_up[..., None], columns[..., None, :], patterns)
        lp.put(add_up, totals, -1.0)
        lp.soften(add_up)
        lp.soften(add_up, -1.0)
        return totals

    def _add_trips(self) -> None:
        problem, lp = self.problem, self.program
        stops, repeats = problem.visits.required.sum(1), problem.repeats[:, None, None]
        most, fleet_trips = problem.visits.most_trips, problem.fleet * problem.day.trips
        self.in_use = lp.add_columns(repeats * problem.rent, 1.0)
        self.all_trips = lp.add_columns(0.0, most)
        self.trips = lp.add_columns(
            repeats[..., None] * problem.trip_cost,
            np.minimum(most[:, None, None], fleet_trips) * problem.day.serves.any(2),
        )
        trips_add_up = lp.add_rows(np.zeros(len(stops)), 0.0)
        lp.put(trips_add_up[:, None, None], self.trips)
        lp.put(trips_add_up, self.all_trips, -1.0)
        fleet_size = lp.add_rows(upper=np.tile(fleet_trips, (len(stops), 1)))
        lp.put(fleet_size[:, None, :], self.trips)
        trips_need_rent = lp.add_rows(upper=np.zeros(self.in_use.shape))
        lp.put(trips_need_rent[:, :, None], self.trips)
        lp.put(trips_need_rent, self.in_use, -most[:, None])
        some_depot, some_trip = lp.add_rows(lower=np.tile(stops > 0, (2, 1)))
        lp.put(some_depot[:, None], self.in_use)
        lp.put(some_trip, self.all_trips)
        for rows in (trips_add_up, some_depot, some_trip):
            lp.soften(rows)
        for rows in (trips_add_up, fleet_size, trips_need_rent):
            lp.soften(rows, -1.0)

    def _add_vehicles(self) -> tuple[np.ndarray, np.ndarray | None]:
        """`trips`: a trip is a vehicle's first, or follows a reload. Without the rule each is a vehicle."""
        problem, lp, day = self.problem, self.program, self.problem.day
        if (day.trips == 1).all():
            return self.trips, None
        repeats, most = problem.repeats[:, None, None, None], lp.columns["upper"][self.trips]
        vehicles = lp.add_columns(repeats * day.start_cost[:, None], np.minimum(most, problem.fleet))
        reloads = lp.add_columns(repeats * day.reload_cost[:, None], most)
        first_or_later = lp.add_rows(np.zeros(most.shape), 0.0)
        lp.put(first_or_later, [vehicles, reloads])
        lp.put(first_or_later, self.trips, -1.0)
        most_trips, vehicles_need_rent = lp.add_rows(upper=np.zeros((2, *most.shape)))
        lp.put(most_trips, reloads)
        lp.put(most_trips, vehicles, 1.0 - day.trips)
        lp.put(vehicles_need_rent, vehicles)
        lp.put(vehicles_need_rent, self.in_use[:, :, None], -problem.fleet)
        fleet_size = lp.add_rows(upper=np.tile(problem.fleet, (len(most), 1)))
        lp.put(fleet_size[:, None, :], vehicles)
        lp.soften(first_or_later)
        for rows in (first_or_later, vehicles_need_rent, fleet_size):
            lp.soften(rows, -1.0)
        return vehicles, reloads

    def _add_supply(self) -> None:
        """Priced columns put their loads into the `loading` rows."""
        problem, lp = self.problem, self.program
        shipped = lp.add_columns(0.0, problem.supply)
        self.loading = lp.add_rows(np.zeros(shipped.shape), 0.0)
        lp.put(self.loading, shipped, -1.0)
        add_carry_over(lp, problem, shipped)
        depot_supply, vehicle_capacity, last_trip = lp.add_rows(upper=np.zeros((3, *shipped.shape)))
        lp.put([depot_supply, vehicle_capacity, last_trip], shipped)
        lp.put(depot_supply, self.in_use, -problem.supply)
        lp.put(vehicle_capacity[:, :, None], self.trips, -problem.capacity)
        # A supply of some full loads and a rest: every trip after the full ones adds at most that rest.
        largest = problem.capacity.max(2)
        full_loads, rest = np.divmod(problem.supply, np.where(largest > 0, largest, 1.0))
        lp.put(last_trip[:, :, None], self.trips, -rest[:, :, None])
        lp.put(last_trip, self.in_use, -full_loads * (largest - rest))

    def _add_shortages(self) -> None:
        """`balance`: what is served in a period, plus the growth of the shortage, is that period's demand."""
        problem, lp = self.problem, self.program
        self.short = lp.add_columns(problem.shortage_cost, problem.shortage_width)
        self.balance = self.add_balance()

    def add_balance(self) -> np.ndarray:
        lp, demand = self.program, self.problem.demand
        balance = lp.add_rows(demand, demand)
        lp.put(balance[:, :, None], self.short)
        lp.put(balance[1:, :, None], self.short[:-1], -1.0)
        return balance
