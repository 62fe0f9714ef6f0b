"""The exact method: its speed, its reach, and its agreement with brute force."""

import math
import time
from collections import defaultdict
from statistics import median
from typing import Any

from ...api import read, solve
from ...instances import TOYS
from ...instances.generators.random_toy import FEATURES, random_toy
from ...model.formulations.size import route_count
from ...model.instance import Instance
from ..studies.runs import Result
from ..studies.tasks import warm_up
from .command import peak_megabytes
from .protocol import Context, Run, Table

WORKERS = 2
RATIO_TO_SHOW = 10
# points, depots, periods
REACH = ((4, 2, 2), (6, 2, 2), (8, 2, 2), (8, 3, 3), (10, 2, 2), (10, 3, 5), (12, 2, 2), (14, 2, 2))
# size, resolution, seconds allowed
TARGETS = (((6, 2, 2), 0, 60), ((8, 3, 3), 0.01, 600), ((12, 3, 3), 0.03, 600))
SEEDS = 5
TRIALS, TRIALS_IN_A_RUN = 1_200, 20  # About one in six is refused for its magnitudes.
NEAR_TIES = 3_500  # Some have rules that `arcs` lacks, which leaves over 3,000 for both formulations.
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
    subjects = ("arcs", "routes", "highs", "brute force", "evaluator", "heuristic")
    rows = [(name, *map(run.get, subjects)) for name, run in context.runner.results(runs).items()]
    return Table("Solvers held against each other", ("instance", *subjects), rows)


def exact_targets(context: Context) -> Table:
    """Five seeded instances of each size: the entire front, and how long each resolution takes."""
    cases = {"x".join(map(str, size)): (size, resolution, limit) for size, resolution, limit in TARGETS}
    rows = []
    for name in context.instances([*cases], quick=1):
        size, resolution, limit = cases[name]
        seeds, limit = range(context.seed, context.seed + SEEDS), context.seconds(limit, quick=5)
        runs = {seed: _timed(random_toy(seed, *size), limit, resolution=resolution) for seed in seeds}
        if results := list(context.runner.results(runs).values()):
            seconds = [round(run["seconds"] - run.get("proof_seconds", 0.0), 1) for run in results]
            proven = max(math.inf if (r := run.get("proven_resolution")) is None else r for run in results)
            complete = f"{sum(run['complete'] for run in results)} of {len(results)}"
            memory = max(run["megabytes"] or 0 for run in results)
            each = ", ".join(map(str, seconds))
            rows.append((name, resolution, complete, median(seconds), max(seconds), each, proven, memory))
    header = ("resolution", "complete", "median s", "worst s", "each", "worst proven", "peak MB")
    note = "Seconds include the seeding, and end where the proofs of single plans begin."
    return Table(f"Seeded sweeps on {WORKERS} workers", ("points x depots x periods", *header), rows, [note])


def exact_differential(context: Context) -> Table:
    """Tiny instances of every magnitude, in every mode of the exact method, against brute force."""
    count, limit = 20 if context.quick else TRIALS, context.seconds(60, quick=60)
    runs = {
        first: Run(f"trials from {first}", _trials, {"first": first, "seconds": limit})
        for first in range(context.seed, context.seed + count, TRIALS_IN_A_RUN)
    }
    trials = [trial for run in context.runner.results(runs).values() for trial in run["trials"]]
    rows = []
    for outcome in sorted({outcome for _, outcome, _ in trials}):
        seeds, seconds = zip(*((seed, seconds) for seed, other, seconds in trials if other == outcome))
        rows.append((outcome, len(seeds), round(max(seconds), 1), ", ".join(map(str, seeds[:8]))))
    return Table(
        "The exact method against brute force", ("outcome", "trials", "slowest s", "first seeds"), rows
    )


def exact_ties(context: Context) -> Table:
    """Tiny instances with near ties, under each objective and in both formulations, against brute force."""
    count, limit = 20 if context.quick else NEAR_TIES, context.seconds(30, quick=30)
    runs = {
        first: Run(f"near ties from {first}", _near_ties, {"first": first, "seconds": limit})
        for first in range(context.seed, context.seed + count, TRIALS_IN_A_RUN)
    }
    seeds = defaultdict(list)
    for run in context.runner.results(runs).values():
        for seed, mode, outcome in run["trials"]:
            seeds[outcome, mode].append(seed)
    rows = [(*key, len(each), ", ".join(map(str, each[:8]))) for key, each in sorted(seeds.items())]
    return Table("Near ties against brute force", ("outcome", "mode", "trials", "first seeds"), rows)


def _near_ties(first: int, seconds: float) -> Result:
    from ...analysis.differential import near_tie_trials

    by_seed = {seed: near_tie_trials(seed, seconds) for seed in range(first, first + TRIALS_IN_A_RUN)}
    return {
        "trials": [(seed, mode, trial.outcome) for seed in by_seed for mode, trial in by_seed[seed].items()]
    }


def _trials(first: int, seconds: float) -> Result:
    from ...analysis.differential import trial

    trials = []
    for seed in range(first, first + TRIALS_IN_A_RUN):
        started = time.perf_counter()
        trials.append((seed, trial(seed, seconds).outcome, time.perf_counter() - started))
    return {"trials": trials}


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
        "megabytes": peak_megabytes(),
        "complete": front.complete,
        "proven": [plan.proven for plan in front.plans],
        "cost": min((round(plan.cost, 4) for plan in front.plans), default=None),
    }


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
    from ...api.method_choice import find_front

    return {subject: result for subject, result, _ in validate_instance(instance, seconds, find_front)}


BENCHMARKS = {
    "exact": exact,
    "exact-targets": exact_targets,
    "exact-reach": exact_reach,
    "exact-check": exact_check,
    "exact-differential": exact_differential,
    "exact-ties": exact_ties,
}
