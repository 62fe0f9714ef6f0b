"""Files made from a front, such as its sheets, and how to tell later that they are out of date."""

import os
import re
import warnings
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Protocol

from ..errors import InputWarning
from .atomic import EARLIER, Content, holds, read_record, write_together

# Files of these names with no record are taken for an earlier release's, and so are tables beside its sheets.
OUR_NAMES = ("sheets.xlsx", "sheets.html", "routes.geojson", "simulation.json")
SHEET_TABLES = ("stops.csv", "routes.csv")
DEEPEST, MOST_FOLDERS = 3, 500  # --out may be a home folder
PASSED_OVER = re.compile(rf"\..*|{EARLIER}(-\d+)?")


class Result(Protocol):
    def stamp(self) -> str: ...


def write_derived(folder: Path, files: Mapping[str, Content | None], *fronts: Result) -> None:
    """Write files made from `fronts`, all or none, and record that.

    A content of None says that this result has no such file. An earlier one is removed if it is still as we
    wrote it; otherwise it may be the user's, and is only named in a warning.
    """
    record = read_record(folder)
    absent = [name for name, content in files.items() if content is None and (folder / name).exists()]
    left = [name for name in absent if not holds(folder / name, record.get(name))]
    changes = {name: content for name, content in files.items() if name not in left}
    write_together(folder, changes, fronts=[front.stamp() for front in fronts])
    for name in left:
        warnings.warn(
            f"{folder / name} is stale: it is no part of this result, and was left as it is", InputWarning, 2
        )


def stale_files(out: Path, front: Result) -> list[Path]:
    """The files in and under `out` that were made from another result than `front`, relative to `out`."""
    current, stale = cache(front.stamp), []
    for folder in islice(_folders(out), MOST_FOLDERS):
        record = read_record(folder)
        unrecorded = {*OUR_NAMES, *SHEET_TABLES * os.path.isfile(folder / "sheets.html")} - record.keys()
        outdated = (name for name, (fronts, *_) in record.items() if fronts and current() not in fronts)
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
                names = (each.name for each in entries if each.is_dir())
                inner = (folder / name for name in names if not PASSED_OVER.fullmatch(name))
                waiting += [(path, depth + 1) for path in inner if not os.path.exists(path / "front.json")]
