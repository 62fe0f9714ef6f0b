"""The paper's section V-A: four algorithms in the paper's form, at an equal number of evaluations."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle, product
from pathlib import Path
from string import ascii_uppercase

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import false_discovery_control

from ...analysis.front_figure import COLOURS, MARKERS
from ...analysis.indicators import hypervolume
from ...model.instance import Instance
from .findings import Findings
from .grid import ALGORITHMS, origin, study_instance
from .history import evaluations_in, search_with_history
from .own_code import OwnCode
from .own_runs import own_run
from .runner import Runner
from .runs import Result, Run
from .scores import Scores, holm, scores_by_instance, signed_rank_p
from .table import Table, percent
from .tasks import extras_of, solve_run

PROPOSED = next(iter(ALGORITHMS))
SIGNIFICANCE = 0.05
# For each measure, by how much the proposed algorithm beats a rival on each seed.
ADVANTAGES: dict[str, Callable[[Scores, str], np.ndarray]] = {
    "C-metric": lambda scores, rival: scores.c_metric(PROPOSED, rival) - scores.c_metric(rival, PROPOSED),
    "hypervolume": lambda scores, rival: scores.hypervolume(PROPOSED) - scores.hypervolume(rival),
    "IGD+": lambda scores, rival: scores.igd_plus(rival) - scores.igd_plus(PROPOSED),
}


def compare_algorithms(
    runner: Runner,
    names: Sequence[str],
    data: Path | None,
    seeds: int,
    generations: int,
    own: Sequence[OwnCode] = (),
    time_limit: float | None = None,
) -> Findings:
    """A time limit takes the place of the generations."""
    instances = {name: study_instance(name, data) for name in names}
    entrants = {method: method for method in ALGORITHMS} | {code.name: code for code in own}
    # Seeds outermost, so that the time left is foreseen from runs of every size.
    runs = {
        (name, entrant, seed): _run(instances[name], entrants[entrant], seed, generations, time_limit)
        for seed, name, entrant in product(range(seeds), names, entrants)
    }
    results = runner.results(runs)
    # To drop only the seeds on which a user's algorithm failed would flatter it, and cost the others theirs.
    failed = {entrant for _, entrant, _ in runs.keys() - results.keys()} - ALGORITHMS.keys()
    scores = scores_by_instance(results, [entrant for entrant in entrants if entrant not in failed])
    if not scores:
        return {}
    if time_limit is None:
        each = f"{generations} generations ({evaluations_in(generations):,} evaluations) a run"
    else:
        each = f"{time_limit:g} s a run on one core, ours with local search"
    budget = f"{seeds} seeds, {each}. {origin(data)}"
    assisted = {entrant for (_, entrant, _), result in results.items() if result.get("assisted")} - failed
    if assisted and time_limit is None:
        budget += (
            f" Unlike ours here, {', '.join(sorted(assisted))} used best deliveries or local search: "
            "compare with --time-limit."
        )
    return {
        "convergence.png": convergence_figure(scores) if time_limit is None else None,
        "c-metric": c_metric_table(scores, budget),
        "hypervolume": _median_table(
            "Median hypervolume (higher is better)", Scores.hypervolume, scores, budget
        ),
        "igd-plus": _median_table("Median IGD+ (lower is better)", Scores.igd_plus, scores, budget),
        "significance": significance_table(scores),
        "own-runs": _own_runs_table(own, results, seeds * len(names), budget) if own else None,
    }


def _run(
    instance: Instance, method: str | OwnCode, seed: int, generations: int, time_limit: float | None
) -> Run:
    if isinstance(method, OwnCode):
        budget = {"generations": generations} if time_limit is None else {"time_limit": time_limit}
        return own_run(instance, method, seed, **budget)
    if time_limit is not None:
        return solve_run(instance, method, time_limit=time_limit, seed=seed)
    parameters = {"instance": instance, "method": method, "seed": seed, "generations": generations}
    return Run(f"{instance.name}, {method}, seed {seed}", search_with_history, parameters, extras_of(method))


def _labels(scores: dict[str, Scores]) -> dict[str, str]:
    """Of the algorithms that were scored, the proposed one first."""
    return {method: ALGORITHMS.get(method, method) for method in next(iter(scores.values())).runs}


def _own_runs_table(
    own: Sequence[OwnCode], results: Mapping[tuple[str, str, int], Result], runs: int, budget: str
) -> Table:
    rows = []
    for code in own:
        done = [result for (_, entrant, _), result in results.items() if entrant == code.name]
        most = (max((run[key] for run in done), default=None) for key in ("evaluations", "seconds"))
        rows.append((code.name, runs, runs - len(done), *most))
    header = ("algorithm", "runs", "failed", "most evaluations", "most seconds")
    note = "An algorithm with a failed run is left out of the other tables."
    return Table("Your algorithms' runs", header, rows, [note, budget])


def c_metric_table(scores: dict[str, Scores], budget: str) -> Table:
    labels = _labels(scores)
    letters = dict(zip(labels, ascii_uppercase))
    pairs = [pair for rival in list(labels)[1:] for pair in ((PROPOSED, rival), (rival, PROPOSED))]
    medians = np.array([[np.median(one.c_metric(*pair)) for pair in pairs] for one in scores.values()])
    rows = [(name, *map(percent, row)) for name, row in zip([*scores, "mean"], [*medians, medians.mean(0)])]
    key = ", ".join(f"{letters[method]} is {label}" for method, label in labels.items())
    notes = [f"C(A, B) is the share of B's plans that one of A's dominates. {key}.", budget]
    return Table(
        "Median C-metric", ["instance", *(f"C({letters[a]}, {letters[b]})" for a, b in pairs)], rows, notes
    )


def _median_table(
    title: str, measure: Callable[[Scores, str], np.ndarray], scores: dict[str, Scores], budget: str
) -> Table:
    labels = _labels(scores)
    medians = np.array([[np.median(measure(one, method)) for method in labels] for one in scores.values()])
    rows = [
        (name, *(f"{value:.3f}" for value in row))
        for name, row in zip([*scores, "mean"], [*medians, medians.mean(0)])
    ]
    return Table(title, ["instance", *labels.values()], rows, [budget])


def significance_table(scores: dict[str, Scores]) -> Table:
    labels = _labels(scores)
    cases = list(product(ADVANTAGES, list(labels)[1:]))
    advantages = [[ADVANTAGES[measure](one, rival) for one in scores.values()] for measure, rival in cases]
    medians = np.array([[np.median(seeds) for seeds in case] for case in advantages])
    overall = holm([signed_rank_p(case) for case in medians])
    # Ten seeds give no p below 0.002, which Holm's rule over hundreds of tests could never accept.
    each = np.array([[signed_rank_p(seeds) for seeds in case] for case in advantages])
    clear = false_discovery_control(each.ravel()).reshape(each.shape) <= SIGNIFICANCE
    better, worse = (clear & (medians > 0)).sum(1), (clear & (medians < 0)).sum(1)
    rows = [
        (f"{measure} against {labels[rival]}", f"{np.median(case):+z.3f}", f"{p:.2g}")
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
    labels = _labels(scores)
    sizes: dict[str, list[Scores]] = {}
    for name, one in scores.items():
        sizes.setdefault("{1} periods, {2} depots, {3} points".format(*name.split("-")), []).append(one)
    columns = (len(sizes) + 1) // 2 if len(sizes) > 3 else len(sizes)
    figure = Figure(figsize=(max(6.0, 3.3 * columns), 5.4 if len(sizes) > 3 else 3.8), layout="constrained")
    panels = figure.subplots(1 + (len(sizes) > 3), columns, sharex=True, sharey=True, squeeze=False).T.ravel()
    for axes, (size, group) in zip(panels, sizes.items()):
        for method, colour, marker in zip(labels, cycle(COLOURS), cycle(MARKERS)):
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
    across = 4 if len(labels) == 4 else 3
    figure.legend(panels[0].lines, labels.values(), loc="outside upper center", ncols=across, frameon=False)
    return figure


def _hypervolumes(run: Result, scores: Scores) -> list[float]:
    return [hypervolume(values, scores.scale) if values else 0.0 for _, values in run["history"]]
