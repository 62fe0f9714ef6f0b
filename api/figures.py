"""What `Front.plot` and `Front.plot_plan` draw."""

from typing import Any

from matplotlib.figure import Figure

from ..analysis.front_figure import front_figure
from ..model.errors import InputError
from ..model.front import Front
from ..planning.plan_details import period_names, some
from ..planning.plan_map import plan_map
from .arguments import plain_scalar
from .plans import chosen_plan


def plot_front(front: Front) -> Figure:
    if not front.plans:
        raise InputError("the front holds no plan")
    return front_figure([front], [front.method], front.instance.name)


def plot_plan(front: Front, plan: Any, period: Any) -> Figure:
    chosen, names = chosen_plan(front, plain_scalar(plan)), period_names(front.instance)
    return plan_map(front.instance, chosen, range(len(names)) if period is None else [_place(period, names)])


def _place(period: Any, names: tuple[str, ...]) -> int:
    """As in a table of stops: by its label, or by its number where no label is a number."""
    numbers = () if any(map(str.isdecimal, names)) else [str(t + 1) for t in range(len(names))]
    for known in (names, numbers):
        if known.count(str(period)) == 1:
            return known.index(str(period))
    raise InputError(f"period: must name one of the periods {some(names)}, not {period!r:.60}")
