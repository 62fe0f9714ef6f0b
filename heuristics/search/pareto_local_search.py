"""Pareto local search for tiny instances.

Annealing a weighted sum cannot reach the plans in a front's hollows. Where exact deliveries take only
microseconds, thousands of blind changes can.
"""

from collections import deque

import numpy as np

from ..archive import Archive, covers, uncovered
from ..candidate import Candidate, scored
from ..deliveries.allocator import DISUTILITY, Allocator
from ..deliveries.flow import workspace
from ..scoring import SCORES, counters_for
from ..tours import STOP, copied
from .perturb import TrialScratch, perturb

MOST_POINTS = 12
VISITS_PER_ROUND = 15_000
MOST_TRACED_PER_ROUND = 40
STEP, MOST_STEPS = 0.006, 64  # along the trade-off that one set of routes offers


class ParetoLocalSearch:
    def __init__(self, allocator: Allocator, caps: np.ndarray) -> None:
        self.allocator, self.problem, self.caps = allocator, allocator.problem, caps
        # Tours by their ideal values, for as long as no archived plan matches those.
        self._promising: dict[tuple[float, ...], np.ndarray] = {}

    def round(self, archive: Archive, starts: list[Candidate], rng: np.random.Generator) -> list[Candidate]:
        """New plans near the archived ones and the `starts`."""
        known = [*self._promising.values(), *(start.tours for start in starts)]
        words = np.array([tours.view(np.int32) for tours in known])  # see tours.copied
        drawn = rng.integers(len(known), size=1 + VISITS_PER_ROUND // self.problem.need.size)
        pool, trials = words.view(STOP), words[drawn].view(STOP)
        ideals = self.vary(pool, trials, int(rng.integers(2**31)))
        hopeful = (ideals < np.inf).all(1) & (ideals <= self.caps).all(1) & uncovered(archive.values, ideals)
        fresh = {tuple(ideals[row].round(6).tolist()): copied(trials[row]) for row in np.flatnonzero(hopeful)}
        found = []
        for ideal in [ideal for ideal in fresh if ideal not in self._promising][:MOST_TRACED_PER_ROUND]:
            self._promising[ideal] = fresh[ideal]
            found += self._trade_off(fresh[ideal], archive)
        promising = np.array(list(self._promising)).reshape(-1, 3)
        beaten = covers(archive.values, promising - 1e-5).sum(0)
        self._promising = {
            key: tours for (key, tours), out in zip(self._promising.items(), beaten) if not out
        }
        return found

    def vary(self, pool: np.ndarray, trials: np.ndarray, seed: int) -> np.ndarray:
        """Change the trials in place, and return the best that each allows in every objective."""
        problem, allocator = self.problem, self.allocator
        counters = counters_for(problem, trials.shape[2])
        scratch = TrialScratch(*workspace(allocator.network), counters, np.empty(SCORES))
        # Each flow starts from the one before, which is usually close.
        cheap, fair = (
            allocator.request(weights, scratch.deliveries.quantity) for weights in allocator.extreme_weights
        )
        ideals = np.full((len(trials), 3), np.inf)
        perturb(problem, allocator.network, pool, (cheap, fair), scratch, trials, ideals, seed)
        return ideals

    def _trade_off(self, tours: np.ndarray, archive: Archive) -> list[Candidate]:
        """Halve each stretch between two known plans, until it is short or the archive beats all of it."""
        start = scored(self.problem, tours, np.zeros(self.problem.need.shape), np.zeros(tours.shape))
        stretches = deque([self.allocator.extremes(start)])
        found = list(stretches[0])
        while stretches and len(found) < MOST_STEPS:
            cheap, fair = stretches.popleft()
            corner = np.minimum(cheap.values, fair.values)
            gaps = np.abs(cheap.values - fair.values)[1:] / np.maximum(1.0, corner[1:])
            if gaps.min() > STEP and uncovered(archive.values, corner[None])[0]:
                target = (cheap.values + fair.values)[DISUTILITY] / 2
                middle = self.allocator.between(cheap, fair, DISUTILITY, target)
                if middle.values[DISUTILITY] > fair.values[DISUTILITY] + 1e-9:
                    found.append(middle)
                    stretches += [(cheap, middle), (middle, fair)]
        return found
