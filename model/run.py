"""One solve: what is asked, when it must stop, whom it tells, and where it saves.

A command, a public function or the workbench makes one, and hands it down.
"""

import copy
import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .plan import OBJECTIVES
from .runtime.interrupts import StopSignal
from .settings import Progress, Settings, available_cores, silent

if TYPE_CHECKING:
    from .front import Front


class Stopped(Exception):
    """The time limit has passed, or a stop was asked for. Whoever catches it keeps what was found."""


class Run:
    """`progress` gets passing status lines and `notice` lasting ones. The time limit counts from now."""

    def __init__(
        self, settings: Settings | None = None, progress: Progress = silent, notice: Progress = silent
    ) -> None:
        self.progress, self.notice, self.signal = progress, notice, StopSignal()
        self.save: Callable[[Front], None] | None = None  # a long search hands it the front every minute
        self.details: dict[str, Any] = {}  # for every front that it saves or returns
        self.notices: list[str] = []  # likewise
        self.cuts: list[Any] = []  # how each search of the heuristic ended
        self.cuts_to_replay: list[Any] = []
        self._begin(settings or Settings(), None)

    def _begin(self, settings: Settings, whole: "Run | None") -> None:
        self.settings, self._whole, self._started = settings, whole, time.monotonic()
        self._deadline = self._started + (settings.time_limit or math.inf)

    def stage(self, reserve: float = 0.0, **changes: Any) -> "Run":
        """A part of this run that starts now, with these settings changed. It shares all but the deadline.

        It gets the time that is left, less `reserve`. That is at least half the limit, so that a slow start
        still leaves time for a plan.
        """
        limit, stage = self.settings.time_limit, copy.copy(self)
        changes.setdefault("time_limit", limit and max(limit / 2, self.remaining() - reserve))
        stage._begin(replace(self.settings, **changes), self)
        return stage

    def aside(self, settings: Settings) -> "Run":
        """A stage that answers another question than the user's, and so saves nothing."""
        stage = self.stage(**vars(settings))
        stage.save = None
        return stage

    def recorded(self, front: "Front") -> "Front":
        notices = {"notices": [*self.notices]} if self.notices else {}
        return replace(front, details=front.details | self.details | notices)

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def remaining(self) -> float:
        """Below 0 once it has stopped."""
        return min(self._deadline, self.signal.since) - time.monotonic()

    def discount(self, seconds: float) -> None:
        """Time that counts against no limit."""
        self._started, self._deadline = self._started + seconds, self._deadline + seconds
        if self._whole:
            self._whole.discount(seconds)

    def stop_within(self, seconds: float) -> None:
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def interrupt(self) -> None:
        """Stop every stage, as Ctrl-C does. Any thread may call this."""
        self.signal.request("Ctrl-C")

    @property
    def interrupted(self) -> bool:
        return self.signal.cause is not None

    def stopped(self) -> bool:
        return self.remaining() <= 0

    def check(self) -> None:
        if self.stopped():
            raise Stopped

    def searching(self, on_stop: Callable[[], None] = lambda: None) -> AbstractContextManager[None]:
        """Within this block Ctrl-C stops the run, and raises nothing."""
        return self.signal.guarding(on_stop)


def new_run(
    progress: Progress = silent,
    notice: Progress = silent,
    workers: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    **options: Any,
) -> Run:
    """From the keywords of a public function, or the flags of a command."""
    caps = [options.pop(f"max_{name}", None) for name in OBJECTIVES]
    options["caps"] = tuple(math.inf if cap is None else cap for cap in caps)
    options["workers"] = available_cores() if workers is None else workers
    options["checkpoint"] = None if checkpoint is None else Path(checkpoint)
    return Run(Settings(**options), progress, notice)
