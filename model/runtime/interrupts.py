"""Ctrl-C as a request to stop, not as an exception that could strike half-way through a step."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
ECHO = 0.2  # seconds within which a second signal is the first again: `timeout` sends each twice


@dataclass
class Stops:
    """`cause` names the first signal that asked for a stop. `insisted`: Ctrl-C came after that."""

    cause: str | None = None
    insisted: bool = False
    _since: float = math.inf

    def note(self, number: int, *_: object) -> None:
        self._since = min(self._since, now := time.monotonic())
        self.insisted |= number == signal.SIGINT and now - self._since > ECHO
        self.cause = self.cause or ("Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name)


_stops: Stops | None = None  # set within `until_saved`


def treat_endings_as_ctrl_c() -> None:
    """For a program, not a library, to call. A signal that is ignored, as under nohup, stays ignored."""
    for number in ENDINGS:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def on_ctrl_c(action: Callable[[], None]) -> Iterator[Stops]:
    """Call `action` in place of raising KeyboardInterrupt. A program's own handler is left alone."""
    before, stops = _our_handlers(), _stops or Stops()

    def request(number: int, _: object) -> None:
        stops.note(number)
        action()

    _install(dict.fromkeys(before, request))
    try:
        if stops.cause:
            action()
        yield stops
    finally:
        _install(dict.fromkeys(before, stops.note) if stops is _stops else before)


@contextmanager
def until_saved() -> Iterator[Stops]:
    """Once a search has run there are plans to lose, so from then on no signal raises KeyboardInterrupt.

    One that falls between two `on_ctrl_c` blocks is handed to the next.
    """
    global _stops
    before, _stops = _our_handlers(), Stops()
    try:
        yield _stops
    finally:
        _stops = None
        _install(before)


def _our_handlers() -> dict[int, Any]:
    if threading.current_thread() is not threading.main_thread():
        return {}
    ours = [signal.default_int_handler, *([_stops.note] if _stops else [])]
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, *ENDINGS)}
    return {number: handler for number, handler in handlers.items() if handler in ours}


def _install(handlers: Mapping[int, Any]) -> None:
    for number, handler in handlers.items():
        signal.signal(number, handler)
