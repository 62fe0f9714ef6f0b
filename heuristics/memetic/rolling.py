"""Children of large plans. They are made period after period, and only what changed is repaired."""

import numpy as np

from ..candidate import Candidate
from ..deliveries.allocator import Priced
from ..deliveries.flow import Deliveries
from ..deliveries.sweeps import Sweeps
from ..horizon.window_router import MOST_PERIODS
from ..routing.demand_curves import OtherPeriods
from ..tours import copied
from .breeder import MemeticBreeder
from .child import NEAR_FLOOR, ChildTask, better
from .child_tasks import LIGHT_HEAT
from .period_search import Approach

FIRST_PERIOD_SHARE = 0.25  # of a first plan's annealing; the later periods start from its routes
MOST_ROUTED_PERIODS = 45  # of a first plan; those between keep the routes of the one before
# Where all supply is shipped, stops pass between depots only if leaving some behind is cheap at first.
SOLD_OUT, LOSS_WEIGHTS = 0.95, (1.0, 0.5, 0.35, 0.25)
RUNS_TRIED = 4  # for a mix; more would give the same mix of two plans every time
MOST_JUDGEMENTS = 36  # in a horizon, as each scores the whole plan. A change of depots is judged alone
RUNS_IN_A_HORIZON = 5  # a child works on about this part of a long horizon


