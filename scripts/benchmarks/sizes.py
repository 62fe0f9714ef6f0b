"""Every command and public function on a small input, and on inputs that are larger in one way each."""

import gc
import math
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ... import api
from ...analysis import indicators
from ...analysis.front_figure import as_png
from ...instances.generators.random_toy import random_toy
from ...instances.tables.files.csv_file import write_csv
from ...instances.writing import write_instance
from ...model.exact.custom import build_model, sweep_model, write_model
from ...model.instance import Instance
from ...workbench import Workbench
from ..studies.table import Row
from .protocol import Context, Outcome
from .report import dealt_front
from .waiting import run_mmrlrp

# The ways in which a job can grow.
POINTS, PERIODS, PLANS = ("points",), ("periods",), ("plans",)
INSTANCE, FRONT = POINTS + PERIODS, POINTS + PERIODS + PLANS
ROWS_FOR_A_PLAN, PERIODS_FOR_A_TOYS, PAIRS_FOR_A_POINT = 100, 12, 100

COMMANDS = {
    "template {out}.xlsx": (),
    "generate {name} --out {out}.json": INSTANCE,
    "convert {inputs}/instance.json {out}.xlsx": INSTANCE,
    "roads {inputs}/matrix.json --fill --out {out}.json": POINTS,
    "solve {inputs}/instance.json --generations 0 --minimize cost --workers 1 --out {out}": INSTANCE,
    "check {inputs}": FRONT,
    "report {inputs} --out {out}": FRONT,
    "sheets {inputs} --out {out}": FRONT,
    "simulate {inputs} --draws 100": FRONT,
    "compare {inputs} {inputs} --out {out}": FRONT,
    "replan {inputs} {inputs}/actuals.csv --generations 0 --minimize cost --workers 1 --out {out}": INSTANCE,
    "bound {inputs}/sixth --time-limit 1 --workers 1": INSTANCE,
    "validate {inputs}/toy.json --time-limit 1": PERIODS,
}
Jobs = dict[str, tuple[tuple[str, ...], Callable[[], object]]]


def time_the_jobs(instance: Instance, plans: int, repeats: int, seed: int, more: str = "") -> Row:
    """Seconds of CPU on one worker. A command's include its start; a function's are the least of its runs.

    Solvers make their first plans for the least cost, or have a time limit of 1 s. Simulations draw 100
    times. Indicators have 100 rows for each plan, a matrix has 100 entries for each point, `bound` has a
    sixth of the points, and the exact method has three points and a twelfth of the periods.
    """
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        jobs, seconds = function_jobs(instance, plans, seed, Path(folder)), {}
        for name, (ways, job) in jobs.items():
            if more in ("", *ways):
                seconds[name] = min(_cpu_seconds(job) for _ in range(repeats))
        for line, ways in COMMANDS.items():
            if more in ("", *ways):
                places = {
                    "name": instance.name,
                    "inputs": folder,
                    "out": Path(folder, name := line.split()[0]),
                }
                seconds[f"mmrlrp {name}"] = run_mmrlrp(
                    *(w.format(**places) for w in line.split())
                ).cpu_seconds
    return seconds


def _cpu_seconds(job: Callable[[], object]) -> float:
    gc.collect()  # so that no job pays for the one before it
    started = time.process_time()
    job()
    return time.process_time() - started


