"""How much local search a child gets, of what kind, and from which start."""

from collections.abc import Iterator

import numpy as np

from .archive import Archive
from .candidate import Candidate, Mating
from .child import ChildTask
from .scale import Scale

FOUNDING_EFFORT = 1.0
# Many light children spread a young front; an older one needs longer runs to improve at all.
FIRST_EFFORT, EFFORT_PER_GENERATION, MOST_EFFORT = 5.0, 0.4, 60.0
EXTREME_EFFORT_FACTOR = 5.0
DONORS, DONORS_WHEN_LARGE, LARGE = 5, 2, 1000  # a flow's time grows faster than the number of visits


class ChildTasks:
    def __init__(self, archive: Archive, scale: Scale, rng: np.random.Generator) -> None:
        self.archive, self.scale, self.rng = archive, scale, rng

    def founding_rounds(self, lattice: np.ndarray) -> Iterator[list[ChildTask]]:
        """The tasks for the first plans. Each round sees the archive that the earlier ones left."""
        scale, rng = self.scale, self.rng
        yield [
            ChildTask(scale.steered(weights, rng), fresh_seed(rng), FOUNDING_EFFORT) for weights in lattice
        ]

    def mating(self, mating: Mating, generation: int) -> ChildTask:
        archive, scale, rng = self.archive, self.scale, self.rng
        weights = rng.dirichlet(np.ones(3)) if mating.weights is None else mating.weights
        extreme = weights.max() > 0.999
        raw = scale.steered(weights if extreme else jittered(weights, rng), rng)
        effort = min(MOST_EFFORT, FIRST_EFFORT + EFFORT_PER_GENERATION * generation) ** rng.random()
        first, second = mating.first, mating.second
        source, kind = rng.random(2)
        if archive.members and source < (0.8 if extreme else 0.35):
            first = archive.best_for(raw)
        elif archive.members and source < 0.7 and not extreme:
            first, raw = _any_member(archive, scale, rng)
        task = ChildTask(
            raw, fresh_seed(rng), effort, first, donors=donors_for(archive, raw, rng), depot_change=0.2
        )
        if extreme:
            return task._replace(effort=EXTREME_EFFORT_FACTOR * effort, every_period=True)
        if kind < (0.1 if first.tours.size <= 200 else 0.03):
            return task._replace(effort=0.0)
        return task._replace(second=second) if kind > 0.85 else task


def jittered(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A few dozen fixed directions would find only a few dozen plans."""
    return (weights + 0.02 * rng.random(3) ** 4) * rng.lognormal(0, 0.6, 3)


def donors_for(archive: Archive, weights: np.ndarray, rng: np.random.Generator) -> tuple[Candidate, ...]:
    """Archived plans that do well under these weights. Trying a period of theirs costs just one flow."""
    if not archive.members or len(archive.members[0].tours) == 1:
        return ()
    count = DONORS if archive.members[0].tours.size <= LARGE else DONORS_WHEN_LARGE
    ranking = np.argsort(archive.values @ weights, kind="stable")
    return tuple(archive.members[row] for row in ranking[(len(ranking) * rng.random(count) ** 3).astype(int)])


def _any_member(archive: Archive, scale: Scale, rng: np.random.Generator) -> tuple[Candidate, np.ndarray]:
    """A random archived plan, and weights under which it is nearly the best."""
    member = archive.members[rng.integers(len(archive.members))]
    options = rng.dirichlet(np.full(3, 0.6), 12)
    regret = (scale.normalised(member.values) - scale.normalised(archive.values)) @ options.T
    return member, scale.steered(options[regret.max(0).argmin()], rng)


def fresh_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))
