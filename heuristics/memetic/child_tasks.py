"""How much local search a child gets, of what kind, and from which start."""

from collections.abc import Iterator

import numpy as np

from ..archive import Archive
from ..candidate import Candidate, Mating, weighted
from ..scale import Scale
from .child import ChildTask
from .gaps import draw_gap

FOUNDING_EFFORT = 1.0
EFFORT_PER_GENERATION = 0.4  # light children spread a young front; an older one needs longer runs to improve
STALLED, LONGEST_REST = 2e-3, 8  # an extreme that gains less rests for twice as many generations as before
LATTICE_PULL = 7.0  # a few dozen fixed directions, half of them on an edge, would find only a few dozen plans
# Of the children, these start beside a gap; of the rest, from the best plan for their weights, or from any.
AT_A_GAP, FROM_BEST, FROM_BEST_WHEN_AIMED, FROM_ANY = 0.25, 0.35, 0.65, 0.35
NEAR_ZERO = 2e-3  # of an objective's range
DONORS, DONORS_WHEN_LARGE, LARGE = 5, 2, 1000  # a flow's time grows faster than the number of visits
# The rest is for large plans.
# The first plans' weights and efforts. Planning for cost alone, with no thought of later periods, starves far
# points until their backlog is dear to clear. Fairness alone asks little of the routes.
FOUNDERS = (((1.0, 0.0, 0.0), 6.0), ((0.2, 0.6, 0.2), 6.0), ((0.0, 0.0, 1.0), 1.0), ((0.3, 0.1, 0.6), 1.5))
LATER_ROUNDS, LATER_EFFORT = 3, 1.5
# The other children start from the algorithm's parents, from a mix of the plans beside a gap, from one of
# those plans, or else from the best plan for their weights.
MATED, MIXED, PUSHED = 0.15, 0.2, 0.3
ENOUGH_PLANS, MOST_MIXING_GENERATIONS = 40, 4  # a thinner front gets mixes alone, which are quick


class ChildTasks:
    first_effort, most_effort, extreme_factor = 5.0, 60.0, 5.0

    def __init__(self, archive: Archive, scale: Scale, rng: np.random.Generator) -> None:
        self.archive, self.scale, self.rng = archive, scale, rng
        self._best = np.full(3, np.inf)
        self._rest, self._next_turn = np.zeros(3, int), np.zeros(3, int)

    def founding_rounds(self, lattice: np.ndarray) -> Iterator[list[ChildTask]]:
        """The tasks for the first plans. Each round sees the archive that the earlier ones left."""
        scale, rng = self.scale, self.rng
        yield [
            ChildTask(scale.steered(weights, rng), fresh_seed(rng), FOUNDING_EFFORT) for weights in lattice
        ]

    def mating(self, mating: Mating, generation: int) -> ChildTask:
        archive, scale, rng = self.archive, self.scale, self.rng
        lattice = np.zeros(3) if mating.weights is None else mating.weights
        extreme = self._is_extreme(lattice, generation)
        weights = lattice if extreme else jittered(rng.dirichlet(1 + LATTICE_PULL * lattice), rng)
        first, second, raw = mating.first, mating.second, scale.steered(weights, rng)
        effort = self._effort(generation) ** rng.random()
        source, kind, aim = rng.random(3)
        from_best = 0.8 if extreme else FROM_BEST_WHEN_AIMED if mating.aimed else FROM_BEST
        if mating.aimed and not extreme and aim < AT_A_GAP and len(archive.members) > 1:
            first, second, raw = self._across_a_gap()
        elif archive.members and source < from_best:
            first = archive.best_for(raw)
        elif archive.members and source < from_best + FROM_ANY and not extreme:
            first, raw = _any_member(archive, scale, rng)
        task = ChildTask(
            raw, fresh_seed(rng), effort, first, donors=donors_for(archive, raw, rng), depot_change=0.2
        )
        if extreme:
            return task._replace(effort=self.extreme_factor * effort, every_period=True)
        if kind < (0.1 if first.tours.size <= 200 else 0.03):
            return task._replace(effort=0.0)
        return task._replace(second=second) if kind > 0.85 else task

    def _effort(self, generation: int) -> float:
        return min(self.most_effort, self.first_effort + EFFORT_PER_GENERATION * generation)

    def _is_extreme(self, weights: np.ndarray, generation: int) -> bool:
        """Whether the weights pursue one objective alone, and it is that one's turn."""
        objective = int(weights.argmax())
        if weights[objective] < 1 or generation < self._next_turn[objective]:
            return False
        if self.archive.members:
            best = self.archive.values[:, objective].min()
            stalled = best >= (1 - STALLED) * self._best[objective]
            self._rest[objective] = min(LONGEST_REST, max(1, 2 * self._rest[objective])) * stalled
            self._best[objective], self._next_turn[objective] = best, generation + 1 + self._rest[objective]
        return True

    def _across_a_gap(self) -> tuple[Candidate, Candidate, np.ndarray]:
        """Two plans on either side of a gap, in either order, and weights that aim between them."""
        rng, scale, members = self.rng, self.scale, self.archive.members
        gap = draw_gap(self.archive.values, NEAR_ZERO * scale.modest_span(), rng)
        if gap is None:
            rows, weights = rng.permutation(len(members))[:2], rng.dirichlet(np.ones(3))
        else:
            rows, weights = rng.permutation(gap[:2]), gap.weights * scale.span
        return members[rows[0]], members[rows[1]], scale.pressed(weights / weights.sum(), rng)


def jittered(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    # Not ** 4, whose last digit depends on the processor.
    return (weights + 0.02 * np.square(np.square(rng.random(3)))) * rng.lognormal(0, 0.6, 3)


def donors_for(archive: Archive, weights: np.ndarray, rng: np.random.Generator) -> tuple[Candidate, ...]:
    """Archived plans that do well under these weights. Trying a period of theirs costs just one flow."""
    if not archive.members or len(archive.members[0].tours) == 1:
        return ()
    count = DONORS if archive.members[0].tours.size <= LARGE else DONORS_WHEN_LARGE
    ranking = np.argsort(weighted(archive.values, weights), kind="stable")
    return tuple(archive.members[row] for row in ranking[(len(ranking) * rng.random(count) ** 3).astype(int)])


def _any_member(archive: Archive, scale: Scale, rng: np.random.Generator) -> tuple[Candidate, np.ndarray]:
    """A random archived plan, and weights under which it is nearly the best."""
    member = archive.members[rng.integers(len(archive.members))]
    options = rng.dirichlet(np.full(3, 0.6), 12)
    behind = scale.normalised(member.values) - scale.normalised(archive.values)
    regret = weighted(behind, options.T[..., None]).max(1)
    return member, scale.steered(options[regret.argmin()], rng)


def fresh_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))


class RollingTasks(ChildTasks):
    """A run on a large plan has few children, so they go where the front needs them."""

    first_effort, most_effort, extreme_factor = 3.0, 40.0, 2.5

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
        thin = 2 <= plans < min(ENOUGH_PLANS, self.archive.capacity // 2)
        if thin and generation < MOST_MIXING_GENERATIONS:
            one, other, raw = self._across_a_gap()
            return self._task(raw, 0.0, one)._replace(second=other)
        weights = rng.dirichlet(np.ones(3)) if mating.weights is None else mating.weights
        effort, kind = self._effort(generation), rng.random()
        if plans and self._is_extreme(weights, generation):
            raw = scale.steered(weights, rng)
            task = self._task(raw, self.extreme_factor * effort, self.archive.best_for(raw))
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
