"""How the kernels are compiled.

No kernel allocates: callers pass in every array. That lets us switch off Numba's reference counting, which
otherwise costs more than the arithmetic when tuples of arrays are passed around.
"""

from collections.abc import Callable
from contextlib import suppress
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
    return _compile(function, cache=True, nogil=True)


def helper(function: Function) -> Function:
    """Called from kernels only."""
    return _compile(function, no_cpython_wrapper=True)


def hot(function: Function) -> Function:
    """A helper in an innermost loop, where passing its arguments would cost more than running it."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True, fastmath=_REORDERED)


def _compile(function: Any, **options: Any) -> Any:
    return numba.njit(**_COMMON, **options)(function)


@hot
def random_below(bound: int) -> int:
    return int(np.random.random() * bound)


@hot
def chance(probability: float) -> bool:
    return np.random.random() < probability


def _drop_stale_cache() -> None:
    """Numba checks a cached kernel against its own file only, not against the files of its helpers."""
    folder = Path(__file__).parent
    sources = [source for source in folder.rglob("*.py") if b"compiled import" in source.read_bytes()]
    edited = max(source.stat().st_mtime for source in [*sources, folder.parent / "model" / "arrays.py"])
    for index in folder.rglob("*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < edited:
                index.unlink()


_drop_stale_cache()
