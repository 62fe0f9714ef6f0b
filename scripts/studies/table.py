"""A table of results, for the terminal, a spreadsheet, a docs page or a paper."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...model.files.atomic import guard_csv_text, write_together
from ..terminal import say, show_table

LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)


@dataclass
class Table:
    """The first column is a label. A cell is text, a number, or None where there is no figure."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Sequence[str] = ()

    def show(self) -> None:
        say(f"\n{self.title}\n")
        show_table(self.header, self._cells()[1:])
        for note in self.notes:
            say(note)

    def files(self, name: str) -> dict[str, str]:
        return dict(zip(table_files(name), (self.csv(), self.markdown(), self.latex())))

    def publish(self, folder: Path, name: str) -> None:
        write_together(folder, self.files(name))
        self.show()

    def csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            map(_for_spreadsheet, row) for row in (self.header, *self.rows)
        )
        return text.getvalue()

    def markdown(self) -> str:
        header, *rows = ([cell.replace("|", r"\|") for cell in row] for row in self._cells())
        rule = ["---"] + ["---:"] * (len(header) - 1)
        grid = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
        return "\n\n".join([f"### {self.title}", grid, *self.notes]) + "\n"

    def latex(self) -> str:
        header, *rows = (" & ".join(map(_for_latex, row)) + r" \\" for row in self._cells())
        lines = [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{_for_latex(' '.join([f'{self.title}.', *self.notes]))}}}",
            rf"\begin{{tabular}}{{l{'r' * (len(self.header) - 1)}}}",
            *(r"\hline", header, r"\hline", *rows, r"\hline"),
            r"\end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def _cells(self) -> list[list[str]]:
        return [[_as_text(cell) for cell in row] for row in (self.header, *self.rows)]


def table_files(name: str) -> list[str]:
    return [f"{name}.{suffix}" for suffix in ("csv", "md", "tex")]


def percent(share: float, decimals: int = 2) -> str:
    return f"{share:z.{decimals}%}"


def _as_text(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1000 else f"{cell:.4g}"
    return "-" if cell is None else str(cell)


def _for_latex(text: str) -> str:
    return text.translate(LATEX_ESCAPES)


def _for_spreadsheet(cell: object) -> object:
    # A formatted figure such as -0.25% stays a figure.
    if isinstance(cell, str) and not cell.lstrip("+-").rstrip("%").replace(".", "", 1).isdecimal():
        return guard_csv_text(cell)
    return cell
