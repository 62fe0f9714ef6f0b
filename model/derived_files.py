"""Files made from a front, such as its sheets, and how to tell later that they are out of date.

A hidden record in their folder holds, for each file, a digest of the front and one of the file as written.
"""

import hashlib
import json
import os
import warnings
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .errors import InputError, InputWarning
from .files import Content, chunks_of, read_json, write_together

if TYPE_CHECKING:
    from .front import Front

RECORD = ".mmrlrp.json"
# Files of these names with no record are taken for an earlier release's, and so are tables beside its sheets.
OUR_NAMES = ("sheets.xlsx", "sheets.html", "routes.geojson", "simulation.json")
SHEET_TABLES = ("stops.csv", "routes.csv")
DEEPEST, MOST_FOLDERS = 3, 500  # --out may be a home folder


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


def stale_files(out: Path, front: "Front") -> list[Path]:
    """The files in and under `out` that were made from another result than `front`, relative to `out`."""
    current, stale = cache(lambda: stamp(front)), []
    for folder in islice(_folders(out), MOST_FOLDERS):
        record = _read_record(folder)
        unrecorded = {*OUR_NAMES, *SHEET_TABLES * os.path.isfile(folder / "sheets.html")} - record.keys()
        outdated = (name for name, (fronts, _) in record.items() if fronts and current() not in fronts)
        stale += [folder / name for name in (*unrecorded, *outdated) if os.path.isfile(folder / name)]
    return sorted(path.relative_to(out) for path in stale if path.is_relative_to(out))


def _folders(out: Path) -> Iterator[Path]:
    """Nearest first. A folder with a front of its own is another result's."""
    waiting = deque([(out, 0)])
    while waiting:
        folder, depth = waiting.popleft()
        yield folder
        if depth < DEEPEST:
            with suppress(OSError), os.scandir(folder) as entries:
                inner = (folder / each.name for each in entries if each.is_dir() and each.name[0] != ".")
                waiting += [(path, depth + 1) for path in inner if not os.path.exists(path / "front.json")]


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
