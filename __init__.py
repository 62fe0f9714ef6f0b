"""Plan relief deliveries as a Pareto front over time, cost and fairness."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import model

if TYPE_CHECKING:
    from .api import (
        Front,
        InputError,
        Instance,
        Plan,
        Route,
        Stop,
        bound,
        compare,
        evaluate,
        generate,
        read,
        read_front,
        replan,
        simulate,
        solve,
        validate,
    )

__all__ = [
    "Front",
    "InputError",
    "Instance",
    "Plan",
    "Route",
    "Stop",
    "bound",
    "compare",
    "evaluate",
    "generate",
    "read",
    "read_front",
    "replan",
    "simulate",
    "solve",
    "validate",
]

model.load_figures = lambda: import_module(".api.figures", __name__)


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command's --help does not wait for pydantic.
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
