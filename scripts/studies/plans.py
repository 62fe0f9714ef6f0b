"""The paper's studies of single plans: how alpha and gamma move them (Figures 5-7), and Wuhan's (8-10)."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...analysis.front_figure import COLOURS, MARKERS
from ...analysis.indicators import ROUNDING, non_dominated
from ...api import read
from ...model.front import Front, front_to_dict
from ...model.front.reading import parse_front
from ...model.instance import Instance
from ...model.messages import notify
from ...model.plan import OBJECTIVES, SUPERLATIVES, Plan
from ...planning.plan_map import plan_map
from ...planning.simulation import simulate_plan
from .grid import floor_note, with_floor
from .runner import Call, Result, Runner
from .table import LEGEND, Findings, Table, percent
from .tasks import solved, summary

ALPHAS = (0.1, 0.2, 0.3)
GAMMAS = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
QUICK_GAMMAS = (0.0, 0.3, 1.0)
DRAWS = 2000
# A change counts only beyond this share, and beyond this many standard errors of a mean over the draws.
TOLERANCE, STANDARD_ERRORS = 0.01, 3
NOT_APPLICABLE = "not applicable"
PERIODS_DRAWN = (1, 3, 5)  # from 0

# The figures of each (alpha, gamma), by heading. A simulated one has an entry for each draw.
Cells = dict[tuple[float, float], dict[str, Any]]


def solve_for_best_plans(instance: Instance, uncertainty: tuple[float, ...] = (), **options: Any) -> Result:
    """The front's values, with the routes of its fastest, cheapest and fairest plans."""
    front = solved(instance.with_uncertainty(*uncertainty), **options)
    best = replace(front, plans=[front.pick(choice) for choice in SUPERLATIVES.values()])
    return summary(front) | {"best": front_to_dict(best)}


def _pooled(results: Iterable[Result]) -> Front:
    fronts = [parse_front(result["best"]) for result in results]
    return replace(fronts[0], plans=[plan for front in fronts for plan in front.plans])


def _trips(plan: Plan) -> int:
    return sum(len(period.routes) for period in plan.periods)


def study_case(runner: Runner, seeds: int, generations: int, floor: float | None = None) -> Findings:
    wuhan = with_floor(read("wuhan"), floor)
    given = {"instance": wuhan, "generations": generations}
    runs = {seed: Call(solve_for_best_plans, given | {"seed": seed}) for seed in range(seeds)}
    if not (results := runner.results(runs)):
        return {}
    front, rows, figures = _pooled(results.values()), [], {}
    for choice in SUPERLATIVES.values():
        plan = front.pick(choice)
        figures[f"case-{choice}.png"] = plan_map(wuhan, plan, PERIODS_DRAWN, f"The {choice} Wuhan plan")
        depots = " ".join(str(len({route.depot for route in period.routes})) for period in plan.periods)
        rows.append((choice, *plan.values, percent(plan.demand_met, 1), _trips(plan), depots))
    header = ("plan", "time (h)", "cost (yuan)", "disutility", "demand met", "trips", "depots in each period")
    note = f"The best of {seeds} seeds, {generations} generations each, on our reconstruction of the data."
    return figures | {"case": Table("The Wuhan case", header, rows, [note + floor_note(floor)])}


def study_sensitivity(
    runner: Runner, instance: Instance, gammas: tuple[float, ...], seeds: int, generations: int
) -> Findings:
    alpha_matters = any(point.deviation is None for point in instance.points)
    if not alpha_matters:
        notify("every point has its own deviation, so alpha changes nothing")
    grid, given = list(product(ALPHAS, gammas)), {"instance": instance, "generations": generations}
    runs = {
        (key, seed): Call(solve_for_best_plans, given | {"uncertainty": key, "seed": seed})
        for key, seed in product(grid, range(seeds))
    }
    pools: dict[tuple[float, float], list[Result]] = {}
    for (key, _), result in runner.results(runs).items():
        pools.setdefault(key, []).append(result)
    if not (cells := {key: _figures(_pooled(pool)) for key, pool in pools.items()}):
        return {}
    rows = [
        {"alpha": alpha, "gamma": gamma} | {heading: _mean(figure) for heading, figure in cell.items()}
        for (alpha, gamma), cell in cells.items()
    ]
    notes = (
        "The columns from planned cost to trips are the cheapest plan's; the last two are the fairest's. "
        "A promise is broken in a draw whose total shortage is above the planned one.",
        f"The best of {seeds} seeds, {generations} generations each; means over {DRAWS:,} draws, "
        "in which each point's demand in each period is independent.",
    )
    fronts = {key: non_dominated(*(result["values"] for result in pool)) for key, pool in pools.items()}
    return {
        "sensitivity.png": fronts_figure(fronts),
        "price-of-robustness.png": price_figure(cells),
        "sensitivity": Table.of(rows, *notes, title=f"Sensitivity of {instance.name}"),
        "conclusions": conclusions_table(cells, alpha_matters) if len(cells) == len(grid) else None,
    }


