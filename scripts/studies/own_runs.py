"""A run of a user's algorithm, in a process of its own: it may crash or hang, and its code may be new."""

import faulthandler
import json
import os
import pickle
import random
import re
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ...model.instance import Instance
from ...model.runtime.interpreter import with_our_import_path
from .own_code import OwnCode
from .runs import PACKAGE, SOLVER_SOURCES, Result, Run

SOURCES = (*SOLVER_SOURCES, "workbench/*.py", "scripts/studies/history.py")
GRACE, LEAST_GRACE = 0.1, 1.0  # of a time limit, and in seconds
# With a budget in evaluations, only a run that is far too slow counts as hanging.
SECONDS_TO_START, SECONDS_AN_EVALUATION = 300.0, 0.1


class AlgorithmFailed(Exception):
    pass


def own_run(instance: Instance, code: OwnCode, seed: int, **budget: float) -> Run:
    parameters = {"instance": instance, "code": code, "seed": seed, **budget}
    return Run(f"{instance.name}, {code.name}, seed {seed}", run_apart, parameters, sources=SOURCES)


def run_apart(**parameters: Any) -> Result:
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "run").write_bytes(pickle.dumps(parameters))
        command = [sys.executable, "-P", "-c", f"import {__name__} as runs; runs.main()", name]
        with subprocess.Popen(command, stdin=subprocess.PIPE, env=with_our_import_path()) as process:
            status = process.wait()
        if (folder / "outcome").exists():
            outcome = json.loads((folder / "outcome").read_text())
            if "error" in outcome:
                raise AlgorithmFailed(outcome["error"])
            return outcome
        if (folder / "stack").exists() and (stack := (folder / "stack").read_text(errors="replace")):
            frames = re.findall(r'File "(.*)", line (\d+)', stack)
            place = _place(parameters["code"], frames)
            raise AlgorithmFailed(f"it overran its budget and was stopped{place}")
        raise AlgorithmFailed(f"its process ended with status {status}")


def main() -> None:
    folder = Path(sys.argv.pop())
    parameters = pickle.loads((folder / "run").read_bytes())
    code: OwnCode = parameters.pop("code")
    threading.Thread(target=_end_with_parent, args=(os.dup(0),), daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # standard output is for the study's tables
    with (folder / "stack").open("w") as stack:

        def allow(seconds: float | None) -> None:
            # This watchdog needs no GIL, so it also ends a run that hangs in compiled code.
            faulthandler.cancel_dump_traceback_later()
            if seconds is not None:
                faulthandler.dump_traceback_later(min(seconds, 1e9), file=stack, exit=True)

        try:
            allow(SECONDS_TO_START)
            outcome = run_here(_imported(code, folder), allow=allow, **parameters)
        except BaseException as error:
            frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
            outcome = {"error": f"{type(error).__name__}: {error}{_place(code, frames[::-1])}"}
        allow(None)
    (folder / "outcome").write_text(json.dumps(outcome))
    sys.stdout.flush()
    os._exit(0)  # without waiting for threads that it left running


def run_here(
    algorithm: Callable[..., Any],
    instance: Instance,
    seed: int,
    generations: int | None = None,
    time_limit: float | None = None,
    allow: Callable[[float | None], None] = lambda seconds: None,
) -> Result:
    """`allow` is told how long the algorithm may take from now on, and None when it is not running."""
    from ...workbench import Workbench
    from ...workbench.encoding import decoded
    from .history import auditor, evaluations_in, moments

    allow(None)
    due = {} if generations is None else {evaluations_in(moment): moment for moment in moments(generations)}
    bench = Workbench(instance, evaluations=max(due, default=None), time_limit=time_limit, seed=seed)
    ledger = bench._ledger
    ledger.watch(due)
    if time_limit is None:
        seconds = SECONDS_TO_START + SECONDS_AN_EVALUATION * max(due)
    else:
        seconds = time_limit + max(LEAST_GRACE, GRACE * time_limit)

    def watched(bench: Workbench) -> Any:
        random.seed(seed)
        np.random.seed(seed)
        allow(seconds)
        try:
            return algorithm(bench)
        finally:
            allow(None)

    front = bench.run(watched)
    if not front.plans:
        raise AlgorithmFailed("it found no feasible plan")
    values = [plan.values for plan in front.plans]
    audited = auditor(instance, lambda found: decoded(instance, found.plan), ledger.units)
    history = []
    for evaluations, generation in due.items():
        members = None if generation == generations else ledger.snapshots[evaluations]
        history.append((generation, np.round(values if members is None else [*map(audited, members)], 3)))
    spent = {key: front.details[key] for key in ("evaluations", "seconds")} | {"assisted": ledger.assisted}
    return {"values": values, **spent, "history": [(moment, rows.tolist()) for moment, rows in history]}


def _imported(code: OwnCode, folder: Path) -> Callable[..., Any]:
    if code.module.partition(".")[0] in sys.modules:
        raise AlgorithmFailed(f"Python already has a module called {code.module}; rename yours")
    sys.path.insert(0, str(code.folder(folder / "code")))
    # Python would take bytecode for current if an edit kept the file's size and second.
    sys.dont_write_bytecode = True
    return getattr(import_module(code.module), code.function)


def _place(code: OwnCode, frames: list[Any]) -> str:
    """The innermost line of the user's own files."""
    for file, line in frames:
        path = Path(file)
        is_ours = path.parent in (PACKAGE / "workbench", Path(__file__).parent)
        for name in () if is_ours else code.files:
            if path.as_posix().endswith(f"/{name}"):
                return f" ({name}, line {line})"
    return ""


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(1)
