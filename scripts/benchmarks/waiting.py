"""How long a user waits for the real command, and how much memory it takes."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple

from ...analysis.indicators import best_gaps
from ...api import read_front
from ...instances.generator import generate_instance
from ...model.instance import Instance
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import summary, warm_up
from .protocol import Context, Run, Table

LARGE = "R-7-20-1000"
THOUSAND_CUSTOMERS = "solomon/R1_10_1.txt"
REPEATS = 5


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def large(context: Context) -> Table:
    """1,000 points on two cores: the first front, convergence and peak memory."""
    instance = generate_instance(LARGE, context.file(THOUSAND_CUSTOMERS))
    seconds = context.seconds(120, quick=8)
    limits = (seconds / 10, seconds, 5 * seconds)
    results = context.runner.results({limit: _command_run(instance, limit, context.seed) for limit in limits})
    longest = results[max(results)]["values"] if results else []
    rows = [
        (limit, result["waited"], result["megabytes"], result["generations"], len(result["values"]))
        + tuple(map(percent, best_gaps(result["values"], longest)))
        for limit, result in results.items()
    ]
    header = ("time limit", "waited (s)", "peak MB", "generations", "plans", "time", "cost", "disutility")
    note = (
        "The wait is for the whole command, with its start and its files. "
        "The last three columns are the gap of each objective's best to the longest run's."
    )
    return Table(f"{LARGE} with 2 workers", header, rows, [note])


def start_up(context: Context) -> Table:
    """--help, the first compilation, later starts, and the overrun of a time limit."""
    limit = context.seconds(10)
    instance = generate_instance("C1-3-5-50")
    results = context.runner.results(
        {
            "starts": Run("starts", time_the_starts, {"compiling": not context.quick}),
            "limit": _command_run(instance, limit, context.seed),
        }
    )
    rows = list(results.get("starts", {}).items())
    if limited := results.get("limit"):
        rows.append((f"{instance.name}, --time-limit {limit:g}: the solver", limited["seconds"]))
        rows.append((f"{instance.name}, --time-limit {limit:g}: the whole command", limited["waited"]))
    note = f"A start is the whole of `solve plain --generations 0`. Short waits are medians of {REPEATS}."
    return Table("Start-up", ("what", "seconds"), rows, [note])


def time_the_starts(compiling: bool) -> Result:
    warm_up()
    with TemporaryDirectory() as folder:
        start = ("solve", "plain", "--method", "picea-g-td", "--out", folder)
        figures = {
            "--help": median(_mmrlrp("--help").seconds for _ in range(REPEATS)),
            "a later start": median(_mmrlrp(*start, "--generations", 0).seconds for _ in range(REPEATS)),
        }
        if not compiling:
            return figures
        first = _mmrlrp(*start, "--time-limit", 1, NUMBA_CACHE_DIR=str(Path(folder, "empty cache")))
        return figures | {
            "the first run ever, --time-limit 1: the whole command": first.seconds,
            "of that, counted against the limit": read_front(folder).details["seconds"],
            "the compilation was announced": "Compiling" in first.output,
        }


def _command_run(instance: Instance, limit: float, seed: int) -> Run:
    parameters = {"instance": instance, "limit": limit, "seed": seed}
    return Run(f"{instance.name}, {limit:g} s", solve_by_command, parameters)


def solve_by_command(instance: Instance, limit: float, seed: int) -> Result:
    warm_up()
    with TemporaryDirectory() as folder:
        file = Path(folder, "instance.json")
        file.write_text(json.dumps(instance.to_dict()))
        flags = ("--method", "picea-g-td", "--time-limit", limit, "--seed", seed, "--workers", 2)
        finished = _mmrlrp("solve", file, "--out", folder, *flags)
        return summary(read_front(folder)) | {"waited": finished.seconds, "megabytes": finished.megabytes}


def _mmrlrp(*arguments: object, **environment: str) -> Finished:
    command = [sys.executable, "-m", "mmrlrp", *map(str, arguments)]
    started = time.perf_counter()
    with (
        TemporaryFile("w+") as log,
        subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | environment) as process,
    ):
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        log.seek(0)
        output = log.read()
    if status:
        raise RuntimeError(f"mmrlrp {arguments[0]} failed: {output[-500:]}")
    return Finished(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, output)


BENCHMARKS = {"large": large, "start-up": start_up}