class RollingBreeder(MemeticBreeder):
    def completed(self, tours: np.ndarray, task: ChildTask, rng: np.random.Generator) -> Candidate:
        """Each period is routed for the shortages that the earlier ones leave, as if those would last."""
        problem, periods = self.problem, len(tours)
        expected = np.diff(problem.need.clip(0), axis=0, prepend=0)
        sweeps = self.allocator.sweeps(tours, expected, np.zeros(tours.shape), task.weights)
        others = OtherPeriods(sweeps.plan, self.allocator.worth(task.weights), 0.0)  # the fills update it
        stride = -(-periods // MOST_ROUTED_PERIODS)
        for period in range(periods):
            self.router.watch.give_up_if_allowed()
            carried = period > 0 and tours[period]["point"][0] < 0
            if carried:
                tours[period] = tours[period - 1]
            if not (
                carried and period % stride and (problem.active[period] == problem.active[period - 1]).all()
            ):
                effort = task.effort * (1 if period else max(1.0, FIRST_PERIOD_SHARE * periods / stride))
                loss_weight = (
                    LOSS_WEIGHTS[2] if period and self._is_sold_out(sweeps.plan, period - 1) else 1.0
                )
                approach = Approach(0.0, loss_weight, folded=sweeps.outlook(period).pieces)
                self.periods.build(tours, period, others, task._replace(effort=effort), approach, rng)
            sweeps.fill([period], myopic=True)
        if not self.router.watch.halted():
            sweeps.sweep_horizon(rng)
        self.router.watch.give_up_if_allowed()
        return self._raised_to_floor(self._settled(sweeps, rng), task, rng).candidate

    def _bred(self, task: ChildTask, rng: np.random.Generator) -> list[Candidate]:
        sweeps = self._inherited(task, rng)
        current = self.periods.priced(sweeps.tours, sweeps.plan)
        # Near the floor, one period's annealing cannot see which visits the others could spare.
        near_floor = current.candidate.met < NEAR_FLOOR * self.allocator.floor
        if task.effort and self.windows and (near_floor or self.windows.suits(current.candidate, task, rng)):
            current = self._settled(sweeps, rng)
            for _ in range(-(-len(sweeps.tours) // MOST_PERIODS) if task.every_period else 1):
                current = self._rescheduled(current, task, rng)
        else:
            run = self._run_of_periods(task, rng)
            together = 1 if task.depot_change else -(-len(sweeps.tours) // MOST_JUDGEMENTS)
            for first in range(0, len(run), together):
                if not self.router.watch.halted():
                    current = self._rerouted(current, run[first : first + together], task, rng)
            current = self._settled(self._continued(current, task), rng)
        if not current.candidate.feasible and task.first and not task.first.feasible:
            current = self._raised_to_floor(current, task, rng)
        return [current.candidate]

    def _inherited(self, task: ChildTask, rng: np.random.Generator) -> Sweeps:
        """The first parent's routes and loads, with a run of periods from the second."""
        first, second = task.first, task.second
        assert first
        if second is None:
            return self.allocator.sweeps(first.tours, first.quantity, first.loads, task.weights)
        donated = _halfway((second.quantity - first.quantity).sum(1), rng)
        tours, quantity = copied(first.tours), first.quantity.copy()
        tours[donated], quantity[donated] = second.tours[donated], second.quantity[donated]
        sweeps = self.allocator.sweeps(tours, quantity, first.loads, task.weights)
        sweeps.fill(donated.tolist())
        sweeps.sweep_horizon(rng)
        return sweeps

    def _run_of_periods(self, task: ChildTask, rng: np.random.Generator) -> list[tuple[int, int]]:
        """Consecutive ones, forward or backward, each with the one before it."""
        periods, way = len(self.problem.need), 1 if rng.random() < 0.5 else -1
        length = min(periods, rng.geometric(min(0.6, RUNS_IN_A_HORIZON / periods)))
        length = periods if task.every_period else length if task.effort else 0
        first = int(np.clip(rng.integers(periods) - length // 2, 0, periods - length))
        return [(period, period - way) for period in range(first, first + length)[::way]]

    def _rerouted(
        self, current: Priced, run: list[tuple[int, int]], task: ChildTask, rng: np.random.Generator
    ) -> Priced:
        """The other periods keep their loads. Trading with them takes two sweeps, and gains no more."""
        tours = copied(current.candidate.tours)
        sweeps = self._continued(current, task, tours)
        for period, previous in run:
            outlook = sweeps.outlook(period)
            rivals = [tours[previous]] if 0 <= previous < len(tours) else []
            rivals += [donor.tours[period] for donor in task.donors]
            softens = task.heat != LIGHT_HEAT and self._is_sold_out(sweeps.plan, period)
            loss_weight = float(rng.choice(LOSS_WEIGHTS)) if softens else 1.0
            approach = Approach(0.0, loss_weight, rivals, folded=outlook.pieces)
            self.periods.rework(tours, period, current._replace(deliveries=sweeps.plan), task, approach, rng)
            sweeps.refill(outlook)
        return better(current, self.periods.priced(tours, sweeps.plan), task)

    def _rescheduled(self, current: Priced, task: ChildTask, rng: np.random.Generator) -> Priced:
        assert self.windows
        if self.router.watch.halted():
            return current
        tours, guess = self.windows.rework(current, task._replace(heat=None), rng)
        changed = np.flatnonzero((tours.view(np.int32) != current.candidate.tours.view(np.int32)).any(1))
        if not len(changed):
            return current
        sweeps = self._continued(current, task, tours)
        sweeps.plan.quantity[changed] = guess[changed]
        sweeps.fill(changed.tolist())
        return better(current, self._settled(sweeps, rng), task)

    def _settled(self, sweeps: Sweeps, rng: np.random.Generator) -> Priced:
        return self.periods.priced(sweeps.tours, self.allocator.settled(sweeps, rng))

    def _continued(self, start: Priced, task: ChildTask, tours: np.ndarray | None = None) -> Sweeps:
        """Work on a copy of the plan's loads and prices."""
        plan = Deliveries(*(array.copy() for array in start.deliveries))
        plan = plan if self.problem.split_deliveries else plan._replace(loads=plan.quantity)
        request = self.allocator.request(task.weights, plan.quantity)
        tours = start.candidate.tours if tours is None else tours
        return Sweeps(self.problem, self.allocator.network, tours, request, plan)

    def _is_sold_out(self, plan: Deliveries, period: int) -> bool:
        return bool(plan.shipped[period].sum() > SOLD_OUT * self.problem.supply[period].sum())


def _halfway(extra: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Of a few runs of periods, that which holds about half of all the `extra` goods."""
    periods = len(extra)
    runs = [
        (rng.integers(periods) + np.arange(rng.integers(1, periods // 2 + 1))) % periods
        for _ in range(RUNS_TRIED)
    ]
    return min(runs, key=lambda run: abs(extra[run].sum() - extra.sum() / 2))
