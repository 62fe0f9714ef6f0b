"""The syntax of a TSPLIB file: `KEY : value` lines, and sections of numbers."""

import re

import numpy as np

from ...model.errors import InputError
from .lines import Line

KEYWORD = re.compile(r"([A-Za-z][A-Za-z_]{2,})\s*(:?)\s*(.*)")
# A triangle listed by columns has the order of the opposite one listed by rows.
TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


class TsplibFile:
    """`entries` holds each keyword's line, cut down to its value; `sections` holds the lines below it."""

    def __init__(self, lines: list[Line]) -> None:
        self.source = lines[0].source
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

    def entry(self, key: str) -> Line:
        if key not in self.entries:
            raise InputError(f"{key} is missing", self.source)
        return self.entries[key]

    def count(self, key: str) -> int:
        return self.entry(key).whole(self.entry(key).text, key)

    def amount(self, key: str) -> float:
        return self.entry(key).amount(self.entry(key).text, key)

    def positive(self, key: str) -> float:
        return self.entry(key).positive(self.entry(key).text, key)

    def by_node(self, key: str, *columns: str, signed: bool = False) -> np.ndarray:
        """[node, column] from a section with a line for each node."""
        heading, size = self.entry(key), self.count("DIMENSION")
        values = np.full((size, len(columns)), np.nan)
        for line in self.sections[key]:
            numbers = line.numbers(", ".join(("node", *columns)), 1 + len(columns))[1:]
            node = self.node(line, line.text.split()[0])
            if not np.isnan(values[node, 0]):
                raise line.error(f"node {node + 1} appears twice in {key}")
            if min(numbers) < 0 and not signed:
                raise line.error(f"the {columns[0]} of node {node + 1} is negative")
            values[node] = numbers
        if len(absent := np.flatnonzero(np.isnan(values[:, 0]))):
            raise heading.error(
                f"{key} lists {size - len(absent)} of {size} nodes; {absent[0] + 1} is missing"
            )
        return values

    def node(self, line: Line, word: str) -> int:
        """Counted from 0."""
        number, size = line.whole(word, "node"), self.count("DIMENSION")
        if number > size:
            raise line.error(f"node {number} is beyond the DIMENSION of {size}")
        return number - 1

    def explicit_matrix(self) -> np.ndarray:
        heading, size = self.entry("EDGE_WEIGHT_SECTION"), self.count("DIMENSION")
        layout = self.entry("EDGE_WEIGHT_FORMAT")
        if (name := layout.text.upper()) == "FULL_MATRIX":
            rows, columns = np.indices((size, size)).reshape(2, -1)
        elif name in TRIANGLES:
            triangle, offset = TRIANGLES[name]
            rows, columns = triangle(size, offset)
        else:
            raise layout.error(f"the layout {name} is not one of FULL_MATRIX, {', '.join(TRIANGLES)}")
        lines = self.sections["EDGE_WEIGHT_SECTION"]
        weights = [line.amount(word, "edge weight") for line in lines for word in line.text.split()]
        if len(weights) != len(rows):
            raise heading.error(
                f"{name} for {size} nodes needs {len(rows)} weights, but {len(weights)} follow"
            )
        matrix = np.zeros((size, size))
        matrix[columns, rows] = weights
        matrix[rows, columns] = weights
        np.fill_diagonal(matrix, 0.0)
        return matrix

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
