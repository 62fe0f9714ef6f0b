"""One CSV file in, as people save them, and one out, with text kept as text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ....model.errors import InputError
from ....model.files.atomic import guard_csv_text, unguard_csv_text, write_atomically
from ...text import read_text
from .grid import Cell, Grid, as_text, trimmed

DELIMITERS = ["\t", ";", "|", ","]
DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
TEXT_AS_FORMULA = re.compile(r'="([^"]*)"')
CHARACTERS_SAMPLED = 8_000


def read_csv(path: Path, encoding: str | None = None) -> Grid:
    text = read_text(path, encoding=encoding)
    if declared := DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        from clevercsv import Detector

        dialect = Detector().detect(text[:CHARACTERS_SAMPLED], DELIMITERS)
        delimiter = (dialect and dialect.delimiter) or ","
    lines, rows = io.StringIO(text, newline=""), []
    try:
        for fields in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            # Most fields need no tidying, and a matrix has a million.
            rows.append([f if f.isascii() and f[:1].isalnum() and f[-1] > " " else _cell(f) for f in fields])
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


def _cell(field: str) -> Cell:
    if field.startswith("=") and (quoted := TEXT_AS_FORMULA.fullmatch(field)):
        return trimmed(quoted[1])
    return trimmed(unguard_csv_text(field.strip()))
