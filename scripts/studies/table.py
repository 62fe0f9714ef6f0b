"""Findings for the terminal, a spreadsheet, a docs page or a paper: tables, and figures beside them."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...model.files.atomic import guard_csv_text
from ...model.files.derived_files import write_derived
from ..terminal import say, show_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)
LEGEND: dict[str, Any] = {"loc": "outside upper center", "frameon": False}

Row = dict[str, Any]  # cells by heading: text, a number, or None where there is no figure
# A figure goes by the name of its PNG file.
# None is a table or figure that this run could not fill, so that an earlier run's does not pass for it.
Findings = Mapping[str, "Table | Figure | None"]


class Table(NamedTuple):
    """The first column is a label."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Sequence[str] = ()

    @staticmethod
    def of(rows: Iterable[Row], *notes: str, title: str = "") -> "Table":
        rows = list(rows)
        header = [*dict.fromkeys(heading for row in rows for heading in row)] or ["instance"]
        return Table(title, header, [tuple(map(row.get, header)) for row in rows], notes)

    def csv(self) -> str:
        text, rows = io.StringIO(), (map(_for_spreadsheet, row) for row in (self.header, *self.rows))
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def markdown(self) -> str:
        header, *rows = ([cell.replace("|", r"\|") for cell in row] for row in self.texts())
        rule = ["---"] + ["---:"] * (len(header) - 1)
        grid = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
        return "\n\n".join([f"### {self.title}", grid, *self.notes]) + "\n"

    def latex(self) -> str:
        escaped = ([cell.translate(LATEX_ESCAPES) for cell in row] for row in self.texts())
        header, *rows = (" & ".join(row) + r" \\" for row in escaped)
        lines = [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{' '.join([f'{self.title}.', *self.notes]).translate(LATEX_ESCAPES)}}}",
            rf"\begin{{tabular}}{{l{'r' * (len(self.header) - 1)}}}",
            *(r"\hline", header, r"\hline", *rows, r"\hline"),
            r"\end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def texts(self) -> list[list[str]]:
        return [[_as_text(cell) for cell in row] for row in (self.header, *self.rows)]


def publish(findings: Findings, out: Path) -> None:
    """Writes all of them together, and shows the tables."""
    files = {}
    for name, finding in findings.items():
        for suffix, written in (FIGURE_FORMATS if name.endswith(".png") else TABLE_FORMATS).items():
            files[f"{name.removesuffix('.png')}.{suffix}"] = finding and written(finding)
    if files:
        write_derived(out, files)
    for table in findings.values():
        if isinstance(table, Table):
            say(f"\n{table.title}\n")
            show_table(table.header, table.texts()[1:])
            for note in table.notes:
                say(note)


def _drawn(figure: "Figure", **options: Any) -> bytes:
    figure.savefig(drawing := io.BytesIO(), **options)
    return drawing.getvalue()


TABLE_FORMATS: dict[str, Any] = {"csv": Table.csv, "md": Table.markdown, "tex": Table.latex}
FIGURE_FORMATS = {
    "png": lambda figure: _drawn(figure, format="png", dpi=130),  # to look at
    "svg": lambda figure: _drawn(figure, format="svg", metadata={"Date": None}),  # to print
}


def percent(share: float, decimals: int = 2) -> str:
    return f"{share:z.{decimals}%}"


def _as_text(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1000 else f"{cell:.4g}"
    return "-" if cell is None else str(cell)


def _for_spreadsheet(cell: object) -> object:
    # A formatted figure such as -0.25% stays a figure.
    if isinstance(cell, str) and not cell.lstrip("+-").rstrip("%").replace(".", "", 1).isdecimal():
        return guard_csv_text(cell)
    return cell
