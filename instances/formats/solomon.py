"""The sites and demands of a Solomon or Gehring-Homberger file. Its time windows and fleet are not used."""

from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError
from .lines import read_lines

COLUMNS = "number, x, y, demand, ready time, due date, service time"


class Place(NamedTuple):
    x: float
    y: float
    demand: float


def read_solomon(path: Path) -> tuple[str, list[Place]]:
    """The file's own name for itself, and its rows: the depot and then the customers."""
    lines = read_lines(path)
    header = next((n for n, line in enumerate(lines) if "XCOORD" in line.text.upper()), None)
    if header is None:
        raise InputError("not a Solomon file: no line holds the heading 'CUST NO. XCOORD. ...'", str(path))
    rows: dict[float, Place] = {}
    for line in lines[header + 1 :]:
        number, x, y, demand, *_ = line.numbers(COLUMNS, 7)
        if number in rows:
            raise line.error(f"customer {number:g} appears twice")
        if demand < 0:
            raise line.error(f"the demand {demand:g} is negative")
        rows[number] = Place(x, y, demand)
    if not rows:
        raise lines[header].error("the file ends before its first customer")
    return lines[0].text, [rows[number] for number in sorted(rows)]
