"""From what a user names in `compare` to a front, or to another tool's objective values."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..instances.library import library_front, library_names
from ..instances.tables.files.csv_file import read_csv
from ..instances.tables.files.grid import Grid, as_text
from ..instances.tables.files.workbooks import READ_SUFFIXES, Workbook
from ..instances.tables.values.cells import Cells
from ..instances.tables.values.measures import is_number
from ..instances.tables.values.table import Table
from ..instances.text import read_text
from ..model.errors import InputError, suggestion
from ..model.files.atomic import read_bytes
from ..model.front import Front
from ..model.front.reading import read_front
from ..model.messages import counted, notify
from ..model.plan import OBJECTIVES

if TYPE_CHECKING:
    import pandas as pd

HEADINGS = {
    "time": ("total time", "f1"),
    "cost": ("total cost", "f2"),
    "disutility": ("total disutility", "f3"),
}
OBJECTIVE_WORD = re.compile(r"time|cost|disutility|\bf[123]\b", re.IGNORECASE)
DELIMITER = re.compile(r"[,;|\t]")
COMMENT = re.compile(r"^ *#.*", re.MULTILINE)
PANDAS_LABELS = ["0", "1", "2"]


def read_compared(source: str | os.PathLike[str]) -> Front | np.ndarray:
    path = Path(os.path.expanduser(source))
    if isinstance(source, str) and source in library_names():
        if path.exists():
            notify(f"'{source}' is taken as the library's exact front; write ./{source} for your own")
        return library_front(source)
    if not os.path.exists(path if source else source):
        source = os.fspath(source)
        raise InputError(
            f"no such file, folder or library instance{suggestion(source, library_names())}", source
        )
    # jMetal's files have any suffix or none, so a front of ours is told by its content too.
    if path.is_dir() or path.suffix.lower() == ".json" or read_bytes(path).lstrip().startswith(b"{"):
        return read_front(path)
    return read_values(path)


def read_values(path: Path) -> np.ndarray:
    if path.suffix.lower() in READ_SUFFIXES:
        workbook = Workbook(path)
        shown = [name for name in workbook.names if name not in workbook.hidden]
        return _values(workbook.read(shown[0]) if shown else Grid(path.name, []))
    text = read_text(path)
    if DELIMITER.search(COMMENT.sub("", text)):
        return _values(_without_comments(grid := read_csv(path), grid.delimiter or ","))
    # Programs write these, with a decimal point, as in a comma-separated file.
    grid = Grid(path.name, [line.split() for line in text.splitlines()], ",")
    return _values(_without_comments(grid, " "))


def frame_values(frame: "pd.DataFrame", name: str) -> np.ndarray:
    from ..instances.tables.files.frames import frame_grid

    if list(frame.columns) == [0, 1, 2]:
        _tell_of_order(name)
        frame = frame.set_axis(OBJECTIVES, axis=1)
    elif len(frame.columns) and all(map(is_number, frame.columns)):
        raise InputError(
            "its columns are named by numbers. If those are a plan, read the file with header=None; "
            "otherwise name the columns time, cost and disutility"
        )
    return _headed_values(frame_grid(name, frame))


def _without_comments(grid: Grid, separator: str) -> Grid:
    """numpy.savetxt writes headings as a comment, with any separator, so one that may hold them is kept."""
    rows, comments = list(grid.rows), {}
    for row, cells in enumerate(grid.rows):
        if as_text(grid.cell(row, 0)).startswith("#"):
            comments[row], rows[row] = separator.join(map(as_text, cells)).lstrip("# "), []
    first = next((row for row, cells in enumerate(rows) if any(cells)), len(rows))
    if first == len(rows) or _names_objectives(" ".join(map(as_text, rows[first]))):
        return replace(grid, rows=rows)
    candidates = []
    for row, text in comments.items():
        words = [word.strip() or None for word in DELIMITER.split(text)]
        words = words if len(words) > 1 else text.split()
        fits = len(words) == len(grid.filled(first)) and not any(map(is_number, words))
        if row < first and (fits or _names_objectives(text)):
            candidates.append((_names_objectives(text), fits, row, words))
    if candidates:
        *_, row, words = max(candidates)
        rows[row] = words
    return replace(grid, rows=rows)


def _names_objectives(text: str) -> bool:
    return len(OBJECTIVE_WORD.findall(text)) > 1


def _values(grid: Grid) -> np.ndarray:
    """A first row of numbers is a plan, unless it numbers the columns."""
    rows = [row for row in range(len(grid.rows)) if grid.filled(row)]
    columns = grid.filled(rows[0]) if rows else []
    first = [as_text(grid.cell(rows[0], column)) for column in columns]
    if not first or not all(map(is_number, first)):
        return _headed_values(grid)
    cells = Cells(grid)
    numbers = [grid.cell(row, column) for row in rows for column in columns]
    has_fractions = not all(as_text(number).isdecimal() for number in numbers)
    advice = "put the headings time, cost and disutility"
    if first == PANDAS_LABELS and columns == [1, 2, 3] and all(grid.filled(row)[0] == 0 for row in rows[1:]):
        rows = rows[1:]  # DataFrame.to_csv, with its index under an empty corner
    elif first == PANDAS_LABELS or (first == ["1", "2", "3"] and has_fractions):
        cause = "may be a plan or may number the columns"
        cells.report(rows[0], None, f"{cause}; {advice} above it if it is a plan, or else in its place")
    elif odd := [row for row in rows if len(grid.filled(row)) != 3]:
        cause = f"has {counted(len(grid.filled(odd[0])), 'value')}, not three"
        cells.report(odd[0], None, f"{cause}; mend it, or {advice} above their columns")
    cells.raise_problems()
    cells.learn_decimal_marks(numbers)
    values = _numbers(cells, rows, columns)
    _tell_of_order(grid.name)
    return values


def _tell_of_order(name: str) -> None:
    notify(f"{name} has no headings, so its columns are read as time, cost and disutility")


def _headed_values(grid: Grid) -> np.ndarray:
    """The table has a row for each plan. Other columns than the three objectives are passed over."""
    table = Table(grid, HEADINGS)
    if not table.require(*OBJECTIVES):
        table.raise_problems()
    return _numbers(table, table.body, [table.columns[name] for name in OBJECTIVES])


def _numbers(cells: Cells, rows: Sequence[int], columns: Sequence[int]) -> np.ndarray:
    values = np.array([[cells.number(row, column) for column in columns] for row in rows])
    for row, column in np.argwhere(values.reshape(-1, 3) < -1e-9):
        cells.report(rows[row], columns[column], "is negative, and no objective can be")
    cells.raise_problems()
    return values
