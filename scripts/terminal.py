"""What the commands show. Results go to standard output, everything else to standard error.

Showing never fails: a closed pipe or a terminal that has gone must not cost a run its files.
"""

import atexit
import errno
import io
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from rich.live import Live

SECONDS_BETWEEN_LOG_LINES = 3.0
LONGEST_SILENCE = 4.0
READER_HAS_GONE = (errno.EPIPE, errno.EIO, errno.ECONNRESET, errno.EINVAL)  # the last is Windows' EPIPE
_last_logged = _last_shown = time.monotonic()
output_failures: list[str] = []  # why results that someone awaits did not reach standard output


def tolerate_any_character() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


def progress(message: str) -> None:
    """A status line: rewritten in place on a terminal, and printed now and then into a log."""
    from rich.text import Text

    global _last_logged, _last_shown
    if (line := _status_line()).console.is_interactive:
        line.update(Text(message, no_wrap=True, overflow="ellipsis"))
        line.start(refresh=True)
        _last_shown = time.monotonic()
    elif time.monotonic() - _last_logged >= SECONDS_BETWEEN_LOG_LINES:
        _last_logged = time.monotonic()
        notice(message)


@contextmanager
def signs_of_life() -> Iterator[None]:
    """Shows the time spent whenever a step, such as reading or writing a large file, has nothing to say."""
    started, over = time.monotonic(), threading.Event()

    def watch() -> None:
        while not over.wait(0.2):
            if time.monotonic() - _last_shown > LONGEST_SILENCE:
                progress(f"working, {time.monotonic() - started:.0f} s")

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def notice(message: str) -> None:
    _show(sys.stderr, message)


def say(message: str = "") -> None:
    _show(sys.stdout, message)


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The first column is a label and the others are figures. No cell is cut short or read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(title, justify="right" if index else "left")
    for row in rows:
        table.add_row(*map(str, row))
    console = Console(markup=False, emoji=False, highlight=False, width=1000)
    with console.capture() as drawn:
        console.print(table)
    say(drawn.get().removesuffix("\n"))


class _StandardError:
    """For Rich to write to, without failing."""

    def write(self, text: str) -> None:
        _write(sys.stderr, text)

    def flush(self) -> None:
        """`write` has."""

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)


@cache
def _status_line() -> "Live":
    from rich.console import Console
    from rich.live import Live

    stream: Any = _StandardError()
    line = Live(console=Console(file=stream), transient=True, redirect_stdout=False, redirect_stderr=False)
    atexit.register(line.stop)
    return line


def _show(stream: TextIO | None, message: str) -> None:
    global _last_shown
    _status_line().stop()
    _last_shown = time.monotonic()
    _write(stream, f"{message}\n")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except RuntimeError:  # a signal's message, in the middle of another
        pass
    except OSError as error:
        if stream is sys.stdout and error.errno not in READER_HAS_GONE:
            output_failures.append(error.strerror or str(error))
        # Otherwise Python meets the same error when it flushes at exit.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
