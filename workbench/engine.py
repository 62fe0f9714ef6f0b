"""The search's kernels, applied to checked plans. What goes in or comes out is in the instance's units."""

from functools import cached_property

import numpy as np

from ..heuristics.candidate import Candidate, scored, to_periods
from ..heuristics.deliveries.allocator import Allocator
from ..heuristics.memetic.breeder import MemeticBreeder
from ..heuristics.memetic.child import ChildTask
from ..heuristics.scale import Scale
from ..heuristics.scoring import FAULTS, SCORES, SLACK, counters_for
from ..heuristics.search import breeder_for
from ..heuristics.tours import empty_tours, tour_shape
from ..heuristics.units import units_for
from ..model.instance import Instance
from ..model.problem import Problem
from ..model.settings import NO_CAPS
from .batch_scoring import Limits, Scratch, pack, score_batch
from .encoding import encoded, route_order

DEPOT_CHANGE = 0.2


class Engine:
    def __init__(self, instance: Instance, problem: Problem) -> None:
        self.instance = instance
        self.units = units = units_for(problem)
        self.problem = problem.counted_in(*units)
        self.halt = np.zeros(1, np.int64)
        self.scale = Scale(NO_CAPS)
        self.scale.guess(self.problem)
        # The search leaves out vehicles that no good plan needs, but a plan that uses them is feasible.
        counts = [2**53 if each.count is None else min(each.count, 2**53) for each in instance.vehicles]
        self._judged = self.problem._replace(fleet=np.array(counts, np.int64))
        slack = SLACK * min(1.0, float(problem.need.clip(0).max()) or 1.0) / units.goods
        self._limits = Limits(units.goods, slack, self.problem.min_met * float(self.problem.owed.sum()))

    @cached_property
    def _allocator(self) -> Allocator:
        return Allocator(self.problem)

    @cached_property
    def _breeder(self) -> MemeticBreeder:
        return breeder_for(self.problem, NO_CAPS, self.halt)

    def scores(self, plans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values and the violation of each plan."""
        shape, (periods, points), depots = plans.shape[1:], self.problem.need.shape, len(self.problem.rent)
        by_point = np.empty((periods, points)), np.empty(points, np.int64), np.empty(points)
        scratch = Scratch(empty_tours(*shape), np.zeros(shape), *by_point, *np.empty((2, depots)))
        counters, out = counters_for(self.problem, shape[1]), np.empty((len(plans), SCORES))
        score_batch(self._judged, plans, route_order(plans), self._limits, scratch, counters, out)
        return out[:, :FAULTS] * self.units.of_values, out[:, FAULTS].copy()

    def delivered(self, plan: np.ndarray, weights: np.ndarray) -> np.ndarray:
        tours, slots = self._tours(plan)
        raw = self._raw(weights * (0, 1, 1))
        loads = self._allocator.solve(tours, raw, np.zeros(self.problem.need.shape)).loads
        periods, positions = np.nonzero(tours["point"] >= 0)
        columns = positions if self.problem.split_deliveries else tours["point"][periods, positions]
        result = plan.copy()
        result["quantity"] = 0.0
        result["quantity"][periods, slots[periods, positions]] = loads[periods, columns] * self.units.goods
        return result

    def improved(self, plan: np.ndarray, weights: np.ndarray, effort: float, seed: int) -> np.ndarray:
        """A plan whose routes break a rule is first repaired and completed, with the same effort."""
        breeder, (tours, _) = self._breeder, self._tours(plan)
        task = ChildTask(self._raw(weights), seed, effort, every_period=True, depot_change=DEPOT_CHANGE)
        nothing = np.zeros(self.problem.need.shape)
        visited = np.zeros(nothing.shape, bool)
        visited[np.nonzero(tours["point"] >= 0)[0], tours["point"][tours["point"] >= 0]] = True
        whole = visited.any() and (self.problem.as_needed or (visited == self.problem.active).all())
        if whole and scored(self.problem, tours, nothing, np.zeros(tours.shape)).drivable:
            start = breeder.periods.delivered(tours, nothing, task).candidate
            return self._plan(breeder.work(task._replace(first=start))[-1])
        return self._plan(breeder.completed(tours, task, np.random.default_rng(seed)))

    def _raw(self, weights: np.ndarray) -> np.ndarray:
        shares = weights / (weights.max() or 1.0) * self.units.of_values * self.scale.span
        return self.scale.raw(shares / shares.sum() if shares.any() else np.ones(3) / 3)

    def _tours(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Without the visits that the search has no room for, and with the slot that each stop came from."""
        (periods, width), plan = tour_shape(self.problem), plan.copy()
        for points, active in zip(plan["point"], self.problem.active):
            by_point = points.argsort(kind="stable")
            ranked = points[by_point]
            earlier = np.arange(len(ranked)) - np.searchsorted(ranked, ranked)
            points[by_point[earlier >= (self.problem.calls * active)[ranked]]] = -1
        order, packed, tours = route_order(plan), empty_tours(*plan.shape), empty_tours(periods, width)
        pack(plan, order, packed)
        tours[:, : plan.shape[1]] = packed[:, :width]
        tours["unit"][self.problem.trips[tours["vehicle"]] == 1] = 0
        return tours, order

    def _plan(self, found: Candidate) -> np.ndarray:
        periods = self.units.restored(to_periods(self.instance, found))
        return encoded(self.instance, periods, tour_shape(self.problem)[1])
