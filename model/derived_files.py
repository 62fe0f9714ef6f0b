"""Files made from a front, such as its sheets, and how to tell later that they are out of date.

A hidden record in their folder holds, for each file, a digest of the front and one of the file as written.
"""

import hashlib
import json
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .errors import InputError, InputWarning
from .files import Content, chunks_of, read_json, write_together

if TYPE_CHECKING:
    from .front import Front

RECORD = ".mmrlrp.json"


class _Entry(NamedTuple):
    fronts: list[str]
    content: str


def write_derived(folder: Path, files: Mapping[str, Content | None], *fronts: "Front") -> None:
    """Write files made from `fronts`, all or none, and record that.

    A content of None says that this result has no such file. An earlier one is removed if it is still as we
    wrote it; otherwise it may be the user's, and is only named in a warning.
    """
    record, stamps = _read_record(folder), [stamp(front) for front in fronts]
    changes: dict[str, Content | None] = {}
    left = []

    def recorded(name: str, content: Content) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for chunk in chunks_of(content):
            digest.update(chunk)
            yield chunk
        record[name] = _Entry(stamps, digest.hexdigest())

    def record_text() -> Iterator[str]:
        yield json.dumps(record) + "\n"  # lazily, once the files before it have been written

    for name, content in files.items():
        if content is not None:
            changes[name] = recorded(name, content)
        elif name in record and record[name].content == _digest(folder / name):
            changes[name] = None
            del record[name]
        elif (folder / name).exists():
            left.append(folder / name)
    write_together(folder, changes | {RECORD: record_text()})
    for path in left:
        warnings.warn(
            f"{path} is stale: it is no part of this result, and was left as it is", InputWarning, 2
        )


def stamp(front: "Front") -> str:
    """Tells one result from another. Bounds that are added later leave it as it is."""
    sites = front.instance.model_dump_json(exclude={"distances", "travel_times"})
    return hashlib.sha256(f"{sites}{[plan.values for plan in front.plans]}".encode()).hexdigest()


def _read_record(folder: Path) -> dict[str, _Entry]:
    try:
        entries = read_json(folder / RECORD).items()
        return {name: _Entry(list(fronts), content) for name, (fronts, content) in entries}
    except (InputError, AttributeError, TypeError, ValueError):
        return {}


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
