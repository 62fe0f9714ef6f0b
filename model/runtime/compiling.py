"""Numba functions that are cached on disk where that can be done, and never stale or damaged."""

import hashlib
import pickle
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import config
from numba.core.serialize import dumps

from ..errors import InputError, InputWarning

Function = TypeVar("Function", bound=Callable[..., Any])

if vars(config)["DISABLE_JIT"]:
    raise InputError("NUMBA_DISABLE_JIT is set, but the kernels run only as compiled code. Unset it")


def cached(function: Function, **options: Any) -> Function:
    """Compiled, and run without the GIL so that threads use several cores."""
    try:
        compiled: Any = numba.njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:
        _warn_of_no_cache()
        compiled = numba.njit(nogil=True, **options)(function)
    else:
        _drop_if_stale(compiled)
        compiled._cache._cache_file = _Checksummed(compiled._cache._cache_file)
    return compiled


class _Checksummed:
    """A function's cache files. Numba would fail on a damaged one, or run the damaged code."""

    def __init__(self, files: Any) -> None:
        self.files, self.flush = files, files.flush

    def save(self, key: Any, code: Any) -> None:
        packed = dumps(code)
        self.files.save(key, (hashlib.sha256(packed).digest(), packed))

    def load(self, key: Any) -> Any:
        """None has the function compiled."""
        with suppress(Exception):  # unpickling garbage can raise anything
            if (stored := self.files.load(key)) is None:
                return None
            if stored[0] == hashlib.sha256(stored[1]).digest():
                return pickle.loads(stored[1])
        self.flush()
        return None


def has_cache(compiled: Any) -> bool:
    return compiled.stats.cache_path is not None


@cache
def _warn_of_no_cache() -> None:
    message = "no cache folder is writable, so each run compiles anew. Set NUMBA_CACHE_DIR to one that is"
    warnings.warn(message, InputWarning, stacklevel=1)


def _drop_if_stale(compiled: Any) -> None:
    """Numba checks a cached function against its own file only, not against the files of its helpers.

    Their contents are compared, since an installed file's date says nothing about its version.
    """
    source, folder = Path(compiled.py_func.__code__.co_filename), Path(compiled.stats.cache_path)
    name, digest = f"{source.stem}.{compiled.__name__}", _digest(source)
    if (stamp := folder / f"{name}.{digest}.sources").exists():
        return
    with suppress(OSError):
        for stale in (*folder.glob(f"{name}-*.nbi"), *folder.glob(f"{name}.*.sources")):
            stale.unlink(missing_ok=True)
        stamp.touch()


@cache
def _digest(source: Path) -> str:
    found, waiting = {}, [source]
    while waiting:
        if (file := waiting.pop()) not in found and file.is_file():
            found[file] = file.read_text("utf-8")
            for dots, module in re.findall(r"^from (\.+)([\w.]+) import", found[file], re.MULTILINE):
                waiting.append(file.parents[len(dots) - 1].joinpath(*module.split(".")).with_suffix(".py"))
    return hashlib.sha256("".join(found.values()).encode()).hexdigest()[:16]
