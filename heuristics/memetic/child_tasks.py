"""How much local search a child gets, of what kind, and from which start."""

from collections.abc import Iterator

import numpy as np

from ..archive import Archive
from ..candidate import Candidate, Mating, weighted
from ..scale import Scale
from .child import ChildTask
from .gaps import draw_gap, draw_hole, kindest

FOUNDING_EFFORT = 1.0
EFFORT_PER_GENERATION = 0.4  # light children spread a young front; an older one needs longer runs to improve
STALLED, LONGEST_REST = 2e-3, 8  # an extreme that gains less rests for twice as many generations as before
LATTICE_PULL = 7.0  # a few dozen fixed directions, half of them on an edge, would find only a few dozen plans
# Of the children, these start beside a gap; of the rest, from the best plan for their weights, or from any.
AT_A_GAP, FROM_BEST, FROM_BEST_WHEN_AIMED, FROM_ANY = 0.25, 0.35, 0.65, 0.35
NEAR_ZERO = 2e-3  # of an objective's range
DONORS, FEW_DONORS, LARGE = 5, 2, 1000  # few where each costs a slow flow
# The rest is for large plans.
# The first plans' weights and efforts. Planning for cost alone, with no thought of later periods, starves far
# points until their backlog is dear to clear. Fairness alone asks little of the routes.
FOUNDERS = (((1.0, 0.0, 0.0), 6.0), ((0.2, 0.6, 0.2), 6.0), ((0.0, 0.0, 1.0), 1.0), ((0.3, 0.1, 0.6), 1.5))
LATER_ROUNDS, LATER_EFFORT = 3, 1.5
# Of the other children, the first anneal a few periods of the algorithm's parents. The next only mix the
# plans around a hole, in a tenth of the time. The next lightly rework every period of a plan beside a gap,
# which spreads the donors' best routes. The rest do so for longer, under weights that have just gained most.
MATED, MIXED, AT_A_LARGE_GAP = 0.05, 0.58, 0.25
LIGHT_HEAT = 0.02  # so few iterations could not undo what more heat does
ENOUGH_PLANS, MOST_MIXING_GENERATIONS = 40, 4  # a thinner front gets mixes alone, which are quick


class ChildTasks:
    first_effort, most_effort, extreme_factor = 5.0, 60.0, 5.0
    at_once = 12  # children made side by side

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
        donors = donors_for(archive, raw, DONORS if first.tours.size <= LARGE else FEW_DONORS, rng)
        task = ChildTask(raw, fresh_seed(rng), effort, first, donors=donors, depot_change=0.2)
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


def donors_for(
    archive: Archive, weights: np.ndarray, count: int, rng: np.random.Generator
) -> tuple[Candidate, ...]:
    """Archived plans that do well under these weights."""
    if not archive.members or len(archive.members[0].tours) == 1:
        return ()
    sums = weighted(archive.values, weights)
    ranks = (len(sums) * rng.random(count) ** 3).astype(int)
    drawn = np.sort(sums)[ranks]  # far quicker than a stable argsort
    return tuple(archive.members[row] for row in (sums == drawn[:, None]).argmax(1))


def _any_member(archive: Archive, scale: Scale, rng: np.random.Generator) -> tuple[Candidate, np.ndarray]:
    """A random archived plan, and weights under which it is nearly the best."""
    member = archive.members[rng.integers(len(archive.members))]
    options = rng.dirichlet(np.full(3, 0.6), 12)
    weights = kindest(options, scale.normalised(member.values), scale.normalised(archive.values))
    return member, scale.steered(weights, rng)


def fresh_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))


class RollingTasks(ChildTasks):
    """A run on a large plan has few children, so they go where the front needs them."""

    first_effort, most_effort, extreme_factor = 3.0, 40.0, 1.5
    at_once = 36  # most are quick mixes, so fewer would leave a worker idle

    def __init__(self, archive: Archive, scale: Scale, rng: np.random.Generator) -> None:
        super().__init__(archive, scale, rng)
        self._front = self._expected = archive.values  # the latter with the mixes that are not yet made
        self._aims: list[np.ndarray] = []  # the weights of this generation's reworked plans
        self._gaining: list[np.ndarray] = []  # those of the last, with the one that gained most at the end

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
        if self._front is not self.archive.values:
            self._take_stock()
        thin = 2 <= plans < min(ENOUGH_PLANS, self.archive.capacity // 2)
        if thin and generation < MOST_MIXING_GENERATIONS:
            return self._mix()
        weights = rng.dirichlet(np.ones(3)) if mating.weights is None else mating.weights
        effort, kind = self._effort(generation), rng.random()
        if plans and self._is_extreme(weights, generation):
            raw = scale.steered(weights, rng)
            task = self._task(raw, self.extreme_factor * effort, self.archive.best_for(raw))
            return task._replace(every_period=True, depot_change=0.05)
        if kind < MATED or plans < 2:
            raw = scale.steered(jittered(weights, rng), rng)
            return self._task(raw, effort ** rng.uniform(0.5, 1), mating.first, mating.second)
        if kind < MATED + MIXED:
            return self._mix()
        if kind < MATED + MIXED + AT_A_LARGE_GAP or not self._gaining:
            one, other, raw = self._across_a_gap()
            task = self._task(raw * rng.lognormal(0, 0.15, 3), effort ** rng.uniform(0, 0.5), one, other)
        else:
            raw = self._gaining.pop() * rng.lognormal(0, 0.1, 3)
            task = self._task(raw, effort ** rng.uniform(0.3, 0.8), self.archive.best_for(raw))
        self._aims.append(task.weights)
        return task._replace(every_period=True, depot_change=0.0, heat=LIGHT_HEAT)

    def _take_stock(self) -> None:
        """Rank the last generation's aims by the share that the front has gained under them."""
        before, now = self._front, self.archive.values
        self._gaining = sorted(
            self._aims, key=lambda aim: weighted(before, aim).min() / (weighted(now, aim).min() or 1.0)
        )
        self._front, self._expected, self._aims = now, now, []

    def _mix(self) -> ChildTask:
        archive, scale, rng = self.archive, self.scale, self.rng
        hole = draw_hole(archive.values, self._expected, NEAR_ZERO * scale.modest_span(), rng)
        self._expected, weights = np.vstack([self._expected, hole.middle]), hole.weights * scale.span
        first, second = (archive.members[row] for row in rng.permutation(hole[:2]))
        return ChildTask(scale.pressed(weights / weights.sum(), rng), fresh_seed(rng), 0.0, first, second)

    def _task(self, weights: np.ndarray, effort: float, *parents: Candidate) -> ChildTask:
        """From the first parent, if any. The others offer their periods."""
        task = ChildTask(weights, fresh_seed(self.rng), effort)
        if not parents:
            return task
        donors = (*parents[1:], *donors_for(self.archive, weights, DONORS, self.rng))
        return task._replace(first=parents[0], donors=donors, depot_change=0.15)

    def _gap_weights(self) -> np.ndarray:
        if len(self.archive.members) < 2:
            return self.scale.steered(self.rng.dirichlet(np.ones(3)), self.rng)
        return self._across_a_gap()[2]
