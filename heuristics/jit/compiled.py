"""How the kernels are compiled.

No kernel allocates: callers pass in every array. That lets us switch off Numba's reference counting, which
otherwise costs more than the arithmetic when tuples of arrays are passed around.

None uses `fastmath`, under which the processor would decide the order of a sum, and so a seed's front.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from ...model.runtime.compiling import cached
from .pipeline import Pipeline

Function = TypeVar("Function", bound=Callable[..., Any])
Records = Any  # a NumPy record array, whose fields Numba reads as attributes

_COMMON: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": Pipeline,
}


def record(integers: str, floats: str = "", wide: str = "") -> np.dtype:
    """The type of a record with the fields that these strings name."""
    kinds = ((floats, "f8"), (wide, "i8"), (integers, "i4"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def kernel(function: Function) -> Function:
    """Called from Python, cached on disk, and run without the GIL so that threads use several cores."""
    return _compiled_once(cached(function, **_COMMON))


def helper(function: Function) -> Function:
    """Called from kernels only, and never inlined."""
    return _part(function, inlined=False)


def hot(function: Function) -> Function:
    """A helper in an innermost loop, where passing its arguments would cost more than running it."""
    return _part(function, inlined=True)


def _part(function: Any, inlined: bool) -> Any:
    options: dict[str, Any] = _COMMON | {"no_cpython_wrapper": True, "forceinline": inlined}
    return _compiled_once(numba.njit(**options)(function))


def _compiled_once(compiled: Any) -> Any:
    """Numba would compile a function again for each constant and each width of integer that it is given."""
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
