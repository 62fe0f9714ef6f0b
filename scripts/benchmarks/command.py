"""Runs the real command in a process of its own, and watches it as a user would."""

import csv
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...model.plan import OBJECTIVES
from ..outputs import NO_PLAN_YET


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    longest_silence: float
    cpu_seconds: float


def run_mmrlrp(*arguments: object, ctrl_c_after: float | None = None, **environment: str) -> Finished:
    return run_python("-m", "mmrlrp", *arguments, ctrl_c_after=ctrl_c_after, **environment)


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
    megabytes, cpu = _megabytes(usage.ru_maxrss), usage.ru_utime + usage.ru_stime
    return Finished(times[-1] - times[0], megabytes, "".join(lines), float(np.diff(times).max()), cpu)


def peak_megabytes() -> int | None:
    """Of this process, its earlier runs included."""
    if sys.platform == "win32":
        return None
    import resource

    return round(_megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))


def _megabytes(resident_size: int) -> float:
    """macOS counts it in bytes, and Linux in units of 1,024."""
    return resident_size * (1 if sys.platform == "darwin" else 1024) / 1e6


def written_values(folder: Path) -> list[list[float]]:
    """From front.csv, which is quicker to read than the routes."""
    with (folder / "front.csv").open() as file:
        return [[float(row[name]) for name in OBJECTIVES] for row in csv.DictReader(file)]
