"""What calamine does not tell of a sheet, in any format: what is hidden or merged, and how cells show."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from zipfile import ZipFile

from pydantic import TypeAdapter

from ....model.errors import InputError
from .grid import DATE_ZERO, Cell, Span, Unreadable, as_text, letters

LARGEST_WORKBOOK = 200_000_000  # bytes, unpacked
MOST_CELLS = 5_000_000  # in a sheet
LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')
# Without these units, a number that shows as 45 min would be read as hours, and 7.5 t beside kg as 7.5.
UNITS = r"%|min\w*|mn|s|secs?|seconds?|m|mi|met(?:re|er)s?|miles?|mph|m/s|t|mt|ton(?:ne)?s?|lbs?"
SHOWN_UNIT = re.compile(rf"[0#] ?({UNITS})\.? *$")
ISO_8601 = TypeAdapter(datetime | time | timedelta)

Correction = Callable[[Cell], Cell]


@dataclass
class Layout:
    name: str
    date_zero: datetime = DATE_ZERO
    merged: list[Span] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    corrections: list[tuple[int, int, Correction]] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        """calamine makes every cell up to the farthest value, and a small file can stand for billions."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height * self.width > MOST_CELLS:
            raise self.too_large(f"up to {letters(self.width - 1)}{self.height}")

    def too_large(self, how: str) -> InputError:
        advice = "delete the rows and columns beyond your table, or use CSV files"
        return InputError(f"too large: sheet {self.name} spans over {MOST_CELLS:,} cells, {how}; {advice}")


def refuse_oversized_workbook(archive: ZipFile, source: str = "") -> None:
    if (size := sum(member.file_size for member in archive.infolist())) > LARGEST_WORKBOOK:
        sizes = f"unpacks to {size / 1e6:,.0f} MB, and the limit is {LARGEST_WORKBOOK / 1e6:,.0f} MB"
        raise InputError(f"too large: the workbook {sizes}; use CSV files", source)


@lru_cache
def as_shown(number_format: str) -> Correction | None:
    """For the formats that change what a number means: a percentage, an id such as 007, and a unit."""
    positive = number_format.partition(";")[0]
    if "%" in LITERAL.sub("", positive):
        return _of_numbers(lambda number: f"{Decimal(as_text(number)).scaleb(2):f}%")
    if re.fullmatch("00+", positive):
        return _of_numbers(lambda number: number if number % 1 else as_text(number).zfill(len(positive)))
    if unit := SHOWN_UNIT.search(re.sub(r'["\\]|_.', "", positive.replace("General", "0"))):
        return _of_numbers(lambda number: f"{as_text(number)} {unit[1]}")
    return None


def from_iso(cell: Cell) -> Cell:
    """calamine leaves a date with a time zone, and a duration such as PT30H, as text."""
    value = ISO_8601.validate_python(cell) if isinstance(cell, str) else cell
    return value.replace(tzinfo=None) if isinstance(value, datetime | time) else value


def of_negative(cell: Cell) -> Cell:
    """calamine would make -0:20 into 23:40."""
    return Unreadable("holds a negative time or date") if isinstance(cell, date | time) else cell


def _of_numbers(show: Callable[[float], Cell]) -> Correction:
    return lambda cell: show(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else cell
