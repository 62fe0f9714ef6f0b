"""Figures fit for a paper: a PNG to look at and an SVG to print."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from ...analysis.front_figure import as_png
from ...model.files import write_atomically


def save_figure(figure: Figure, folder: Path, name: str) -> None:
    write_atomically(folder / f"{name}.png", as_png(figure))
    drawing = io.BytesIO()
    figure.savefig(drawing, format="svg", metadata={"Date": None})
    write_atomically(folder / f"{name}.svg", drawing.getvalue())
