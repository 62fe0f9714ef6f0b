"""The paper's Figures 5-7: how alpha and gamma move the front, and what the protection buys."""

from itertools import product
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...analysis.front_figure import COLOURS, MARKERS
from ...analysis.indicators import ROUNDING, non_dominated
from ...model.instance import Instance
from ...model.messages import notify
from ...model.plan import OBJECTIVES, Plan
from ...planning.simulation import Simulation, simulate_plan
from .findings import Findings
from .runner import Runner
from .runs import Result
from .table import Table, percent
from .tasks import best_plans_run, pooled_best_plans

ALPHAS = (0.1, 0.2, 0.3)
GAMMAS = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
QUICK_GAMMAS = (0.0, 0.3, 1.0)
DRAWS = 2000
# A change counts only beyond this share, and beyond this many standard errors of a mean over the draws.
TOLERANCE, STANDARD_ERRORS = 0.01, 3
NOT_APPLICABLE = "not applicable"


class Cell(NamedTuple):
    """The pooled runs for one alpha and gamma. Every gamma meets the same drawn demands."""

    values: np.ndarray
    fastest: Plan
    cheapest: Plan
    fairest: Plan
    cheapest_replayed: Simulation
    fairest_replayed: Simulation

    @property
    def simulated_cost(self) -> float:
        return float(self.cheapest_replayed.cost.mean())

    @property
    def simulated_disutility(self) -> float:
        return float(self.fairest_replayed.disutility.mean())

    @property
    def trips(self) -> int:
        return sum(len(period.routes) for period in self.cheapest.periods)


Cells = dict[tuple[float, float], Cell]


def study_sensitivity(
    runner: Runner, instance: Instance, gammas: tuple[float, ...], seeds: int, generations: int
) -> Findings:
    alpha_matters = any(point.deviation is None for point in instance.points)
    if not alpha_matters:
        notify("every point has its own deviation, so alpha changes nothing")
    grid = list(product(ALPHAS, gammas))
    results = runner.results(
        {
            (key, seed): best_plans_run(instance.with_uncertainty(*key), seed, generations)
            for key, seed in product(grid, range(seeds))
        }
    )
    pools = {key: [result for (cell, _), result in results.items() if cell == key] for key in grid}
    cells = {key: _cell(pool) for key, pool in pools.items() if pool}
    if not cells:
        return {}
    budget = (
        f"The best of {seeds} seeds, {generations} generations each; means over {DRAWS:,} draws, "
        "in which each point's demand in each period is independent."
    )
    return {
        "sensitivity.png": fronts_figure(cells),
        "price-of-robustness.png": price_figure(cells),
        "sensitivity": sensitivity_table(cells, instance.name, budget),
        "conclusions": conclusions_table(cells, alpha_matters) if len(cells) == len(grid) else None,
    }


def _cell(results: list[Result]) -> Cell:
    front = pooled_best_plans(results)
    fastest, cheapest, fairest = map(front.pick, ("fastest", "cheapest", "fairest"))
    replays = (simulate_plan(front.instance, plan, DRAWS) for plan in (cheapest, fairest))
    return Cell(
        non_dominated(*(result["values"] for result in results)), fastest, cheapest, fairest, *replays
    )


def sensitivity_table(cells: Cells, name: str, budget: str) -> Table:
    header = (
        "alpha",
        "gamma",
        "least time",
        "planned cost",
        "simulated cost",
        "promise broken",
        "time",
        "trips",
    )
    rows = [
        (*key, cell.fastest.time, cell.cheapest.cost, cell.simulated_cost)
        + (percent(cell.cheapest_replayed.exceeded, 1), cell.cheapest.time, cell.trips)
        + (cell.fairest.disutility, cell.simulated_disutility)
        for key, cell in cells.items()
    ]
    note = (
        "The columns from planned cost to trips are the cheapest plan's; the last two are the fairest's. "
        "A promise is broken in a draw whose total shortage is above the planned one."
    )
    return Table(
        f"Sensitivity of {name}",
        (*header, "planned disutility", "simulated disutility"),
        rows,
        [note, budget],
    )


