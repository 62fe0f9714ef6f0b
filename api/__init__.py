"""The public face, which docs/python.md describes. No function here writes or prints anything."""

from ..model.errors import InputError
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import Plan, Route, Stop
from .judging import bound, compare, evaluate, simulate, validate
from .replanning import replan
from .solving import solve
from .sources import generate, read, read_front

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
