"""What is proven: the exact method's speed and agreement with brute force, the library, and the bounds."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import fmean, median
from typing import Any

from ...analysis.differential import near_tie_trials, trial
from ...analysis.indicators import covering_resolution
from ...api import bound, validate
from ...instances.library import library_front, library_names, write_library_entry
from ...model.bounds.prove import prove_bounds
from ...model.bounds.targets import relative_gap, usual_targets
from ...model.exact.solve import solve_exact
from ...model.formulations.size import route_count
from ...model.front import ALONE, front_to_dict
from ...model.front.reading import parse_front
from ...model.front.resolution import stated_units
from ...model.instance import Instance
from ...model.plan import OBJECTIVES
from ...model.run import Run
from ...model.settings import Settings
from ..studies.runner import Result
from ..studies.table import Row, percent
from ..studies.tasks import solved, warm_up
from .protocol import Context, Outcome
from .waiting import peak_megabytes

# The search for a bound stops at its target, so a target above the optimum lets a false bound show.
HEADROOM = 1.01


def timed_sweep(instance: Instance, **options: Any) -> Row:
    """Seconds include the seeding. A front is complete before the proofs of single plans begin.

    Peak memory counts the process's earlier runs too.
    """
    warm_up("exact", True)
    started = time.perf_counter()
    front = solved(instance, "exact", workers=2, **options)
    seconds = time.perf_counter() - started
    return {
        "complete": front.complete,
        "resolution proven": front.details.get("proven_resolution"),
        "plans": len(front.plans),
        "proven": sum(plan.proven for plan in front.plans),
        "proofs from (s)": seconds - front.details.get("proof_seconds", 0.0),
        "all done (s)": seconds,
        "peak MB": peak_megabytes(),
        "least cost": min((plan.cost for plan in front.plans), default=None),
    }


def over_seeds(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    for file, group in groupby(outcomes, lambda outcome: outcome.file):
        runs = [outcome.ours for outcome in group]
        seconds = [run["proofs from (s)"] for run in runs]
        yield {
            "points x depots x periods": file.name,
            "resolution": file.options["resolution"],
            "complete": f"{sum(run['complete'] for run in runs)} of {len(runs)}",
            "median s": median(seconds),
            "worst s": max(seconds),
            "worst proven": max(math.inf if (r := run["resolution proven"]) is None else r for run in runs),
            "peak MB": max(run["peak MB"] or 0 for run in runs),
        }


def verdicts(instance: Instance, time_limit: float, seed: int) -> Row:
    table = validate(instance, time_limit=time_limit)
    return dict(zip(table["subject"], table["result"]))


def against_brute_force(near_ties: bool, time_limit: float, seed: int) -> Result:
    started = time.perf_counter()
    trials = near_tie_trials(seed, time_limit) if near_ties else {"drawn": trial(seed, time_limit)}
    return {
        "modes": {mode: one.outcome for mode, one in trials.items()},
        "seconds": time.perf_counter() - started,
    }


def by_outcome(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    """The slowest is of a seed's instance, in all its modes."""
    alike = defaultdict(list)
    for _, seed, ours, _ in outcomes:
        for mode, outcome in ours["modes"].items():
            alike[outcome, mode].append((str(seed), ours["seconds"]))
    for (outcome, mode), trials in sorted(alike.items()):
        seeds, seconds = zip(*trials)
        row = {"outcome": outcome, "mode": mode, "trials": len(seeds), "slowest s": max(seconds)}
        yield row | {"first seeds": ", ".join(seeds[:8])}


def entire_front(instance: Instance, **budget: Any) -> Result:
    front = solve_exact(instance, Run(Settings(resolution=0, prove_all=True, **budget)))
    if not front.complete:
        raise RuntimeError(f"proven only to resolution {front.details['proven_resolution']}")
    return front_to_dict(front)


def rebuilt_library(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    for outcome in outcomes:
        write_library_entry(front := parse_front(outcome.ours), context.out / "library")
        row = outcome.row() | {"routes": route_count(front.instance), "plans": len(front.plans)}
        row |= {"proven": sum(plan.proven for plan in front.plans), "segments": len(front.segments)}
        if front.instance.name in library_names():
            bundled, units = library_front(front.instance.name), stated_units(front.details)
            misses = covering_resolution(front, bundled, units), covering_resolution(bundled, front, units)
            row["difference from bundled"] = percent(max(misses))
        yield row | {"seconds": front.details["seconds"]}


def solve_and_bound(
    instance: Instance,
    time_limit: float,
    seed: int,
    solving: float,
    workers: int | None,
    resolution: float = 0,
) -> Row:
    front = solved(instance, time_limit=solving * time_limit, seed=seed, workers=workers)
    targets, started = usual_targets(front), time.perf_counter()
    front = bound(front, time_limit=time_limit, resolution=resolution, workers=workers)
    spent = {"seconds": time.perf_counter() - started, "peak MB": peak_megabytes()}
    gaps = [relative_gap(targets[found.weights], found.value) for found in front.bounds]
    proven = front.details.get("proven_resolution")
    return {"plans": len(front.plans), **_gap_cells(gaps), "whole front": proven and percent(proven), **spent}


def bound_known_values(instance: Instance, time_limit: float, seed: int, cost: float | None = None) -> Row:
    best = {ALONE[1]: cost} if cost else usual_targets(library_front(instance.name))
    targets = {weights: HEADROOM * value for weights, value in best.items()}
    found = prove_bounds(instance, targets, Run(Settings(time_limit=time_limit)))
    return {"gaps": [relative_gap(best[weights], value) for weights, value, _ in found]}


def below_known(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    """A bound is valid if it is not above the known value."""
    for outcome in outcomes:
        gaps, best = outcome.ours["gaps"], outcome.file.best_known
        cost = {"best known": best, "lower bound": best and best * (1 - gaps[0]), "gap": percent(gaps[0])}
        yield outcome.row() | (cost if best else _gap_cells(gaps)) | {"valid": min(gaps) >= 0}
    if gaps := [ours["gaps"][0] for file, _, ours, _ in outcomes if file.best_known]:
        yield {"instance": "mean", "gap": percent(fmean(gaps)), "valid": min(gaps) >= 0}


def _gap_cells(gaps: Sequence[float]) -> Row:
    return dict(zip((*OBJECTIVES, "worst weighted sum"), map(percent, (*gaps[:3], max(gaps[3:])))))