def _figures(front: Front) -> dict[str, Any]:
    """Every gamma meets the same drawn demands."""
    fastest, cheapest, fairest = map(front.pick, ("fastest", "cheapest", "fairest"))
    replayed = simulate_plan(front.instance, cheapest, DRAWS)
    return {
        "least time": fastest.time,
        "planned cost": cheapest.cost,
        "simulated cost": replayed.cost,
        "promise broken": percent(replayed.exceeded, 1),
        "time": cheapest.time,
        "trips": _trips(cheapest),
        "planned disutility": fairest.disutility,
        "simulated disutility": simulate_plan(front.instance, fairest, DRAWS).disutility,
    }


def _mean(figure: Any) -> Any:
    return float(figure.mean()) if isinstance(figure, np.ndarray) else figure


def conclusions_table(cells: Cells, alpha_matters: bool) -> Table:
    """Each of the paper's statements as the change in one figure between two cells, chosen beforehand."""
    low, middle, high = ALPHAS
    statements = [
        ("1: a larger alpha costs more", "planned cost", (low, 0.3), (high, 0.3), +1),
        ("1: at a large alpha, gamma lowers cost", "planned cost", (high, 0), (high, 0.3), -1),
        ("1: at a large alpha, gamma lowers cost", "simulated cost", (high, 0), (high, 0.3), -1),
        ("2: gamma adds time", "cheapest plan's time", (middle, 0), (middle, 1), +1),
        ("2: gamma adds vehicles", "cheapest plan's trips", (middle, 0), (middle, 1), +1),
        ("3: gamma makes plans fairer", "simulated disutility", (middle, 0), (middle, 0.3), -1),
        ("3: little more is gained above 0.3", "simulated disutility", (middle, 0.3), (middle, 1), -1),
    ]
    pairs = [[cells[key][name.split("'s ")[-1]] for key in move] for _, name, *move, _ in statements]
    effects = [sign * clear_change(*pair) for (*_, sign), pair in zip(statements, pairs)]
    *_, gain, further_gain = effects
    verdicts = [
        effects[0] > 0 if alpha_matters else NOT_APPLICABLE,
        *(effect > 0 for effect in effects[1:-1]),
        further_gain < gain / 2 if gain > 0 else NOT_APPLICABLE,
    ]
    rows = [
        (statement, figure, f"{start} to {end}", *(float(np.mean(each)) for each in pair), verdict)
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


def fronts_figure(fronts: dict[tuple[float, float], np.ndarray]) -> Figure:
    """As in the paper, each objective is divided by its largest value on any of the fronts."""
    largest = np.vstack([*fronts.values()]).max(0).clip(1e-12)
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for axes, alpha in zip(figure.subplots(1, len(ALPHAS), sharey=True), ALPHAS):
        row = {gamma: values / largest for (a, gamma), values in fronts.items() if a == alpha}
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
    figure.legend(handles.values(), handles, ncols=3, **LEGEND)
    return figure


def price_figure(cells: Cells) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for axes, objective in zip(figure.subplots(1, 2), ("cost", "disutility")):
        for alpha, colour, marker in zip(ALPHAS, COLOURS, MARKERS):
            gammas = [gamma for a, gamma in cells if a == alpha]
            for kind, line, fill in (("planned", "--", "none"), ("simulated", "-", "full")):
                means = [_mean(cells[alpha, gamma][f"{kind} {objective}"]) for gamma in gammas]
                style = {"color": colour, "marker": marker, "markersize": 4, "fillstyle": fill}
                axes.plot(gammas, means, line, label=f"α = {alpha:g}, {kind}", **style)
        axes.grid(alpha=0.25)
        axes.set(xlabel="γ", ylabel=f"{objective} of the {SUPERLATIVES[objective]} plan")
    figure.legend(handles=figure.axes[0].lines, ncols=3, **LEGEND)
    return figure
