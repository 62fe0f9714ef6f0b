"""How the hypervolume grows from generation to generation."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from ...analysis.front_figure import COLOURS, MARKERS
from ...analysis.indicators import Scale, hypervolume
from .rankings import labels_of
from .scores import Scores
from .table import Table, percent


def levelling_table(scores: dict[str, Scores], budget: str) -> Table:
    labels, moments = labels_of(scores), _moments(scores)
    shown = sorted({0, min(1, len(moments) - 1), len(moments) // 2, len(moments) - 1})
    curves: dict[str, list[np.ndarray]] = {method: [] for method in labels}
    for one in scores.values():
        seen = [
            np.array(values)
            for runs in one.runs.values()
            for run in runs
            for _, values in run["history"]
            if values
        ]
        scale = Scale(one.scale.ideal, np.max([one.scale.nadir, *(front.max(0) for front in seen)], axis=0))
        for method in labels:
            curves[method].append(np.median(_hypervolumes(one, method, scale), axis=0))
    rows = [
        (label, *(f"{value:.3f}" for value in np.mean(curves[method], 0)[shown]))
        + (percent(max((curve[-1] - curve[-2]) / (curve[-1] or 1.0) for curve in curves[method]), 1),)
        for method, label in labels.items()
    ]
    header = ["algorithm", *(f"generation {moments[k]:,}" for k in shown), f"gained after {moments[-2]:,}"]
    note = (
        "The mean of the instances' medians, on a scale that takes in every front along the way. "
        "The last column is for the instance that gains most."
    )
    return Table("Hypervolume along the run", header, rows, [note, budget])


def late_gains_table(scores: dict[str, Scores], budget: str) -> Table:
    """The first random plans stretch the scale of `levelling_table`, which makes late gains look small."""
    moments = _moments(scores)
    starts = sorted({(len(moments) - 1) // 2, len(moments) - 2})
    rows = []
    for method, label in labels_of(scores).items():
        curves = np.array([np.median(_hypervolumes(one, method, one.scale), 0) for one in scores.values()])
        gains = (curves[:, -1] - curves[:, start] for start in starts)
        rows.append((label, *(f"{pick(gain):z.3f}" for gain in gains for pick in (np.mean, np.max))))
    header = [f"after {moments[start]:,}, {pick}" for start in starts for pick in ("mean", "most")]
    note = "What the instances' medians gain up to the end, on the narrower scale of the final fronts."
    return Table("Hypervolume gained late in the run", ["algorithm", *header], rows, [note, budget])


def convergence_figure(scores: dict[str, Scores]) -> Figure:
    """A panel for each size of instance: the median and the quartiles over its families and seeds."""
    labels = labels_of(scores)
    generations = _moments(scores)
    sizes: dict[str, list[Scores]] = {}
    for name, one in scores.items():
        sizes.setdefault("{1} periods, {2} depots, {3} points".format(*name.split("-")), []).append(one)
    columns = (len(sizes) + 1) // 2 if len(sizes) > 3 else len(sizes)
    figure = Figure(figsize=(max(6.0, 3.3 * columns), 5.4 if len(sizes) > 3 else 3.8), layout="constrained")
    panels = figure.subplots(1 + (len(sizes) > 3), columns, sharex=True, sharey=True, squeeze=False).T.ravel()
    for axes, (size, group) in zip(panels, sizes.items()):
        for method, colour, marker in zip(labels, cycle(COLOURS), cycle(MARKERS)):
            curves = [curve for one in group for curve in _hypervolumes(one, method, one.scale)]
            low, median, high = np.quantile(curves, (0.25, 0.5, 0.75), axis=0)
            axes.plot(generations, median, color=colour, marker=marker, markersize=3.5)
            axes.fill_between(generations, low, high, color=colour, alpha=0.12, linewidth=0)
        axes.set_title(size, fontsize="medium")
        axes.grid(alpha=0.25)
    for axes in panels[len(sizes) :]:
        axes.remove()
    figure.supxlabel("generation", fontsize="medium")
    figure.supylabel("hypervolume", fontsize="medium")
    across = 4 if len(labels) == 4 else 3
    figure.legend(panels[0].lines, labels.values(), loc="outside upper center", ncols=across, frameon=False)
    return figure


def _moments(scores: dict[str, Scores]) -> list[int]:
    first_runs = next(iter(next(iter(scores.values())).runs.values()))
    return [generation for generation, _ in first_runs[0]["history"]]


def _hypervolumes(scores: Scores, method: str, scale: Scale) -> list[list[float]]:
    """[seed, moment]"""
    histories = (run["history"] for run in scores.runs[method])
    return [[hypervolume(values, scale) if values else 0.0 for _, values in history] for history in histories]
