"""What one reading of some tables finds wrong or doubtful, and what the user has answered."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ....model.errors import Mistake
from .words import folded

COLUMNS, SETTINGS, CONFIRM, IGNORE = "columns", "settings", "confirm", "ignore"
HIDDEN_ROWS, NO_COUNT = "hidden rows", "no count"  # what `columns` may name in place of a heading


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

    def doubt(self, place: str, cause: str, *answers: Answer) -> None:
        """Stops the run unless it is confirmed. The answer that leaves the values as they are comes last."""
        if answers and answers[-1].table == SETTINGS:
            if self.confirms(name := answers[-1].rows[0][1]):
                return
            if self.is_own_export:
                return self.taken_as_meant.append(name)
        lines = [cause]
        for when, rows, table in answers if self.homes else ():
            home, separator = self.homes[table]
            csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
            lines += [
                f"    {when}, add to {home}:",
                *(f"      {row}" for row in text.getvalue().splitlines()),
            ]
        self.problems.append(Mistake((place,) * bool(place), "\n".join(lines)))


def unpasted(texts: Sequence[str]) -> list[str]:
    """A printed row lands in one cell when it is pasted into a sheet."""
    filled = [text for text in texts if text]
    return [text.strip() for text in next(csv.reader(filled))] if len(filled) == 1 else list(texts)
