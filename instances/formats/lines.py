"""Benchmark files as numbered lines of words, so that every error can name its line."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError, Mistake
from ...model.fields import LARGEST_NUMBER
from ..text import read_text

LINE_BREAK = re.compile(r"\r*\n|\r")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class Line(NamedTuple):
    source: str
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError([Mistake((f"line {self.number}",), cause)], self.source)

    def words(self, what: str, count: int, or_more: bool = False) -> list[str]:
        words = self.text.split()
        if len(words) < count or (len(words) > count and not or_more):
            raise self.error(f"expected {count} values ({what}), but found {len(words)}: {self.text!r:.60}")
        return words[:count]

    def numbers(self, what: str, count: int) -> list[float]:
        return [self.signed(word, what) for word in self.words(what, count)]

    def signed(self, word: str, what: str) -> float:
        value = float(word) if NUMBER.fullmatch(word) else math.inf
        if abs(value) > LARGEST_NUMBER:
            raise self.error(f"{what}: {word!r:.40} is not a number within ±{LARGEST_NUMBER:g}")
        return value

    def amount(self, word: str, what: str) -> float:
        if (value := self.signed(word, what)) < 0:
            raise self.error(f"{what}: {word} is negative")
        return value

    def positive(self, word: str, what: str) -> float:
        if (value := self.amount(word, what)) == 0:
            raise self.error(f"{what} is 0")
        return value

    def whole(self, word: str, what: str) -> int:
        value = self.signed(word, what)
        if value < 1 or not value.is_integer():
            raise self.error(f"{what}: {word} is not a whole number of 1 or more")
        return int(value)


def read_lines(path: Path, encoding: str | None = None) -> list[Line]:
    """The lines that are not blank; at least one."""
    texts = (text.strip() for text in LINE_BREAK.split(read_text(path, encoding=encoding)))
    lines = [Line(str(path), number, text) for number, text in enumerate(texts, 1) if text]
    if not lines:
        raise InputError("the file is empty", str(path))
    return lines


def expect_lines(lines: list[Line], count: int, reason: str) -> None:
    if len(lines) < count:
        raise lines[-1].error(f"the file ends after {len(lines)} of the {count} lines that {reason} need")
    if len(lines) > count:
        raise lines[count].error(f"{lines[count].text!r:.40} is left over after the lines that {reason} need")


def site_ids(lines: list[Line]) -> list[str]:
    """The number that begins each line."""
    ids: dict[str, Line] = {}
    for line in lines:
        number = f"{line.amount(line.text.split()[0], 'the id'):.15g}"
        if ids.setdefault(number, line) is not line:
            raise line.error(f"the id {number} is also on line {ids[number].number}")
    return list(ids)


class Words:
    """The file's numbers in order, each with its line."""

    def __init__(self, lines: list[Line]) -> None:
        self._remaining = ((line, word) for line in lines for word in line.text.split())
        self._one_a_line = not any(len(line.text.split()) > 1 for line in lines[:1000])
        self._total = sum(len(line.text.split()) for line in lines)
        self._has_too_many = False
        self.line = lines[0]

    def expect_total(self, total: float) -> None:
        """With too many numbers, extra columns beside a position are named before they shift the rest."""
        self._has_too_many = self._total > total

    def take(self, what: str) -> tuple[str, str]:
        self.line, word = next(self._remaining, (self.line, None))
        if word is None:
            raise self.line.error(f"the file ends before {what}")
        return word, what

    def count(self, what: str) -> int:
        taken = self.take(what)
        return self.line.whole(*taken)

    def amount(self, what: str) -> float:
        taken = self.take(what)
        return self.line.amount(*taken)

    def positive(self, what: str) -> float:
        taken = self.take(what)
        return self.line.positive(*taken)

    def position(self, site: str) -> tuple[float, float]:
        x = self.take(f"the x of {site}")
        line = self.line
        y = self.take(f"the y of {site}")
        has_extra_columns = self._has_too_many and len(line.text.split()) > 2
        if has_extra_columns or (self.line is not line and not self._one_a_line):
            raise line.error(f"expected the x and y of {site}, but found {line.text!r:.60}")
        return line.signed(*x), self.line.signed(*y)

    def expect_end(self) -> None:
        for line, word in self._remaining:
            raise line.error(f"{word!r:.40} is left over; the counts at the top do not fit the file")
