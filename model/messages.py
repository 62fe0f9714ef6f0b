"""Notices, and the phrases that messages share.

A notice says what was converted, skipped or assumed. The user is told at once, and the result keeps a record.
"""

import os
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path

from .errors import InputWarning

MOST_NAMED = 6
_records: ContextVar[tuple[Callable[[str], None], ...]] = ContextVar("notices", default=())


def notify(message: str) -> None:
    """Only for what is settled. A doubt is an `InputError`."""
    for record in _records.get():
        record(message)
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def recorded_notices(*sources: object) -> Iterator[list[str]]:
    """The notices given within the block, in order and each once.

    A record is handed to others, so it calls the paths among `sources` by their last part alone.
    """
    given = [Path(os.path.expanduser(source)) for source in sources if isinstance(source, str | PathLike)]
    paths = [form for path in given for form in (Path(os.path.abspath(path)), path) if len(form.parts) > 1]
    notices: list[str] = []

    def record(message: str) -> None:
        for path in paths:
            message = message.replace(str(path), path.name)
        message = message.encode(errors="replace").decode()  # a file's name need not be valid text
        if message not in notices:
            notices.append(message)

    token = _records.set((*_records.get(), record))
    try:
        yield notices
    finally:
        _records.reset(token)


def counted(count: int, noun: str) -> str:
    """Such as "1 plan" or "1,200 plans"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(names: Collection[str], most: int = MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join([*names][:most]) + more
