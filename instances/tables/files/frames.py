"""A pandas DataFrame as a grid."""

from collections.abc import Mapping
from datetime import date, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ....model.errors import InputError
from .grid import Cell, Grid, as_text, quoted_ids, trimmed


def frame_grid(name: str, frame: Any) -> Grid:
    if isinstance(frame, Mapping | pd.Series):
        rows = [[_cell(key), _cell(value)] for key, value in frame.items()]
        return Grid(name, [["setting", "value"], *rows], ",", list(frame.keys()))
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"should be a DataFrame, not a {type(frame).__name__}")
    if isinstance(frame.columns, pd.MultiIndex):
        raise InputError("has several levels of column names; keep one")
    is_labelled = any(frame.index.names) and not set(frame.index.names) & set(frame.columns)
    is_numbering = isinstance(frame.index, pd.RangeIndex) and frame.index.start == 0
    levels = list(frame.index.names) if is_labelled or not (is_numbering or any(frame.index.names)) else []
    rows = [[_cell(title) for title in (*levels, *frame.columns)]]
    for label, *values in frame.itertuples(name=None):
        labels = (label if len(levels) > 1 else (label,)) if levels else ()
        rows.append([_cell(value) for value in (*labels, *values)])
    # Text in a DataFrame follows the conventions of a comma-separated file, where 1.500 is one and a half.
    return Grid(name, rows, ",", list(frame.index))


def _cell(value: Any) -> Cell:
    if type(value) in (str, int, float):  # nearly every cell
        return trimmed(value) if isinstance(value, str) else value if value == value else None
    if isinstance(value, list | tuple | set | np.ndarray):
        return quoted_ids(as_text(_cell(item)) for item in value)
    if pd.isna(value) is True:
        return None
    if isinstance(value, np.generic):
        value = value.item()
    return value if isinstance(value, int | float | date | time | timedelta) else trimmed(str(value))
