"""Algorithms ranked over instances and seeds: indicators, tests of their differences, and convergence."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import cycle, product
from string import ascii_uppercase

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import false_discovery_control, wilcoxon

from ...analysis.front_figure import COLOURS, MARKERS
from ...analysis.indicators import Scale, c_metric, common_scale, hypervolume, igd_plus, non_dominated
from ...model.plan import OBJECTIVES
from .runner import Result
from .table import LEGEND, Table, percent

TIE = 1e-6  # The measures run from 0 to 1. Two that are closer than this differ only by rounding.
SIGNIFICANCE = 0.05

Results = Mapping[tuple[str, str, int], Result]  # by instance, algorithm and seed


class Scores:
    """On one instance. `runs[algorithm]` holds a result for each seed, and each measure an entry for each.

    The scale and the reference front come from all the runs together.
    """

    def __init__(self, runs: Mapping[str, Sequence[Result]]) -> None:
        self.runs = runs
        self.fronts = {name: [np.array(run["values"]) for run in results] for name, results in runs.items()}
        self.reference = non_dominated(*(front for fronts in self.fronts.values() for front in fronts))
        self.scale = common_scale(self.reference)

    def hypervolume(self, algorithm: str) -> np.ndarray:
        return np.array([hypervolume(front, self.scale) for front in self.fronts[algorithm]])

    def igd_plus(self, algorithm: str) -> np.ndarray:
        return np.array([igd_plus(front, self.reference, self.scale) for front in self.fronts[algorithm]])

    def c_metric(self, pair: Sequence[str]) -> np.ndarray:
        return np.array([c_metric(*fronts) for fronts in zip(self.fronts[pair[0]], self.fronts[pair[1]])])

    def curves(self, algorithm: str, scale: Scale | None = None) -> list[list[float]]:
        """The hypervolume by [seed, moment]."""
        volume = partial(hypervolume, scale=scale or self.scale)
        return [[volume(rows) if rows else 0.0 for _, rows in run["history"]] for run in self.runs[algorithm]]

    def widest_scale(self) -> Scale:
        """It takes in every front along the way."""
        seen = [rows for runs in self.runs.values() for run in runs for _, rows in run["history"] if rows]
        return Scale(self.scale.ideal, np.vstack([self.scale.nadir, *seen]).max(0))


# For each measure, by how much one algorithm beats a rival on each seed.
ADVANTAGES: dict[str, Callable[[Scores, str, str], np.ndarray]] = {
    "C-metric": lambda scores, one, rival: scores.c_metric((one, rival)) - scores.c_metric((rival, one)),
    "hypervolume": lambda scores, one, rival: scores.hypervolume(one) - scores.hypervolume(rival),
    "IGD+": lambda scores, one, rival: scores.igd_plus(rival) - scores.igd_plus(one),
}


class Ranking:
    """Runs are paired, so a failed run drops its seed. `budget` is the note on what each run was given."""

    def __init__(self, results: Results, algorithms: Sequence[str], budget: str = "") -> None:
        self.algorithms, self.budget = algorithms, budget
        paired: dict[str, dict[str, list[Result]]] = {}
        for name, seed in dict.fromkeys((name, seed) for name, _, seed in results):
            if all((name, algorithm, seed) in results for algorithm in algorithms):
                for algorithm, runs in paired.setdefault(name, {one: [] for one in algorithms}).items():
                    runs.append(results[name, algorithm, seed])
        self.scores = {name: Scores(runs) for name, runs in paired.items()}

    def medians(self, title: str, measure: Callable[..., np.ndarray]) -> Table:
        rows = self._median_rows(measure, self.algorithms, "{:.3f}".format)
        return Table(title, ["instance", *self.algorithms], rows, [self.budget])

    def c_metric(self, subject: str) -> Table:
        letters = dict(zip([subject, *self._rivals(subject)], ascii_uppercase))
        pairs = [pair for rival in self._rivals(subject) for pair in ((subject, rival), (rival, subject))]
        key = ", ".join(f"{letter} is {algorithm}" for algorithm, letter in letters.items())
        notes = [f"C(A, B) is the share of B's plans that one of A's dominates. {key}.", self.budget]
        header = ["instance", *(f"C({letters[a]}, {letters[b]})" for a, b in pairs)]
        return Table("Median C-metric", header, self._median_rows(Scores.c_metric, pairs, percent), notes)

    def _median_rows(self, measure: Callable[..., np.ndarray], columns: Sequence, cell: Callable) -> list:
        medians = [[np.median(measure(one, column)) for column in columns] for one in self.scores.values()]
        rows = zip([*self.scores, "mean"], [*medians, np.mean(medians, axis=0)])
        return [(name, *map(cell, row)) for name, row in rows]

    def _rivals(self, subject: str) -> list[str]:
        return [algorithm for algorithm in self.algorithms if algorithm != subject]

    def significance(self, subject: str) -> Table:
        cases, scores = list(product(ADVANTAGES, self._rivals(subject))), self.scores.values()
        advantages = [[ADVANTAGES[name](one, subject, rival) for one in scores] for name, rival in cases]
        medians = np.array([[np.median(seeds) for seeds in case] for case in advantages])
        overall = holm([signed_rank_p(case) for case in medians])
        # Ten seeds give no p below 0.002, which Holm's rule over hundreds of tests could never accept.
        each = np.array([[signed_rank_p(seeds) for seeds in case] for case in advantages])
        clear = false_discovery_control(each.ravel()).reshape(each.shape) <= SIGNIFICANCE
        better, worse = (clear & (medians > TIE)).sum(1), (clear & (medians < -TIE)).sum(1)
        rows = [
            (f"{measure} against {rival}", f"{np.median(case):+z.3f}", f"{p:.2g}")
            + (int(wins), len(scores) - int(wins + losses), int(losses))
            for (measure, rival), case, p, wins, losses in zip(cases, medians, overall, better, worse)
        ]
        notes = [
            f"A positive advantage favours {subject}. p is from Wilcoxon's signed-rank test over the "
            f"instances' medians, with Holm's correction for the {len(cases)} rows. The last three columns "
            "count instances, by the same test over the seeds, at a false discovery rate of "
            f"{SIGNIFICANCE:.0%} among all those tests (Benjamini-Hochberg)."
        ]
        # The signed-rank test of n pairs gives no p below 2 ** (1 - n).
        if len(cases) * 2.0 ** (1 - len(scores)) > SIGNIFICANCE:
            notes.append(f"The instances are too few for any p to reach {SIGNIFICANCE:g}.")
        if 2.0 ** (1 - max(map(len, advantages[0]))) > SIGNIFICANCE:
            notes.append("The seeds are too few to decide any one instance.")
        header = ("measure", "median advantage", "p", "better", "undecided", "worse")
        return Table(f"{subject} against the others", header, rows, notes)

    def best_values(self) -> Table:
        rows, scores = [], self.scores.values()
        known = np.array([one.reference.min(0) for one in scores])
        for name in self.algorithms:
            least = np.array([np.median([front.min(0) for front in one.fronts[name]], 0) for one in scores])
            gaps = np.divide(least - known, least, out=np.zeros_like(least), where=least > 0)
            rows.append((name, *(percent(gap, 1) for gap in gaps.mean(0))))
        note = "How far the best of all runs is below a run's best: the mean of the instances' medians."
        return self._by_algorithm("Each objective's best (lower is better)", OBJECTIVES, rows, note)

    def _by_algorithm(self, title: str, header: Sequence[str], rows: list, note: str) -> Table:
        return Table(title, ["algorithm", *header], rows, [note, self.budget])

    def _moments(self) -> list[int]:
        first_run = next(iter(self.scores.values())).runs[self.algorithms[0]][0]
        return [generation for generation, _ in first_run["history"]]

    def levelling(self) -> Table:
        moments, rows = self._moments(), []
        shown = sorted({0, min(1, len(moments) - 1), len(moments) // 2, len(moments) - 1})
        for name in self.algorithms:
            curves = [np.median(one.curves(name, one.widest_scale()), 0) for one in self.scores.values()]
            gain = max((curve[-1] - curve[-2]) / (curve[-1] or 1.0) for curve in curves)
            rows.append((name, *(f"{value:.3f}" for value in np.mean(curves, 0)[shown]), percent(gain, 1)))
        header = [*(f"generation {moments[k]:,}" for k in shown), f"gained after {moments[-2]:,}"]
        note = (
            "The mean of the instances' medians, on a scale that takes in every front along the way. "
            "The last column is for the instance that gains most."
        )
        return self._by_algorithm("Hypervolume along the run", header, rows, note)

    def late_gains(self) -> Table:
        """The first random plans stretch the scale of `levelling`, which makes late gains look small."""
        moments, rows = self._moments(), []
        starts = sorted({(len(moments) - 1) // 2, len(moments) - 2})
        for name in self.algorithms:
            curves = np.array([np.median(one.curves(name), 0) for one in self.scores.values()])
            gains = (curves[:, -1] - curves[:, start] for start in starts)
            rows.append((name, *(f"{pick(gain):z.3f}" for gain in gains for pick in (np.mean, np.max))))
        header = [f"after {moments[start]:,}, {pick}" for start in starts for pick in ("mean", "most")]
        note = "What the instances' medians gain up to the end, on the narrower scale of the final fronts."
        return self._by_algorithm("Hypervolume gained late in the run", header, rows, note)

    def convergence(self, panel_of: Mapping[str, str]) -> Figure:
        """The median and the quartiles over the instances and seeds of each panel."""
        generations, titles = self._moments(), [*dict.fromkeys(panel_of[name] for name in self.scores)]
        rows, columns = (2, (len(titles) + 1) // 2) if len(titles) > 3 else (1, len(titles))
        figure = Figure(figsize=(max(6.0, 3.3 * columns), 2.2 + 1.6 * rows), layout="constrained")
        panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).T.ravel()
        for axes, title in zip(panels, titles):
            group = [one for name, one in self.scores.items() if panel_of[name] == title]
            for algorithm, colour, marker in zip(self.algorithms, cycle(COLOURS), cycle(MARKERS)):
                curves = [curve for one in group for curve in one.curves(algorithm)]
                low, median, high = np.quantile(curves, (0.25, 0.5, 0.75), axis=0)
                axes.plot(generations, median, color=colour, marker=marker, markersize=3.5)
                axes.fill_between(generations, low, high, color=colour, alpha=0.12, linewidth=0)
            axes.set_title(title, fontsize="medium")
            axes.grid(alpha=0.25)
        for axes in panels[len(titles) :]:
            axes.remove()
        figure.supxlabel("generation", fontsize="medium")
        figure.supylabel("hypervolume", fontsize="medium")
        across = 4 if len(self.algorithms) == 4 else 3
        figure.legend(panels[0].lines, self.algorithms, ncols=across, **LEGEND)
        return figure


def signed_rank_p(differences: np.ndarray) -> float:
    """Wilcoxon's two-sided test that paired differences centre on 0."""
    unequal = differences[np.abs(differences) > TIE]
    if not len(unequal):
        return 1.0
    # Left to choose, SciPy meets tied differences with a permutation test that is a thousand times slower.
    return float(np.asarray(wilcoxon(unequal, method="exact" if len(unequal) <= 50 else "auto"))[1])


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Holm's adjusted p-values, which bound the chance of any false finding among them."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)
