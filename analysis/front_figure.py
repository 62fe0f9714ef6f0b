"""How fronts are shown: drawn with a panel for each pair of objectives, or in a notebook's table."""

import io
import warnings
from collections.abc import Iterable, Sequence
from html import escape
from itertools import combinations, cycle

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..model.front import Front
from ..model.front.wording import PLAN_HEADINGS, gaps_in_words, plan_cells
from ..model.messages import counted
from ..model.plan import OBJECTIVES, PLAN_NAMES
from .claims import strongest_claim
from .front_shape import FrontLike, as_shape

# Okabe and Ito's colours, with a shape each, stay apart for colour-blind readers and in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dvp"
LEGEND_WIDTH = 170  # characters
MOST_PLANS_LISTED = 12
SEGMENT_KEY = "segment: two plans with the same routes, and every mix of their quantities"


class NotebookFigure(Figure):
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        return as_png(self)


def front_figure(fronts: Sequence[FrontLike], labels: Sequence[str], title: str = "") -> Figure:
    figure = NotebookFigure(figsize=(13, 4.6), layout="constrained")
    shapes = [as_shape(front) for front in fronts]
    for panel, pair in enumerate(combinations(range(3), 2), 1):
        axes = figure.add_subplot(1, 3, panel, xlabel=OBJECTIVES[pair[0]], ylabel=OBJECTIVES[pair[1]])
        axes.grid(alpha=0.25)
        axes.locator_params(nbins=5)
        for shape, colour, marker in zip(shapes, cycle(COLOURS), cycle(MARKERS)):
            # Hollow, so that a plan that two fronts share shows as both; small, where it would hide a line.
            size = 3 if len(shape.segments) else 6
            axes.plot(*shape.rows[:, pair].T, marker, color=colour, fillstyle="none", markersize=size)
            if len(shape.segments):
                lines = list(shape.lines[:, :, pair])
                axes.add_collection(LineCollection(lines, colors=colour, linewidths=1.2, zorder=3))
    keys, names = list(figure.axes[0].lines), list(labels)
    if any(len(shape.segments) for shape in shapes):
        keys.append(Line2D([], [], color="0.3", linewidth=1.2))
        names.append(SEGMENT_KEY)
    columns = max(1, min(4, len(names), LEGEND_WIDTH // (max(map(len, names)) + 8)))
    legend = figure.legend(keys, names, loc="outside lower center", ncols=columns, frameon=False)
    for text in [*legend.get_texts(), figure.suptitle(title)]:
        text.set_parse_math(False)
    return figure


def as_png(figure: Figure) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format="png", dpi=130)
    return image.getvalue()


def front_html(front: Front) -> str:
    """A long front shows only the plans that have a name."""
    count, names = len(front.plans), {}
    for word in PLAN_NAMES if count else ():
        names.setdefault(front.number(word), []).append(word)
    numbers = range(1, count + 1) if count <= MOST_PLANS_LISTED else sorted(names)
    rows = [_row("td", (str(n), ", ".join(names.get(n, [])), *plan_cells(front.pick(n)))) for n in numbers]
    notes = [strongest_claim(front), *gaps_in_words(front)]
    if front.stopped_by:
        notes.append(f"stopped by {front.stopped_by}")
    if len(rows) < count:
        notes.append(f"to_frame() lists all {count:,} plans")
    title = f"<b>{escape(front.instance.name)}</b>: {counted(count, 'plan')} by {escape(front.method)}"
    header = _row("th", ("plan", "", *PLAN_HEADINGS))
    # The classes keep a notebook from reading dollar signs in a name as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{title}</p>'
        f"<table><thead>{header}</thead><tbody>{''.join(rows)}</tbody></table>"
        f"<p>{'<br>'.join(escape(note) for note in notes if note)}</p></div>"
    )


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"
