"""Benchmark files as numbered lines of words, so that every error can name its line."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...model.errors import InputError, Mistake
from ...model.fields import LARGEST_NUMBER
from ..text import read_text

LINE_BREAK = re.compile(r"\r*\n|\r")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")

Kind = Literal["signed", "amount", "positive", "whole"]  # any number; 0 or more; above 0; 1, 2, 3...
Record = dict[str, Any]  # a site or a vehicle type, with an instance's keys


class Line(NamedTuple):
    source: str
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError([Mistake((f"line {self.number}",), cause)], self.source)

    def value(self, word: str, what: str, kind: Kind = "amount") -> Any:
        value = float(word) if NUMBER.fullmatch(word) else math.inf
        if abs(value) > LARGEST_NUMBER:
            raise self.error(f"{what}: {word!r:.40} is not a number within ±{LARGEST_NUMBER:g}")
        if kind == "whole" and (value < 1 or not value.is_integer()):
            raise self.error(f"{what}: {word} is not a whole number of 1 or more")
        if kind != "signed" and value < 0:
            raise self.error(f"{what}: {word} is negative")
        if kind == "positive" and value == 0:
            raise self.error(f"{what} is 0")
        return int(value) if kind == "whole" else value

    def values(self, columns: Mapping[str, Kind], or_more: bool = False) -> list[Any]:
        words, names = self.text.split(), [name.replace("_", " ") for name in columns]
        if len(words) < len(names) or (len(words) > len(names) and not or_more):
            expected = f"{len(names)} values ({', '.join(names)})"
            raise self.error(f"expected {expected}, but found {len(words)}: {self.text!r:.60}")
        return [
            self.value(word, f"the {name}", kind) for word, name, kind in zip(words, names, columns.values())
        ]

    def site(self, *amounts: str, or_more: bool = False) -> Record:
        """From an id, a position and these amounts."""
        columns: dict[str, Kind] = {"id": "amount", "x": "signed", "y": "signed"}
        columns |= dict.fromkeys(amounts, "amount")
        site = dict(zip(columns, self.values(columns, or_more)))
        return site | {"id": f"{site['id']:.15g}"}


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


def refuse_repeated_ids(lines: list[Line], sites: list[Record]) -> None:
    first: dict[str, Line] = {}
    for line, site in zip(lines, sites):
        if first.setdefault(site["id"], line) is not line:
            raise line.error(f"the id {site['id']} is also on line {first[site['id']].number}")


class Words:
    """The file's numbers in order, however they are spread over its lines."""

    def __init__(self, lines: list[Line]) -> None:
        self._words = [(line, word) for line in lines for word in line.text.split()]
        self._remaining, self._one_a_line = iter(self._words), len(self._words) == len(lines)
        self.line = lines[0]  # of the last that was taken

    def take(self, what: str, kind: Kind = "amount") -> Any:
        self.line, word = next(self._remaining, (self.line, None))
        if word is None:
            raise self.line.error(f"the file ends before {what}")
        return self.line.value(word, what, kind)

    def position(self, site: str, total: float) -> Record:
        """With more numbers than the `total`, extra columns are named here, before they displace the rest."""
        x, line = self.take(f"the x of {site}", "signed"), self.line
        y = self.take(f"the y of {site}", "signed")
        has_extra_columns = len(self._words) > total and len(line.text.split()) > 2
        if has_extra_columns or (self.line is not line and not self._one_a_line):
            raise line.error(f"expected the x and y of {site}, but found {line.text!r:.60}")
        return {"x": x, "y": y}

    def expect_end(self) -> None:
        for line, word in self._remaining:
            raise line.error(f"{word!r:.40} is left over; the counts at the top do not fit the file")
