"""The work on one weighted sum: ever stronger relaxations, each until branching on it has stalled."""

from collections.abc import Callable, Generator

import numpy as np

from ..front import ALONE, Bound
from ..plan import Values
from ..problem import Problem
from ..settings import Progress
from .corners import ROUNDING
from .relaxations.known_routes import KnownRoutes
from .relaxations.ladder import ladder
from .search import Search
from .targets import relative_gap
from .weighted import BEST_KNOWN, weigh


class Effort:
    """`best_known` sets the scale and says when to stop; no bound rests on it."""

    def __init__(self, weights: Values, best_known: float, units: np.ndarray) -> None:
        self.bound, self.best_known = Bound(weights, 0.0, "no objective is negative"), best_known
        self._unit = float(units @ weights)

    @property
    def gap(self) -> float:
        return relative_gap(self.best_known, self.bound.value, self._unit)

    def share(self) -> float:
        """Single objectives get more time than sums, and gaps below 1% get less."""
        return (4 if self.bound.weights in ALONE else 1) * min(1.0, max(0.05, self.gap / 0.01))

    def steps(
        self,
        arrays: Problem,
        serves: np.ndarray,
        plans: KnownRoutes,
        seconds: Callable[[], float],
        notice: Progress,
    ) -> Generator[None, None, None]:
        weights = self.bound.weights
        problem = weigh(arrays, weights, self.best_known, serves)
        kinds = ladder(problem, plans_known=len(plans.values) > 0)
        for kind in kinds:
            relaxation = kind(problem)
            relaxation.suggest(plans.of(plans.best_plans(plans.values @ weights)))
            search = Search(relaxation, seconds)
            try:
                for value in search.bounds(until_stalled=kind is not kinds[-1]):
                    if (value := self.best_known * (value / BEST_KNOWN - ROUNDING)) > self.bound.value:
                        self.bound = Bound(weights, value, kind.method)
                    yield
            except ArithmeticError as error:
                notice(f"the {kind.method} relaxation stopped early, and its bound so far holds: {error}")
            if search.closed:
                return
