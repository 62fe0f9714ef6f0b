"""What a search asks of a relaxation, and the rows on depots and trips that all but a formulation's share."""

from functools import cached_property
from typing import Any

import numpy as np

from .master import EITHER, OVER, GoalMaster, Master, Offer
from .weighted import BEST_KNOWN, Weighted
from .working_day import WorkingDay

AUTOMATIC_SIMPLEX = 0  # primal after new columns, and dual after new rows or bounds


class Relaxation:
    """A linear program in which every feasible plan is a solution of at most the same value.

    A search branches on its *decisions*, which are the listed columns unless a subclass adds more.
    `whole` holds groups of those that are whole numbers in a plan, the most telling first.
    """

    method: str
    penalty = 2 * BEST_KNOWN  # for missing a soft row by 1
    smoothing = 0.5  # the share of the best duals so far in those that are priced first
    columns_per_row = 4.0
    cuts_while_pricing = False
    options: dict[str, Any] = {"simplex_strategy": AUTOMATIC_SIMPLEX}

    def __init__(self, constant: np.ndarray) -> None:
        kind = Master if len(constant) == 1 else GoalMaster
        self.lp = kind(constant, self.penalty, self.columns_per_row, self.options)
        self.whole: list[np.ndarray] = []

    @cached_property
    def whole_decisions(self) -> np.ndarray:
        return np.concatenate([group.ravel() for group in self.whole])

    def limits(self) -> np.ndarray:
        """[lower or upper, decision], before any branch."""
        return np.array([self.lp.columns[side][: self.lp.listed] for side in ("lower", "upper")])

    def restrict(self, limits: np.ndarray) -> None:
        self.lp.restrict(*limits)

    def decisions(self, values: np.ndarray) -> np.ndarray:
        return values[: self.lp.listed]

    def price(self, duals: np.ndarray) -> tuple[float, list[Offer]]:
        """The bound that these duals prove, whatever columns are still to come, and the best of those."""
        return self.lp.lagrangian(duals), []

    def separate(self, values: np.ndarray) -> int:
        """Add rows that every plan keeps and these values break, and count them."""
        return 0


class TripRelaxation(Relaxation):
    """Depots, trips and visits. Subclasses differ in how goods reach the points.

    Attributes hold ids of rows or columns, indexed by period and then by depot and vehicle type, or point.
    """

    branches_on_totals = True  # which then need columns of their own

    def __init__(self, weighted: Weighted) -> None:
        super().__init__(weighted.constant)
        self.weighted, lp, repeats = weighted, self.lp, weighted.repeats[:, None, None]
        self.in_use = lp.add_columns(repeats * weighted.money_cost(weighted.problem.rent), 1.0)
        self.all_trips = lp.add_columns(0.0, weighted.most_trips)
        self.day = WorkingDay(lp, weighted)
        self.trips = self.day.trips
        # The required visits' service is in the constant.
        free = weighted.active * weighted.most_visits[:, None] - weighted.required
        self.further_visits = lp.add_columns(
            repeats * weighted.time_cost(weighted.problem.service_time), free
        )
        self._add_fleet()
        self._add_supply()
        # Stock lets a part of a trip or of a rent move to another period, where a total still catches it.
        so_far, of_depots = np.tri(len(free)), np.ones((1, weighted.depots))
        self.whole.append(self.in_use)
        self._add_totals((self.in_use.T, so_far[-1:]), (self.in_use, of_depots), (self.all_trips, so_far[1:]))
        self.whole += [self.all_trips, self.trips, *[self.day.vehicles] * bool(weighted.several_trips)]
        if free.any():
            by_period = (np.moveaxis(columns, 0, -1) for columns in (self.trips, self.further_visits))
            self._add_totals(*((columns, so_far[-1:]) for columns in by_period))
            self.whole.append(self.further_visits)

    @staticmethod
    def suits(weighted: Weighted) -> bool:
        """Whether it is small enough to be worth trying."""
        return True

    def _add_fleet(self) -> None:
        weighted, lp, vehicles = self.weighted, self.lp, self.day.vehicles
        lp.equal(0, (-1, self.all_trips), self.trips, soft=EITHER)
        lp.at_most(np.tile(weighted.fleet, (len(vehicles), 1)), vehicles.swapaxes(1, 2), soft=OVER)
        # A depot is in use just if a trip leaves it.
        lp.at_most(0, (-weighted.most_trips[:, None], self.in_use), self.trips, soft=OVER)
        lp.at_most(0, vehicles, (-weighted.fleet, self.in_use[:, :, None]), soft=OVER)
        lp.at_least(0, (-1, self.in_use), self.trips)
        lp.at_least(weighted.required.any(1), self.in_use)

    def _add_supply(self) -> None:
        """Priced columns put their loads into the `loading` rows."""
        weighted, lp = self.weighted, self.lp
        shipped = lp.add_columns(0.0, weighted.supply)
        self.loading = lp.equal(0, (-1, shipped))
        lp.at_most(0, shipped, (-weighted.supply, self.in_use))
        lp.at_most(0, shipped, (-weighted.capacity, self.trips))
        # A supply of some full loads and a rest: every trip after the full ones adds at most that rest.
        largest = weighted.capacity.max(2)
        full_loads, rest = np.divmod(weighted.supply, np.where(largest > 0, largest, 1.0))
        lp.at_most(0, shipped, (-rest[:, :, None], self.trips), (-full_loads * (largest - rest), self.in_use))
        if weighted.arrived is not None:  # A depot keeps what it had, and what arrives, less what it ships.
            kept = lp.add_columns(weighted.depot_holding_cost, weighted.arrived)
            balance = lp.equal(np.diff(weighted.arrived, axis=0, prepend=0.0), kept, shipped)
            lp.put(balance[1:], kept[:-1], -1.0)

    def _add_totals(self, *sums: tuple[np.ndarray, np.ndarray]) -> None:
        """Columns to branch on, each the sum of those along the last axis that one of the patterns picks."""
        for columns, patterns in sums if self.branches_on_totals else ():
            totals = self.lp.add_columns(0.0, self.lp.upper(columns) @ patterns.T)
            self.lp.equal(0, (-1, totals), (patterns, columns[..., None, :]), soft=EITHER)
            self.whole.append(totals)
