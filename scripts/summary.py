"""The few lines that end a run."""

from ..model.front import Front
from ..model.plan import SUPERLATIVES
from ..planning.rules_in_force import floor_sentence
from ..planning.wanted_rules import headline_plans, wanted_rules
from .terminal import say, show_table


def show_summary(front: Front) -> None:
    count = len(front.plans)
    say(f"{front.instance.name}: {count} plan{'s' * (count != 1)} by {front.method}; {_standing(front)}")
    rows = []
    for word, plan in headline_plans(front):
        figures = (
            f"{plan.time:,.2f}",
            f"{plan.cost:,.2f}",
            f"{plan.disutility:,.3f}",
            f"{plan.demand_met:.1%}",
        )
        rows.append((word, front.number(word), *figures, "yes" if plan.proven else "no"))
    show_table(("", "plan", "time", "cost", "disutility", "demand met", "proven"), rows)
    show_gaps(front)
    if floor := floor_sentence(front):
        say(f"{floor} --min-met sets another.")
    for sentence in wanted_rules(front):
        say(f"note: {sentence}")


def show_gaps(front: Front) -> None:
    for objective, word in SUPERLATIVES.items():
        if (gap := front.gap(objective)) is not None:
            say(f"the {word} plan is within {gap:.2%} of the optimum")


def _standing(front: Front) -> str:
    details = front.details
    if front.complete:
        return "optimal" if details.get("minimize") else f"complete at resolution {details.get('resolution')}"
    standing = "incomplete" if front.method == "exact" else "not proven complete"
    if details.get("stopped"):
        standing += f", stopped by {details['stopped']}"
    if details.get("proven_resolution") is not None:
        standing += f", proven to resolution {details['proven_resolution']:.3g}"
    return standing
