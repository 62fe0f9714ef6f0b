"""A user's algorithm in a study. Its source is read here without being run, and travels with each run.

A run has a process of its own: it may crash or hang, and its code may be new.
"""

import ast
import faulthandler
import json
import os
import pickle
import random
import re
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import decode_source, find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.runtime.interpreter import start_python
from ...workbench import Workbench
from ...workbench.encoding import decoded
from .runner import PACKAGE, Result, digest, end_with_parent
from .tasks import auditor, evaluations_in, moments

MOST_BYTES = 20_000_000
MOST_ALGORITHMS = 21  # the tables name each by a letter
GRACE, LEAST_GRACE = 0.1, 1.0  # of a time limit, and in seconds
# With a budget in evaluations, only a run that is far too slow counts as hanging.
SECONDS_TO_START, SECONDS_AN_EVALUATION = 300.0, 0.1


class AlgorithmFailed(Exception):
    pass


class OwnCode(NamedTuple):
    module: str
    function: str
    root: str  # the folder to import it from
    files: dict[str, str]  # by their paths within that folder

    @property
    def name(self) -> str:
        return f"{self.module}:{self.function}"

    def fingerprint(self) -> str:
        return digest(self.files)

    def imported(self, spare: Path) -> Callable[..., Any]:
        """From its own folder if this machine has the same code there, so that it finds its data."""
        if self.module.partition(".")[0] in sys.modules:
            raise AlgorithmFailed(f"Python already has a module called {self.module}; rename yours")
        folder = spare
        with suppress(OSError, ValueError, SyntaxError):
            if all(_text(Path(self.root, name)) == text for name, text in self.files.items()):
                folder = self.root
        for name, text in self.files.items() if folder == spare else ():
            (spare / name).parent.mkdir(parents=True, exist_ok=True)
            (spare / name).write_text(text, "utf-8")
        sys.path.insert(0, str(folder))
        # Python would take bytecode for current if an edit kept the file's size and second.
        sys.dont_write_bytecode = True
        return getattr(import_module(self.module), self.function)

    def place(self, stack: str, innermost: int) -> str:
        """The innermost line of the user's own files in a printed stack: the first (0) or the last (-1)."""
        places = [
            f" ({name}, line {line})"
            for file, line in re.findall(r'File "(.*)", line (\d+)', stack)
            for name in self.files
            if Path(file).as_posix().endswith(f"/{name}")
            and Path(file).parent not in (PACKAGE / "workbench", Path(__file__).parent)
        ]
        return places[innermost] if places else ""


def read_algorithms(references: Sequence[str]) -> list[OwnCode]:
    found: dict[str, OwnCode] = {}
    for reference in references:
        try:
            code = _read(reference)
        except (OSError, ValueError, SyntaxError) as error:
            raise InputError(f"cannot be read: {error}", f"--with {reference}") from None
        except InputError as error:
            raise InputError(error.problems, f"--with {reference}") from None
        if found.setdefault(code.name, code) != code:
            raise InputError(f"two algorithms are called {code.name}; rename one file", "--with")
    if len(found) > MOST_ALGORITHMS:
        raise InputError(f"a study takes at most {MOST_ALGORITHMS} algorithms of your own", "--with")
    return list(found.values())


def _read(reference: str) -> OwnCode:
    place, _, function = reference.rpartition(":")
    is_file = place.endswith(".py")
    if not (function.isidentifier() and (is_file or all(part.isidentifier() for part in place.split(".")))):
        raise InputError("must be MODULE:FUNCTION or FILE.py:FUNCTION")
    start = Path(place).expanduser().absolute() if is_file else _located(place.partition(".")[0])
    module, root = start.stem if is_file else place, start.parent
    if is_file and "." in module:
        raise InputError("Python cannot import a file with a dot in its name")
    files = _with_imports(start)
    path = module.replace(".", "/")
    if (source := files.get(f"{path}.py", files.get(f"{path}/__init__.py"))) is None:
        raise InputError(f"there is no Python file for the module {module}")
    ast.parse(source, f"{path}.py")
    if not re.search(rf"\b{function}\b|import \*", source):
        raise InputError(f"{module} has no function {function}")
    return OwnCode(module, function, str(root), files)


def _located(name: str) -> Path:
    spec = PathFinder.find_spec(name, [str(Path.cwd()), *sys.path]) or find_spec(name)
    if spec and spec.submodule_search_locations:
        return Path(next(iter(spec.submodule_search_locations))).absolute()
    if spec and spec.origin and spec.origin.endswith(".py"):
        return Path(spec.origin).absolute()
    raise InputError(f"there is no module {name} in this folder or on Python's path")


def _with_imports(start: Path) -> dict[str, str]:
    """A module or a whole package, with those beside it that it imports, unless they are installed ones."""
    root, files, waiting, size = start.parent, {}, [start], 0
    seen = {start.stem, "mmrlrp"}
    while waiting:
        top = waiting.pop()
        for file in sorted(top.rglob("*.py")) if top.is_dir() else [top]:
            if (size := size + file.stat().st_size) > MOST_BYTES:
                raise InputError(f"its Python files exceed {MOST_BYTES // 10**6} MB")
            files[file.relative_to(root).as_posix()] = text = _text(file)
            if root.name not in ("site-packages", "dist-packages"):
                for name in set(_imported(text)) - seen:
                    seen.add(name)
                    waiting += [*filter(Path.is_dir, [root / name]), *root.glob(f"{name}.py")]
    return files


def _imported(source: str) -> Iterator[str]:
    with suppress(SyntaxError):  # if the algorithm imports this file, its run says so
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _text(file: Path) -> str:
    return decode_source(file.read_bytes())


def run_apart(instance: Instance, code: OwnCode, **budget: float) -> Result:
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "run").write_bytes(pickle.dumps((instance, code, budget)))
        (folder / "stack").touch()
        with start_python(f"import {__name__} as runs; runs.main()", name, stdin=subprocess.PIPE) as process:
            cause = f"its process ended with status {process.wait()}"
        if (folder / "outcome").exists():
            outcome = json.loads((folder / "outcome").read_text())
            if "error" not in outcome:
                return outcome
            cause = outcome["error"]
        elif stack := (folder / "stack").read_text(errors="replace"):
            cause = f"it overran its budget and was stopped{code.place(stack, 0)}"
        raise AlgorithmFailed(cause)


def main() -> None:
    folder = Path(sys.argv.pop())
    instance, code, budget = pickle.loads((folder / "run").read_bytes())
    end_with_parent(partial(os.read, os.dup(0), 1))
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
            outcome = run_here(code.imported(folder / "code"), instance, allow=allow, **budget)
        except BaseException as error:
            place = code.place("".join(traceback.format_tb(error.__traceback__)), -1)
            outcome = {"error": f"{type(error).__name__}: {error}{place}"}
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
