"""A plan's routes as a figure, with a map for each period."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..analysis.front_figure import COLOURS, NotebookFigure
from ..model.errors import InputError
from ..model.front.wording import figures
from ..model.instance import Instance
from ..model.messages import counted
from ..model.plan import Period, Plan
from ..model.schedule import tour
from .plan_details import amount, period_names
from .report.positions import site_positions

MOST_PERIODS = 36
MOST_SITES_NAMED = 40
UNUSED = "0.6"
NOTES = {
    "degrees": "Longitude and latitude; legs are drawn straight.",
    "plane": "Legs are drawn straight.",
    "schematic": "A schematic map: positions are inferred from the distances.",
}


def plan_map(instance: Instance, plan: Plan, periods: Sequence[int], heading: str = "") -> Figure:
    """`periods` count from 0. A route has the colour of its depot."""
    if len(periods) > MOST_PERIODS:
        raise InputError(f"period: one figure holds at most {MOST_PERIODS} periods; choose one to draw")
    kind, x, y = site_positions(instance)
    places = np.column_stack([x, y])
    room = 0.06 * np.ptp(places, axis=0)  # for the names at the edge
    stretch = 1 / max(0.1, math.cos(math.radians(np.mean(y)))) if kind == "degrees" else 1.0
    columns = len(periods) if len(periods) <= 3 else math.ceil(math.sqrt(len(periods)))
    rows, side = math.ceil(len(periods) / columns), 7.5 if len(periods) == 1 else 4.4
    figure = NotebookFigure(figsize=(side * columns, side * rows + 0.8), layout="constrained")
    for panel, t in enumerate(periods, 1):
        axes, routes = figure.add_subplot(rows, columns, panel), plan.periods[t].routes
        _draw_period(axes, instance, plan.periods[t], places)
        axes.set_aspect(stretch, adjustable="datalim")
        axes.update_datalim([places.min(0) - room, places.max(0) + room])
        axes.locator_params(nbins=4)
        axes.tick_params(labelsize=8)
        if kind == "schematic":
            axes.set(xticks=[], yticks=[])
        load = amount(sum(stop.quantity for route in routes for stop in route.stops))
        title = f"period {period_names(instance)[t]}: {counted(len(routes), 'route')}"
        axes.set_title(f"{title}, {load} delivered", fontsize=10, parse_math=False)
    figure.suptitle(f"{heading or instance.name}\n{figures(plan)}", fontsize=11, parse_math=False)
    keys = [
        Line2D([], [], linestyle="", marker=marker, color=edge, markerfacecolor=face, label=label)
        for marker, edge, face, label in (
            ("s", "black", "black", "depot"),
            ("o", "black", "black", "point"),
            ("o", UNUSED, "white", "hollow: not used or not visited"),
        )
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False, title=NOTES[kind])
    return figure


def _draw_period(axes: Axes, instance: Instance, period: Period, places: np.ndarray) -> None:
    rows = {site.id: row for row, site in enumerate(instance.sites)}
    rings = [[rows[site] for site in tour(route)] for route in period.routes]
    colours = [COLOURS[ring[0] % len(COLOURS)] for ring in rings]
    scale = min(1.0, max(0.2, math.sqrt(100 / len(places))))
    lines = LineCollection(
        [places[ring] for ring in rings], colors=colours, linewidths=1.3 * scale, alpha=0.8
    )
    axes.add_collection(lines)
    used = {row: colour for ring, colour in zip(rings, colours) for row in ring}
    depots, points = range(len(instance.depots)), range(len(instance.depots), len(places))
    for sites, marker, size in ((points, "o", 24 * scale**2), (depots, "s", 70 * scale)):
        faces, edges = ([used.get(row, idle) for row in sites] for idle in ("white", UNUSED))
        x, y = places[sites].T
        axes.scatter(x, y, s=size, c=faces, edgecolors=edges, linewidths=scale, marker=marker, zorder=3)
    named = next((sites for sites in (instance.sites, instance.depots) if len(sites) <= MOST_SITES_NAMED), ())
    for site, place in zip(named, places):
        axes.annotate(site.id[:20], place, (4, 4), textcoords="offset points", fontsize=8, parse_math=False)
