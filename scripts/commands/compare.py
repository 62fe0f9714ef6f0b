import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...model.files.atomic import ensure_writable
from ...model.files.derived_files import write_derived
from ...model.messages import counted
from ..terminal import notice, say, show_table

if TYPE_CHECKING:
    from ...analysis.comparison import Comparison
    from ...model.front import Front

FIGURES, PICTURE = "comparison.json", "comparison.png"
MOST_ERRORS_SHOWN = 10


def compare(
    fronts: Annotated[
        list[str],
        typer.Argument(
            metavar="FRONT FRONT...",
            help="Each a front.json or its folder, a table of time, cost and disutility, "
            "or the name of a library instance, for its exact front.",
        ),
    ],
    out: Annotated[Path | None, typer.Option(help=f"A folder for {FIGURES} and {PICTURE}.")] = None,
) -> None:
    """Score fronts of one instance against each other; exit 1 if one disproves another's claim."""
    from ... import api
    from ...analysis.front_sources import read_compared

    compared = [read_compared(source) for source in fronts]
    comparison = api.compare(*compared, labels=fronts)
    show_comparison(comparison, out, [each for each in compared if isinstance(each, api.Front)])
    if comparison.errors:
        raise typer.Exit(1)


def show_comparison(comparison: "Comparison", out: Path | None, fronts: Sequence["Front"]) -> None:
    if out is not None:
        ensure_writable(out, FIGURES, PICTURE)
    _show_scores(comparison)
    _show_dominance(comparison)
    for error in comparison.errors[:MOST_ERRORS_SHOWN]:
        say(f"error: {error}")
    if len(comparison.errors) > MOST_ERRORS_SHOWN:
        say(f"and {len(comparison.errors) - MOST_ERRORS_SHOWN} more errors")
    if out is not None:
        _write(comparison, out, fronts)


def _show_scores(comparison: "Comparison") -> None:
    from ...model.plan import OBJECTIVES

    header = ("front", "plans", "hypervolume", "IGD+", "epsilon", "resolution")
    rows = [
        (*score[:2], f"{score.hypervolume:.4f}", *map(_range, score[3:], limits, [".4f"] * 3 + [".2%"] * 3))
        for score, limits in zip(comparison.scores, comparison.at_most)
    ]
    show_table((*header, *(f"{name} gap" for name in OBJECTIVES)), rows)
    spans = (f"{name} {low:,.6g} to {high:,.6g}" for name, low, high in zip(OBJECTIVES, *comparison.scale))
    say("More hypervolume is better; the rest are 0 for a front that nothing here improves on.")
    if any(" to " in cell for row in rows for cell in row[3:]):
        say("A range runs from the miss seen here to the most that is proven; ? where no limit is proven.")
    for label, shape in zip(comparison.labels, comparison.shapes):
        if count := len(shape.segments):
            say(f"{label} has {counted(count, 'segment')}: every mix of their two plans counts too.")
    for label, claim in comparison.claims.items():
        say(f"{label} states that it is {claim}.")
    say(f"Scale: {', '.join(spans)}.\n")


def _range(seen: float, most: float, form: str) -> str:
    low, high = format(seen, form), format(most, form) if most < math.inf else "?"
    return low if low == high else f"{low} to {high}"


def _show_dominance(comparison: "Comparison") -> None:
    rows = [
        (label, *("-" if a == b else f"{share:.1%}" for b, share in enumerate(shares)))
        for a, (label, shares) in enumerate(zip(comparison.labels, comparison.c_metric))
    ]
    show_table(("C-metric", *comparison.labels), rows)
    members = "plans and segments" if any(len(shape.segments) for shape in comparison.shapes) else "plans"
    say(f"The share of the column's {members} that the row's front dominates.")


def _write(comparison: "Comparison", out: Path, fronts: Sequence["Front"]) -> None:
    from ...analysis.front_figure import as_png, front_figure

    figure = front_figure(comparison.shapes, comparison.captions, comparison.instance or "")
    scores = json.dumps(comparison.to_dict(), indent=2) + "\n"
    write_derived(out, {FIGURES: scores, PICTURE: as_png(figure)}, *fronts)
    notice(f"wrote {out / FIGURES} and {out / PICTURE}")
