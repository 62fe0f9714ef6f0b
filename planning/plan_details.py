"""What the report, the route sheets and replanning all say about a plan."""

from collections.abc import Iterable

from ..model.errors import InputError, Problem
from ..model.evaluator import Evaluator
from ..model.front import Front
from ..model.instance import Instance
from ..model.plan import Plan

DECIMALS = 4


def pick_checked(front: Front, choice: str | int) -> tuple[int, Plan]:
    """A plan and its number. One that was edited into breaking a rule never reaches a driver."""
    number = front.number(choice)
    refuse_faulty(front, [number])
    return number, front.pick(number)


def refuse_faulty(front: Front, numbers: Iterable[int], source: str = "") -> None:
    evaluator = Evaluator(front.instance)
    problems = [Problem((f"plan {n}",), fault) for n in numbers for fault in evaluator.faults(front.pick(n))]
    if problems:
        raise InputError(problems, source)


def headline(front: Front, number: int) -> str:
    return f"{front.instance.name}, plan {number}: {figures(front.pick(number))}"


def figures(plan: Plan) -> str:
    return (
        f"time {plan.time:,.2f}, cost {plan.cost:,.2f}, "
        f"disutility {plan.disutility:,.3f}, demand met {plan.demand_met:.1%}"
    )


def tidy(figure: float) -> float:
    """Without a solver's noise in the last digits, and a whole number without its point."""
    whole = int(figure)
    return whole if whole == figure else round(figure, DECIMALS)


def period_names(instance: Instance) -> tuple[str, ...]:
    return instance.period_labels or tuple(str(t + 1) for t in range(instance.periods))
