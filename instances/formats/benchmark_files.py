"""Which public benchmark format a file is in. Its content decides, since the sets share their suffixes."""

import re
from collections.abc import Callable
from pathlib import Path

from ...model.instance import Instance
from .cordeau import read_cordeau
from .cvrplib import UNDERSTOOD, read_cvrplib
from .irp import read_irp
from .lines import NUMBER, Line, read_lines
from .prodhon import number_count, read_prodhon
from .schneider import read_schneider
from .sdvrp import read_sdvrp

Reader = Callable[[list[Line], bool], Instance]

OPENING_BYTES = 4096
NOT_ASCII_TEXT = re.compile(rb"[\x00\x80-\xff]")  # byte-order marks, and the padding of UTF-16 and UTF-32
VRPLIB_ENTRY = re.compile(rf"^\s*({'|'.join(sorted(UNDERSTOOD - {'NAME', 'COMMENT'}))})\s*:", re.I | re.M)
NUMBERS_FIRST = re.compile(r"[0-9.]+(\s|$)")
SCHNEIDER_KEY = re.compile(r'"(customers|vehicle_capacity|vehicle_costs|costs)"\s*:')
OWN_KEY = re.compile(r'"(points|periods|plans|vehicles|rent)"\s*:')
# Only so that a file too damaged to recognise gets the errors of the format that its name suggests.
BY_SUFFIX: dict[str, Reader] = {".dat": read_prodhon, ".vrp": read_cvrplib}


def read_benchmark(path: Path, unrounded: bool, encoding: str | None = None) -> Instance | None:
    """None for a file of any other kind."""
    opening, reader = _opening(path), BY_SUFFIX.get(path.suffix.lower())
    if opening.startswith("{"):
        if SCHNEIDER_KEY.search(opening) and not OWN_KEY.search(opening):
            return read_schneider(path, unrounded)
    elif VRPLIB_ENTRY.search(opening.replace("\r", "\n")) and "DIMENSION" in opening.upper():
        reader = read_cvrplib
    elif NUMBERS_FIRST.match(opening):
        lines = read_lines(path, encoding)
        reader = _by_shape(lines) or reader
        return reader(lines, unrounded) if reader else None
    return reader(read_lines(path, encoding), unrounded) if reader and not path.is_dir() else None


def _opening(path: Path) -> str:
    """Nothing for a pipe, which can be read only once. The full read reports a file that cannot be opened."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return NOT_ASCII_TEXT.sub(b"", file.read(OPENING_BYTES)).decode().lstrip()
    except OSError:
        return ""


def _by_shape(lines: list[Line]) -> Reader | None:
    """The formats of bare numbers differ in how many stand on their first lines."""
    first, second, third = [*(len(line.text.split()) for line in lines[:3]), 0, 0][:3]
    if (second, third) == (6, 8) and first != 2 or first == 4 and second > 3:
        return read_irp
    if first == 4:
        return read_cordeau
    if first == 1 or _counts_fit_prodhon(lines):
        return read_prodhon
    return read_sdvrp if first == 2 else None


def _counts_fit_prodhon(lines: list[Line]) -> bool:
    customers, depots = lines[0].text.split()[:2]
    if not (NUMBER.fullmatch(customers) and NUMBER.fullmatch(depots)):
        return False
    return sum(len(line.text.split()) for line in lines) == number_count(float(customers), float(depots))
