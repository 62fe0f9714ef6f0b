"""Typed values from a grid. A bad cell is recorded and reading goes on, so that all are reported at once."""

import math
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date, time, timedelta

from ....model.errors import InputError, InputWarning, Problem
from ..files.grid import Cell, Grid, Span, Unreadable, as_text, letters
from .clock import hours_in
from .numbers import percentage, readings
from .synonyms import NO, YES
from .units import DAYS, DIMENSIONS, SHARE, TIME, UNCONVERTED, Unit, number_and_unit, stated_unit
from .unused import LOUD, some
from .words import folded

HAS_A_MARK = re.compile(r"\d[.,]\d")


class Cells:
    """Several sheets may share one list of `problems`."""

    def __init__(self, grid: Grid, problems: list[Problem] | None = None) -> None:
        self.grid = grid
        self.problems = [] if problems is None else problems
        self.has_problems = False
        self.decimal_marks: set[str] = set()
        self._units: dict[tuple[str, str], Unit | None] = {}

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

    def warn(self, row: int | None, column: int | None, message: str, loud: bool = False) -> None:
        """`loud` is for what probably makes the plan wrong."""
        warnings.warn(
            f"{LOUD}: " * loud + f"{self.place(row, column)}: {message}", InputWarning, stacklevel=2
        )

    def label(self, row: int, column: int) -> tuple[str, str]:
        """The words that say what a cell holds, and their place."""
        return "", self.place(row, column)

    def announce(self, unit: Unit, place: str) -> None:
        if unit.size != 1:
            warnings.warn(f"{place}: converted from {unit.name} to {unit.base}", InputWarning, stacklevel=2)

    def warn_of_unit(self, name: str, row: int, column: int) -> None:
        """Of one that is stated for the column or setting of this name, and is not converted."""
        heading = self.grid.cell(row, column)
        unit = None if name in ("period", "periods") else UNCONVERTED.search(folded(heading))
        if unit and unit[1] not in DIMENSIONS.get(name, ()) and (name in DIMENSIONS or unit[1] not in DAYS):
            self.warn(row, column, f"the unit '{unit[1]}' is not converted", loud=True)

    def warn_of_hidden(self, rows: Collection[int]) -> None:
        """Of what is read, among these rows, although the user does not see it."""
        grid = self.grid
        if grid.is_hidden:
            self.warn(None, None, "this sheet is hidden, but it is read; delete it to go without", loud=True)
        hidden = {row for run in grid.hidden_rows for row in run[: max(0, len(grid.rows) - run.start)]}
        if numbers := [str(row + 1) for row in rows if row in hidden]:
            which = f"rows {some(numbers)} are" if numbers[1:] else f"row {numbers[0]} is"
            self.warn(
                None, None, f"{which} hidden or filtered out, but read; delete to go without", loud=True
            )
        filled = {column for row in rows for column in grid.filled(row)} if grid.hidden_columns else ()
        if names := [letters(n) for n in sorted(filled) if any(n in run for run in grid.hidden_columns)]:
            which = f"columns {some(names)} are" if names[1:] else f"column {names[0]} is"
            self.warn(None, None, f"{which} hidden, but read like the others")

    def spread(self, spans: Sequence[Span], rows: Sequence[int], columns: Sequence[int]) -> None:
        """Copy each merged value into the other cells that it covers, among these rows and columns."""
        if not spans:
            return
        cells, changed = [list(row) for row in self.grid.rows], {}
        for span in spans:
            across = columns[bisect_left(columns, span.left) : bisect_right(columns, span.right)]
            for row in rows[bisect_left(rows, span.top) : bisect_right(rows, span.bottom)] if across else ():
                cells[row] += [None] * (across[-1] + 1 - len(cells[row]))
                for column in across:
                    if (row, column) != span[:2]:
                        cells[row][column] = self.grid.cell(span.top, span.left)
                        changed[str(span)] = None
        self.grid = replace(self.grid, rows=cells)
        if changed:
            self.warn(None, None, f"a merged value holds in full for each of its cells: {some(changed)}")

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
        if word and folded(word) not in YES + NO:
            self.report(row, column, f"should be yes or no, not {word!r:.60}")
        return folded(word) in YES

    def number(self, row: int, column: int, share: bool = False) -> float:
        """NaN after a reported problem. Only a share may be written as a percentage."""
        try:
            return self._number(row, column, share)
        except (ValueError, OverflowError) as error:
            self.report(row, column, str(error))
            return math.nan

    def unit(self, key: str, row: int, column: int) -> Unit | None:
        """The one that the cell's label states. Its conversion is announced once."""
        if (label := self.label(row, column)) not in self._units:
            self._units[label] = stated_unit(label[0], DIMENSIONS[key])
            if unit := self._units[label]:
                self.announce(unit, label[1])
        return self._units[label]

    def measure(self, key: str, row: int, column: int, unit: Unit | None) -> float:
        """In km and hours; NaN after a reported problem. A unit in the cell comes before the label's."""
        cell, dimension = self.grid.cell(row, column), DIMENSIONS[key]
        if isinstance(cell, int | float) or (isinstance(cell, str) and readings(cell)):
            value = self.number(row, column)
            return unit.converted(value) if unit else value
        try:
            if dimension is TIME and (hours := hours_in(cell)) is not None:
                if unit and unit.size != 1 and isinstance(cell, str) and cell.count(":") == 1:
                    raise ValueError(f"{cell} may be hours:minutes or minutes:seconds; write the {unit.name}")
                return hours
            if isinstance(cell, str) and dimension is not SHARE:
                own = number_and_unit(cell, dimension)
                if own and readings(own[0]):
                    return own[1].converted(self._from_text(own[0], share=False))
        except ValueError as error:
            self.report(row, column, str(error))
            return math.nan
        return self.number(row, column, share=dimension is SHARE)

    def _number(self, row: int, column: int, share: bool) -> float:
        match cell := self.grid.cell(row, column):
            case None:
                raise ValueError("is empty; write a number, or 0 if that is meant")
            case Unreadable(cause):
                raise ValueError(cause)
            case date():
                raise ValueError(f"should be a number, but the spreadsheet made it the date {as_text(cell)}")
            case time() | timedelta():
                raise ValueError(f"should be a number, not the time {cell}")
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
