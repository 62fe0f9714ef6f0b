"""Pareto local search for tiny instances.

Annealing a weighted sum cannot reach the plans in a front's hollows. Where exact deliveries take only
microseconds, thousands of blind changes can.
"""

from collections import deque
from itertools import compress

import numpy as np

from ..archive import Archive, uncovered
from ..candidate import Candidate, scored
from ..deliveries.allocator import DISUTILITY, Allocator
from ..deliveries.flow import workspace
from ..scoring import SCORES, counters_for
from ..tours import STOP, copied
from .perturb import TrialScratch, perturb

MOST_POINTS = 12
# A round's trials grow with points x visits, as the number of single changes does.
TRIALS_PER_CHANGE, MOST_VISITS_PER_ROUND = 25, 45_000
REMEMBERED = 2**19  # tours that need not be tried again
# A plan in a hollow often has only beaten neighbours, so those beaten by up to this share are changed too.
NEAR, MOST_NEAR_MISSES = 0.01, 150
MOST_TRACED_PER_ROUND = 40
STEP, MOST_STEPS = 0.003, 128  # along the trade-off that one set of routes offers

ToursByIdeal = dict[tuple[float, ...], np.ndarray]


class ParetoLocalSearch:
    def __init__(self, allocator: Allocator, caps: np.ndarray) -> None:
        self.allocator, self.problem, self.caps = allocator, allocator.problem, caps
        self._promising: ToursByIdeal = {}  # for as long as no archived plan beats their ideal values
        self._near_misses: ToursByIdeal = {}
        self._seen = np.zeros(REMEMBERED, np.int64)

    def round(self, archive: Archive, starts: list[Candidate], rng: np.random.Generator) -> list[Candidate]:
        """New plans near the archived ones and the `starts`."""
        starts = [*starts, *{member.values[0]: member for member in archive.members}.values()]
        known = [*self._promising.values(), *self._near_misses.values(), *(start.tours for start in starts)]
        near = _those(self._near_misses, _are_near(archive, _ideals(self._near_misses), rng))
        near |= self._near_trials(known, archive, rng)
        hopeful = _those(near, uncovered(archive.values, _ideals(near) + 1e-6))
        fresh, found = [ideal for ideal in hopeful if ideal not in self._promising], []
        for ideal in fresh[:MOST_TRACED_PER_ROUND]:
            self._promising[ideal] = near.pop(ideal)
            found += self._trade_off(self._promising[ideal], archive)
        if len(fresh) > MOST_TRACED_PER_ROUND:  # the others must be free to turn up again
            self._seen[:] = 0
        self._near_misses = dict(list(near.items())[-MOST_NEAR_MISSES:])
        self._promising = _those(self._promising, uncovered(archive.values, _ideals(self._promising) - 1e-5))
        return found

    def _near_trials(
        self, known: list[np.ndarray], archive: Archive, rng: np.random.Generator
    ) -> ToursByIdeal:
        words = np.array([tours.view(np.int32) for tours in known])  # see tours.copied
        visits, points = self.problem.need.size, self.problem.need.shape[1]
        count = min(TRIALS_PER_CHANGE * visits * points, 1 + MOST_VISITS_PER_ROUND // visits)
        trials = words[rng.integers(len(known), size=count)].view(STOP)
        ideals = self.vary(words.view(STOP), trials, int(rng.integers(2**31)))
        rows = np.flatnonzero((ideals < np.inf).all(1) & (ideals <= self.caps).all(1))
        rows = rows[_are_near(archive, ideals[rows], rng)]
        return {tuple(ideal): copied(trials[row]) for ideal, row in zip(ideals[rows].round(6).tolist(), rows)}

    def vary(self, pool: np.ndarray, trials: np.ndarray, seed: int) -> np.ndarray:
        """Change the trials in place, and return the best that each allows in every objective."""
        problem, allocator = self.problem, self.allocator
        counters = counters_for(problem, trials.shape[2])
        scratch = TrialScratch(*workspace(allocator.network), counters, np.empty(SCORES), self._seen)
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


def _are_near(archive: Archive, ideals: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The less the archive beats a row by, the better its chance."""
    units = np.minimum(ideals, np.ptp(archive.values, axis=0) if archive.members else 0.0)
    return uncovered(archive.values, ideals - NEAR * units * rng.random((len(ideals), 1)))


def _ideals(tours: ToursByIdeal) -> np.ndarray:
    return np.array(list(tours)).reshape(-1, 3)


def _those(tours: ToursByIdeal, chosen: np.ndarray) -> ToursByIdeal:
    return dict(compress(tours.items(), chosen))
