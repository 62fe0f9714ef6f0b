"""How much local search a child gets, of what kind, and from which start."""

import numpy as np

from .archive import Archive
from .candidate import Candidate, Mating
from .memetic import Task
from .scale import Scale

FOUNDING_EFFORT = 1.0
LEAST_EFFORT, MOST_EFFORT = 1.0, 30.0
EXTREME_EFFORT_FACTOR = 3.0


def founding_task(scale: Scale, weights: np.ndarray, rng: np.random.Generator) -> Task:
    return Task(scale.steered(weights, rng), _seed(rng), FOUNDING_EFFORT)


def mating_task(mating: Mating, archive: Archive, scale: Scale, rng: np.random.Generator) -> Task:
    weights = rng.dirichlet(np.ones(3)) if mating.weights is None else mating.weights
    extreme = weights.max() > 0.999
    if not extreme:
        # A few dozen fixed directions would find only a few dozen plans.
        weights = (weights + 0.02 * rng.random(3) ** 4) * rng.lognormal(0, 0.6, 3)
    raw = scale.steered(weights, rng)
    effort = LEAST_EFFORT * (MOST_EFFORT / LEAST_EFFORT) ** rng.random()
    first, second = mating.first, mating.second
    source, kind = rng.random(2)
    if archive.members and source < (0.8 if extreme else 0.35):
        first = archive.members[int((archive.values @ raw).argmin())]
    elif archive.members and source < 0.7 and not extreme:
        first, raw = _any_member(archive, scale, rng)
    task = Task(raw, _seed(rng), effort, first, depot_change=0.2)
    if extreme:
        return task._replace(effort=EXTREME_EFFORT_FACTOR * effort, every_period=True)
    if kind < (0.1 if first.tours.size <= 200 else 0.03):
        return task._replace(effort=0.0)
    return task._replace(second=second) if kind > 0.7 else task


def _any_member(archive: Archive, scale: Scale, rng: np.random.Generator) -> tuple[Candidate, np.ndarray]:
    """A random archived plan, and weights under which it is nearly the best."""
    member = archive.members[rng.integers(len(archive.members))]
    options = rng.dirichlet(np.full(3, 0.6), 12)
    regret = (scale.normalised(member.values) - scale.normalised(archive.values)) @ options.T
    return member, scale.steered(options[regret.max(0).argmin()], rng)


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))