def function_jobs(instance: Instance, plans: int, seed: int, folder: Path) -> Jobs:
    """It also writes the commands' inputs."""
    front, toy = (
        dealt_front(instance, plans, seed),
        random_toy(seed, 3, 1, instance.periods // PERIODS_FOR_A_TOYS),
    )
    front.save(folder)
    sixth = dealt_front(
        api.generate(f"RC-{instance.periods}-10-{len(instance.points) // 6}", seed=seed), plans
    )
    sixth.save(folder / "sixth")
    plan, matrix = front.plans[0], _with_a_matrix(len(instance.points), seed)
    stops, as_dict = plan.to_frame(), plan.to_dict()
    files = {"instance.json": instance, "instance.xlsx": instance, "tables": instance}
    files |= {"matrix.json": matrix, "matrix-tables": matrix}
    for name, content in (files | {"toy.json": toy}).items():
        write_instance(content, folder / name)
    done = [(t + 1, p.id, p.demand[t], 0) for t in range(instance.periods // 2) for p in instance.points]
    write_csv(actuals := folder / "actuals.csv", [("period", "point", "demand", "delivered"), *done])
    first_plans = {"generations": 0, "minimize": "cost", "workers": 1}
    return {
        "generate": (INSTANCE, lambda: api.generate(instance.name, seed=seed)),
        **{
            f"read, {name}": (INSTANCE if content is instance else POINTS, partial(api.read, folder / name))
            for name, content in files.items()
        },
        "Instance.to_dict": (INSTANCE, instance.to_dict),
        "solve": (INSTANCE, lambda: api.solve(instance, **first_plans)),
        "replan": (INSTANCE, lambda: api.replan(front, actuals, **first_plans)),
        "bound": (INSTANCE, lambda: api.bound(sixth, time_limit=1, workers=1)),
        "evaluate, a Plan": (INSTANCE, lambda: api.evaluate(instance, plan)),
        "evaluate, a dict": (INSTANCE, lambda: api.evaluate(instance, as_dict)),
        "evaluate, a table": (INSTANCE, lambda: api.evaluate(instance, stops)),
        "simulate": (INSTANCE, lambda: api.simulate(front, draws=100)),
        "Plan.to_dict, to_frame": (INSTANCE, lambda: (plan.to_dict(), plan.to_frame())),
        "Front.save": (FRONT, lambda: front.save(folder / "saved")),
        "read_front": (FRONT, lambda: api.read_front(folder)),
        "Front.to_frame, plot": (PLANS, lambda: (front.to_frame(), as_png(front.plot()))),
        "Front.plot_plan": (INSTANCE, lambda: as_png(front.plot_plan(period=1))),
        "compare": (FRONT, lambda: api.compare(front, replace(front))),
        "indicators, all eight": (PLANS, lambda: _indicators(ROWS_FOR_A_PLAN * plans, seed)),
        "Workbench and its tools": (INSTANCE, lambda: _workbench(instance, plan)),
        "validate": (PERIODS, lambda: api.validate(toy, time_limit=1)),
        "build_model, write_model": (PERIODS, lambda: write_model(build_model(toy), folder / "model.lp")),
        "sweep_model": (PERIODS, lambda: sweep_model(build_model(toy), time_limit=1)),
    }


def _with_a_matrix(points: int, seed: int) -> Instance:
    """The depot has no road to a tenth of the sites."""
    instance = api.generate(f"R-1-1-{math.isqrt(PAIRS_FOR_A_POINT * points)}", seed=seed)
    places = np.array([complex(site.x or 0, site.y or 0) for site in instance.sites])
    rows = abs(places[:, None] - places).round(2).astype(object)
    rows[0, 1::10] = None
    return api.read(instance.to_dict() | {"distances": rows.tolist()})


def _indicators(rows: int, seed: int) -> None:
    """Of two fronts on one plane, so that no row dominates another."""
    one, other = 1 + np.random.default_rng(seed).dirichlet(np.ones(3), (2, rows))
    scale = indicators.common_scale(one, other)
    indicators.non_dominated(one, other)
    indicators.hypervolume(one, scale)
    indicators.igd_plus(one, other, scale)
    indicators.additive_epsilon(one, other, scale)
    indicators.c_metric(one, other)
    indicators.coverage(one, other, 0.01)
    indicators.covering_resolution(one, other)


def _workbench(instance: Instance, plan: api.Plan) -> None:
    def algorithm(bench: Workbench) -> None:
        weights, scored = 1 / bench.scale, bench.evaluate(bench.encode(plan))
        bench.decode(bench.improve(bench.deliver(scored.plans, weights).plans, weights, 1).plans)

    Workbench(instance).run(algorithm)


def against_the_small(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    """Each larger input is 30 times the small one, so above a ratio of 30 the time outgrows the job."""
    columns = {outcome.file.options.get("more", ""): outcome.ours for outcome in outcomes}
    small = columns.pop("", {})
    for job in dict.fromkeys(job for column in (small, *columns.values()) for job in column):
        large = {f"30 x the {more}": column.get(job) for more, column in columns.items()}
        worst = max(filter(None, large.values()), default=None)
        ratio = round(worst / small[job], 1) if worst and small.get(job) else None
        yield {"job": job, "small": small.get(job), **large, "worst ratio": ratio}
