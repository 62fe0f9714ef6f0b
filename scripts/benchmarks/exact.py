"""The exact method: its speed, its reach, its agreement with brute force, and the library that it builds."""

import sys
import time
from typing import Any

from ...analysis.indicators import covering_resolution
from ...api import read, solve
from ...instances.library import library_front, library_instances, library_names, write_library_entry
from ...instances.random_toy import FEATURES, random_toy
from ...model.exact.solve import solve_exact
from ...model.formulations.size import route_count
from ...model.front import Front, front_to_dict
from ...model.front_reader import parse_front
from ...model.instance import Instance
from ...model.settings import Settings
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import warm_up
from ..validate import TOYS
from .protocol import Context, Run, Table

WORKERS = 2
RATIO_TO_SHOW = 10
# points, depots, periods
REACH = ((4, 2, 2), (6, 2, 2), (8, 2, 2), (8, 3, 3), (10, 2, 2), (10, 3, 5), (12, 2, 2), (14, 2, 2))
SWEEP_COLUMNS = ("complete", "resolution proven", "plans", "proven", "seconds", "of them on proofs", "CPU s")


def exact(context: Context) -> Table:
    """Whole fronts of the toys by both formulations, and the proof of E-n13-k4's optimum."""
    cases: dict[str, tuple[str, dict[str, Any]]] = {
        "plain, routes, unseeded": ("plain", {"seeded": False}),
        "plain, arcs, unseeded": ("plain", {"seeded": False, "formulation": "arcs"}),
        "six": ("six", {}),
        "eight, resolution 0.05": ("eight", {"resolution": 0.05}),
    }
    if context.data:
        cases["E-n13-k4, least cost"] = (str(context.file("cvrp/E-n13-k4.vrp")), {"minimize": "cost"})
    limit = context.seconds(600, quick=60)
    runs = {
        name: _timed(read(cases[name][0]), limit, **cases[name][1]) for name in context.instances([*cases])
    }
    results = context.runner.results(runs)
    if "six" in results:
        limit = round(RATIO_TO_SHOW * results["six"]["seconds"] + 0.5)
        slow = _timed(read("six"), limit, seeded=False, formulation="arcs")
        results |= context.runner.results({f"six, arcs, unseeded, {limit} s allowed": slow})
    rows = [(name, *_sweep_cells(run), run["megabytes"], run["cost"]) for name, run in results.items()]
    note = "A front is complete before the proofs begin. Peak memory counts the process's earlier runs too."
    return Table(f"Exact, {WORKERS} workers", ("run", *SWEEP_COLUMNS, "peak MB", "least cost"), rows, [note])


def exact_reach(context: Context) -> Table:
    """The resolution that a seeded sweep proves in a fixed time, as instances grow."""
    toys = {"x".join(map(str, size)): random_toy(0, *size) for size in REACH}
    limit = context.seconds(60, quick=5)
    results = context.runner.results({name: _timed(toys[name], limit) for name in context.instances([*toys])})
    rows = [(name, route_count(toys[name]), *_sweep_cells(run)) for name, run in results.items()]
    title = f"Sweeps toward resolution 0.01, {limit:g} s on {WORKERS} workers"
    return Table(title, ("points x depots x periods", "routes", *SWEEP_COLUMNS), rows)


def exact_check(context: Context) -> Table:
    """The verdicts of `validate` on the toys and on seeded instances with every awkward feature."""
    toys = {name: read(name) for name in TOYS}
    for seed in range(len(FEATURES)):
        features = [FEATURES[(seed + step) % len(FEATURES)] for step in (0, 2, 5)]
        toys[", ".join(features)] = random_toy(seed, 3, gamma=(0, 0.3, 1)[seed % 3], features=features)
    limit = context.seconds(120, quick=60)
    runs = {
        name: Run(name, _verdicts, {"instance": toys[name], "seconds": limit})
        for name in context.instances([*toys])
    }
    subjects = ("arcs", "routes", "brute force", "evaluator", "heuristic")
    rows = [(name, *map(run.get, subjects)) for name, run in context.runner.results(runs).items()]
    return Table("Solvers held against each other", ("instance", *subjects), rows)


def library(context: Context) -> Table:
    """Rebuild the library into OUT/library, unseeded, and hold it against the bundled one."""
    instances, limit = {toy.name: toy for toy in library_instances()}, context.seconds(1800, quick=60)
    runs = {
        name: Run(name, _proven_front, {"instance": instances[name], "seconds": limit})
        for name in context.instances([*instances])
    }
    rows = []
    for name, result in context.runner.results(runs).items():
        front = parse_front(result)
        write_library_entry(front, context.out / "library")
        proven, seconds = sum(plan.proven for plan in front.plans), front.details["seconds"]
        rows.append(
            (name, route_count(front.instance), len(front.plans), proven, seconds, _difference(front))
        )
    note = "Two complete fronts differ by at most the resolution, 1%."
    header = ("instance", "routes", "plans", "proven", "seconds", "difference from bundled")
    return Table("The library, rebuilt on one core", header, rows, [note])


def _timed(instance: Instance, time_limit: float, **options: Any) -> Run:
    return Run(
        f"{instance.name} {options}", _measure, {"instance": instance, "time_limit": time_limit, **options}
    )


def _measure(instance: Instance, **options: Any) -> Result:
    warm_up()
    started, cpu_started = time.perf_counter(), time.process_time()
    front = solve(instance, "exact", workers=WORKERS, **options)
    if front.details.get("stopped") == "Ctrl-C":
        raise RuntimeError("interrupted")
    return front.details | {
        "seconds": time.perf_counter() - started,
        "cpu": time.process_time() - cpu_started,
        "megabytes": _peak_megabytes(),
        "complete": front.complete,
        "proven": [plan.proven for plan in front.plans],
        "cost": min((round(plan.cost, 4) for plan in front.plans), default=None),
    }


def _peak_megabytes() -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def _sweep_cells(run: Result) -> tuple[object, ...]:
    resolution = run.get("proven_resolution")
    seconds = (round(run.get(key, 0.0), 1) for key in ("seconds", "proof_seconds", "cpu"))
    return (
        run["complete"],
        resolution and round(resolution, 3),
        len(run["proven"]),
        sum(run["proven"]),
        *seconds,
    )


def _verdicts(instance: Instance, seconds: float) -> Result:
    from ...analysis.validation import validate_instance

    return {subject: result for subject, result, _ in validate_instance(instance, seconds)}


def _proven_front(instance: Instance, seconds: float) -> Result:
    front = solve_exact(instance, Settings(time_limit=seconds), prove_all=True)
    if stopped := front.details.get("stopped"):
        raise RuntimeError(f"stopped by {stopped}")
    return front_to_dict(front)


def _difference(front: Front) -> str | None:
    if front.instance.name not in library_names():
        return None
    ours, bundled = (
        [plan.values for plan in each.plans] for each in (front, library_front(front.instance.name))
    )
    return percent(max(covering_resolution(ours, bundled), covering_resolution(bundled, ours)))


BENCHMARKS = {"exact": exact, "exact-reach": exact_reach, "exact-check": exact_check, "library": library}
