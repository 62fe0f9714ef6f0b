"""The heuristic's plans against best-known costs, exact fronts, and the fronts of its rivals."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from ...analysis.front_sources import read_values
from ...analysis.indicators import (
    best_gaps,
    c_metric,
    common_scale,
    coverage,
    covering_resolution,
    hypervolume,
)
from ...api import evaluate, solve
from ...instances.library import library_front, library_names
from ...model.demand import total_owed
from ...model.instance import Instance
from ..studies.runs import MODEL_SOURCES, Result, Run
from ..studies.table import Table, percent
from ..studies.tasks import solve_run, summary, warm_up
from .files import TESTS_DATA
from .protocol import Case, Cells, Context, Outcome, table_of

REACHED = 1e-5  # published costs are rounded
ROUNDING = 1e-6  # a table of values has six decimals
MATCHED = 0.01
SWEEP_SECONDS = 300


def costs(context: Context, outcomes: Sequence[Outcome], with_peer: bool) -> Table:
    """Where no cost is known, a gap is to the better of the two solvers."""
    headings = {"ours": "our gap", "PyVRP": "PyVRP's gap"} if with_peer else {"ours": "gap"}
    known = "best known" if all(case.best_known for case, *_ in outcomes) else "better of the two"
    rows: list[Cells] = []
    groups: dict[str, list[dict[str, float]]] = {}
    for case, *results in outcomes:
        found = {solver: result for solver, result in zip(headings, results) if result}
        cost = {solver: result["values"][0][1] for solver, result in found.items()}
        reference = case.best_known or min(cost.values())
        gaps = {headings[solver]: cost[solver] / reference - 1 for solver in cost}
        served = sum(result["demand_met"][0] > 1 - 1e-9 for result in found.values()) == len(headings)
        row = {"instance": case.name, known: reference, **dict.fromkeys([*headings, *headings.values()])}
        rows.append(row | cost | {key: percent(gap) for key, gap in gaps.items()} | {"all served": served})
        if len(found) == len(headings):
            groups.setdefault(case.group, []).append(gaps)
    for group, members in groups.items():
        for name, of in (("mean", fmean), ("largest", max)):
            figures = {key: percent(of([gaps[key] for gaps in members])) for key in headings.values()}
            rows.append({"instance": f"{name} {group}".strip(), **figures})
    ours = [gaps[headings["ours"]] for members in groups.values() for gaps in members]
    notes = [f"We reach the {known} on {sum(gap < REACHED for gap in ours)} of {len(ours)}."]
    if len(ours) < len(outcomes):
        notes.append("An instance on which a run gave no plan is left out of the mean and the largest gap.")
    return table_of(rows, *notes)


def exact_sweep(case: Case) -> Run | None:
    """It takes nothing from the heuristic, and so outlives edits to it. The library's fronts need none."""
    if case.instance.name in library_names():
        return None
    sweep = solve_run(case.instance, "exact", seeded=False, time_limit=SWEEP_SECONDS)
    return replace(sweep, sources=MODEL_SOURCES)


def exact_fronts(context: Context, outcomes: Sequence[Outcome]) -> Table:
    rows = []
    for case, ours, exact in outcomes:
        name = case.instance.name
        if name in library_names():
            exact = summary(library_front(name))
            exact["seconds"] = None  # it was not swept here
        if not (ours and exact):
            continue
        row = {"instance": case.name, "exact plans": len(exact["values"]), "complete": exact["complete"]}
        row |= {"sweep (s)": exact["seconds"], **matches(ours["values"], exact["values"])}
        if (file := TESTS_DATA / f"{name}.values.csv").exists() and name.startswith("field-"):
            table = matches(exact["values"], read_values(file))
            row |= {"table's minima": table["optima reached"], "table's rows within": table["worst miss"]}
        rows.append(row)
    note = (
        f"An exact plan is matched if one of ours is within {MATCHED:.0%} of it in every objective. "
        "The largest gap is over the three objectives' optima."
    )
    return table_of(rows, note)


def matches(ours: np.ndarray, exact: np.ndarray) -> Cells:
    gaps = best_gaps(ours, exact)
    return {
        "matched": percent(coverage(ours, exact, MATCHED), 1),
        "worst miss": percent(covering_resolution(ours, exact)),
        "optima reached": f"{(gaps <= ROUNDING).sum()} of 3",
        "largest gap": percent(gaps.max(), 3),
    }


def rival_fronts(context: Context, outcomes: Sequence[Outcome]) -> Table:
    note = (
        "A plan is matched if one of the other front is at least as good in all three objectives. "
        "The gaps are of our best time, cost and disutility to theirs; below 0 is in our favour."
    )
    return table_of((_duel(*outcome) for outcome in outcomes if outcome.ours and outcome.theirs), note)


def _duel(case: Case, ours: Result, theirs: Result) -> Cells:
    a, b = ours["values"], theirs["values"]
    scale = common_scale(a, b)
    return {
        "instance": case.name,
        "our hypervolume": hypervolume(a, scale),
        "theirs": hypervolume(b, scale),
        "theirs matched": percent(coverage(a, b, 0.0), 1),
        "within 1%": percent(coverage(a, b, MATCHED), 1),
        "ours matched": percent(coverage(b, a, 0.0), 1),
        "C(ours, theirs)": c_metric(a, b),
        "C(theirs, ours)": c_metric(b, a),
        "gaps": " ".join(percent(gap, 1) for gap in best_gaps(a, b)),
        "plans": f"{len(a)}, {len(b)}",
        "seconds": f"{ours['seconds']:.1f}, {theirs['seconds']:.1f}",
    }


def audit_clinics(instance: Instance, seconds: float, seed: int) -> Result:
    """Stops and shifts are counted over all plans. Shares are of demand met, in the fairest plan."""
    warm_up()
    front = solve(instance, time_limit=seconds, seed=seed, workers=1)
    routes = [route for plan in front.plans for period in plan.periods for route in period.routes]
    faults = [fault for plan in front.plans for fault in evaluate(instance, plan).violations]
    owed = np.array([total_owed(point) for point in instance.points])
    met = np.minimum(owed, np.sum(evaluate(instance, front.pick("fairest")).delivered, axis=0))
    large = np.array([(point.name or "").startswith("Hospital") for point in instance.points])
    return {
        "plans": len(front.plans),
        "empty stops": sum(stop.quantity == 0 for route in routes for stop in route.stops),
        "shifts broken": sum("shift" in fault for fault in faults),
        "hospitals' demand met": percent(met[large].sum() / owed[large].sum(), 1),
        "clinics'": percent(met[~large].sum() / owed[~large].sum(), 1),
        "least of a site": percent(min(met / owed), 1),
        "most of a site": percent(max(met / owed), 1),
    }
