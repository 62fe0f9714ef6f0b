"""What the clock or Ctrl-C decided in a run. With its input and its seed, that gives its front again."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Literal

from pydantic import BaseModel, NonNegativeInt, PositiveInt, ValidationError

from ..model.errors import InputError
from ..model.front import Front
from ..model.messages import notify
from ..model.settings import HEURISTICS, Settings

Reason = Literal["time limit", "Ctrl-C"]


class Cut(BaseModel):
    """How one search ended. The pairs are marks of `halting`."""

    generations: NonNegativeInt = 0
    stopped: Reason | None = None
    search: tuple[int, int] = (0, 0)  # the algorithm's own, unless it ended with a whole generation
    children: dict[int, tuple[int, int]] = {}  # those of the last batch that were made, by their places in it
    finals: dict[int, tuple[PositiveInt, PositiveInt]] = {}  # of a race, by generation: effort and runners
    checked: NonNegativeInt | None = None  # how many plans there was time to check


@dataclass
class Journal:
    """A run may search for its floor before it searches for its front."""

    to_replay: list[Cut] = field(default_factory=list)
    made: list[Cut] = field(default_factory=list)

    def next_search(self, settings: Settings) -> tuple[Settings, Cut | None]:
        if not self.to_replay:
            return settings, None
        cut = self.to_replay.pop(0)
        return replace(settings, time_limit=None, generations=cut.generations + any(cut.search)), cut

    def details(self) -> dict[str, list[object]]:
        cuts: list[object] = [cut.model_dump(mode="json", exclude_defaults=True) for cut in self.made]
        return {"cuts": cuts} if any(cut.stopped for cut in self.made) else {}


class _Details(BaseModel):
    seed: NonNegativeInt
    generations: NonNegativeInt
    cuts: list[Cut] = []
    unfinished: Literal[False] = False


_journal: ContextVar[Journal] = ContextVar("journal")


def current_journal() -> Journal:
    return _journal.get(Journal())


def journalled(run: Callable[[Settings], Front], settings: Settings, replay: Front | None) -> Front:
    """One run, of any number of searches. With `replay`, each stops where it did for that front."""
    journal = Journal()
    if replay:
        stated = _stated(replay)
        journal.to_replay = stated.cuts
        settings = replace(
            settings, method=replay.method, seed=stated.seed, generations=stated.generations, time_limit=None
        )
    token = _journal.set(journal)
    try:
        front = run(settings)
    finally:
        _journal.reset(token)
    if replay and [plan.values for plan in front.plans] != [plan.values for plan in replay.plans]:
        notify(
            "these are not the plans of the front that was replayed. That takes the same instance, options, "
            "start and version, on the same platform"
        )
    return front


def _stated(front: Front) -> _Details:
    try:
        if front.method in HEURISTICS:
            return _Details.model_validate(front.details)
    except ValidationError:
        pass
    raise InputError("only a front with which a run of the heuristic ended can be replayed", "replay")
