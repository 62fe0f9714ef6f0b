"""The tables that compare algorithms over instances and seeds."""

from collections.abc import Callable
from itertools import product
from string import ascii_uppercase

import numpy as np
from scipy.stats import false_discovery_control

from ...model.plan import OBJECTIVES
from .grid import ALGORITHMS, LABELS
from .scores import TIE, Scores, holm, signed_rank_p
from .table import Table, percent

PROPOSED = next(iter(ALGORITHMS))
SIGNIFICANCE = 0.05
# For each measure, by how much one algorithm beats a rival on each seed.
ADVANTAGES: dict[str, Callable[[Scores, str, str], np.ndarray]] = {
    "C-metric": lambda scores, one, rival: scores.c_metric(one, rival) - scores.c_metric(rival, one),
    "hypervolume": lambda scores, one, rival: scores.hypervolume(one) - scores.hypervolume(rival),
    "IGD+": lambda scores, one, rival: scores.igd_plus(rival) - scores.igd_plus(one),
}


def labels_of(scores: dict[str, Scores], first: str = PROPOSED) -> dict[str, str]:
    """Of the algorithms that were scored."""
    return {method: LABELS.get(method, method) for method in (first, *next(iter(scores.values())).runs)}


def c_metric_table(scores: dict[str, Scores], budget: str, subject: str = PROPOSED) -> Table:
    labels = labels_of(scores, subject)
    letters = dict(zip(labels, ascii_uppercase))
    pairs = [pair for rival in list(labels)[1:] for pair in ((subject, rival), (rival, subject))]
    medians = np.array([[np.median(one.c_metric(*pair)) for pair in pairs] for one in scores.values()])
    rows = [(name, *map(percent, row)) for name, row in zip([*scores, "mean"], [*medians, medians.mean(0)])]
    key = ", ".join(f"{letters[method]} is {label}" for method, label in labels.items())
    notes = [f"C(A, B) is the share of B's plans that one of A's dominates. {key}.", budget]
    return Table(
        "Median C-metric", ["instance", *(f"C({letters[a]}, {letters[b]})" for a, b in pairs)], rows, notes
    )


def median_table(
    title: str, measure: Callable[[Scores, str], np.ndarray], scores: dict[str, Scores], budget: str
) -> Table:
    labels = labels_of(scores)
    medians = np.array([[np.median(measure(one, method)) for method in labels] for one in scores.values()])
    rows = [
        (name, *(f"{value:.3f}" for value in row))
        for name, row in zip([*scores, "mean"], [*medians, medians.mean(0)])
    ]
    return Table(title, ["instance", *labels.values()], rows, [budget])


def significance_table(scores: dict[str, Scores], subject: str = PROPOSED) -> Table:
    labels = labels_of(scores, subject)
    cases = list(product(ADVANTAGES, list(labels)[1:]))
    advantages = [
        [ADVANTAGES[measure](one, subject, rival) for one in scores.values()] for measure, rival in cases
    ]
    medians = np.array([[np.median(seeds) for seeds in case] for case in advantages])
    overall = holm([signed_rank_p(case) for case in medians])
    # Ten seeds give no p below 0.002, which Holm's rule over hundreds of tests could never accept.
    each = np.array([[signed_rank_p(seeds) for seeds in case] for case in advantages])
    clear = false_discovery_control(each.ravel()).reshape(each.shape) <= SIGNIFICANCE
    better, worse = (clear & (medians > TIE)).sum(1), (clear & (medians < -TIE)).sum(1)
    rows = [
        (f"{measure} against {labels[rival]}", f"{np.median(case):+z.3f}", f"{p:.2g}")
        + (int(wins), len(scores) - int(wins + losses), int(losses))
        for (measure, rival), case, p, wins, losses in zip(cases, medians, overall, better, worse)
    ]
    notes = [
        f"A positive advantage favours {labels[subject]}. p is from Wilcoxon's signed-rank test over the "
        f"instances' medians, with Holm's correction for the {len(cases)} rows. The last three columns "
        f"count instances, by the same test over the seeds, at a false discovery rate of {SIGNIFICANCE:.0%} "
        "among all those tests (Benjamini-Hochberg)."
    ]
    # The signed-rank test of n pairs gives no p below 2 ** (1 - n).
    if len(cases) * 2.0 ** (1 - len(scores)) > SIGNIFICANCE:
        notes.append(f"The instances are too few for any p to reach {SIGNIFICANCE:g}.")
    if 2.0 ** (1 - max(map(len, advantages[0]))) > SIGNIFICANCE:
        notes.append("The seeds are too few to decide any one instance.")
    header = ("measure", "median advantage", "p", "better", "undecided", "worse")
    return Table(f"{labels[subject]} against the others", header, rows, notes)


def best_values_table(scores: dict[str, Scores], budget: str) -> Table:
    rows = []
    for method, label in labels_of(scores).items():
        least = np.array(
            [np.median([front.min(0) for front in one.fronts[method]], 0) for one in scores.values()]
        )
        known = np.array([one.reference.min(0) for one in scores.values()])
        gaps = np.divide(least - known, least, out=np.zeros_like(least), where=least > 0)
        rows.append((label, *(percent(gap, 1) for gap in gaps.mean(0))))
    note = "How far the best of all runs is below a run's best: the mean of the instances' medians."
    return Table("Each objective's best (lower is better)", ["algorithm", *OBJECTIVES], rows, [note, budget])
