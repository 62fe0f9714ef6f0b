"""The heuristic's plans against best-known costs, exact fronts, its rivals' fronts, and its own."""

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean
from typing import Any

import numpy as np
from scipy.stats import sem

from ...analysis.front_sources import read_values
from ...analysis.indicators import (
    best_gaps,
    c_metric,
    common_scale,
    coverage,
    covering_resolution,
    hypervolume,
)
from ...api import compare, evaluate, read
from ...instances.generators.random_toy import in_other_units
from ...instances.library import library_front, library_names
from ...model.instance import Instance
from ...model.plan import OBJECTIVES
from ...model.problem import problem_of
from ..studies.runner import Result
from ..studies.table import Row, percent
from ..studies.tasks import solve_for_values, solved, summary
from .files import TESTS_DATA
from .protocol import Context, Outcome

REACHED = 1e-5  # published costs are rounded
ROUNDING = 1e-6  # a table of values has six decimals
MATCHED, SWEEP_SECONDS = 0.01, 300


def costs(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    """Where no cost is known, a gap is to the better solver. A file on which a run failed is in no mean."""
    with_peer = any(outcome.theirs for outcome in outcomes)
    headings = {"ours": "our gap", "PyVRP": "PyVRP's gap"} if with_peer else {"ours": "gap"}
    known = "best known" if all(file.best_known for file, *_ in outcomes) else "better of the two"
    groups: dict[str, list[Row]] = {}
    for outcome in outcomes:
        found = {solver: result for solver, result in zip(headings, (outcome.ours, outcome.theirs)) if result}
        cost = {solver: result["values"][0][1] for solver, result in found.items()}
        reference = outcome.file.best_known or min(cost.values())
        gaps = {headings[solver]: cost[solver] / reference - 1 for solver in cost}
        served = sum(result["demand_met"][0] > 1 - 1e-9 for result in found.values()) == len(headings)
        row = outcome.row() | {known: reference, **dict.fromkeys([*headings, *headings.values()])}
        yield row | cost | {key: percent(gap) for key, gap in gaps.items()} | {"all served": served}
        if len(found) == len(headings):
            groups.setdefault(outcome.file.group, []).append(gaps)
    figures = {
        "mean": lambda gaps: percent(fmean(gaps)),
        "largest": lambda gaps: percent(max(gaps)),
        "reached": lambda gaps: f"{sum(gap < REACHED for gap in gaps)} of {len(gaps)}",
    }
    for group, members in groups.items():
        for name, figure in figures.items():
            cells = {key: figure([gaps[key] for gaps in members]) for key in headings.values()}
            yield {"instance": f"{name} {group}".strip(), **cells}


def exact_front(instance: Instance, **budget: float) -> Result:
    """It takes nothing from the heuristic, and has a budget of its own."""
    if instance.name in library_names():
        return summary(library_front(instance.name)) | {"seconds": None}
    return solve_for_values(instance, method="exact", seeded=False, time_limit=SWEEP_SECONDS)


def exact_fronts(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    """An exact plan is matched if one of ours is within 1% of it in every objective.

    The largest gap is over the three objectives' optima.
    """
    for outcome in (outcome for outcome in outcomes if outcome.ours and outcome.theirs):
        file, _, ours, exact = outcome
        row = outcome.row() | {"exact plans": len(exact["values"]), "complete": exact["complete"]}
        row |= {"sweep (s)": exact["seconds"], **matches(ours["values"], exact["values"])}
        if (values := TESTS_DATA / f"{file.name}.values.csv").exists() and file.name.startswith("field-"):
            table = matches(exact["values"], read_values(values))
            row |= {"table's minima": table["optima reached"], "table's rows within": table["worst miss"]}
        yield row


def matches(ours: np.ndarray, exact: np.ndarray) -> Row:
    gaps = best_gaps(ours, exact)
    return {
        "matched": percent(coverage(ours, exact, MATCHED), 1),
        "worst miss": percent(covering_resolution(ours, exact)),
        "optima reached": f"{(gaps <= ROUNDING).sum()} of 3",
        "largest gap": percent(gaps.max(), 3),
    }


def against_library(instance: Instance, **budget: Any) -> Row:
    truth = library_front(instance.name)
    comparison = compare(truth, solved(truth.instance, **budget))
    exact, found = comparison.scores
    volume = hypervolume(truth, comparison.scale)  # `compare` would credit it with its tolerance.
    return {
        "exact IGD+": f"{exact.igd_plus:.6g}",
        "exact hypervolume": f"{volume:.6g}",
        "its lead": f"{volume - found.hypervolume:.6g}",
        "heuristic's IGD+": f"{found.igd_plus:.6g}",
        "its resolution": percent(found.resolution),
        "claims disproved": len(comparison.errors),
    }


def rival_fronts(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    """A plan is matched if one of the other front is at least as good in all three objectives."""
    for outcome in (outcome for outcome in outcomes if outcome.ours and outcome.theirs):
        a, b = outcome.ours["values"], outcome.theirs["values"]
        scale = common_scale(a, b)
        yield outcome.row() | {
            "our hypervolume": hypervolume(a, scale),
            "theirs": hypervolume(b, scale),
            "theirs matched": percent(coverage(a, b, 0.0), 1),
            "within 1%": percent(coverage(a, b, MATCHED), 1),
            "ours matched": percent(coverage(b, a, 0.0), 1),
            "C(ours, theirs)": c_metric(a, b),
            "C(theirs, ours)": c_metric(b, a),
            "our gaps to their bests": " ".join(percent(gap, 1) for gap in best_gaps(a, b)),
            "plans": f"{len(a)}, {len(b)}",
        }


def audit_clinics(instance: Instance, **budget: Any) -> Row:
    """Stops and broken rules are counted over all plans. Shares are of demand met, in the fairest plan."""
    front, owed = solved(instance, "auto", **budget), problem_of(instance).owed
    routes = [route for plan in front.plans for period in plan.periods for route in period.routes]
    met = np.minimum(owed, np.sum(evaluate(instance, front.pick("fairest")).delivered, axis=0))
    large = np.array([(point.name or "").startswith("Hospital") for point in instance.points])
    return {
        "plans": len(front.plans),
        "empty stops": sum(stop.quantity == 0 for route in routes for stop in route.stops),
        "rules broken": sum(len(evaluate(instance, plan).violations) for plan in front.plans),
        "hospitals' demand met": percent(met[large].sum() / owed[large].sum(), 1),
        "clinics'": percent(met[~large].sum() / owed[~large].sum(), 1),
        "least of a site": percent(min(met / owed), 1),
        "most of a site": percent(max(met / owed), 1),
    }


def change_of_bests(instance: Instance, change: str, repeats: int, generations: int, seed: int) -> Result:
    """The change in each objective's best, as a mean over seeds, with its standard error.

    The penalty goes from 1e4 to 1e9, with three times the usual supply.
    """

    def bests(instance: Instance, **options: Any) -> np.ndarray:
        fronts = (solved(instance, seed=seed + k, generations=generations, **options) for k in range(repeats))
        return np.array([np.min([plan.values for plan in front.plans], axis=0) for front in fronts])

    rows = []
    if change == "units":
        usual = bests(instance := instance.model_copy(update={"whole_units": False}))
        for kind, factor in product(("goods", "money", "time"), (1e6, 1e-6)):
            scale = np.where([kind == "time", kind == "money", False], factor, 1)
            other = bests(in_other_units(instance, **{kind: factor})) / scale
            rows.append({"change": f"{kind} x {factor:g}"} | _changes(usual, other))
    else:
        data = instance.to_dict()
        data["depots"] = [depot | {"supply": [3 * x for x in depot["supply"]]} for depot in data["depots"]]
        served = [read(data | {"shortage_penalty": penalty}) for penalty in (1e4, 1e9)]
        for aim, shown in ((None, ("time", "cost")), ("cost", ("cost",))):
            usual, other = (bests(one, minimize=aim) for one in served)
            rows.append({"change": f"penalty, {aim or 'whole front'}"} | _changes(usual, other, shown))
    return {"rows": rows}


def _changes(usual: np.ndarray, other: np.ndarray, objectives: Sequence[str] = OBJECTIVES) -> Row:
    return {
        name: f"{percent(b.mean() / a.mean() - 1)} ± {percent(np.hypot(sem(a), sem(b)) / a.mean())}"
        for name, a, b in zip(OBJECTIVES, usual.T, other.T)
        if name in objectives
    }
