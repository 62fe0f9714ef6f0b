"""How the kernels are compiled.

No kernel allocates: callers pass in every array. That lets us switch off Numba's reference counting, which
otherwise costs more than the arithmetic when tuples of arrays are passed around.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Records = Any  # a NumPy record array, whose fields Numba reads as attributes

_COMMON: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# Sums may be reordered into vector instructions; infinities, which mark missing roads, keep their meaning.
_REORDERED = {"reassoc", "nsz"}


def kernel(function: Function) -> Function:
    """Called from Python, cached on disk, and run without the GIL so that threads use several cores."""
    compiled = _compile(function, cache=True, nogil=True)
    _drop_stale_cache(compiled)
    return compiled


def helper(function: Function) -> Function:
    """Called from kernels only."""
    return _compile(function, no_cpython_wrapper=True)


def hot(function: Function) -> Function:
    """A helper in an innermost loop, where passing its arguments would cost more than running it."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True, fastmath=_REORDERED)


def section(function: Function) -> Function:
    """A part of its one caller. A helper is compiled anew with all that it calls, and this is not."""
    return _compile(function, inline="always")


def _compile(function: Any, **options: Any) -> Any:
    compiled: Any = numba.njit(**_COMMON, **options)(function)
    # Numba would compile a function again for each constant and each width of integer that it is called with.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda given, named: resolve(tuple(map(_widened, given)), named)
    return compiled


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


@hot
def random_below(bound: int) -> int:
    return int(np.random.random() * bound)


@hot
def chance(probability: float) -> bool:
    return np.random.random() < probability


def _drop_stale_cache(compiled: Any) -> None:
    """Numba checks a cached kernel against its own file only, not against the files of its helpers."""
    source = Path(compiled.py_func.__code__.co_filename)
    edited = max(file.stat().st_mtime for file in _with_imports(source))
    for index in Path(compiled.stats.cache_path).glob(f"{source.stem}.{compiled.__name__}-*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < edited:
                index.unlink()


@cache
def _with_imports(source: Path) -> frozenset[Path]:
    found = {source}
    for dots, module in re.findall(r"^from (\.+)([\w.]+) import", source.read_text("utf-8"), re.MULTILINE):
        found |= _with_imports(source.parents[len(dots) - 1].joinpath(*module.split(".")).with_suffix(".py"))
    return frozenset(found)
