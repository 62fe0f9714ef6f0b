"""Typed values from a grid, and the mistakes and doubts in them. Reading goes on, so all come at once."""

import csv
import io
import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from itertools import islice
from pathlib import PurePath
from typing import Any, NamedTuple

from ....model.errors import InputError, Mistake
from ....model.messages import notify, some
from ..files.grid import Cell, Grid, Span, Unreadable, as_text, letters
from .measures import (
    DIMENSIONS,
    GOODS,
    SHARE,
    TIME,
    Dimension,
    Unit,
    hours_in,
    number_and_unit,
    percentage,
    readings,
    stated_unit,
    unheeded,
)
from .words import NO, YES, folded

COLUMNS, SETTINGS, CONFIRM, IGNORE = "columns", "settings", "confirm", "ignore"
HIDDEN_ROWS, NO_COUNT = "hidden rows", "no count"  # what `columns` may name in place of a heading
UNIT_LAST = re.compile(r"(?<=\d) ?[^\d\s.,][^\d]*$")
NUMBERS_SAMPLED = 2000  # with each decimal mark


class Answer(NamedTuple):
    """Rows to paste into the table `columns` or `settings`, and when they are the right ones."""

    when: str
    rows: Sequence[Sequence[str]]
    table: str = COLUMNS


def confirm(when: str, name: str) -> Answer:
    return Answer(when, [(CONFIRM, name)], SETTINGS)


@dataclass
class Review:
    """Only an instance has `homes` for answers: the name and the separator of each table that takes them."""

    homes: dict[str, tuple[str, str]] = field(default_factory=dict)
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)  # by sheet and heading; "" is the sheet
    confirmed: set[str] = field(default_factory=set)
    is_own_export: bool = False  # then its values are meant as they stand
    problems: list[Mistake] = field(default_factory=list)
    taken_as_meant: list[str] = field(default_factory=list)

    def confirms(self, name: str) -> bool:
        return folded(name) in self.confirmed

    def doubt(self, place: str, cause: str, *answers: Answer) -> bool:
        """Whether it stops the run: unless it is confirmed. The answer that changes no value comes last."""
        if answers and answers[-1].table == SETTINGS:
            if self.confirms(name := answers[-1].rows[0][1]):
                return False
            if self.is_own_export:
                self.taken_as_meant.append(name)
                return False
        lines = [cause]
        for when, rows, table in answers if self.homes else ():
            home, separator = self.homes[table]
            csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
            lines.append(f"    {when}, add to {home}:")
            lines += [f"      {row}" for row in text.getvalue().splitlines()]
        self.problems.append(Mistake((place,) * bool(place), "\n".join(lines)))
        return True


def unpasted(texts: Sequence[str]) -> list[str]:
    """A printed row lands in one cell when it is pasted into a sheet."""
    filled = [text for text in texts if text]
    return [text.strip() for text in next(csv.reader(filled))] if len(filled) == 1 else list(texts)


