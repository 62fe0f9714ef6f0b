"""What `Front.plot` and `Front.plot_plan` draw, and what a notebook shows of a front."""

from typing import Any

from matplotlib.figure import Figure

from ..analysis.front_figure import front_figure, front_html
from ..model.errors import InputError
from ..model.front import Front
from ..model.messages import some
from ..planning.plan_details import period_names, period_numbered
from ..planning.plan_map import plan_map
from .arguments import plain_scalar
from .plans import chosen_plan

__all__ = ["front_html", "plot_front", "plot_plan"]


def plot_front(front: Front) -> Figure:
    if not front.plans:
        raise InputError("the front holds no plan")
    return front_figure([front], [front.method], front.instance.name)


def plot_plan(front: Front, plan: Any, period: Any) -> Figure:
    chosen, names = chosen_plan(front, plain_scalar(plan)), period_names(front.instance)
    return plan_map(front.instance, chosen, range(len(names)) if period is None else [_place(period, names)])


def _place(period: Any, names: tuple[str, ...]) -> int:
    """As in a table of stops: by its label, or by its number where no label is a number."""
    text = str(period)
    if (place := names.index(text) if text in names else period_numbered(text, names)) is not None:
        return place
    raise InputError(f"period: must name one of the periods {some(names)}, not {period!r:.60}")
