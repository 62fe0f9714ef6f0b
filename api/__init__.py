"""The public face, which docs/python.md describes. No function here writes or prints anything."""

# ruff: noqa: F401
from ..model.errors import InputError
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import Plan, Route, Stop
from .judging import bound, compare, evaluate, simulate, validate
from .replanning import replan
from .solving import solve
from .sources import generate, read, read_front
