"""What the clock or Ctrl-C decided in a run. With its input and its seed, that gives its front again."""

from contextlib import suppress
from typing import Any, Literal

from pydantic import BaseModel, NonNegativeInt, PositiveInt, ValidationError

from ...model.errors import InputError
from ...model.front import Front
from ...model.run import Run
from ...model.settings import HEURISTICS

Reason = Literal["time limit", "Ctrl-C"]


class Cut(BaseModel):
    """How one search ended. A run has several if it searches for its floor. The pairs are `halting` marks."""

    generations: NonNegativeInt = 0
    stopped: Reason | None = None
    search: tuple[int, int] = (0, 0)  # the algorithm's own, unless it ended with a whole generation
    children: dict[int, tuple[int, int]] = {}  # those of the last batch that were made, by their places in it
    finals: dict[int, tuple[PositiveInt, PositiveInt]] = {}  # of a race, by generation: effort and runners
    checked: NonNegativeInt | None = None  # how many plans there was time to check

    def budget(self) -> dict[str, Any]:
        """The settings under which a search gets this far again."""
        return {"time_limit": None, "generations": self.generations + any(self.search)}


class _Details(BaseModel):
    seed: NonNegativeInt
    generations: NonNegativeInt
    cuts: list[Cut] = []
    unfinished: Literal[False] = False


def replaying(run: Run, front: Front) -> Run:
    """A stage in which each search stops where it did for that front."""
    with suppress(ValidationError):
        if front.method in HEURISTICS:
            stated = _Details.model_validate(front.details)
            run.cuts_to_replay += stated.cuts
            return run.stage(
                method=front.method, seed=stated.seed, generations=stated.generations, time_limit=None
            )
    raise InputError("only a front with which a run of the heuristic ended can be replayed", "replay")
