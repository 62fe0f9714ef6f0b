"""What an algorithm may still spend, and the best plans that it has scored within that."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..heuristics.archive import Archive, uncovered
from ..model.run import Run

PLANS_AT_A_TIME = 256  # the archive compares them in pairs


class BudgetSpent(BaseException):
    """Ends an algorithm. Like KeyboardInterrupt, it passes through `except Exception`."""


@dataclass(eq=False, slots=True)
class Found:
    plan: np.ndarray
    values: np.ndarray  # in the search's units, which the archive's tolerance is made for


class Ledger:
    def __init__(self, run: Run, evaluations: int | None, archive_size: int, units: np.ndarray) -> None:
        self.run, self.units, self.spent = run, units, 0
        self.evaluations = math.inf if evaluations is None else evaluations
        self.assisted = False  # by `deliver` or `improve`
        self.archive: Any = Archive(archive_size)
        self.snapshots: dict[int, list[Found] | None] = {}
        self.start_clock()

    def watch(self, moments: Iterable[int]) -> None:
        """Keep the archive as it stands after each of these numbers of evaluations."""
        self.snapshots = dict.fromkeys(sorted(moments))

    def start_clock(self) -> None:
        self.run = self.run.stage(time_limit=self.run.settings.time_limit)

    def affordable(self, price: int) -> int:
        """How many plans to score next. Raises if there is no room for one."""
        left = self.evaluations - self.spent
        if left < price or self.run.stopped():
            raise BudgetSpent
        due = min((moment for moment in self.snapshots if moment > self.spent), default=math.inf)
        return max(1, int(min(PLANS_AT_A_TIME, min(left, due - self.spent) / price)))

    def book(self, plans: np.ndarray, values: np.ndarray, violation: np.ndarray, price: int) -> None:
        before, self.spent = self.spent, self.spent + price * len(plans)
        self._snap(before, self.spent - 1)
        self.keep([plans[row] for row in np.flatnonzero(violation == 0)], values[violation == 0])
        self._snap(self.spent - 1, self.spent)

    def keep(self, plans: list[np.ndarray], values: np.ndarray) -> None:
        values = values / self.units
        for start in range(0, len(values), PLANS_AT_A_TIME):
            unbeaten = uncovered(self.archive.values, values[start : start + PLANS_AT_A_TIME])
            self.archive.add(Found(plans[n].copy(), values[n]) for n in start + np.flatnonzero(unbeaten))

    def keep_only(self, plans: list[np.ndarray], values: np.ndarray) -> None:
        self.archive = Archive(self.archive.capacity)
        self.keep(plans, values)

    def _snap(self, after: int, until: int) -> None:
        for moment in self.snapshots:
            if after < moment <= until:
                self.snapshots[moment] = list(self.archive.members)
