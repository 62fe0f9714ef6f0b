"""Fronts drawn together, one panel for each pair of objectives."""

import io
import warnings
from collections.abc import Sequence
from itertools import combinations, cycle

import numpy as np
from matplotlib.figure import Figure

from ..model.plan import OBJECTIVES

# Okabe and Ito's colours, with a shape each, stay apart for colour-blind readers and in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dvp"


def front_figure(fronts: Sequence[np.ndarray], labels: Sequence[str], title: str = "") -> Figure:
    figure = Figure(figsize=(13, 4.6), layout="constrained")
    for panel, (across, up) in enumerate(combinations(range(3), 2), 1):
        axes = figure.add_subplot(1, 3, panel, xlabel=OBJECTIVES[across], ylabel=OBJECTIVES[up])
        axes.grid(alpha=0.25)
        axes.locator_params(nbins=5)
        for rows, colour, marker in zip(fronts, cycle(COLOURS), cycle(MARKERS)):
            # Hollow, so that a plan that two fronts share shows as both.
            axes.plot(rows[:, across], rows[:, up], marker, color=colour, fillstyle="none", markersize=6)
    legend = figure.legend(
        figure.axes[0].lines, labels, loc="outside lower center", ncols=min(4, len(labels)), frameon=False
    )
    for text in [*legend.get_texts(), figure.suptitle(title)]:
        text.set_parse_math(False)
    return figure


def as_png(figure: Figure) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format="png", dpi=130)
    return image.getvalue()
