"""What local search and the "-td" mating each contribute, at equal time."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

from .grid import origin, study_instance
from .runner import Runner
from .scores import Scores, holm, scores_by_instance, signed_rank_p
from .table import Table, percent
from .tasks import solve_run

VARIANTS = {
    "neither": ("picea-g", False),
    "-td": ("picea-g-td", False),
    "local search": ("picea-g", True),
    "both": ("picea-g-td", True),
}
# Each ingredient, with the variants that have and lack it.
CONTRASTS = {
    "local search, without -td": ("local search", "neither"),
    "local search, with -td": ("both", "-td"),
    "-td, without local search": ("-td", "neither"),
    "-td, with local search": ("both", "local search"),
}


def ablate(
    runner: Runner, names: Sequence[str], data: Path | None, seeds: int, seconds: float
) -> dict[str, Table]:
    instances = {name: study_instance(name, data) for name in names}
    runs = {
        (name, variant, seed): solve_run(
            instances[name], method, local_search=search, time_limit=seconds, seed=seed
        )
        for seed, name, (variant, (method, search)) in product(range(seeds), names, VARIANTS.items())
    }
    scores = scores_by_instance(runner.results(runs), list(VARIANTS))
    if not scores:
        return {}
    rows = [
        (name, *(f"{np.median(one.hypervolume(variant)):.3f}" for variant in VARIANTS))
        for name, one in scores.items()
    ]
    budget = f"{seeds} seeds, {seconds:g} s a run on one core. {origin(data)}"
    return {
        "ablation": Table(
            "Median hypervolume of PICEA-g with each ingredient", ["instance", *VARIANTS], rows, [budget]
        ),
        "contributions": _contributions(list(scores.values())),
    }


def _contributions(scores: list[Scores]) -> Table:
    gains = [
        np.concatenate([one.hypervolume(having) - one.hypervolume(lacking) for one in scores])
        for having, lacking in CONTRASTS.values()
    ]
    rows = []
    for (ingredient, pair), gain, p in zip(CONTRASTS.items(), gains, holm(list(map(signed_rank_p, gains)))):
        shares = [np.concatenate([one.c_metric(*order) for one in scores]) for order in (pair, pair[::-1])]
        medians = (percent(float(np.median(share)), 1) for share in shares)
        rows.append((ingredient, f"{np.median(gain):+z.3f}", f"{p:.2g}", *medians))
    header = ("ingredient", "hypervolume gained", "p", "C(with, without)", "C(without, with)")
    note = (
        f"Medians of {len(gains[0])} pairs of runs; p by Wilcoxon's signed-rank test with Holm's correction."
    )
    return Table("What each ingredient contributes", header, rows, [note])
