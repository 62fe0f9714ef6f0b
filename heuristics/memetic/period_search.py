"""A child's work on one period at a time: what the other periods are taken to do, and which depots to try."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..candidate import open_depots
from ..deliveries.allocator import COST, Allocator, Priced
from ..deliveries.flow import Deliveries
from ..routing.anneal import Cooling
from ..routing.demand_curves import DemandCurves, OtherPeriods
from ..routing.geography import NEIGHBOURS
from ..routing.router import Router, Subproblem
from ..tours import copied
from .child import NEAR_FLOOR, ChildTask, cooling_for, keeps_to_a_district

JUST_COMPLETE = Cooling(0, 0, 0, 1.0, 1.0)

# How many depots to close and to open, and how often.
CHANGES = ((1, 1), (1, 0), (0, 1), (2, 1), (1, 2), (2, 2))
CHANGE_ODDS = np.cumsum([0.45, 0.17, 0.17, 0.07, 0.07, 0.07])
TRIES = 20


class DepotChoice:
    """`rent` is weighted like the curves' prices."""

    def __init__(
        self, rent: np.ndarray, supply: np.ndarray, curves: DemandCurves, rng: np.random.Generator
    ) -> None:
        self.rent, self.supply, self.rng = rent, supply, rng
        self._wanted, self._width = curves.wanted[:-1].sum(0), curves.width

    def first(self) -> np.ndarray:
        """Depots in a noisy order of rent per unit, for as long as their supply is worth their rent."""
        chosen = np.zeros(len(self.rent), bool)
        dearness = self.rent / np.maximum(self.supply, 1e-9) * self.rng.lognormal(0, 0.5, len(chosen))
        for depot in np.argsort(dearness, kind="stable"):
            before = self._unmet_worth(chosen) if chosen.any() else np.inf
            chosen[depot] = True
            chosen[depot] = before - self._unmet_worth(chosen) >= self.rent[depot]
        return chosen

    def changed(self, opened: np.ndarray) -> np.ndarray:
        """A nearby set of depots that does not plainly run out of supply; the same set if none is found."""
        used, unused = np.flatnonzero(opened), np.flatnonzero(~opened)
        for _ in range(TRIES):
            closing, opening = CHANGES[int(np.searchsorted(CHANGE_ODDS[:-1], self.rng.random()))]
            if closing <= len(used) and opening <= len(unused) and closing < len(used) + opening:
                proposal, closed = opened.copy(), self.rng.permutation(used)[:closing]
                proposal[closed], proposal[self.rng.permutation(unused)[:opening]] = False, True
                if self._unmet_worth(proposal) - self._unmet_worth(opened) <= 3 * self.rent[closed].sum():
                    return proposal
        return opened

    def _unmet_worth(self, opened: np.ndarray) -> float:
        short = np.maximum(0.0, self._wanted - (self.supply * opened).sum(-1))
        return float((self._width * short).sum())


class Approach(NamedTuple):
    flexibility: float  # see OtherPeriods
    loss_weight: float = 1.0  # see Cooling
    rivals: Sequence[np.ndarray] = ()  # tours to start from, if they suit the period better than its own
    depots: np.ndarray | None = None  # [depot]: the only ones to use, in a plan that must serve everyone
    folded: np.ndarray | None = None  # see demand_curves


