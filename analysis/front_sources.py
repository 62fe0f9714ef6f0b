"""From what a user names in `compare` to a front, or to another tool's objective values."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..instances.library import library_front, library_names
from ..instances.tables.values.table import Table, read_table
from ..model.errors import InputError, InputWarning, suggestion
from ..model.front import Front
from ..model.front_reader import read_front
from ..model.plan import OBJECTIVES

if TYPE_CHECKING:
    import pandas as pd

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
HEADINGS = {
    "time": ("total time", "f1"),
    "cost": ("total cost", "f2"),
    "disutility": ("total disutility", "f3"),
}


def read_compared(source: str | os.PathLike[str]) -> Front | np.ndarray:
    path = Path(os.path.expanduser(source))
    if isinstance(source, str) and source in library_names():
        if path.exists():
            message = f"'{source}' is taken as the library's exact front; write ./{source} for your own"
            warnings.warn(message, InputWarning, stacklevel=2)
        return library_front(source)
    if not os.path.exists(path if source else source):
        source = os.fspath(source)
        raise InputError(
            f"no such file, folder or library instance{suggestion(source, library_names())}", source
        )
    return read_values(path) if path.suffix.lower() in TABLE_SUFFIXES and path.is_file() else read_front(path)


def read_values(path: Path) -> np.ndarray:
    return _values(read_table(path, HEADINGS))


def frame_values(frame: "pd.DataFrame", name: str) -> np.ndarray:
    from ..instances.tables.files.frames import frame_grid

    return _values(Table(frame_grid(name, frame), HEADINGS))


def _values(table: Table) -> np.ndarray:
    """The table has a row for each plan. Other columns than the three objectives are passed over."""
    if not table.require(*OBJECTIVES):
        table.raise_problems()
    columns = [table.columns[name] for name in OBJECTIVES]
    values = np.array([[table.number(row, column) for column in columns] for row in table.body])
    for row, column in np.argwhere(values.reshape(-1, 3) < -1e-9):
        table.report(table.body[row], columns[column], "is negative, and no objective can be")
    table.raise_problems()
    return values
