"""The heuristic at scale: its fronts, its deliveries, and how its time and memory grow."""

import time
from itertools import pairwise
from statistics import mean, median

import numpy as np

from ...analysis.indicators import best_gaps
from ...heuristics.candidate import Candidate
from ...heuristics.deliveries.workspace import solved
from ...heuristics.jit.warm_up import warm_up
from ...heuristics.memetic.child import ChildTask
from ...heuristics.ordering import in_map_order
from ...heuristics.search import Search
from ...instances.generators.paper_recipe import generate_instance
from ...model.arrays import to_arrays
from ...model.instance import Instance, parse_instance
from ...model.settings import Settings
from ..studies.runs import Result
from ..studies.table import percent
from .command import run_python
from .protocol import Context, Run, Table
from .waiting import command_run

UNDER_RULES = "-rules"
# The time limit, and whether a run of ten minutes is made to compare with
CASES = {
    "R-7-20-1000": (120, True),
    "R-90-10-300": (60, True),
    "R-14-50-5000": (60, True),
    "R-30-100-10000": (180, False),
    "R-7-20-1000" + UNDER_RULES: (60, False),
}
GROWTH = (("R-7-20-500", "R-7-20-5000"), ("R-7-20-500", "R-70-20-500"), ("R-36-10-300", "R-360-10-300"))
QUICK_GROWTH, GROWTH_ROUNDS = (("R-7-20-50", "R-70-20-50"),), 5
PATCHED = ("R-90-10-300", "C1-14-20-2000", "R-7-20-2000" + UNDER_RULES)
WEIGHTS = ((0.2, 0.6, 0.2), (0.3, 0.1, 0.6), (0.7, 0.1, 0.2))


def large_instance(name: str, seed: int = 0) -> Instance:
    """With the suffix -rules: visits as needed, stock, storage, and three trips in a shift."""
    instance = generate_instance(name.removesuffix(UNDER_RULES), seed=seed)
    if not name.endswith(UNDER_RULES):
        return instance
    data = instance.to_dict() | {"name": name, "visits": "as_needed", "carry_over": True}
    data["vehicles"][0] |= {"capacity": 120, "trips": 3, "shift": 10}
    for depot in data["depots"]:
        depot |= {"stock": depot["supply"][0], "holding_cost": 0.05, "reload_time": 0.5}
    for point in data["points"]:
        point["storage"] = 3 * point["demand"][0]
    return parse_instance(data)


def large(context: Context) -> Table:
    """Up to 10,000 points and 90 periods on two cores, against runs of ten minutes."""
    rows = []
    for name in context.instances([*CASES], quick=1):
        instance, (limit, compared) = large_instance(name, context.seed), CASES[name]
        limits = (context.seconds(limit, quick=4), *[8.0 if context.quick else 600.0] * compared)
        results = context.runner.results({each: command_run(instance, each, context.seed) for each in limits})
        for each, result in results.items():
            gaps = [None] * 4
            if each < max(results):
                ours, longest = np.array(result["values"]), np.array(results[max(results)]["values"])
                miss = (ours / np.maximum(longest[:, None], 1e-9)).max(2).min(1).max() - 1
                gaps = [*map(percent, best_gaps(ours, longest)), percent(miss)]
            figures = (round(result["waited"], 1), round(result["megabytes"]), round(result["silence"], 1))
            rows.append((name, each, *figures, len(result["values"]), *gaps))
    header = ("instance", "limit (s)", "waited (s)", "peak MB", "longest silence (s)", "plans")
    note = (
        "The wait is for the whole command. A gap is of that objective's best to the longer run's. "
        "The worst miss is the share within which every plan of the longer run is matched."
    )
    gaps = ("time gap", "cost gap", "disutility gap", "worst miss")
    return Table("Large instances with 2 workers", (*header, *gaps), rows, [note])


