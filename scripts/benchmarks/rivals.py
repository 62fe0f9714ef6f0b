"""The heuristic's fronts against those that a user could get another way, at equal time."""

from collections.abc import Callable, Sequence

import numpy as np

from ...analysis.indicators import best_gaps, c_metric, common_scale, coverage, hypervolume
from ...api import read
from ...model.instance import Instance
from ..studies.grid import ONE_OF_EACH_FAMILY
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import solve_run
from .practitioner import solve_like_a_practitioner
from .protocol import Context, Run, Table


def practitioner(context: Context) -> Table:
    """The front against PyVRP for each period over depot sets and fill levels."""
    seconds = context.seconds(30, quick=4)

    def rival(instance: Instance) -> Run:
        parameters = {"instance": instance, "seconds": seconds, "seed": context.seed}
        return Run(f"{instance.name}, practitioner", solve_like_a_practitioner, parameters, ("pyvrp",))

    rows = []
    for name, ours, theirs in _duels(context, ["wuhan", *ONE_OF_EACH_FAMILY], seconds, rival):
        a, b = ours["values"], theirs["values"]
        shares = coverage(a, b, 0.0), coverage(a, b, 0.01), coverage(b, a, 0.0)
        gaps = " ".join(percent(gap, 1) for gap in best_gaps(a, b))
        rows.append(
            (name, *_hypervolumes(a, b), *(percent(share, 1) for share in shares), gaps)
            + (f"{len(a)}, {len(b)}", f"{ours['seconds']:.1f}, {theirs['seconds']:.1f}")
        )
    header = ("instance", "our hypervolume", "theirs", "theirs matched", "within 1%", "ours matched")
    note = (
        "A plan is matched if one of the other front is at least as good in all three objectives. "
        "The gaps are of our best time, cost and disutility to theirs; below 0 is in our favour."
    )
    title = f"Against a practitioner's script, {seconds:g} s each on one core"
    return Table(title, (*header, "gaps", "plans", "seconds"), rows, [note])


def paper_form(context: Context) -> Table:
    """The default, memetic form against the paper's."""
    seconds = context.seconds(10)

    def rival(instance: Instance) -> Run:
        return solve_run(instance, local_search=False, time_limit=seconds, seed=context.seed)

    rows = []
    for name, ours, theirs in _duels(context, ONE_OF_EACH_FAMILY, seconds, rival):
        a, b = ours["values"], theirs["values"]
        rows.append((name, c_metric(a, b), c_metric(b, a), *_hypervolumes(a, b)))
    header = ("instance", "C(ours, paper's)", "C(paper's, ours)", "our hypervolume", "the paper's")
    return Table(f"Against the paper's form, {seconds:g} s each on one core", header, rows)


def _duels(
    context: Context, names: Sequence[str], seconds: float, rival: Callable[[Instance], Run]
) -> list[tuple[str, Result, Result]]:
    names, runs = context.instances(names), {}
    for name in names:
        instance = read(name) if name == "wuhan" else context.solomon(name)
        runs[name, "ours"] = solve_run(instance, time_limit=seconds, seed=context.seed)
        runs[name, "theirs"] = rival(instance)
    results = context.runner.results(runs)
    return [
        (name, results[name, "ours"], results[name, "theirs"])
        for name in names
        if (name, "ours") in results and (name, "theirs") in results
    ]


def _hypervolumes(*fronts: np.ndarray) -> list[float]:
    scale = common_scale(*fronts)
    return [hypervolume(front, scale) for front in fronts]


BENCHMARKS = {"practitioner": practitioner, "paper-form": paper_form}
