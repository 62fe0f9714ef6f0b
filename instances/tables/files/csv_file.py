"""One CSV file in, as people save them, and one out, with text kept as text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from ....model.errors import InputError
from ....model.files import guard_csv_text, unguard_csv_text, write_atomically
from ...text import read_text
from .grid import Cell, Grid, as_text, trimmed

# In order of preference: the comma is last because it also appears in numbers and in prose.
DELIMITERS = ("\t", ";", "|", ",")
DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
TEXT_AS_FORMULA = re.compile(r'="([^"]*)"')
CODE_FENCE = re.compile(r"^```\w*(?=\r?$)", re.MULTILINE)  # around a table that was copied from a chat
ROWS_SAMPLED = 200


def read_csv(path: Path, encoding: str | None = None) -> Grid:
    text = read_text(path, encoding=encoding)
    if text.lstrip().startswith("```"):
        text = CODE_FENCE.sub("", text)
    if declared := DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    rows = []
    try:
        for fields in _records(text, delimiter, strict=True):
            rows.append([_cell(field) for field in fields])
    except csv.Error as error:
        cause = f"a quotation mark is not closed, or text follows it ({error})"
        raise InputError(f"row {len(rows) + 1}: {cause}", str(path)) from None
    return Grid(path.name, rows, delimiter)


def write_csv(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    write_atomically(path, csv_bytes(rows))


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles names. No cell runs as a formula."""
    table = io.StringIO()
    csv.writer(table).writerows(
        [guard_csv_text(cell) if isinstance(cell, str) else as_text(cell) for cell in row] for row in rows
    )
    return table.getvalue().encode("utf-8-sig")


def _records(text: str, delimiter: str, strict: bool) -> Iterable[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _regularity(text: str, delimiter: str) -> float:
    """How many of the first rows this delimiter splits, with extra credit for those of one width."""
    try:
        sample = islice(_records(text[:1_000_000], delimiter, strict=False), ROWS_SAMPLED)
        widths = Counter(len(fields) for fields in sample if any(field.strip() for field in fields[1:]))
    except csv.Error:
        return 0
    return widths.total() + max(widths.values()) if widths else 0.5 * (delimiter == ",")


def _cell(field: str) -> Cell:
    if field.startswith("=") and (quoted := TEXT_AS_FORMULA.fullmatch(field)):
        return trimmed(quoted[1])
    return trimmed(unguard_csv_text(field.strip()))
