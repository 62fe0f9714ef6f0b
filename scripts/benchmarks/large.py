"""The heuristic at scale: its fronts, its deliveries, and how its time and memory grow."""

import time
from collections.abc import Sequence
from itertools import pairwise
from statistics import mean, median

import numpy as np

from ...analysis.indicators import best_gaps
from ...heuristics.candidate import Candidate
from ...heuristics.deliveries.workspace import solved
from ...heuristics.memetic.child import ChildTask
from ...heuristics.search import Search
from ...heuristics.search.ordering import in_map_order
from ...heuristics.warm_up import warm_up
from ...instances.generators.paper_recipe import generate_instance
from ...model.instance import Instance
from ...model.problem import problem_of
from ...model.run import Run as SolverRun
from ...model.settings import Settings
from ..studies.runs import Result
from ..studies.table import percent
from .command import run_python
from .protocol import Case, Context, Outcome, Run, Table
from .waiting import command_run

COMPARED = ("R-7-20-1000", "R-90-10-300", "R-14-50-5000")  # with a run of ten minutes
GROWTH = (("R-7-20-500", "R-7-20-5000"), ("R-7-20-500", "R-70-20-500"), ("R-36-10-300", "R-360-10-300"))
QUICK_GROWTH, GROWTH_ROUNDS = (("R-7-20-50", "R-70-20-50"),), 5
WEIGHTS = ((0.2, 0.6, 0.2), (0.3, 0.1, 0.6), (0.7, 0.1, 0.2))


def by_command(case: Case) -> Run:
    return command_run(case.instance, case.seconds, case.seed)


def for_ten_minutes(case: Case) -> Run | None:
    return by_command(case._replace(seconds=_long_limit(case))) if case.name in COMPARED else None


def _long_limit(case: Case) -> float:
    return 8.0 if case.quick else 600.0


def waits(context: Context, outcomes: Sequence[Outcome]) -> Table:
    rows = []
    for case, short, long in outcomes:
        for limit, result in ((case.seconds, short), (_long_limit(case), long)):
            if not result:
                continue
            gaps = [None] * 4
            if long and result is not long:
                ours, longest = np.array(result["values"]), np.array(long["values"])
                miss = (ours / np.maximum(longest[:, None], 1e-9)).max(2).min(1).max() - 1
                gaps = [*map(percent, best_gaps(ours, longest)), percent(miss)]
            figures = (round(result["waited"], 1), round(result["megabytes"]), round(result["silence"], 1))
            rows.append((case.name, limit, *figures, len(result["values"]), *gaps))
    header = ("instance", "limit (s)", "waited (s)", "peak MB", "longest silence (s)", "plans")
    note = (
        "The wait is for the whole command. A gap is of that objective's best to the longer run's. "
        "The worst miss is the share within which every plan of the longer run is matched."
    )
    gaps = ("time gap", "cost gap", "disutility gap", "worst miss")
    return Table("", (*header, *gaps), rows, [note])


def growth(context: Context) -> Table:
    """Time and memory for the same children, at ten times the points and ten times the periods."""
    shared = {"seed": context.seed, "rounds": 1 if context.quick else GROWTH_ROUNDS}
    runs = {
        (small, big): Run(big, measure_growth, {"small": small, "big": big, **shared})
        for small, big in (QUICK_GROWTH if context.quick else GROWTH)
    }
    rows = [(*pair, *growth_row(**found)) for pair, found in context.runner.results(runs).items()]
    times = ("from (s)", "to (s)", "ratio", "least", "most")
    header = ("from", "to", *times, "from (MB)", "to (MB)", "memory ratio")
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
    warm_up(problem_of(generate_instance(GROWTH[0][0])), SolverRun(settings))
    started = time.perf_counter()
    search = _search(instance, settings)
    for weights in WEIGHTS:
        _reworked(search, np.array(weights), seed)
    return time.perf_counter() - started


def gaps_of_deliveries(instance: Instance, seconds: float, seed: int) -> Result:
    """In the weighted sum that a plan was made for: first plans, reworked ones and mixes."""
    search, gaps, earlier = _search(instance, Settings("picea-g-td")), [], None
    allocator = search.memetic.allocator
    for weights in map(np.array, WEIGHTS):
        raw, plans = search.scale.raw(weights), _reworked(search, weights, seed)
        plans += search.memetic.work(ChildTask(raw, seed, 0.0, plans[-1], earlier)) if earlier else []
        earlier = plans[1]
        for plan in plans:
            flow = solved(allocator.network, plan.tours, allocator.order(raw, plan.quantity))
            gaps.append(float(raw @ plan.values / (raw @ allocator.candidate(plan.tours, flow).values) - 1))
    return {"largest gap": percent(max(gaps)), "mean gap": percent(mean(gaps)), "plans": len(gaps)}


def _search(instance: Instance, settings: Settings) -> Search:
    search = Search(problem_of(in_map_order(instance)), SolverRun(settings))
    search.scale.guess(search.problem)
    return search


def _reworked(search: Search, weights: np.ndarray, seed: int) -> list[Candidate]:
    """A first plan, and the same after a run through all its periods."""
    task = ChildTask(search.scale.raw(weights), seed, 1.5)
    first = search.memetic.work(task)[-1]
    return [first, search.memetic.work(task._replace(effort=3.0, first=first, every_period=True))[-1]]