class PeriodSearch:
    """Methods that return nothing change `tours` in place."""

    def __init__(self, allocator: Allocator, router: Router) -> None:
        self.allocator, self.router, self.problem = allocator, router, allocator.problem
        self._stops = self.problem.active.sum(1)

    @cached_property
    def fair_shares(self) -> np.ndarray:
        return self.allocator.pooled()

    def delivered(self, tours: np.ndarray, guess: np.ndarray, task: ChildTask) -> Priced:
        return self.priced(tours, self.allocator.solve(tours, task.weights, guess))

    def priced(self, tours: np.ndarray, deliveries: Deliveries) -> Priced:
        """Without the stops that get nothing and may be left out."""
        whole = self.allocator.candidate(tours, deliveries)
        if (lean := self.allocator.trimmed(whole)) is not whole:
            price = np.where(lean.quantity > 0, deliveries.price, np.inf)
            deliveries = deliveries._replace(loads=lean.loads, price=price)
        return Priced(lean, deliveries)

    def complete(self, tours: np.ndarray, task: ChildTask, rng: np.random.Generator) -> None:
        """Make empty or outdated tours whole, expecting the other periods to share their supply fairly."""
        shares, arrived = self.fair_shares, self.problem.supply.cumsum(0)
        shipped = shares.sum(1, keepdims=True) * arrived / np.maximum(arrived.sum(1, keepdims=True), 1e-300)
        nothing = np.zeros(shares.shape)
        expected = Deliveries(
            shares, np.zeros(tours.shape), nothing, nothing, shipped, 0 * shipped, np.zeros(1)
        )
        others = OtherPeriods(expected, self.allocator.worth(task.weights), 0.0)
        for period in range(len(tours)):
            self.build(tours, period, others, task, Approach(0.0), rng)

    def build(
        self,
        tours: np.ndarray,
        period: int,
        others: OtherPeriods,
        task: ChildTask,
        approach: Approach,
        rng: np.random.Generator,
    ) -> None:
        """Route one period of a plan in the making."""
        subproblem = self.router.subproblem(period, task.weights, others, approach.folded)
        if tours[period]["point"][0] < 0:
            subproblem = subproblem._replace(paid=self._depot_choice(subproblem, rng).first())
        cooling = cooling_for(task.effort * self._stops[period], task.effort, 0, rng)
        self.router.improve(
            tours[period], subproblem, cooling._replace(first_loss_weight=approach.loss_weight)
        )

    def rework(
        self,
        tours: np.ndarray,
        period: int,
        start: Priced,
        task: ChildTask,
        approach: Approach,
        rng: np.random.Generator,
    ) -> None:
        others = OtherPeriods(start.deliveries, self.allocator.worth(task.weights), approach.flexibility)
        if start.candidate.met < NEAR_FLOOR * self.allocator.floor:
            others = self._rewarding_demand_met(others, tours, task, rng)
        subproblem = self.router.subproblem(period, task.weights, others, approach.folded)
        stops, effort = self._stops[period], task.effort
        if approach.depots is not None:
            subproblem = self._from_only(subproblem, approach.depots, approach.depots)
        elif rng.random() < task.depot_change:
            opened = open_depots(tours[period], len(self.problem.rent))
            allowed = self._depot_choice(subproblem, rng).changed(opened)
            subproblem = self._from_only(subproblem, allowed, allowed & ~opened)
        elif approach.rivals:
            tours[period] = self._best_start([tours[period], *approach.rivals], subproblem)
        elif len(tours) > 1 and rng.random() < 0.1:
            other = rng.integers(len(tours))
            tours[period], subproblem = tours[other], subproblem._replace(loads=start.deliveries.loads[other])
        elif keeps_to_a_district(stops, effort, rng):
            subproblem = subproblem._replace(centre=int(rng.integers(self.problem.need.shape[1])))
            effort *= stops / NEIGHBOURS
        cooling = cooling_for(task.effort * stops, effort, task.kicks, rng)
        cooling = cooling._replace(
            first_heat=task.heat or cooling.first_heat, first_loss_weight=approach.loss_weight
        )
        if approach.depots is not None:
            cooling = cooling._replace(loss_heat=0.0)
        self.router.improve(tours[period], subproblem, cooling)

    def _best_start(self, options: Sequence[np.ndarray], subproblem: Subproblem) -> np.ndarray:
        trials = [copied(tour) for tour in options]
        return min(trials, key=lambda trial: self.router.improve(trial, subproblem, JUST_COMPLETE))

    def _rewarding_demand_met(
        self, others: OtherPeriods, tours: np.ndarray, task: ChildTask, rng: np.random.Generator
    ) -> OtherPeriods:
        """Each unit met earns the floor's price in the flow, and about what it costs to bring."""
        found, stops = others.deliveries, max(1, (tours["point"] >= 0).sum())
        haul = 2 * self.router.mean_arc(tours, task.weights) * stops / self.allocator.floor
        haul *= rng.lognormal(0, 0.7)
        # A floor that the routes cannot reach has a price out of all proportion.
        most = len(tours) * self.allocator.top_worth(task.weights)
        price, depot_price = (
            np.where(np.isinf(prices), prices, np.minimum(prices, 2 * most) + haul * (prices > 0))
            for prices in (found.price, found.depot_price)
        )
        return others._replace(
            deliveries=found._replace(price=price, depot_price=depot_price),
            worth=others.worth._replace(met=float(min(found.floor_price[0], most) + haul)),
        )

    def _from_only(self, subproblem: Subproblem, allowed: np.ndarray, paid: np.ndarray) -> Subproblem:
        homes = self.problem.home[self.problem.fleet > 0]
        has_vehicles = np.where(homes < 0, allowed.any(), allowed[homes]).any()
        return subproblem._replace(allowed=allowed | ~has_vehicles, paid=paid)

    def _depot_choice(self, subproblem: Subproblem, rng: np.random.Generator) -> DepotChoice:
        rent = subproblem.weights[COST] * self.problem.rent
        return DepotChoice(rent, subproblem.supply.max(1), subproblem.curves, rng)
