"""How long a user waits for the real command."""

from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from ...instances.writing import write_instance
from ...model.instance import Instance
from ..studies.runs import Result
from .command import run_mmrlrp, written_values
from .files import named_instance
from .protocol import Context, Run, Table

REPEATS = 5
# An instance, its time limit, and when Ctrl-C comes instead. A limit of 1 s shows the wait for a first plan.
STOPS = (
    ("wuhan", 3, None),
    ("clinics", 10, None),
    ("R-7-20-1000", 10, None),
    ("R-366-10-819", 1, None),
    ("R-30-100-10000", 1, None),
    ("R-30-100-10000", 30, None),
    ("R-7-20-1000", 600, 10),
    ("R-14-50-5000", 600, 20),
    ("R-30-100-10000", 600, 45),
)


def stopping(context: Context) -> Table:
    """How closely a time limit holds, how soon a first plan is out, and how soon Ctrl-C ends a run."""
    names, runs = context.instances([*dict.fromkeys(name for name, *_ in STOPS)], quick=1), {}
    for name, limit, ctrl_c in (case for case in STOPS if case[0] in names):
        instance = named_instance(name)
        runs[name, limit, ctrl_c] = command_run(instance, limit, context.seed, ctrl_c)
    rows = [
        (name, "Ctrl-C" if ctrl_c else "time limit", ctrl_c or limit)
        + (round(result["waited"], 1), round(result["silence"], 1), len(result["values"]))
        for (name, limit, ctrl_c), result in context.runner.results(runs).items()
    ]
    header = ("instance", "stopped by", "at (s)", "ended at (s)", "longest silence (s)", "plans")
    return Table("Stopping the whole command, with 2 workers", header, rows)


def start_up(context: Context) -> Table:
    """--help, a start with the kernels cached, and the first compilation."""
    results = context.runner.results({0: Run("starts", time_the_starts, {"compiling": not context.quick})})
    note = f"A start is the whole of `solve --generations 0`. Short waits are medians of {REPEATS}."
    return Table("Start-up", ("what", "seconds"), list(results.get(0, {}).items()), [note])


def time_the_starts(compiling: bool) -> Result:
    with TemporaryDirectory() as folder:
        flags = ("--generations", 0, "--out", folder)
        figures = {
            "--help": median(run_mmrlrp("--help").seconds for _ in range(REPEATS)),
            "a start on plain": median(run_mmrlrp("solve", "plain", *flags).seconds for _ in range(REPEATS)),
        }
        for name in ("plain", "clinics") * compiling:
            first = run_mmrlrp("solve", name, *flags, NUMBA_CACHE_DIR=str(Path(folder, name)))
            figures[f"a start on {name} with nothing compiled"] = first.seconds
            figures[f"its longest silence ({name})"] = first.longest_silence
        return figures


def command_run(instance: Instance, limit: float, seed: int, ctrl_c_after: float | None = None) -> Run:
    parameters = {"instance": instance, "limit": limit, "seed": seed, "ctrl_c_after": ctrl_c_after}
    return Run(f"{instance.name}, {ctrl_c_after or limit:g} s", solve_by_command, parameters)


def solve_by_command(instance: Instance, limit: float, seed: int, ctrl_c_after: float | None) -> Result:
    """A run that had to compile is made again."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_instance(instance, folder / "instance.json")
        flags = ("--method", "picea-g-td", "--time-limit", limit, "--seed", seed, "--workers", 2)
        solve = partial(run_mmrlrp, "solve", folder / "instance.json", "--out", folder, *flags)
        if "Compiling" in (finished := solve(ctrl_c_after=ctrl_c_after)).output:
            finished = solve(ctrl_c_after=ctrl_c_after)
        figures = {
            "waited": finished.seconds,
            "megabytes": finished.megabytes,
            "silence": finished.longest_silence,
        }
        return figures | {"values": written_values(folder) if (folder / "front.csv").exists() else []}
