"""What the making of one child is asked to do, and what its two searches share."""

import math
from typing import NamedTuple

import numpy as np

from ..candidate import Candidate, weighted
from ..deliveries.allocator import Priced
from ..routing.anneal import Cooling
from ..routing.geography import NEIGHBOURS

NEAR_FLOOR = 1.1  # up to this multiple of the floor, it is what decides how much goes out
LOSS_HEAT = 0.05
FULL_HEAT = 0.8


class ChildTask(NamedTuple):
    """Weights are on (time, cost, disutility) in their own units."""

    weights: np.ndarray
    seed: int
    effort: float  # annealing iterations for each stop of a period
    first: Candidate | None = None  # with no parent, the child is built from nothing
    second: Candidate | None = None
    donors: tuple[Candidate, ...] = ()  # each offers one of its periods
    every_period: bool = False
    depot_change: float = 0.0  # the chance of one, in each period worked on
    kicks: int = 0
    explore: bool = False  # keep the first change even if it is for the worse
    heat: float | None = None  # see Cooling; by default it is drawn to suit the effort


def better(current: Priced, changed: Priced, task: ChildTask) -> Priced:
    """The changed plan wins a tie."""
    loss = weighted(changed.candidate.values - current.candidate.values, task.weights)
    return changed if loss <= 0 else current


def cooling_for(iterations: float, effort: float, kicks: int, rng: np.random.Generator) -> Cooling:
    """The longer the run for each stop, the hotter it can start and still settle."""
    heat = min(FULL_HEAT, 0.04 * math.sqrt(effort + 1)) * rng.lognormal(0, 0.5)
    seed = int(rng.integers(2**31))
    return Cooling(seed, kicks, int(iterations), heat, min(heat, 0.02), loss_heat=LOSS_HEAT)


def keeps_to_a_district(points: int, effort: float, rng: np.random.Generator) -> bool:
    """Too few iterations to anneal everything are enough to anneal one point's neighbourhood."""
    return points > 2 * NEIGHBOURS and effort < 100 and rng.random() < 0.5
