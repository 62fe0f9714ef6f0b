"""What large or separate work asks of Python itself."""

import gc
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def collector_paused() -> Iterator[None]:
    """Plans and sheets are millions of small tuples, which set off many searches for cycles, in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def spare_scipy_stats() -> None:
    """Pyomo would load it as soon as anything loads SciPy, which doubles the time of a small solve.

    It still does once it needs SciPy itself.
    """
    from pyomo.common import dependencies

    with suppress(AttributeError):  # a later Pyomo costs only time
        dependencies.DeferredImportCallbackFinder._callbacks.pop("scipy", None)


def start_python(code: str, *arguments: str, **streams: Any) -> subprocess.Popen:
    """Another process, which imports from where this one does and nowhere else."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return subprocess.Popen([sys.executable, "-P", "-c", code, *arguments], env=environment, **streams)
