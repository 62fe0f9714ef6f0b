"""The paper's Figures 8-10: the fastest, cheapest and fairest Wuhan plans."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...analysis.front_figure import COLOURS
from ...api import read
from ...model.instance import Instance
from ...model.plan import SUPERLATIVES, Period, Plan
from .findings import Findings
from .grid import floor_note, with_floor
from .runner import Runner
from .table import Table, percent
from .tasks import best_plans_run, pooled_best_plans

PERIODS_DRAWN = (2, 4, 6)


def study_case(runner: Runner, seeds: int, generations: int, floor: float | None = None) -> Findings:
    wuhan = with_floor(read("wuhan"), floor)
    results = runner.results({seed: best_plans_run(wuhan, seed, generations) for seed in range(seeds)})
    if not results:
        return {}
    front, rows = pooled_best_plans(list(results.values())), []
    figures: Findings = {}
    for choice in SUPERLATIVES.values():
        plan = front.pick(choice)
        figures[f"case-{choice}.png"] = plan_figure(wuhan, plan, choice)
        trips = sum(len(period.routes) for period in plan.periods)
        depots = " ".join(str(len({route.depot for route in period.routes})) for period in plan.periods)
        rows.append((choice, *plan.values, percent(plan.demand_met, 1), trips, depots))
    header = ("plan", "time (h)", "cost (yuan)", "disutility", "demand met", "trips", "depots in each period")
    note = f"The best of {seeds} seeds, {generations} generations each, on our reconstruction of the data."
    return figures | {"case": Table("The Wuhan case", header, rows, [note + floor_note(floor)])}


def plan_figure(instance: Instance, plan: Plan, choice: str) -> Figure:
    figure = Figure(figsize=(10, 4.9), layout="constrained")
    for axes, number in zip(figure.subplots(1, len(PERIODS_DRAWN), sharey=True), PERIODS_DRAWN):
        period = plan.periods[number - 1]
        _draw_period(axes, instance, period)
        cartons = sum(stop.quantity for route in period.routes for stop in route.stops)
        trucks = f"{len(period.routes)} truck{'s' * (len(period.routes) != 1)}"
        axes.set_title(f"Period {number}: {trucks}, {cartons:,.0f} cartons", fontsize="medium")
        axes.set_xlabel("longitude (°E)")
    figure.axes[0].set_ylabel("latitude (°N)")
    figure.suptitle(
        f"The {choice} plan: {plan.time:.1f} h, {plan.cost:,.0f} yuan, disutility {plan.disutility:.1f}, "
        f"{plan.demand_met:.0%} of demand met"
    )
    symbols = {
        **{
            f"{depot.id} {depot.name}": ("s", colour, colour)
            for depot, colour in zip(instance.depots, COLOURS)
        },
        "depot not in use": ("s", "grey", "white"),
        "hospital that gets goods": ("o", "black", "black"),
        "hospital visited with nothing": ("o", "black", "white"),
    }
    handles = [
        Line2D([], [], ls="", marker=shape, mec=edge, mfc=face) for shape, edge, face in symbols.values()
    ]
    figure.legend(handles, symbols, loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return figure


def _draw_period(axes: Axes, instance: Instance, period: Period) -> None:
    """A route has the colour of its depot."""
    places = {site.id: (site.lon or 0.0, site.lat or 0.0) for site in instance.sites}
    for depot, colour in zip(instance.depots, COLOURS):
        routes = [route for route in period.routes if route.depot == depot.id]
        for route in routes:
            path = [places[site] for site in (depot.id, *(stop.point for stop in route.stops), depot.id)]
            axes.plot(*zip(*path), color=colour, linewidth=1.1, zorder=1)
        axes.plot(*places[depot.id], "s", markersize=9, mec=colour, mfc=colour if routes else "white")
    for point, quantity in (stop for route in period.routes for stop in route.stops):
        axes.plot(*places[point], "o", markersize=4.5, mec="black", mfc="black" if quantity else "white")
        axes.annotate(point.removeprefix("H"), places[point], (3, 3), textcoords="offset points", fontsize=7)
    axes.margins(0.08)
    axes.set_aspect(1 / math.cos(math.radians(places[instance.depots[0].id][1])))
