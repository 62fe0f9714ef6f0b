"""How long a user waits for the real command, which is watched in a process of its own."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from ...analysis.front_sources import read_values
from ...analysis.indicators import best_gaps, least_matched
from ...api import read
from ...instances.writing import write_instance
from ...model.instance import Instance
from ...model.plan import OBJECTIVES
from ..outputs import NO_PLAN_YET
from ..studies.runner import Result
from ..studies.table import Row, percent
from .protocol import Context, File, Outcome

MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024  # in the unit of a resident size
REPEATS = 5
MAP, SITES, SCATTER_DEGREES = "osm/andorra.osm.pbf", 500, 0.001


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    longest_silence: float
    cpu_seconds: float


def run_python(*arguments: object, ctrl_c_after: float | None = None, **environment: str) -> Finished:
    """The Ctrl-C is sent as SIGTERM, which the command treats alike and which no shell ignores."""
    command, lines, times = [sys.executable, *map(str, arguments)], [], [time.perf_counter()]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=os.environ | environment
    ) as process:
        timer = threading.Timer(ctrl_c_after or 0, os.kill, [process.pid, signal.SIGTERM])
        if ctrl_c_after:
            timer.start()
        for line in process.stdout or ():
            lines.append(line)
            times.append(time.perf_counter())
        timer.cancel()
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter())
    # A crash has the same exit code as a stop without a plan.
    if status and not (ctrl_c_after and NO_PLAN_YET in "".join(lines)):
        raise RuntimeError(f"{' '.join(command[1:4])} failed: {''.join(lines)[-500:]}")
    megabytes, cpu = usage.ru_maxrss / MEGABYTE, usage.ru_utime + usage.ru_stime
    return Finished(times[-1] - times[0], megabytes, "".join(lines), float(np.diff(times).max()), cpu)


run_mmrlrp = partial(run_python, "-m", "mmrlrp")


def peak_megabytes() -> int | None:
    """Of this process, its earlier runs included."""
    if sys.platform == "win32":
        return None
    import resource

    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MEGABYTE)


def solve_by_command(instance: Instance, time_limit: float, seed: int, **more: float) -> Result:
    """The wait is for the whole command, with two workers. A run that had to compile is made again."""
    with TemporaryDirectory() as folder:
        write_instance(instance, source := Path(folder, "instance.json"))
        flags = ["--method=picea-g-td", f"--time-limit={time_limit}", f"--seed={seed}", "--workers=2"]
        solve = partial(run_mmrlrp, "solve", source, "--out", folder, *flags, ctrl_c_after=more.get("ctrl_c"))
        if "Compiling" in (finished := solve()).output:
            finished = solve()
        table = Path(folder, "front.csv")  # it is quicker to read than the routes
        values = read_values(table).tolist() if table.exists() else []
    waits = {"waited (s)": finished.seconds, "longest silence (s)": finished.longest_silence}
    return {"cells": waits | {"peak MB": round(finished.megabytes), "plans": len(values)}, "values": values}


def longer_run(instance: Instance, seed: int, longer: float = 0, **_: float) -> Result:
    return solve_by_command(instance, longer, seed) if longer else {}


def waits(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    """A gap is of that objective's best to that of a longer run, if there is one.

    The worst miss is the share within which every plan of that run is matched.
    """
    for outcome in (outcome for outcome in outcomes if outcome.ours):
        row = {**outcome.row(), **outcome.file.options, **outcome.ours["cells"]}
        if outcome.theirs:
            ours, longer = np.array(outcome.ours["values"]), np.array(outcome.theirs["values"])
            row |= {f"{name} gap": percent(gap) for name, gap in zip(OBJECTIVES, best_gaps(ours, longer))}
            row["worst miss"] = percent(least_matched(ours, longer, units=1e-9)[0])
        yield row


def time_the_start(instance: Instance, seed: int, compiling: bool, whole: bool = False) -> Row:
    """A start is the whole of `solve --generations 0`. Short waits are medians of five."""
    with TemporaryDirectory() as folder:
        start = partial(run_mmrlrp, "solve", instance.name, "--generations", 0, "--out", folder)
        row = {"--help (s)": median(run_mmrlrp("--help").seconds for _ in range(REPEATS))}
        row["a start (s)"] = median(start().seconds for _ in range(REPEATS))
        if whole:  # each in a new folder, or it would resume the last
            runs = (run_mmrlrp("solve", instance.name, "--out", Path(folder, str(k))) for k in range(REPEATS))
            row["with no flags (s)"] = median(run.seconds for run in runs)
        if compiling:
            first = start(NUMBA_CACHE_DIR=str(Path(folder, "kernels")))
            row |= {"with nothing compiled (s)": first.seconds, "its longest silence": first.longest_silence}
        return row


def andorra(context: Context) -> list[File]:
    def load(seed: int) -> Instance:
        from ...planning.roads.osm_file import read_map

        return sites_near(read_map(context.file(MAP)).positions, SITES, seed)

    return [File("andorra", load, {"osm": str(context.file(MAP))})]


def sites_near(nodes: np.ndarray, count: int, seed: int) -> Instance:
    rng = np.random.default_rng(seed)
    places = rng.choice(nodes, count) + rng.normal(0, SCATTER_DEGREES, (count, 2))
    depot, *points = ({"id": f"S{n}", "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(places.tolist()))
    data = {"periods": 1, "speed": 40, "cost_per_distance": 1, "shortage_penalty": 100}
    data |= {"vehicles": [{"id": "truck", "capacity": 100}]}
    data |= {"depots": [depot | {"rent": 0, "supply": [10 * count]}]}
    return read(data | {"points": [point | {"demand": [10]} for point in points]})


def time_the_roads(instance: Instance, osm: str, seed: int) -> Row:
    """The whole command, from its start to the JSON file. Sites lie about 100 m from random road nodes."""
    with TemporaryDirectory() as folder:
        write_instance(instance, source := Path(folder, "sites.json"))
        off_road = [f"--off-road={site.id}" for site in instance.sites]  # some lie by stray roads
        finished = run_mmrlrp("roads", source, "--osm", osm, "--out", Path(folder, "out.json"), *off_road)
        km = np.array(read(Path(folder, "out.json")).distances, float)
    row = {"wall (s)": finished.seconds, "CPU (s)": finished.cpu_seconds, "peak MB": finished.megabytes}
    return row | {"legs with no road": int(np.isnan(km).sum()), "mean km": km[km > 0].mean()}
