"""What was converted, skipped or assumed. The user is told at once, and the result keeps a record."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import InputWarning

_records: ContextVar[tuple[list[str], ...]] = ContextVar("notices", default=())


def notify(message: str) -> None:
    """Only for what is settled. A doubt is an `InputError`."""
    for record in _records.get():
        record.append(message)
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def recorded_notices() -> Iterator[list[str]]:
    """The notices given within the block, in order."""
    record: list[str] = []
    token = _records.set((*_records.get(), record))
    try:
        yield record
    finally:
        _records.reset(token)
