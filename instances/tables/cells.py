"""Typed values from a grid. A bad cell is recorded and reading goes on, so that all are reported at once."""

import math
import re
import warnings
from collections.abc import Collection, Iterable
from datetime import date, time, timedelta

from ...model.errors import InputError, InputWarning, Problem
from .grid import Cell, Grid, Unreadable, as_text
from .numbers import percentage, readings

YES = ("yes", "y", "true", "1", "on", "是", "wahr", "vrai")
NO = ("no", "n", "false", "0", "off", "否", "falsch", "faux")
HAS_A_MARK = re.compile(r"\d[.,]\d")
UNCONVERTED_UNIT = re.compile(
    r"[(\[（]\s*(min(ute)?s?|s|sec(ond)?s?|m|met(er|re)s|mi|miles|mph|%|'?000s?|thousands?|分钟|万元)\.?\s*[)\]）]",
    re.IGNORECASE,
)


class Cells:
    """Several sheets may share one list of `problems`."""

    def __init__(self, grid: Grid, problems: list[Problem] | None = None) -> None:
        self.grid = grid
        self.problems = [] if problems is None else problems
        self.has_problems = False
        self.decimal_marks: set[str] = set()

    def learn_decimal_marks(self, cells: Iterable[Cell]) -> None:
        """Numbers that can be read in only one way, such as 12,5, settle those like 1,500."""
        texts = {cell for cell in cells if isinstance(cell, str) and HAS_A_MARK.search(cell)}
        self.decimal_marks = {
            mark for options in map(readings, texts) if len(options) == 1 for mark in options
        }

    def place(self, row: int | None = None, column: int | None = None) -> str:
        return self.grid.place(row, column)

    def report(self, row: int | None, column: int | None, cause: str) -> None:
        self.has_problems = True
        self.problems.append(Problem((self.place(row, column),), cause))

    def warn(self, row: int | None, column: int | None, message: str) -> None:
        warnings.warn(f"{self.place(row, column)}: {message}", InputWarning, stacklevel=2)

    def warn_of_unit(self, row: int, column: int) -> None:
        if unit := UNCONVERTED_UNIT.search(as_text(self.grid.cell(row, column))):
            advice = "all tables must share one set of units, such as km, hours and km per hour"
            self.warn(row, column, f"the unit '{unit[1]}' is not converted; {advice}")

    def raise_problems(self, source: str = "") -> None:
        if self.problems:
            raise InputError(self.problems, source)

    def is_empty(self, row: int, column: int) -> bool:
        return self.grid.cell(row, column) is None

    def text(self, row: int, column: int) -> str:
        """Empty after a reported problem."""
        cell = self.grid.cell(row, column)
        if cell is None or isinstance(cell, Unreadable):
            self.report(row, column, cell.cause if cell else "is empty")
        return as_text(cell)

    def flag(self, row: int, column: int) -> bool:
        word = self.text(row, column)
        if word and word.casefold() not in YES + NO:
            self.report(row, column, f"should be yes or no, not {word!r:.60}")
        return word.casefold() in YES

    def number(self, row: int, column: int, share: bool = False) -> float:
        """NaN after a reported problem. Only a share may be written as a percentage."""
        try:
            return self._number(row, column, share)
        except (ValueError, OverflowError) as error:
            self.report(row, column, str(error))
            return math.nan

    def _number(self, row: int, column: int, share: bool) -> float:
        match cell := self.grid.cell(row, column):
            case None:
                raise ValueError("is empty; write a number, or 0 if that is meant")
            case Unreadable(cause):
                raise ValueError(cause)
            case date():
                raise ValueError(f"should be a number, but the spreadsheet made it the date {as_text(cell)}")
            case time() | timedelta():
                raise ValueError(f"should be a number, not the time {cell}; write 0.5 for half an hour")
            case str():
                value = self._from_text(cell, share)
            case bool():
                value = math.nan
            case _:
                value = float(cell)
        if not math.isfinite(value):
            raise ValueError(f"should be a number, not {as_text(cell)!r:.60}")
        return value

    def _from_text(self, text: str, share: bool) -> float:
        options = readings(text)
        if not options:
            if (fraction := percentage(text)) is not None and not share:
                raise ValueError(f"should be an amount, not the percentage {text}")
            return math.nan if fraction is None else fraction
        if len(values := set(options.values())) == 1:
            return values.pop()
        if len(self.decimal_marks) == 1:
            return options[next(iter(self.decimal_marks))]
        if not self.decimal_marks and self.grid.delimiter == "," and "." in text:
            return options["."]
        small, large = sorted(values, key=abs)
        raise ValueError(
            f"'{text}' may mean {large:g} or {small:g}, and the other numbers do not settle which; "
            "leave out a thousands separator, or add a 0 after decimals"
        )


def share_decimal_marks(sheets: Collection[Cells]) -> None:
    """A sheet that does not show its decimal mark takes that of the sheets that were saved like it."""
    for sheet in [sheet for sheet in sheets if not sheet.decimal_marks]:
        alike = (other for other in sheets if other.grid.delimiter == sheet.grid.delimiter)
        sheet.decimal_marks = {mark for other in alike for mark in other.decimal_marks}
