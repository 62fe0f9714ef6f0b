"""The cheapest plan's cost, instance by instance, against a reference and against PyVRP."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.instance import Instance
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import solve_run, summary
from .peer import serve_everyone
from .protocol import Context, Run, Table

OURS, PEER = "ours", "PyVRP"
REACHED = 1e-5  # published costs are rounded


class Group(NamedTuple):
    """Instances that share a time limit and a mean."""

    instances: Mapping[str, Instance]
    seconds: float
    label: str = ""


def cost_table(
    context: Context,
    title: str,
    groups: Sequence[Group],
    best_known: Mapping[str, float] | None,
    with_peer: bool = False,
) -> Table:
    """Without `best_known`, a gap is to the better of the two solvers."""
    solvers = (OURS, PEER) if with_peer else (OURS,)
    groups = [group for group in groups if group.instances]
    runs = {
        (name, solver): _run(solver, instance, group.seconds, context.seed)
        for group in groups
        for name, instance in group.instances.items()
        for solver in solvers
    }
    results, rows, our_gaps = context.runner.results(runs), [], []
    for group in groups:
        compared = []
        for name in group.instances:
            if not any(found := [results.get((name, solver)) for solver in solvers]):
                continue
            costs = [result["values"][0][1] if result else None for result in found]
            reference = best_known[name] if best_known else min(cost for cost in costs if cost is not None)
            gaps = [None if cost is None else cost / reference - 1 for cost in costs]
            served = all(result and result["demand_met"][0] > 1 - 1e-9 for result in found)
            rows.append(
                (name, reference, *costs, *(gap if gap is None else percent(gap) for gap in gaps), served)
            )
            compared += [gaps] * (None not in gaps)
        rows += _summary_rows(group.label, compared)
        our_gaps += [gaps[0] for gaps in compared]
    reference_title = "best known" if best_known else "better of the two"
    notes = [
        f"We reach the {reference_title} on {sum(gap < REACHED for gap in our_gaps)} of {len(our_gaps)}."
    ]
    if len(results) < len(runs):
        notes.append("An instance on which a run gave no plan is left out of the mean and the largest gap.")
    limits = " and ".join(f"{group.seconds:g} s {group.label}".strip() for group in groups)
    gap_titles = ("our gap", "PyVRP's gap") if with_peer else ("gap",)
    header = ("instance", reference_title, *solvers, *gap_titles, "all served")
    return Table(f"{title}, on one core, {limits} for each run", header, rows, notes)


def _summary_rows(label: str, gaps: Sequence[Sequence[float]]) -> list[tuple]:
    columns = list(zip(*gaps))
    return [
        (f"{name} {label}".strip(), None, *[None] * len(columns), *(percent(of(c)) for c in columns), None)
        for name, of in (("mean", fmean), ("largest", max))
        if columns
    ]


def _run(solver: str, instance: Instance, seconds: float, seed: int) -> Run:
    if solver == OURS:
        return solve_run(instance, minimize="cost", time_limit=seconds, seed=seed)
    parameters = {"instance": instance, "seconds": seconds, "seed": seed}
    return Run(f"{instance.name}, PyVRP", solve_with_pyvrp, parameters, ("pyvrp",))


def solve_with_pyvrp(instance: Instance, seconds: float, seed: int) -> Result:
    """PyVRP's plan, judged by our evaluator."""
    plan = Evaluator(instance).plan([serve_everyone(instance, seconds, seed)])
    return summary(Front(instance, "pyvrp", [plan]))
