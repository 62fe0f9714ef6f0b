"""What all relaxations share: depots, trips and shortages. They differ in how goods reach the points."""

from abc import ABC, abstractmethod

import numpy as np

from .program import Offer, Program
from .weighted import BEST_KNOWN, Weighted


class Relaxation(ABC):
    """A linear program in which every feasible plan is a solution of at most the same value.

    Attributes hold ids of rows or columns, indexed by period and then by depot and vehicle type, or point.
    """

    method: str

    def __init__(self, problem: Weighted) -> None:
        self.problem = problem
        self.program = Program(artificial_cost=2 * BEST_KNOWN)
        self._add_trips()
        self._add_supply()
        self._add_shortages()
        # Whole numbers to branch on, the most telling first. Stock lets a part of a trip or of a rent move
        # to another period, where a branch on a total over periods still catches it.
        so_far = np.tri(len(problem.active))
        self.whole = [
            self.in_use,
            self._add_totals(self.in_use.T, np.ones((1, len(so_far)))),
            self._add_totals(self.in_use, np.ones((1, problem.depots))),
            self._add_totals(self.all_trips, so_far[1:]),
            self.all_trips,
            self.trips,
        ]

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

    def _add_totals(self, columns: np.ndarray, patterns: np.ndarray) -> np.ndarray:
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
        stops, repeats = problem.active.sum(1), problem.repeats[:, None]
        most = np.minimum(stops, problem.fleet.sum())
        self.in_use = lp.add_columns(repeats * problem.rent, 1.0)
        self.all_trips = lp.add_columns(0.0, most)
        self.trips = lp.add_columns(
            repeats[:, :, None] * problem.trip_cost, np.minimum(stops[:, None, None], problem.fleet)
        )
        trips_add_up = lp.add_rows(np.zeros(len(stops)), 0.0)
        lp.put(trips_add_up[:, None, None], self.trips)
        lp.put(trips_add_up, self.all_trips, -1.0)
        fleet_size = lp.add_rows(upper=np.tile(problem.fleet, (len(stops), 1)))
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

    def _add_supply(self) -> None:
        """Priced columns put their loads into the `loading` rows."""
        problem, lp = self.problem, self.program
        shipped = lp.add_columns(0.0, problem.supply)
        self.loading = lp.add_rows(np.zeros(shipped.shape), 0.0)
        lp.put(self.loading, shipped, -1.0)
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
        self.balance = lp.add_rows(problem.demand, problem.demand)
        lp.put(self.balance[:, :, None], self.short)
        lp.put(self.balance[1:, :, None], self.short[:-1], -1.0)


class FlowRelaxation(Relaxation):
    """Goods flow to the points without belonging to a route. Priced columns fill the `arrival` rows."""

    def __init__(self, problem: Weighted) -> None:
        super().__init__(problem)
        lp, total = self.program, problem.demand.sum(0)
        self.largest_delivery = np.minimum(problem.capacity.max((1, 2))[:, None], total) * problem.active
        delivered = lp.add_columns(0.0, self.largest_delivery)
        self.stock = lp.add_columns(0.0, (total - problem.demand.cumsum(0)).clip(0))
        self.arrival = lp.add_rows(np.zeros(delivered.shape), 0.0)
        lp.put(self.arrival, delivered, -1.0)
        lp.put(self.balance, delivered)
        lp.put(self.balance, self.stock, -1.0)
        lp.put(self.balance[1:], self.stock[:-1])
