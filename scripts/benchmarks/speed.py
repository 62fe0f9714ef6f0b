"""The speed of the heuristic's parts and of the runner, and what patchwise deliveries give up for it."""

import time
import timeit
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory

import numpy as np

from ...heuristics.candidate import Candidate, to_periods
from ...heuristics.deliveries.flow import solved
from ...heuristics.memetic.child import ChildTask
from ...heuristics.paper_form.breeder import PaperBreeder
from ...heuristics.search import Search
from ...heuristics.search.ordering import in_map_order
from ...heuristics.warm_up import warm_up
from ...instances.generators.paper_recipe import generate_instance
from ...model.evaluator import Evaluator
from ...model.instance import Instance
from ...model.problem import problem_of
from ...model.run import Run
from ...model.settings import Settings
from ..studies.runner import Call, Runner
from ..studies.table import Row, percent
from ..studies.tasks import solve_for_values
from .waiting import run_python

WEIGHTS = ((0.2, 0.6, 0.2), (0.3, 0.1, 0.6), (0.7, 0.1, 0.2))
BATCH = 100


def growth(instance: Instance, smaller: str, repeats: int, seed: int) -> Row:
    """Setting up, and three plans each built and then reworked in every period. Memory is the process's.

    A shared machine's speed drifts, so each run is held against those of the smaller instance on either side.
    """
    runs = [
        run_python("-c", f"import {__name__} as m; print(m.time_children({name!r}, {seed}))")
        for name in [smaller, instance.name] * repeats + [smaller]
    ]
    return growth_row([float(run.output.split()[-1]) for run in runs], [run.megabytes for run in runs])


def growth_row(seconds: list[float], megabytes: list[float]) -> Row:
    small, big = seconds[::2], seconds[1::2]
    ratios = [taken / mean(beside) for taken, beside in zip(big, pairwise(small))]
    before, after = max(megabytes[::2]), max(megabytes[1::2])
    row = {"from (s)": median(small), "to (s)": median(big), "ratio": median(ratios)}
    row |= {"least": min(ratios), "most": max(ratios)}
    return row | {"from (MB)": before, "to (MB)": after, "memory ratio": after / before}


def time_children(name: str, seed: int) -> float:
    instance = generate_instance(name, seed=seed)
    warm_up(problem_of(generate_instance("R-7-20-500")), Run(Settings("picea-g-td")))
    started = time.perf_counter()
    search = _search(instance)
    for weights in WEIGHTS:
        _reworked(search, np.array(weights), seed)
    return time.perf_counter() - started


def gaps_of_deliveries(instance: Instance, seed: int) -> Row:
    """In the weighted sum that a plan was made for: first plans, reworked ones and mixes."""
    search, gaps, earlier = _search(instance), [], None
    allocator = search.memetic.allocator
    for weights in map(np.array, WEIGHTS):
        raw, plans = search.scale.raw(weights), _reworked(search, weights, seed)
        plans += search.memetic.work(ChildTask(raw, seed, 0.0, plans[-1], earlier)) if earlier else []
        earlier = plans[1]
        for plan in plans:
            flow = solved(allocator.network, plan.tours, allocator.request(raw, plan.quantity))
            gaps.append(float(raw @ plan.values / (raw @ allocator.candidate(plan.tours, flow).values) - 1))
    return {"largest gap": percent(max(gaps)), "mean gap": percent(mean(gaps)), "plans": len(gaps)}


def _search(instance: Instance) -> Search:
    search = Search(problem_of(in_map_order(instance)), Run(Settings("picea-g-td")))
    search.scale.guess(search.problem)
    return search


def _reworked(search: Search, weights: np.ndarray, seed: int) -> list[Candidate]:
    """A first plan, and the same after a run through all its periods."""
    task = ChildTask(search.scale.raw(weights), seed, 1.5)
    first = search.memetic.work(task)[-1]
    return [first, search.memetic.work(task._replace(effort=3.0, first=first, every_period=True))[-1]]


def time_the_evaluations(instance: Instance, seed: int) -> Row:
    """The plain evaluator is given the same random chromosomes, already decoded."""
    breeder, evaluator = PaperBreeder(problem_of(instance)), Evaluator(instance)
    genes = breeder.random_genes(BATCH, np.random.default_rng(seed))
    plans = [to_periods(instance, member) for member in breeder.founders(BATCH, np.random.default_rng(seed))]
    compiled = _plans_a_second(lambda: breeder.decode(genes))
    plain = _plans_a_second(lambda: list(map(evaluator.evaluate, plans)))
    return {"compiled": compiled, "plain": plain, "ratio": compiled / plain}


def _plans_a_second(evaluate_a_batch: Callable[[], object]) -> float:
    batches, seconds = timeit.Timer(evaluate_a_batch, timer=time.process_time).autorange()
    return BATCH * batches / seconds


def two_workers(instance: Instance, generations: int, repeats: int, seed: int) -> Row:
    """Both make the same children. They take turns, and each figure is the median of its runs."""

    def children_a_second(workers: int) -> float:
        result = solve_for_values(instance, workers=workers, generations=generations, seed=seed)
        return result["evaluations"] / result["seconds"]

    solve_for_values(instance, generations=0)  # compiling is left out
    one, two = np.array([[children_a_second(1), children_a_second(2)] for _ in range(repeats)]).T
    return {"one worker": median(one), "two": median(two), "speed-up": median(two / one)}


def local_workers(instance: Instance, repeats: int, seed: int) -> Row:
    """Runs of 200 generations in the paper's form, start-up included."""
    given, seconds = {"instance": instance, "local_search": False, "generations": 200}, []
    solve_for_values(instance, local_search=False, generations=1)  # compiling is left out
    for workers in (1, 2):
        with TemporaryDirectory() as folder:
            runner, started = Runner(Path(folder), workers), time.perf_counter()
            runner.results({k: Call(solve_for_values, given | {"seed": seed + k}) for k in range(repeats)})
            seconds.append(time.perf_counter() - started)
        if runner.failures:
            raise RuntimeError(runner.failures[0])
    return {"one worker (s)": seconds[0], "two (s)": seconds[1], "speed-up": seconds[0] / seconds[1]}
