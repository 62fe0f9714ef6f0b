"""The paper's section V-A: four algorithms in the paper's form, at an equal number of evaluations."""

from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import false_discovery_control

from ...analysis.front_figure import COLOURS, MARKERS
from ...analysis.indicators import hypervolume
from ...model.instance import Instance
from .findings import Findings
from .grid import ALGORITHMS, origin, study_instance
from .history import search_with_history
from .runner import Runner
from .runs import Result, Run
from .scores import Scores, holm, scores_by_instance, signed_rank_p
from .table import Table, percent
from .tasks import extras_of

PROPOSED, *RIVALS = ALGORITHMS
SIGNIFICANCE = 0.05
# For each measure, by how much the proposed algorithm beats a rival on each seed.
ADVANTAGES: dict[str, Callable[[Scores, str], np.ndarray]] = {
    "C-metric": lambda scores, rival: scores.c_metric(PROPOSED, rival) - scores.c_metric(rival, PROPOSED),
    "hypervolume": lambda scores, rival: scores.hypervolume(PROPOSED) - scores.hypervolume(rival),
    "IGD+": lambda scores, rival: scores.igd_plus(rival) - scores.igd_plus(PROPOSED),
}


def compare_algorithms(
    runner: Runner, names: Sequence[str], data: Path | None, seeds: int, generations: int
) -> Findings:
    instances = {name: study_instance(name, data) for name in names}
    # Seeds outermost, so that the time left is foreseen from runs of every size.
    runs = {
        (name, method, seed): _run(instances[name], method, seed, generations)
        for seed, name, method in product(range(seeds), names, ALGORITHMS)
    }
    results = runner.results(runs)
    scores = scores_by_instance(results, list(ALGORITHMS))
    if not scores:
        return {}
    evaluations = next(iter(results.values()))["evaluations"]
    budget = f"{seeds} seeds, {generations} generations ({evaluations:,} evaluations) a run. {origin(data)}"
    return {
        "convergence.png": convergence_figure(scores),
        "c-metric": c_metric_table(scores, budget),
        "hypervolume": _median_table(
            "Median hypervolume (higher is better)", Scores.hypervolume, scores, budget
        ),
        "igd-plus": _median_table("Median IGD+ (lower is better)", Scores.igd_plus, scores, budget),
        "significance": significance_table(scores),
    }


def _run(instance: Instance, method: str, seed: int, generations: int) -> Run:
    parameters = {"instance": instance, "method": method, "seed": seed, "generations": generations}
    return Run(f"{instance.name}, {method}, seed {seed}", search_with_history, parameters, extras_of(method))


def c_metric_table(scores: dict[str, Scores], budget: str) -> Table:
    letters = dict(zip(ALGORITHMS, "ABCD"))
    pairs = [pair for rival in RIVALS for pair in ((PROPOSED, rival), (rival, PROPOSED))]
    medians = np.array([[np.median(one.c_metric(*pair)) for pair in pairs] for one in scores.values()])
    rows = [(name, *map(percent, row)) for name, row in zip([*scores, "mean"], [*medians, medians.mean(0)])]
    key = ", ".join(f"{letters[method]} is {label}" for method, label in ALGORITHMS.items())
    notes = [f"C(A, B) is the share of B's plans that one of A's dominates. {key}.", budget]
    return Table(
        "Median C-metric", ["instance", *(f"C({letters[a]}, {letters[b]})" for a, b in pairs)], rows, notes
    )


def _median_table(
    title: str, measure: Callable[[Scores, str], np.ndarray], scores: dict[str, Scores], budget: str
) -> Table:
    medians = np.array(
        [[np.median(measure(one, method)) for method in ALGORITHMS] for one in scores.values()]
    )
    rows = [
        (name, *(f"{value:.3f}" for value in row))
        for name, row in zip([*scores, "mean"], [*medians, medians.mean(0)])
    ]
    return Table(title, ["instance", *ALGORITHMS.values()], rows, [budget])


def significance_table(scores: dict[str, Scores]) -> Table:
    cases = list(product(ADVANTAGES, RIVALS))
    advantages = [[ADVANTAGES[measure](one, rival) for one in scores.values()] for measure, rival in cases]
    medians = np.array([[np.median(seeds) for seeds in case] for case in advantages])
    overall = holm([signed_rank_p(case) for case in medians])
    # Ten seeds give no p below 0.002, which Holm's rule over hundreds of tests could never accept.
    each = np.array([[signed_rank_p(seeds) for seeds in case] for case in advantages])
    clear = false_discovery_control(each.ravel()).reshape(each.shape) <= SIGNIFICANCE
    better, worse = (clear & (medians > 0)).sum(1), (clear & (medians < 0)).sum(1)
    rows = [
        (f"{measure} against {ALGORITHMS[rival]}", f"{np.median(case):+z.3f}", f"{p:.2g}")
        + (int(wins), len(scores) - int(wins + losses), int(losses))
        for (measure, rival), case, p, wins, losses in zip(cases, medians, overall, better, worse)
    ]
    notes = [
        "A positive advantage favours PICEA-g-td. p is from Wilcoxon's signed-rank test over the instances' "
        f"medians, with Holm's correction for the {len(cases)} rows. The last three columns count instances, "
        f"by the same test over the seeds, at a false discovery rate of {SIGNIFICANCE:.0%} among all those "
        "tests (Benjamini-Hochberg)."
    ]
    header = ("measure", "median advantage", "p", "better", "undecided", "worse")
    return Table("PICEA-g-td against the others", header, rows, notes)


def convergence_figure(scores: dict[str, Scores]) -> Figure:
    """A panel for each size of instance: the median and the quartiles over its families and seeds."""
    sizes: dict[str, list[Scores]] = {}
    for name, one in scores.items():
        sizes.setdefault("{1} periods, {2} depots, {3} points".format(*name.split("-")), []).append(one)
    columns = (len(sizes) + 1) // 2 if len(sizes) > 3 else len(sizes)
    figure = Figure(figsize=(max(6.0, 3.3 * columns), 5.4 if len(sizes) > 3 else 3.8), layout="constrained")
    panels = figure.subplots(1 + (len(sizes) > 3), columns, sharex=True, sharey=True, squeeze=False).T.ravel()
    for axes, (size, group) in zip(panels, sizes.items()):
        for method, colour, marker in zip(ALGORITHMS, COLOURS, MARKERS):
            curves = [_hypervolumes(run, one) for one in group for run in one.runs[method]]
            generations = [generation for generation, _ in group[0].runs[method][0]["history"]]
            low, median, high = np.quantile(curves, (0.25, 0.5, 0.75), axis=0)
            axes.plot(generations, median, color=colour, marker=marker, markersize=3.5)
            axes.fill_between(generations, low, high, color=colour, alpha=0.12, linewidth=0)
        axes.set_title(size, fontsize="medium")
        axes.grid(alpha=0.25)
    for axes in panels[len(sizes) :]:
        axes.remove()
    figure.supxlabel("generation", fontsize="medium")
    figure.supylabel("hypervolume", fontsize="medium")
    figure.legend(panels[0].lines, ALGORITHMS.values(), loc="outside upper center", ncols=4, frameon=False)
    return figure


def _hypervolumes(run: Result, scores: Scores) -> list[float]:
    return [hypervolume(values, scores.scale) for _, values in run["history"]]
