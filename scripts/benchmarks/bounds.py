"""How tight the lower bounds are, and that none exceeds a known optimum."""

import time
from collections.abc import Sequence
from statistics import fmean

from ...api import solve
from ...instances.library import library_front
from ...model.bounds.certificate import certified_details
from ...model.bounds.prove import prove_bounds, prove_front
from ...model.bounds.targets import relative_gap, usual_targets
from ...model.front import ALONE
from ...model.instance import Instance
from ...model.plan import OBJECTIVES
from ...model.run import Run as SolverRun
from ...model.settings import Settings, available_cores
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import warm_up
from .command import peak_megabytes
from .protocol import Case, Cells, Context, Outcome, Run, Table, table_of

RESOLUTIONS = {"wuhan": 0.02} | {f"{family}-3-5-50": 0.05 for family in ("C1", "C2", "R", "RC")}
# The search stops at its target, so a target above the optimum lets a false bound show.
HEADROOM = 1.01
SOLVING_SHARE = 0.1


def solve_and_bound(instance: Instance, seconds: float, seed: int) -> Result:
    warm_up()
    front = solve(instance, "picea-g-td", time_limit=seconds / 2, seed=seed, workers=1)
    targets, found = (
        usual_targets(front),
        prove_front(front, SolverRun(Settings(time_limit=seconds, resolution=0))),
    )
    proven = certified_details(front, found.values, found.empty_boxes).get("proven_resolution")
    gaps = [relative_gap(targets[weights], value) for weights, value, _ in found.bounds]
    return _gap_cells(gaps) | {"whole front": proven and percent(proven)}


def certifying(case: Case) -> Run:
    return case.run(solve_and_certify, resolution=RESOLUTIONS[case.name])


def solve_and_certify(instance: Instance, resolution: float, seconds: float, seed: int) -> Result:
    warm_up()
    cores = available_cores()
    front = solve(instance, "picea-g-td", time_limit=SOLVING_SHARE * seconds, seed=seed, workers=cores)
    started = time.monotonic()
    found = prove_front(front, SolverRun(Settings(time_limit=seconds, resolution=resolution, workers=cores)))
    proven = certified_details(front, found.values, found.empty_boxes).get("proven_resolution")
    return {
        "plans": len(front.plans),
        "asked for": percent(resolution),
        "proven": proven and percent(proven),
        "seconds": round(time.monotonic() - started),
        "cores": cores,
        "peak MB": peak_megabytes(),
    }


def below_known(case: Case) -> Run:
    """Below the best-known cost, or else below the best values of the library's front."""
    known = {ALONE[1]: case.best_known} if case.best_known else usual_targets(library_front(case.name))
    rows = [[*weights, value] for weights, value in known.items()]
    return Run(
        case.name, bound_known_values, {"instance": case.instance, "known": rows, "seconds": case.seconds}
    )


def bound_known_values(instance: Instance, known: list[list[float]], seconds: float) -> Result:
    """Each row of `known` holds three weights and their best value."""
    best = {(a, b, c): value for a, b, c, value in known}
    found = prove_bounds(
        instance,
        {weights: HEADROOM * value for weights, value in best.items()},
        SolverRun(Settings(time_limit=seconds)),
    )
    return {"gaps": [relative_gap(best[bound.weights], bound.value) for bound in found]}


def below_fronts(context: Context, outcomes: Sequence[Outcome]) -> Table:
    return table_of(
        {"instance": case.name, **_gap_cells(found["gaps"]), "all valid": min(found["gaps"]) >= 0}
        for case, found, _ in outcomes
    )


def below_costs(context: Context, outcomes: Sequence[Outcome]) -> Table:
    gaps, rows = [found["gaps"][0] for _, found, _ in outcomes], []
    for (case, *_), gap in zip(outcomes, gaps):
        best = case.best_known or 0
        rows.append((case.name, best, best * (1 - gap), percent(gap), gap >= 0))
    if gaps:
        rows.append(("mean", None, None, percent(fmean(gaps)), min(gaps) >= 0))
    return Table("", ("instance", "best known", "lower bound", "gap", "valid"), rows)


def _gap_cells(gaps: Sequence[float]) -> Cells:
    return dict(zip((*OBJECTIVES, "worst weighted sum"), map(percent, (*gaps[:3], max(gaps[3:])))))
