"""What the children of large plans work on. A run has few of them, so they go where the front needs them."""

from collections.abc import Iterator

import numpy as np

from ..candidate import Candidate, Mating
from .child import ChildTask
from .child_tasks import ChildTasks, donors_for, fresh_seed, jittered

# The first plans' weights and efforts. Planning for cost alone, with no thought of later periods, starves far
# points until their backlog is dear to clear. Fairness alone asks little of the routes.
FOUNDERS = (((1.0, 0.0, 0.0), 6.0), ((0.2, 0.6, 0.2), 6.0), ((0.0, 0.0, 1.0), 1.0), ((0.3, 0.1, 0.6), 1.5))
LATER_ROUNDS, LATER_EFFORT = 3, 1.5
FIRST_EFFORT, EFFORT_PER_GENERATION, MOST_EFFORT = 3.0, 0.4, 40.0
EXTREME_EFFORT_FACTOR = 2.5
# The other children start from the algorithm's parents, from a mix of the plans beside a gap, from one of
# those plans, or else from the best plan for their weights.
MATED, MIXED, PUSHED = 0.15, 0.2, 0.3
ENOUGH_PLANS, MOST_MIXING_GENERATIONS = 40, 4  # a thinner front gets mixes alone, which are quick


class RollingTasks(ChildTasks):
    def founding_rounds(self, lattice: np.ndarray) -> Iterator[list[ChildTask]]:
        """Many of the lattice's weights would give much the same plan, so later rounds aim at the gaps."""
        yield [
            self._task(self.scale.steered(np.array(weights), self.rng), effort)
            for weights, effort in FOUNDERS
        ]
        for _ in range(LATER_ROUNDS):
            count = 2 * max(1, len(lattice) // 8)
            yield [
                self._task(self._gap_weights() * self.rng.lognormal(0, 0.3, 3), LATER_EFFORT)
                for _ in range(count)
            ]

    def mating(self, mating: Mating, generation: int) -> ChildTask:
        rng, scale, plans = self.rng, self.scale, len(self.archive.members)
        if (
            2 <= plans < min(ENOUGH_PLANS, self.archive.capacity // 2)
            and generation < MOST_MIXING_GENERATIONS
        ):
            one, other, raw = self._across_a_gap()
            return self._task(raw, 0.0, one)._replace(second=other)
        weights = rng.dirichlet(np.ones(3)) if mating.weights is None else mating.weights
        effort, kind = min(MOST_EFFORT, FIRST_EFFORT + EFFORT_PER_GENERATION * generation), rng.random()
        if plans and self._is_extreme(weights, generation):
            raw = scale.steered(weights, rng)
            task = self._task(raw, EXTREME_EFFORT_FACTOR * effort, self.archive.best_for(raw))
            return task._replace(every_period=True, depot_change=0.05)
        effort **= rng.uniform(0.5, 1)
        if kind < MATED or plans < 2:
            return self._task(scale.steered(jittered(weights, rng), rng), effort, mating.first, mating.second)
        one, other, raw = self._across_a_gap()
        if kind < MATED + MIXED:
            return self._task(raw, effort * (rng.random() < 0.5), one, other)._replace(second=other)
        if kind < MATED + MIXED + PUSHED:
            return self._task(raw, effort, one, other)
        raw = raw * rng.lognormal(0, 0.2, 3)
        return self._task(raw, effort, self.archive.best_for(raw))

    def _task(self, weights: np.ndarray, effort: float, *parents: Candidate) -> ChildTask:
        """From the first parent, if any. The others offer their periods."""
        task = ChildTask(weights, fresh_seed(self.rng), effort)
        if not parents:
            return task
        donors = (*parents[1:], *donors_for(self.archive, weights, self.rng))
        return task._replace(first=parents[0], donors=donors, depot_change=0.15)

    def _gap_weights(self) -> np.ndarray:
        if len(self.archive.members) < 2:
            return self.scale.steered(self.rng.dirichlet(np.ones(3)), self.rng)
        return self._across_a_gap()[2]
