"""One solve: what is asked, when it must stop, and whom it tells. It is made once and handed down."""

import math
import time
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from .runtime.interrupts import on_ctrl_c
from .settings import Progress, Settings, silent


class Stopped(Exception):
    """The time limit has passed, or a stop was asked for. Whoever catches it keeps what was found."""


class Run:
    """`progress` gets passing status lines and `notice` lasting ones. The time limit counts from now."""

    def __init__(
        self, settings: Settings | None = None, progress: Progress = silent, notice: Progress = silent
    ) -> None:
        self.settings, self.progress, self.notice = settings or Settings(), progress, notice
        self.started = time.monotonic()
        self.deadline = self.started + (self.settings.time_limit or math.inf)
        self.interrupted = False

    def stage(self, **changes: Any) -> "Run":
        """A part of this run, with some settings changed and a deadline of its own."""
        return Run(replace(self.settings, **changes), self.progress, self.notice)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def stopped(self) -> bool:
        return self.interrupted or time.monotonic() >= self.deadline

    def check(self) -> None:
        if self.stopped():
            raise Stopped

    def stop_within(self, seconds: float) -> None:
        self.deadline = min(self.deadline, time.monotonic() + seconds)

    def interrupt(self) -> None:
        self.interrupted = True
        self.stop_within(0.0)

    def searching(self) -> AbstractContextManager[object]:
        """Within this block Ctrl-C stops the run, and raises nothing."""
        return on_ctrl_c(self.interrupt)