def growth(context: Context) -> Table:
    """Time and memory for the same children, at ten times the points and ten times the periods."""
    shared = {"seed": context.seed, "rounds": 1 if context.quick else GROWTH_ROUNDS}
    runs = {
        (small, big): Run(big, measure_growth, {"small": small, "big": big, **shared})
        for small, big in (QUICK_GROWTH if context.quick else GROWTH)
    }
    rows = [(*pair, *growth_row(**found)) for pair, found in context.runner.results(runs).items()]
    header = (
        "from",
        "to",
        "from (s)",
        "to (s)",
        "ratio",
        "least",
        "most",
        "from (MB)",
        "to (MB)",
        "memory ratio",
    )
    note = (
        "Setting up, and three plans each built and then reworked in every period. Times and their ratio are "
        "medians of the rounds. Memory is the process's."
    )
    return Table("Growth, on one core", header, rows, [note])


def measure_growth(small: str, big: str, seed: int, rounds: int) -> Result:
    """The two in turn, the small one first and last, since a shared machine's speed drifts."""
    runs = [
        run_python("-c", f"import {__name__} as m; print(m.time_children({name!r}, {seed}))")
        for name in [small, big] * rounds + [small]
    ]
    return {
        "seconds": [float(finished.output.split()[-1]) for finished in runs],
        "megabytes": [finished.megabytes for finished in runs],
    }


def growth_row(seconds: list[float], megabytes: list[float]) -> tuple[float, ...]:
    """Each run of the big instance is held against the runs of the small one on either side of it."""
    small, big = seconds[::2], seconds[1::2]
    ratios = [taken / mean(beside) for taken, beside in zip(big, pairwise(small))]
    before, after = max(megabytes[::2]), max(megabytes[1::2])
    return median(small), median(big), median(ratios), min(ratios), max(ratios), before, after, after / before


def time_children(name: str, seed: int) -> float:
    instance, settings = generate_instance(name, seed=seed), Settings("picea-g-td")
    warm_up(to_arrays(generate_instance(GROWTH[0][0])), settings)
    started = time.perf_counter()
    search = _search(instance, settings)
    for weights in WEIGHTS:
        _reworked(search, np.array(weights), seed)
    return time.perf_counter() - started


def deliveries(context: Context) -> Table:
    """Deliveries that were found patch by patch, against the exact flow on the same routes."""
    runs = {
        name: Run(
            name, gaps_of_deliveries, {"instance": large_instance(name, context.seed), "seed": context.seed}
        )
        for name in context.instances(PATCHED, quick=1)
    }
    rows = [
        (name, percent(max(found["gaps"])), percent(float(np.mean(found["gaps"]))), len(found["gaps"]))
        for name, found in context.runner.results(runs).items()
    ]
    note = "The gap is in the weighted sum that the plan was made for: first plans, reworked ones and mixes."
    return Table("Deliveries of large plans", ("instance", "largest gap", "mean gap", "plans"), rows, [note])


def gaps_of_deliveries(instance: Instance, seed: int) -> Result:
    search, gaps, earlier = _search(instance, Settings("picea-g-td")), [], None
    allocator = search.memetic.allocator
    for weights in map(np.array, WEIGHTS):
        raw, plans = search.scale.raw(weights), _reworked(search, weights, seed)
        plans += search.memetic.work(ChildTask(raw, seed, 0.0, plans[-1], earlier)) if earlier else []
        earlier = plans[1]
        for plan in plans:
            flow = solved(allocator.network, plan.tours, allocator.order(raw, plan.quantity))
            gaps.append(float(raw @ plan.values / (raw @ allocator.candidate(plan.tours, flow).values) - 1))
    return {"gaps": gaps}


def _search(instance: Instance, settings: Settings) -> Search:
    search = Search(to_arrays(in_map_order(instance)), settings, 1)
    search.scale.guess(search.data)
    return search


def _reworked(search: Search, weights: np.ndarray, seed: int) -> list[Candidate]:
    """A first plan, and the same after a run through all its periods."""
    task = ChildTask(search.scale.raw(weights), seed, 1.5)
    first = search.memetic.work(task)[-1]
    return [first, search.memetic.work(task._replace(effort=3.0, first=first, every_period=True))[-1]]


BENCHMARKS = {"large": large, "growth": growth, "deliveries": deliveries}
