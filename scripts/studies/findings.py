"""A study's tables and figures, written together. A figure is a PNG to look at and an SVG to print."""

import io
from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from ...analysis.front_figure import as_png
from ...model.files.atomic import Content
from ...model.files.derived_files import write_derived
from .table import Table, table_files

# A figure goes by the name of its PNG file.
# None is a table or figure that this run could not fill, so that an earlier run's does not pass for it.
Findings = dict[str, Table | Figure | None]


def publish(findings: Mapping[str, Table | Figure | None], out: Path) -> None:
    files: dict[str, Content | None] = {}
    for name, finding in findings.items():
        if isinstance(finding, Figure):
            files |= {name: as_png(finding), f"{Path(name).stem}.svg": _as_svg(finding)}
        elif name.endswith(".png"):
            files |= dict.fromkeys([name, f"{Path(name).stem}.svg"])
        else:
            files |= finding.files(name) if finding else dict.fromkeys(table_files(name))
    if files:
        write_derived(out, files)
    for finding in findings.values():
        if isinstance(finding, Table):
            finding.show()


def _as_svg(figure: Figure) -> bytes:
    drawing = io.BytesIO()
    figure.savefig(drawing, format="svg", metadata={"Date": None})
    return drawing.getvalue()
