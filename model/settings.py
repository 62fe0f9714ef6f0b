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
    """`mmrlrp.solve` documents the fields."""

    method: str = "auto"
    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    workers: int = 1
    alpha: float | None = None  # these three replace the instance's, which checks them
    gamma: float | None = None
    min_met: float | str | None = None
    minimize: str | None = None
    caps: Values = NO_CAPS
    resolution: float = 0.01
    formulation: str | None = None
    search: str = "tree"
    local_search: bool = True
    seeded: bool = True
    checkpoint: Path | None = None
    replay: "Front | str | os.PathLike[str] | None" = None
    prove_all: bool = False  # for the library: no limit on the time for proofs of single plans
    price_routes: bool | None = None  # for checks; by default the tree prices routes where that is quicker

    def __post_init__(self) -> None:
        limit = self.time_limit
        rules = [
            ("method", self.method, self.method in METHODS, f"one of {', '.join(METHODS)}"),
            ("minimize", self.minimize, self.minimize in (None, *OBJECTIVES), "time, cost or disutility"),
            ("formulation", self.formulation, self.formulation in (None, *FORMULATIONS), "arcs or routes"),
            ("search", self.search, self.search in SEARCHES, "tree or highs"),
            ("time limit", limit, limit is None or 0 < limit < 1e9, "above 0 s"),
            ("generations", self.generations, self.generations is None or self.generations >= 0, "0 or more"),
            ("seed", self.seed, self.seed >= 0, "0 or more"),
            ("workers", self.workers, 1 <= self.workers <= 1024, "from 1 to 1024"),
            ("resolution", self.resolution, 0 <= self.resolution <= 1, "from 0 to 1"),
            *((f"max {name}", cap, cap >= 0, "0 or more") for name, cap in zip(OBJECTIVES, self.caps)),
        ]
        mistakes = [Mistake((name,), f"must be {rule}, not {x!r}") for name, x, ok, rule in rules if not ok]
        if mistakes:
            raise InputError(mistakes)

    def named_caps(self) -> dict[str, float]:
        """Those that are set, as a front records them."""
        return {name: cap for name, cap in zip(OBJECTIVES, self.caps) if cap < math.inf}

    def allows(self, values: Values) -> bool:
        return all(value <= cap + 1e-9 * (cap or 1.0) for value, cap in zip(values, self.caps))
