"""Indicators of repeated runs on one instance, and tests of whether algorithms differ in them."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.stats import wilcoxon

from ...analysis.indicators import c_metric, common_scale, hypervolume, igd_plus, non_dominated
from .runs import Result

# The measures run from 0 to 1. Two that are closer than this differ only by rounding.
TIE = 1e-6


class Scores:
    """`runs[algorithm]` holds a result for each seed, in one order. Each measure is an array over the seeds.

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

    def c_metric(self, algorithm: str, other: str) -> np.ndarray:
        return np.array([c_metric(*pair) for pair in zip(self.fronts[algorithm], self.fronts[other])])


def scores_by_instance(
    results: Mapping[tuple[str, str, int], Result], algorithms: Sequence[str]
) -> dict[str, Scores]:
    """From results by (instance, algorithm, seed). Runs are paired, so a failed run drops its seed."""
    seeds: dict[str, list[int]] = {}
    for name, seed in dict.fromkeys((name, seed) for name, _, seed in results):
        if all((name, algorithm, seed) in results for algorithm in algorithms):
            seeds.setdefault(name, []).append(seed)
    return {
        name: Scores(
            {algorithm: [results[name, algorithm, seed] for seed in whole] for algorithm in algorithms}
        )
        for name, whole in seeds.items()
    }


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
