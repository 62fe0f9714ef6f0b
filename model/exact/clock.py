"""When to stop."""

import math
import time

from .errors import Stopped


class Clock:
    def __init__(self, time_limit: float | None = None) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + (time_limit or math.inf)
        self.interrupted = False

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def stopped(self) -> bool:
        return self.interrupted or time.monotonic() >= self.deadline

    def stop_within(self, seconds: float) -> None:
        self.deadline = min(self.deadline, time.monotonic() + seconds)

    def interrupt(self) -> None:
        self.interrupted = True
        self.stop_within(0.0)

    def check(self) -> None:
        if self.stopped():
            raise Stopped
