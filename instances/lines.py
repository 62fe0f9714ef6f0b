"""Benchmark files as numbered lines of words, so that every error can name its line."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError, Problem
from ..model.instance import LARGEST_NUMBER
from .text import read_text

LINE_BREAK = re.compile(r"\r*\n|\r")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class Line(NamedTuple):
    source: str
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError([Problem((f"line {self.number}",), cause)], self.source)

    def numbers(self, what: str, count: int | None = None) -> list[float]:
        words = self.text.split()
        if count is not None and len(words) != count:
            raise self.error(f"expected {count} values ({what}), but found {len(words)}: {self.text!r:.60}")
        return [self.signed(word, what) for word in words]

    def signed(self, word: str, what: str) -> float:
        value = float(word) if NUMBER.fullmatch(word) else math.inf
        if abs(value) > LARGEST_NUMBER:
            raise self.error(f"{what}: {word!r:.40} is not a number within ±{LARGEST_NUMBER:g}")
        return value

    def amount(self, word: str, what: str) -> float:
        if (value := self.signed(word, what)) < 0:
            raise self.error(f"{what}: {word} is negative")
        return value

    def whole(self, word: str, what: str) -> int:
        value = self.signed(word, what)
        if value < 1 or not value.is_integer():
            raise self.error(f"{what}: {word} is not a whole number of 1 or more")
        return int(value)


def read_lines(path: Path) -> list[Line]:
    """The lines that are not blank; at least one."""
    texts = (text.strip() for text in LINE_BREAK.split(read_text(path)))
    lines = [Line(str(path), number, text) for number, text in enumerate(texts, 1) if text]
    if not lines:
        raise InputError("the file is empty", str(path))
    return lines
