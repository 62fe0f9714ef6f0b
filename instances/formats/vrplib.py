"""The syntax of a VRPLIB file: `KEY : value` lines, and sections of numbers."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...model.errors import InputError, Mistake
from ...model.fields import Rounding
from ...model.messages import notify
from ...model.validation import MOST_DEPOTS, MOST_POINTS, check_size
from .classic import warn_nothing_to_unround
from .lines import Kind, Line, Record

KEYWORD = re.compile(r"([A-Za-z][A-Za-z_]{2,})\s*(:?)\s*(.*)")
TYPES = ("CVRP", "ACVRP", "MDVRP", "VRP", "DCVRP")
ROUNDING: dict[str, Rounding] = {"EUC_2D": "nearest", "CEIL_2D": "up", "FLOOR_2D": "down"}
WEIGHT_TYPES = (*ROUNDING, "EXACT_2D", "EXPLICIT")
UNDERSTOOD = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME", "EOF"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION"),
    *("DEMAND_SECTION", "DEPOT_SECTION", "SERVICE_TIME_SECTION"),
}
FEATURES = {
    "VEHICLES_MAX_DISTANCE": "a limit on route length",
    "VEHICLES_MAX_DURATION": "a limit on route duration",
    "TIME_WINDOW_SECTION": "time windows",
    "RELEASE_TIME_SECTION": "release times",
    "BACKHAUL_SECTION": "backhauls",
    "PICKUP_AND_DELIVERY_SECTION": "pickups",
    "PRIZE_SECTION": "optional customers",
}
TRIANGLE = re.compile(r"(LOWER|UPPER)(_DIAG)?_(ROW|COL)")


class VrplibFile:
    """`entries` holds each keyword's line, cut down to its value; `sections` holds the lines below it."""

    def __init__(self, lines: list[Line]) -> None:
        self.source, self.last_line = lines[0].source, lines[-1]
        self.entries: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        section = None
        for line in lines:
            if "EOF" in self.entries:
                raise line.error(f"{line.text!r:.40} follows EOF")
            if key := self._add_keyword(line):
                section = self.sections.setdefault(key, []) if key.endswith("_SECTION") else None
            elif section is None:
                raise line.error(f"expected 'KEY : value' or a section's name, but found {line.text!r:.60}")
            else:
                section.append(line)
        if mistakes := list(self._unmodelled()):
            raise InputError(mistakes, self.source)
        self.size: int = self.value("DIMENSION", "whole")
        if self.size > MOST_POINTS + MOST_DEPOTS:
            check_size(self.size - 1, source=self.source)

    def entry(self, key: str) -> Line:
        if key not in self.entries:
            raise InputError(f"{key} is missing", self.source)
        return self.entries[key]

    def value(self, key: str, kind: Kind) -> Any:
        return self.entry(key).value(self.entry(key).text, key, kind)

    def optional(self, key: str, kind: Kind) -> Any:
        return self.value(key, kind) if key in self.entries else None

    def fill(self, sites: list[Record], key: str, columns: dict[str, Kind]) -> None:
        """Gives each site the values of its node, from a section with a line for each."""
        heading, absent = self.entry(key), set(range(self.size))
        for line in self.sections[key]:
            _, *values = line.values({"node": "whole", **columns})
            if (node := self._node(line, line.text.split()[0])) not in absent:
                raise line.error(f"node {node + 1} appears twice in {key}")
            absent.remove(node)
            sites[node].update(zip(columns, values))
        if absent:
            listed = f"{self.size - len(absent)} of {self.size} nodes"
            raise heading.error(f"{key} lists {listed}; {min(absent) + 1} is missing")

    def depots(self) -> list[int]:
        heading = self.entry("DEPOT_SECTION")
        words = [(line, word) for line in self.sections["DEPOT_SECTION"] for word in line.text.split()]
        if words and words[-1][1] == "-1":
            words.pop()
        elif words and "EOF" not in self.entries and [*self.sections][-1] == "DEPOT_SECTION":
            raise words[-1][0].error("the file ends without -1 or EOF, so it may be cut short")
        if not words:
            raise heading.error("DEPOT_SECTION names no depot")
        return sorted({self._node(line, word) for line, word in words})

    @property
    def weight_type(self) -> str:
        return self.entry("EDGE_WEIGHT_TYPE").text.upper()

    def place(self, sites: list[Record]) -> None:
        """Gives the sites their positions, which a listed matrix may do without."""
        kind = self.weight_type
        if kind != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in self.sections:
            raise self.entry("EDGE_WEIGHT_SECTION").error(f"weights are listed, but their type is {kind}")
        if kind != "EXPLICIT" or "NODE_COORD_SECTION" in self.sections:
            self.fill(sites, "NODE_COORD_SECTION", {"x": "signed", "y": "signed"})
        elif "DISPLAY_DATA_SECTION" in self.sections:
            self.fill(sites, "DISPLAY_DATA_SECTION", {"x": "signed", "y": "signed"})

    def rounding(self, sites: list[Record], unrounded: bool) -> Rounding:
        kind = self.weight_type
        if unrounded and kind not in ROUNDING:
            warn_nothing_to_unround(self.source)
        if unrounded or kind not in ROUNDING:
            return "none"
        has_decimals = any(site["x"] % 1 or site["y"] % 1 for site in sites)
        if has_decimals or "DISTANCE" in self.entries:
            sign = "the coordinates have decimals" if has_decimals else "it has a DISTANCE limit"
            effect = f"{kind} makes each distance a whole number; costs published for such files often do not"
            notify(f"{self.source}: {sign}, and {effect}. Use --unrounded for exact lengths")
        return ROUNDING[kind]

    def listed_matrix(self) -> np.ndarray:
        heading, layout, size = self.entry("EDGE_WEIGHT_SECTION"), self.entry("EDGE_WEIGHT_FORMAT"), self.size
        if (name := layout.text.upper()) == "FULL_MATRIX":
            rows, columns = np.indices((size, size)).reshape(2, -1)
        elif triangle := TRIANGLE.fullmatch(name):
            # One listed by columns has the order of the opposite one listed by rows.
            is_lower, offset = (triangle[1] == "LOWER") == (triangle[3] == "ROW"), 0 if triangle[2] else 1
            rows, columns = np.tril_indices(size, -offset) if is_lower else np.triu_indices(size, offset)
        else:
            raise layout.error(f"the layout {name} is not FULL_MATRIX, or a triangle such as LOWER_DIAG_ROW")
        lines = self.sections["EDGE_WEIGHT_SECTION"]
        weights = [line.value(word, "edge weight") for line in lines for word in line.text.split()]
        if (count := len(weights)) != len(rows):
            raise heading.error(f"{name} for {size} nodes needs {len(rows)} weights, but {count} follow")
        matrix = np.zeros((size, size))
        matrix[columns, rows] = weights
        matrix[rows, columns] = weights
        np.fill_diagonal(matrix, 0.0)
        return matrix

    def check_end(self) -> None:
        if "EOF" not in self.entries and (last := self.last_line).text.split()[-1] != "-1":
            if not Path(self.source).read_bytes().rstrip(b" \t\0").endswith((b"\n", b"\r")):
                raise last.error(
                    "the file ends within this line, which may be cut short; if not, add a line EOF"
                )
            notify(f"{self.source}: there is no EOF, so line {last.number} is taken as its last")

    def _node(self, line: Line, word: str) -> int:
        """Counted from 0."""
        if (number := line.value(word, "node", "whole")) > self.size:
            raise line.error(f"node {number} is beyond the DIMENSION of {self.size}")
        return number - 1

    def _unmodelled(self) -> Iterator[Mistake]:
        for key, line in self.entries.items():
            place = (f"line {line.number}",)
            if key not in UNDERSTOOD:
                cause = (
                    f"sets {FEATURES[key]}, which we do not model" if key in FEATURES else "is not modelled"
                )
                yield Mistake(place, f"{key} {cause}; delete it to go without")
            elif key == "TYPE" and line.text.upper() not in TYPES:
                yield Mistake(place, f"TYPE {line.text} is not modelled; the types are {', '.join(TYPES)}")
            elif key == "EDGE_WEIGHT_TYPE" and line.text.upper() not in WEIGHT_TYPES:
                yield Mistake(place, f"{key} {line.text} is not one of {', '.join(WEIGHT_TYPES)}")

    def _add_keyword(self, line: Line) -> str | None:
        match = KEYWORD.fullmatch(line.text)
        if match is None:
            return None
        key, colon, value = match[1].upper(), match[2], match[3]
        stands_alone = key == "EOF" or key.endswith("_SECTION")
        if stands_alone and value:
            raise line.error(f"{key} should stand alone on its line")
        if not stands_alone and not colon:
            return None
        if key in self.entries and key != "COMMENT":
            raise line.error(f"{key} appears twice")
        self.entries.setdefault(key, line._replace(text=value.strip('"')))
        return key
