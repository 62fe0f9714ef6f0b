"""One run of a study or benchmark, and what makes two runs the same."""

import hashlib
import inspect
import json
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[2]
MODEL_SOURCES = ("api/*.py", "model/**/*.py", "scripts/studies/tasks.py")
SOLVER_SOURCES = (*MODEL_SOURCES, "heuristics/**/*.py", "scripts/benchmarks/peer.py")
LIBRARIES = ("mmrlrp", "numpy", "numba", "scipy", "moocore", "highspy", "pyomo")
EXTRAS = {"pymoo": "baselines", "pyvrp": "bench"}

Result = dict[str, Any]


@dataclass(frozen=True)
class Run:
    """A call of `task`, a module-level function, with instances, users' code and JSON values.

    It returns a JSON object. A task reads no file, so its worker needs no shared disk.
    """

    label: str
    task: Callable[..., Result]
    parameters: Mapping[str, Any]
    extras: tuple[str, ...] = ()  # the optional libraries that it uses
    sources: tuple[str, ...] = SOLVER_SOURCES  # the files, besides the task's own, that decide its result

    def versions(self) -> dict[str, str | None]:
        """The version number stays the same while the code is edited, so the code has a digest too."""
        return {
            "python": f"{sys.version_info.major}.{sys.version_info.minor}",
            **{library: _installed(library) for library in (*LIBRARIES, *self.extras)},
            "code": _code_digest(inspect.getfile(self.task), self.sources),
        }

    def identity(self) -> dict[str, Any]:
        """All that the result depends on. It is stored with the result, under a digest of itself."""
        parameters = {
            name: {"name": value.name, "fingerprint": value.fingerprint()}
            if hasattr(value, "fingerprint")
            else value
            for name, value in self.parameters.items()
        }
        task = f"{self.task.__module__}.{self.task.__qualname__}"
        return {"task": task, "parameters": parameters, "versions": self.versions()}


def execute(run: Run, expected: Mapping[str, str | None]) -> dict[str, Any]:
    """What a worker does with a run. `expected` holds the versions on the machine that sent it."""
    if differing := [
        f"{name} {found}, not {expected[name]}"
        for name, found in run.versions().items()
        if found != expected[name]
    ]:
        raise RuntimeError(f"the worker has {'; '.join(differing)}")
    started = time.perf_counter()
    result = run.task(**run.parameters)
    # Through JSON, so that a fresh result is the same as one that is read back.
    return {"seconds": time.perf_counter() - started, "result": json.loads(json.dumps(result))}


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


@cache
def _installed(library: str) -> str | None:
    try:
        return version(library)
    except PackageNotFoundError:
        return None


@cache
def _code_digest(task_file: str, sources: tuple[str, ...]) -> str:
    files = [file for pattern in sources for file in sorted(PACKAGE.glob(pattern))]
    return digest("".join(file.read_text("utf-8") for file in (*files, Path(task_file))).encode())
