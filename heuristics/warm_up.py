"""Load the kernels before the clock starts, or compile them.

Compiling is left to other processes where it can be: two share the work, and this one stays free to show
progress and to answer Ctrl-C.
"""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numba.core import event

from ..model.instance import parse_instance
from ..model.problem import Problem, problem_of
from ..model.run import Run
from ..model.runtime.compiling import has_cache
from ..model.runtime.interpreter import start_python
from ..model.settings import NO_CAPS
from .algorithms.picea_g_td import pair_by_weights
from .archive import Archive, covers
from .candidate import Candidate, Mating
from .deliveries.allocator import Priced
from .deliveries.empty_stops import drop_empty_stops
from .deliveries.sweeps import is_large, unpriced
from .memetic.breeder import MemeticBreeder
from .memetic.child import ChildTask
from .paper_form.breeder import PaperBreeder
from .routing.anneal import anneal
from .routing.router import rules_of
from .search.pareto_local_search import MOST_POINTS, ParetoLocalSearch
from .tours import copied, empty_tours

SMALLEST_INSTANCE = {
    "periods": 1,
    "speed": 1,
    "cost_per_distance": 1,
    "shortage_penalty": 1,
    "vehicles": [{"id": "v", "capacity": 1}],
    "depots": [{"id": "d", "x": 0, "y": 0, "rent": 1, "supply": [1]}],
    "points": [{"id": "p", "x": 1, "y": 1, "demand": [1]}],
}
ANNOUNCEMENT = (
    "Compiling the heuristic. This takes about 15 seconds, once, and is not counted against the time limit."
)


class Needs(NamedTuple):
    """Which kernels a search calls."""

    local_search: bool
    rules: bool
    visits_vary: bool
    window: bool
    tiny: bool
    large: bool


class _NotCached(Exception):
    pass


class _Refuser(event.Listener):
    """Numba tells it of every thread's compiling, and it stops only that of its own."""

    def __init__(self) -> None:
        self.thread = threading.current_thread()

    def on_start(self, event: Any) -> None:
        if threading.current_thread() is self.thread:
            raise _NotCached

    def on_end(self, event: Any) -> None:
        """There is nothing to stop."""


def warm_up(problem: Problem, run: Run) -> None:
    """Only what a search needs. Loading counts against the run's time limit; compiling does not."""
    started, rules, improves = run.elapsed(), rules_of(problem), run.settings.local_search
    varies, tiny = bool(rules.optional_calls), problem.need.shape[1] <= MOST_POINTS
    window = improves and (varies or problem.min_met > 0)
    needs = Needs(improves, any(rules), varies, window, tiny, is_large(problem))
    with suppress(_NotCached), event.install_listener("numba:compile", _Refuser()):
        call_kernels(needs, "period", "window")
        return
    run.notice(ANNOUNCEMENT)
    if has_cache(anneal) and not getattr(sys, "frozen", False):
        shared = needs.window and run.settings.workers > 1
        _compile_elsewhere(needs, [["period"], ["window"]] if shared else [["period", "window"]], run)
    call_kernels(needs, "period", "window")
    run.discount(run.elapsed() - started)


def _compile_elsewhere(needs: Needs, shares: list[list[str]], run: Run) -> None:
    """Into the cache. Whatever fails there is compiled here afterwards."""
    code = (  # Numba's many objects are mostly not garbage, and freeing them at exit is slow
        f"import gc, json, os, sys; gc.disable(); import {__name__} as m; "
        "m.call_kernels(m.Needs(*json.loads(sys.argv[1])), *sys.argv[2:]); os._exit(0)"
    )
    started, processes = run.elapsed(), []
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    try:
        with suppress(OSError):
            for parts in shares:
                processes.append(start_python(code, json.dumps(needs), *parts, **quiet))
        while any(process.poll() is None for process in processes):
            if run.interrupted:
                raise KeyboardInterrupt
            run.progress(f"compiling, {run.elapsed() - started:.0f} s")
            time.sleep(0.1)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def call_kernels(needs: Needs, *parts: str) -> None:
    """On one point, under rules that call for the same kernels."""
    smallest = problem_of(parse_instance(SMALLEST_INSTANCE))
    problem = smallest._replace(as_needed=needs.visits_vary, trips=smallest.trips + needs.rules)
    if "period" in parts:
        _call_period_kernels(needs, problem)
    if "window" in parts and needs.window:
        memetic = MemeticBreeder(problem._replace(min_met=0.5), NO_CAPS, np.zeros(1, np.int64))
        tours, nothing = empty_tours(1, 1), np.zeros((1, 1))
        empty = Candidate(tours, nothing, nothing, np.zeros(3), True, False, 0.0)
        start = Priced(empty, unpriced(memetic.allocator.network, tours, nothing, nothing))
        assert memetic.windows
        memetic.windows.rework(start, ChildTask(np.ones(3), seed=0, effort=1), np.random.default_rng(0))


def _call_period_kernels(needs: Needs, problem: Problem) -> None:
    rng = np.random.default_rng(0)
    memetic = MemeticBreeder(problem, NO_CAPS, np.zeros(1, np.int64))
    if needs.local_search:
        plan = memetic.work(ChildTask(np.ones(3), seed=0, effort=1))[-1]
        if needs.tiny:
            ParetoLocalSearch(memetic.allocator, np.zeros(3)).round(Archive(1), [plan], rng)
        if needs.visits_vary:
            drop_empty_stops(problem, copied(plan.tours), plan.loads.copy())
    else:
        paper = PaperBreeder(problem)
        first, second = paper.founders(2, rng)
        plan = memetic.allocator.tidied(paper.children([Mating(first, second)], rng)[0])
    Archive(1).add([plan])
    covers(values := plan.values[None], values)
    pair_by_weights(values, values, np.zeros((1, 2), int), rng)
    if needs.large:
        memetic.allocator.sweeps(plan.tours, plan.quantity, plan.loads, np.ones(3)).fill([0])