def conclusions_table(cells: Cells, alpha_matters: bool = True) -> Table:
    """Each of the paper's statements as the change in one figure between two cells, chosen beforehand."""
    low, middle, high = ALPHAS
    figures = {
        "planned cost": attrgetter("cheapest.cost"),
        "simulated cost": attrgetter("cheapest_replayed.cost"),
        "cheapest plan's time": attrgetter("cheapest.time"),
        "cheapest plan's trips": attrgetter("trips"),
        "simulated disutility": attrgetter("fairest_replayed.disutility"),
    }
    statements = [
        ("1: a larger alpha costs more", "planned cost", (low, 0.3), (high, 0.3), +1),
        ("1: at a large alpha, gamma lowers cost", "planned cost", (high, 0), (high, 0.3), -1),
        ("1: at a large alpha, gamma lowers cost", "simulated cost", (high, 0), (high, 0.3), -1),
        ("2: gamma adds time", "cheapest plan's time", (middle, 0), (middle, 1), +1),
        ("2: gamma adds vehicles", "cheapest plan's trips", (middle, 0), (middle, 1), +1),
        ("3: gamma makes plans fairer", "simulated disutility", (middle, 0), (middle, 0.3), -1),
        ("3: little more is gained above 0.3", "simulated disutility", (middle, 0.3), (middle, 1), -1),
    ]
    pairs = [[figures[figure](cells[key]) for key in move] for _, figure, *move, _ in statements]
    effects = [sign * clear_change(*pair) for (*_, sign), pair in zip(statements, pairs)]
    *_, gain, further_gain = effects
    verdicts = [
        effects[0] > 0 if alpha_matters else NOT_APPLICABLE,
        *(effect > 0 for effect in effects[1:-1]),
        further_gain < gain / 2 if gain > 0 else NOT_APPLICABLE,
    ]
    rows = [
        (statement, figure, _move(start, end), *(float(np.mean(each)) for each in pair), verdict)
        for (statement, figure, start, end, _), pair, verdict in zip(statements, pairs, verdicts)
    ]
    note = (
        f"A change counts if it exceeds {TOLERANCE:.0%} and, in a simulated figure, {STANDARD_ERRORS} "
        "standard errors. The last statement holds if the gain above 0.3 is less than half of the gain up "
        "to 0.3, and is not applicable if there is no such gain."
    )
    header = ("statement", "figure", "(alpha, gamma)", "from", "to", "holds")
    return Table("The paper's conclusions", header, rows, [note])


def clear_change(before: float | np.ndarray, after: float | np.ndarray) -> float:
    """Of a figure, or of its mean over the same draws; 0 if that is within the tolerances."""
    changes = np.subtract(after, before)
    change, error = float(changes.mean()), changes.std() / np.sqrt(changes.size)
    size = max(np.mean(before), np.mean(after))
    return change if abs(change) > max(TOLERANCE * size, STANDARD_ERRORS * error, ROUNDING) else 0.0


def _move(start: tuple[float, float], end: tuple[float, float]) -> str:
    return "({:g}, {:g}) to ({:g}, {:g})".format(*start, *end)


def fronts_figure(cells: Cells) -> Figure:
    """As in the paper, each objective is divided by its largest value on any of the fronts."""
    largest = np.max([cell.values.max(0) for cell in cells.values()], axis=0)
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for axes, alpha in zip(figure.subplots(1, len(ALPHAS), sharey=True), ALPHAS):
        row = {
            gamma: cell.values / np.maximum(largest, 1e-12)
            for (a, gamma), cell in cells.items()
            if a == alpha
        }
        for objective, (name, colour) in enumerate(zip(OBJECTIVES, COLOURS) if row else ()):
            axes.boxplot(
                [values[:, objective] for values in row.values()],
                positions=np.arange(len(row)) + 0.27 * (objective - 1),
                widths=0.22,
                whis=(0, 100),
                patch_artist=True,
                boxprops={"facecolor": colour, "label": name},
                medianprops={"color": "black"},
            )
        axes.set_xticks(range(len(row)), [f"{gamma:g}" for gamma in row])
        axes.set(title=f"α = {alpha:g}", xlabel="γ")
    figure.axes[0].set_ylabel("share of the largest value")
    handles = {str(box.get_label()): box for axes in figure.axes for box in axes.patches}
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=3, frameon=False)
    return figure


def price_figure(cells: Cells) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    cost, disutility = figure.subplots(1, 2)
    for alpha, colour, marker in zip(ALPHAS, COLOURS, MARKERS):
        row = {gamma: cell for (a, gamma), cell in cells.items() if a == alpha}
        for axes, planned, simulated in (
            (cost, [c.cheapest.cost for c in row.values()], [c.simulated_cost for c in row.values()]),
            (
                disutility,
                [c.fairest.disutility for c in row.values()],
                [c.simulated_disutility for c in row.values()],
            ),
        ):
            style = {"color": colour, "marker": marker, "markersize": 4}
            axes.plot(list(row), planned, "--", fillstyle="none", label=f"α = {alpha:g}, planned", **style)
            axes.plot(list(row), simulated, "-", label=f"α = {alpha:g}, simulated", **style)
            axes.grid(alpha=0.25)
    cost.set(xlabel="γ", ylabel="cost of the cheapest plan")
    disutility.set(xlabel="γ", ylabel="disutility of the fairest plan")
    figure.legend(handles=cost.lines, loc="outside upper center", ncols=3, frameon=False)
    return figure
