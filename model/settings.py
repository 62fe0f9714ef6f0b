"""What a solver is asked to do."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import InputError, Mistake
from .plan import OBJECTIVES, Values

if TYPE_CHECKING:
    from .front import Front

LITERAL = "picea-g-td-literal"
HEURISTICS = ("picea-g-td", "picea-g", "moead", "nsga2", LITERAL)
METHODS = ("auto", "exact", *HEURISTICS)
FORMULATIONS = ("arcs", "routes")
SEARCHES = ("tree", "highs")
NO_CAPS = (math.inf, math.inf, math.inf)

Progress = Callable[[str], None]


def silent(message: str) -> None:
    """The progress callback of a caller who wants none."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    """`mmrlrp.solve` documents the fields. `progress` gets passing status lines, `notice` lasting ones."""

    method: str = "auto"
    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    workers: int = 1
    minimize: str | None = None
    caps: Values = NO_CAPS
    resolution: float = 0.01
    formulation: str | None = None
    local_search: bool = True
    checkpoint: Path | None = None
    progress: Progress = silent
    notice: Progress = silent
    search: str = "tree"
    price_routes: bool | None = None  # for checks; by default the tree prices routes where that is quicker
    keep: "Callable[[Front], None] | None" = None  # a long search hands it the front so far, every minute

    def __post_init__(self) -> None:
        rules = [
            ("method", self.method, self.method in METHODS, f"one of {', '.join(METHODS)}"),
            ("minimize", self.minimize, self.minimize in (None, *OBJECTIVES), "time, cost or disutility"),
            ("formulation", self.formulation, self.formulation in (None, *FORMULATIONS), "arcs or routes"),
            ("search", self.search, self.search in SEARCHES, "tree or highs"),
            (
                "time limit",
                self.time_limit,
                self.time_limit is None or 0 < self.time_limit < 1e9,
                "above 0 s",
            ),
            ("generations", self.generations, self.generations is None or self.generations >= 0, "0 or more"),
            ("seed", self.seed, self.seed >= 0, "0 or more"),
            ("workers", self.workers, 1 <= self.workers <= 1024, "from 1 to 1024"),
            ("resolution", self.resolution, 0 <= self.resolution <= 1, "from 0 to 1"),
            *((f"max {name}", cap, cap >= 0, "0 or more") for name, cap in zip(OBJECTIVES, self.caps)),
        ]
        problems = [
            Mistake((name,), f"must be {rule}, not {value!r}") for name, value, ok, rule in rules if not ok
        ]
        if problems:
            raise InputError(problems)

    def allows(self, values: Values) -> bool:
        return all(value <= cap + 1e-9 * (cap or 1.0) for value, cap in zip(values, self.caps))
