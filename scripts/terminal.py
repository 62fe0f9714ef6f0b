"""What the commands show. Results go to standard output, everything else to standard error."""

import shutil
import sys
import time
from collections.abc import Iterable, Sequence

SECONDS_BETWEEN_LOG_LINES = 5.0
CLEAR_LINE = "\r\x1b[K"
_last_logged = time.monotonic()


def progress(message: str) -> None:
    """A status line: rewritten in place on a terminal, and printed now and then into a log."""
    global _last_logged
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        print(CLEAR_LINE + message[:width], end="", file=sys.stderr, flush=True)
    elif time.monotonic() - _last_logged >= SECONDS_BETWEEN_LOG_LINES:
        _last_logged = time.monotonic()
        notice(message)


def notice(message: str) -> None:
    _clear_status()
    print(message, file=sys.stderr, flush=True)


def say(message: str = "") -> None:
    _clear_status()
    print(message, flush=True)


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
    _clear_status()
    Console(markup=False, emoji=False, highlight=False, width=1000).print(table)


def _clear_status() -> None:
    if sys.stderr.isatty():
        print(CLEAR_LINE, end="", file=sys.stderr, flush=True)