class Cells:
    """Several sheets may share one `review`."""

    def __init__(self, grid: Grid, review: Review | None = None) -> None:
        self.grid, self.review = grid, review or Review()
        self.problems, self.meanings = self.review.problems, self.review.meanings.get(grid.name, {})
        self.has_problems = False
        self.decimal_marks: set[str] = set()
        self.captions: list[Cell] = []  # titles, and the corner of a square
        self.goods: dict[int, tuple[Unit, Unit]] = {}  # by column: its unit, and the instance's
        self._units: dict[tuple[str, str], Unit | None] = {}

    def learn_decimal_marks(self, cells: Iterable[Cell]) -> None:
        """Numbers that can be read in only one way, such as 12,5, settle those like 1,500."""
        texts = [cell for cell in cells if type(cell) is str]
        for mark in ".,":
            for text in set(islice((text for text in texts if mark in text), NUMBERS_SAMPLED)):
                if len(options := readings(UNIT_LAST.sub("", text))) == 1:
                    self.decimal_marks |= options.keys()

    @property
    def decimal_mark(self) -> str | None:
        return next(iter(self.decimal_marks)) if len(self.decimal_marks) == 1 else None

    def place(self, row: int | None = None, column: int | None = None) -> str:
        return self.grid.place(row, column)

    def report(self, row: int | None, column: int | None, cause: str, *answers: Answer) -> None:
        self.has_problems = True
        self.doubt(row, column, cause, *answers)

    def doubt(self, row: int | None, column: int | None, cause: str, *answers: Answer) -> bool:
        """Unlike a mistake, it leaves the sheet readable, so the checks go on."""
        return self.review.doubt(self.place(row, column), cause, *answers)

    def written(self, column: int) -> str:
        """How the table `columns` names a column."""
        return f"column {letters(column)}"

    def answer(self, when: str, heading: str, meaning: str = IGNORE) -> Answer:
        return Answer(when, [(self.grid.name, heading, meaning)])

    def note(self, row: int | None, column: int | None, message: str) -> None:
        notify(f"{self.place(row, column)}: {message}")

    def label(self, row: int, column: int) -> tuple[str, str]:
        """The words that say what a cell holds, and their place."""
        return "", self.place(row, column)

    def check_label(self, key: str, row: int | None, column: int, label: str, written: str) -> None:
        """Brackets are passed over when a label is matched, so they must not change its meaning."""
        if words := unheeded(label, key):
            plainly = self.answer(f"if it is plainly the {key}", written, key)
            self.doubt(row, column, f"'{words}' is not understood or converted; restate the values", plainly)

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
            self.note(None, None, f"a merged value holds in full for each of its cells: {some(changed)}")

    def shown(self, rows: list[int]) -> list[int]:
        """The rows to read. Hidden ones need the user's word."""
        height = len(self.grid.rows)
        hidden = {row for run in self.grid.hidden_rows for row in range(run.start, min(run.stop, height))}
        numbers, meaning = row_numbers(hidden.intersection(rows)), self.meanings.get(HIDDEN_ROWS)
        if numbers and meaning == IGNORE:
            self.note(None, None, f"what is hidden is left out: {numbers}")
            return [row for row in rows if row not in hidden]
        if numbers and meaning != "read":
            skip = self.answer("to leave hidden rows out", HIDDEN_ROWS)
            read = self.answer("to read them", HIDDEN_ROWS, "read")
            self.doubt(None, None, f"{numbers} is hidden or filtered out; show it or delete it", skip, read)
        return rows

    def raise_problems(self, source: str = "") -> None:
        if self.problems:
            raise InputError(dict.fromkeys(self.problems), source)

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

    def number(self, row: int, column: int, text: str | None = None) -> float:
        """Of the cell, or of this part of its `text`. NaN after a reported problem."""
        try:
            return self._number(text or self.grid.cell(row, column))
        except (ValueError, OverflowError) as error:
            self.report(row, column, str(error))
            return math.nan

    def unit(self, key: str, row: int, column: int) -> Unit | None:
        """The one that the cell's label states. Its conversion is announced once."""
        if (label := self.label(row, column)) not in self._units:
            self._units[label] = announced(stated_unit(label[0], DIMENSIONS[key]), label[1])
        return self._units[label]

    def own_unit(self, dimension: Dimension, sites: Collection[str] = ()) -> Unit | None:
        """The one of the sheet as a whole: from the table `columns`, a caption or the sheet's name."""
        name = self.grid.name if self.grid.delimiter is None else PurePath(self.grid.name).stem
        texts = (self.meanings.get(""), *(cell for cell in self.captions if as_text(cell) not in sites), name)
        units = (stated_unit(text, dimension) for text in texts if isinstance(text, str))
        return next(filter(None, units), None)

    def measure(self, key: str, row: int, column: int, unit: Unit | None) -> float:
        """In km and hours; NaN after a reported problem. A unit in the cell comes before the label's."""
        cell, dimension = self.grid.cell(row, column), DIMENSIONS[key]
        if dimension is TIME and (hours := hours_in(cell)) is not None:
            if unit and unit.size != 1 and isinstance(cell, str) and cell.count(":") == 1:
                cause = f"{cell} may be hours:minutes or minutes:seconds; write the {unit.name}"
                self.report(row, column, cause)
            return hours
        if dimension is SHARE and (share := percentage(as_text(cell))) is not None:
            return share
        written, unit = number_and_unit(as_text(cell), dimension) or (None, unit)
        value = self.number(row, column, written)
        return unit.converted(value) if unit else value

    def quantity(self, row: int, column: int) -> float:
        """In the instance's unit of goods. A unit in the cell comes before the column's."""
        if column not in self.goods:
            return self.number(row, column)
        own, target = self.goods[column]
        written, unit = number_and_unit(as_text(self.grid.cell(row, column)), GOODS) or (None, own)
        if not (unit.base and unit.base == own.base):
            return self.number(row, column, written if unit == own else None)
        value = self.number(row, column, written)
        return value if unit == target else float(f"{value * unit.size / target.size:.12g}")

    def plain_numbers(self, cells: Sequence[Any]) -> Sequence[Any]:
        """Many cells at once, for NumPy to convert. None or 'nan' stands for one that needs `measure`."""
        if set(map(type, cells)) - {type(None)} != {str}:
            return [cell if type(cell) in (float, int) else None for cell in cells]
        mark = self.decimal_mark or ("." if not self.decimal_marks and self.grid.delimiter == "," else "")
        number = f"[0-9]+(?:[{mark}][0-9]+)?" if mark else "[0-9]+"
        joined = "".join([f"\0{cell}" for cell in cells])
        texts = re.sub(rf"\0(?!{number}(?:\0|\Z))[^\0]*", "\0nan", joined).replace(",", ".").split("\0")[1:]
        return texts if len(texts) == len(cells) else [None] * len(cells)

    def _number(self, cell: Cell) -> float:
        match cell:
            case None:
                raise ValueError("is empty; write a number, or 0 if that is meant")
            case Unreadable(cause):
                raise ValueError(cause)
            case date():
                raise ValueError(f"should be a number, but the spreadsheet made it the date {as_text(cell)}")
            case time() | timedelta():
                raise ValueError(f"should be a number, not the time {cell}")
        value = self._from_text(cell) if isinstance(cell, str) else float(cell)
        if isinstance(cell, bool) or not math.isfinite(value):
            raise ValueError(f"should be a number, not {as_text(cell)!r:.60}")
        return value

    def _from_text(self, text: str) -> float:
        options = readings(text)
        if not options:
            if percentage(text) is not None:
                raise ValueError(f"should be an amount, not the percentage {text}")
            return math.nan
        if len(values := set(options.values())) == 1:
            return values.pop()
        if self.decimal_mark:
            return options[self.decimal_mark]
        if not self.decimal_marks and self.grid.delimiter == "," and "." in text:
            return options["."]
        small, large = sorted(values, key=abs)
        raise ValueError(
            f"'{text}' may mean {large:g} or {small:g}, and the other numbers do not settle which; "
            "leave out a thousands separator, or add a 0 after decimals"
        )


def row_numbers(rows: Collection[int]) -> str:
    return f"row {some([str(row + 1) for row in sorted(rows)])}" if rows else ""


def announced(unit: Unit | None, place: str) -> Unit | None:
    if unit and unit.size != 1:
        notify(f"{place}: converted from {unit.name} to {unit.base}")
    return unit


def share_decimal_marks(sheets: Sequence[Cells]) -> None:
    """A sheet that does not show its decimal mark takes that of the sheets that were saved like it."""
    for sheet in [sheet for sheet in sheets if not sheet.decimal_marks]:
        alike = (other for other in sheets if other.grid.delimiter == sheet.grid.delimiter)
        sheet.decimal_marks = {mark for other in alike for mark in other.decimal_marks}
