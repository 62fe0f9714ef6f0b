"""A plan's figures and a front's gaps, in the same words in the terminal, a notebook and the report."""

from collections.abc import Iterator, Mapping

from ..evaluator import Evaluation
from ..plan import OBJECTIVES, SUPERLATIVES, Plan
from . import Front

PLAN_HEADINGS = (*OBJECTIVES, "demand met", "proven")


def figure_cells(plan: Plan | Evaluation) -> dict[str, str]:
    return {
        "time": f"{plan.time:,.2f}",
        "cost": f"{plan.cost:,.2f}",
        "disutility": f"{plan.disutility:,.3f}",
        "demand met": f"{plan.demand_met:.1%}",
    }


def plan_cells(plan: Plan) -> tuple[str, ...]:
    """Under `PLAN_HEADINGS`."""
    return *figure_cells(plan).values(), "yes" if plan.proven else "no"


def figures(plan: Plan) -> str:
    return ", ".join(f"{name} {cell}" for name, cell in figure_cells(plan).items())


def gaps_in_words(front: Front, within_caps: Mapping[str, float] = {}) -> Iterator[str]:
    """A gap `within_caps` is told where it is the narrower."""
    for objective, word in SUPERLATIVES.items():
        if (gap := front.gap(objective)) is not None:
            least = min(gap, within_caps.get(objective, gap))
            scope = " under the caps" if least < gap else ""
            yield f"the {word} plan is within {least:.2%} of the optimum{scope}"
