"""What the clock or Ctrl-C decided in a run. With its seed and generations, that gives its front again."""

from dataclasses import replace

from pydantic import BaseModel, NonNegativeInt, PositiveInt, ValidationError

from ..model.errors import InputError
from ..model.front import Front
from ..model.settings import HEURISTICS, Settings
from .halting import UNSTOPPED, Marks


class Cut(BaseModel):
    """`cut` in a front's details. A run that its generations describe in full has none."""

    search: Marks = UNSTOPPED  # where the algorithm itself was stopped
    children: dict[int, Marks] = {}  # those of the last batch that were made, by their places in it
    finals: dict[
        int, tuple[PositiveInt, PositiveInt]
    ] = {}  # a race's: by generation, their effort and number
    checked: PositiveInt | None = None  # how many plans there was time to check


class _Run(BaseModel):
    seed: NonNegativeInt
    generations: NonNegativeInt
    local_search: bool
    minimize: str | None = None
    cut: Cut = Cut()


def replaying(front: Front, settings: Settings) -> Settings:
    """The settings that find `front` again, from its instance and the plans that it started from."""
    try:
        run = _Run.model_validate(front.details)
    except ValidationError:
        run = None
    if run is None or front.method not in HEURISTICS or front.details.get("unfinished"):
        raise InputError("only a front that a run of the heuristic returned can be replayed", "replay")
    return replace(
        settings,
        method=front.method,
        seed=run.seed,
        generations=run.generations + (run.cut.search != UNSTOPPED),
        local_search=run.local_search,
        minimize=run.minimize,
        caps=front.caps,
        cut=run.cut,
    )
