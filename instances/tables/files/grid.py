"""A sheet's cells as they were saved, whether in a CSV file, a workbook or a DataFrame."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple


@dataclass(frozen=True)
class Unreadable:
    """A cell with no usable value. It is an error only if the cell is needed."""

    cause: str


DATE_ZERO = datetime(1899, 12, 30)

Cell = str | float | bool | date | time | timedelta | Unreadable | None
Rows = Sequence[Sequence[Cell]]
Position = tuple[int, int]  # row, column


class Span(NamedTuple):
    """Merged cells, up to and including `bottom` and `right`. Only the first holds the value."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top + 1}:{letters(self.right)}{self.bottom + 1}"


@dataclass(frozen=True)
class Grid:
    """Rows and columns count from 0 and may be ragged. Text is trimmed, and an empty cell is None."""

    name: str
    rows: Rows
    delimiter: str | None = None  # of a CSV file
    index: Sequence[object] | None = None  # of a DataFrame or of GeoJSON, whose headings are row 0
    merged: Sequence[Span] = ()
    hidden_rows: Sequence[range] = ()
    hidden_columns: Sequence[range] = ()
    is_hidden: bool = False
    date_zero: datetime = DATE_ZERO  # the day that a date's serial number 0 stands for
    index_name: str = "index"

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def filled(self, row: int) -> list[int]:
        return [column for column, cell in enumerate(self.rows[row]) if cell is not None]

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Where the user finds a cell, a row or a column."""
        steps = [self.name]
        if row is not None and self.index is None:
            steps.append(f"row {row + 1}")
        elif row and self.index is not None:
            steps.append(f"{self.index_name} {self.index[row - 1]}")
        if column is not None:
            label = letters(column) if self.index is None else f"'{as_text(self.cell(0, column))}'"
            steps.append(f"column {label}")
        return ", ".join(steps)


def trimmed(text: str) -> str | None:
    """Also evens out what looks the same but would not match: no-break spaces, and accents stored apart."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return text.strip().strip("\u200b\ufeff").strip() or None


def as_text(cell: Cell) -> str:
    """What the user sees in the cell: the id 7 is '7', not '7.0'."""
    if type(cell) is str:
        return cell
    if cell is None or isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return repr(float(cell)).removesuffix(".0") if isinstance(cell, float) else str(cell)


def letters(column: int) -> str:
    quotient, remainder = divmod(column, 26)
    return (letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


def quoted_ids(ids: Iterable[str]) -> str:
    return ", ".join('"' + text.replace('"', '""') + '"' for text in ids) or "[]"
