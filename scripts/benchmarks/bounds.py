"""How tight the lower bounds are, and that none exceeds a known optimum."""

import time
from statistics import fmean

from ...api import read, solve
from ...instances.library import library_front, library_names
from ...model.bounds.certificate import certified_details
from ...model.bounds.prove import prove_bounds, prove_front
from ...model.bounds.targets import relative_gap, usual_targets
from ...model.front import ALONE
from ...model.instance import Instance
from ...model.plan import OBJECTIVES, Values
from ...model.settings import available_cores
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import warm_up
from .command import peak_megabytes
from .protocol import Context, Run, Table, named_instance
from .published import best_known_costs

SIZES = ("wuhan", "C1-3-5-50", "clinics", "R-5-10-200", "R-7-20-1000")
RESOLUTIONS = {"wuhan": 0.02} | {f"{family}-3-5-50": 0.05 for family in ("C1", "C2", "R", "RC")}
# The search stops at its target, so a target above the optimum lets a false bound show.
HEADROOM = 1.01
SOLVING_SHARE = 0.1


def bounds(context: Context) -> Table:
    """The gaps that `bound` proves for the heuristic's front, from Wuhan to 1,000 points."""
    seconds, runs = context.seconds(60), {}
    for name in context.instances(SIZES):
        instance = named_instance(name, context.seed)
        runs[name] = Run(
            name, solve_and_bound, {"instance": instance, "seconds": seconds, "seed": context.seed}
        )
    rows = [
        (name, *map(percent, result["gaps"][:3]), percent(max(result["gaps"][3:])), percent(result["proven"]))
        for name, result in context.runner.results(runs).items()
    ]
    title = f"Proven gaps after {seconds / 2:g} s of solving and {seconds:g} s of bounding on one core"
    return Table(title, ("instance", *OBJECTIVES, "worst weighted sum", "whole front"), rows)


def certified_fronts(context: Context) -> Table:
    """How soon `bound` certifies the heuristic's whole front, on all cores."""
    seconds, runs = context.seconds(600), {}
    for name in context.instances([*RESOLUTIONS]):
        options = {"resolution": RESOLUTIONS[name], "seconds": seconds, "seed": context.seed}
        runs[name] = Run(name, solve_and_certify, {"instance": named_instance(name, context.seed)} | options)
    rows = [
        (name, run["plans"], percent(RESOLUTIONS[name]), percent(run["proven"]))
        + (run["seconds"], run["cores"], run["megabytes"])
        for name, run in context.runner.results(runs).items()
    ]
    title = f"Fronts from {SOLVING_SHARE * seconds:g} s of solving, after at most {seconds:g} s of bounding"
    return Table(title, ("instance", "plans", "asked for", "proven", "seconds", "cores", "peak MB"), rows)


def bounds_library(context: Context) -> Table:
    """Lower bounds against the library's exact fronts."""
    seconds, runs = context.seconds(10), {}
    for name in context.instances(library_names()):
        front = library_front(name)
        runs[name] = _against(front.instance, usual_targets(front), seconds)
    gaps = {name: result["gaps"] for name, result in context.runner.results(runs).items()}
    rows = [(name, *map(percent, row[:3]), percent(max(row[3:])), _valid(row)) for name, row in gaps.items()]
    header = ("instance", *OBJECTIVES, "worst weighted sum", "all valid")
    return Table(f"Bounds below the exact fronts' best values, at most {seconds:g} s each", header, rows)


def bounds_prodhon(context: Context) -> Table:
    """Lower bounds on cost against the best-known costs of Prodhon's instances."""
    best, seconds = best_known_costs(context.file("prodhon/best-known.csv")), context.seconds(8)
    runs = {
        name: _against(read(context.file(f"prodhon/{name}.dat")), {ALONE[1]: best[name]}, seconds)
        for name in context.instances([*best])
    }
    gaps = {name: result["gaps"][0] for name, result in context.runner.results(runs).items()}
    rows: list[tuple] = [
        (name, best[name], best[name] * (1 - gap), percent(gap), _valid([gap])) for name, gap in gaps.items()
    ]
    if gaps:
        rows.append(("mean", None, None, percent(fmean(gaps.values())), _valid([*gaps.values()])))
    header = ("instance", "best known", "lower bound", "gap", "valid")
    return Table(f"Bounds on Prodhon's instances, at most {seconds:g} s each on one core", header, rows)


def solve_and_bound(instance: Instance, seconds: float, seed: int) -> Result:
    warm_up("picea-g-td", True)
    front = solve(instance, "picea-g-td", time_limit=seconds / 2, seed=seed, workers=1)
    targets, found = usual_targets(front), prove_front(front, seconds)
    proven = certified_details(front, found.values, found.empty_boxes).get("proven_resolution")
    return {
        "gaps": [relative_gap(targets[weights], value) for weights, value, _ in found.bounds],
        "proven": proven,
    }


def solve_and_certify(instance: Instance, resolution: float, seconds: float, seed: int) -> Result:
    warm_up("picea-g-td", True)
    cores = available_cores()
    front = solve(instance, "picea-g-td", time_limit=SOLVING_SHARE * seconds, seed=seed, workers=cores)
    started = time.monotonic()
    found = prove_front(front, seconds, resolution, cores)
    proven = certified_details(front, found.values, found.empty_boxes).get("proven_resolution")
    return {
        "plans": len(front.plans),
        "proven": proven,
        "seconds": round(time.monotonic() - started),
        "cores": cores,
        "megabytes": peak_megabytes(),
    }


def bound_known_values(instance: Instance, known: list[list[float]], seconds: float) -> Result:
    """Each row of `known` holds three weights and their best value."""
    best = {(a, b, c): value for a, b, c, value in known}
    found = prove_bounds(instance, {weights: HEADROOM * value for weights, value in best.items()}, seconds)
    return {"gaps": [relative_gap(best[bound.weights], bound.value) for bound in found]}


def _against(instance: Instance, known: dict[Values, float], seconds: float) -> Run:
    rows = [[*weights, value] for weights, value in known.items()]
    return Run(instance.name, bound_known_values, {"instance": instance, "known": rows, "seconds": seconds})


def _valid(gaps: list[float]) -> bool:
    return min(gaps) >= 0


BENCHMARKS = {
    "bounds": bounds,
    "bounds-library": bounds_library,
    "bounds-prodhon": bounds_prodhon,
    "certified": certified_fronts,
}
