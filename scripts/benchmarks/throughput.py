"""How fast plans are evaluated, and what a second worker adds to a study."""

import time
import timeit
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...heuristics.candidate import to_periods
from ...heuristics.paper_form.breeder import PaperBreeder
from ...heuristics.prepared import prepare
from ...instances.generators.paper_recipe import generate_instance
from ...model.evaluator import Evaluator
from ...model.instance import Instance
from ...model.problem import problem_of
from ..studies.runner import Runner
from ..studies.runs import Result
from ..studies.tasks import solve_run, warm_up
from .protocol import Context, Table

BATCH = 100


def time_the_evaluations(instance: Instance, seconds: float, seed: int) -> Result:
    """The plain evaluator is given the same random chromosomes, already decoded."""
    breeder, evaluator = PaperBreeder(prepare(problem_of(instance))), Evaluator(instance)
    genes = breeder.random_genes(BATCH, np.random.default_rng(seed))
    plans = [to_periods(instance, member) for member in breeder.founders(BATCH, np.random.default_rng(seed))]
    compiled = _plans_a_second(lambda: breeder.decode(genes))
    plain = _plans_a_second(lambda: list(map(evaluator.evaluate, plans)))
    return {"compiled": compiled, "plain": plain, "ratio": compiled / plain}


def _plans_a_second(evaluate_a_batch: Callable[[], object]) -> float:
    batches, seconds = timeit.Timer(evaluate_a_batch, timer=time.process_time).autorange()
    return BATCH * batches / seconds


def local_workers(context: Context) -> Table:
    """A study on two local workers against one."""
    warm_up(local_search=False)
    instance, count = generate_instance("C1-3-5-50"), 4 if context.quick else 24
    runs = {
        seed: solve_run(instance, local_search=False, generations=200, seed=seed) for seed in range(count)
    }
    seconds = {}
    for workers in (1, 2):
        with TemporaryDirectory() as folder:
            started = time.perf_counter()
            Runner(Path(folder), workers, failures=context.runner.failures).results(runs)
            seconds[workers] = time.perf_counter() - started
    rows = [(workers, taken, seconds[1] / taken) for workers, taken in seconds.items()]
    note = f"{count} runs of 200 generations in the paper's form on {instance.name}, start-up included."
    return Table("The runner's local workers", ("workers", "seconds", "speed-up"), rows, [note])
