"""Ctrl-C as a request to stop, not as an exception that could strike half-way through a step."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
ECHO = 0.2  # seconds within which a second signal is the first again: `timeout` sends each twice


def treat_endings_as_ctrl_c() -> None:
    """For a program, not a library, to call. A signal that is ignored, as under nohup, stays ignored."""
    for number in ENDINGS:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


class StopSignal:
    """`cause` names the first request to stop, which came at `since`. `insisted`: Ctrl-C came after that."""

    def __init__(self) -> None:
        self.cause: str | None = None
        self.since, self.insisted, self._has_plans_to_lose = math.inf, False, False
        self._on_stop: Callable[[], None] = lambda: None

    def request(self, cause: str) -> None:
        self.cause, now = self.cause or cause, time.monotonic()
        self.since = min(self.since, now)
        self.insisted |= cause == "Ctrl-C" and now - self.since > ECHO
        self._on_stop()

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Takes the signals that would raise KeyboardInterrupt. A program's own handler is left alone.

        They still raise until the first `guarding` block. One that falls between two is handed to the next.
        """
        numbers = (signal.SIGINT, *ENDINGS) if threading.current_thread() is threading.main_thread() else ()
        taken = [number for number in numbers if signal.getsignal(number) is signal.default_int_handler]
        try:
            for number in taken:
                signal.signal(number, self._handle)
            yield
        finally:
            for number in taken:
                signal.signal(number, signal.default_int_handler)

    @contextmanager
    def guarding(self, on_stop: Callable[[], None]) -> Iterator[None]:
        before, self._on_stop, self._has_plans_to_lose = self._on_stop, on_stop, True
        try:
            with self.listening():
                if self.cause:
                    on_stop()
                yield
        finally:
            self._on_stop = before

    @contextmanager
    def unguarded(self) -> Iterator[None]:
        """For long work that has nothing to hand in, and that only KeyboardInterrupt can end."""
        before, self._has_plans_to_lose = self._has_plans_to_lose, False
        try:
            if self.cause:
                raise KeyboardInterrupt
            yield
        finally:
            self._has_plans_to_lose = before

    def _handle(self, number: int, _: object) -> None:
        if not self._has_plans_to_lose:
            raise KeyboardInterrupt
        self.request("Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name)
