"""A front as a notebook shows it."""

from collections.abc import Iterable
from html import escape

from ..model.front import Front
from ..model.messages import counted
from ..model.plan import OBJECTIVES, PLAN_NAMES, SUPERLATIVES
from .claims import strongest_claim

MOST_PLANS_LISTED = 12


def front_html(front: Front) -> str:
    """A long front shows only the plans that have a name."""
    count, names = len(front.plans), {}
    for word in PLAN_NAMES if count else ():
        names.setdefault(front.number(word), []).append(word)
    numbers = range(1, count + 1) if count <= MOST_PLANS_LISTED else sorted(names)
    rows = [_row("td", _cells(front, number, names.get(number, []))) for number in numbers]
    notes = [strongest_claim(front)] + [
        f"the {word} plan is within {gap:.2%} of the optimum"
        for objective, word in SUPERLATIVES.items()
        if (gap := front.gap(objective)) is not None
    ]
    if front.stopped_by:
        notes.append(f"stopped by {front.stopped_by}")
    if len(rows) < count:
        notes.append(f"to_frame() lists all {count:,} plans")
    title = f"<b>{escape(front.instance.name)}</b>: {counted(count, 'plan')} by {escape(front.method)}"
    header = _row("th", ("plan", "", *OBJECTIVES, "demand met", "proven"))
    # The classes keep a notebook from reading dollar signs in a name as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{title}</p>'
        f"<table><thead>{header}</thead><tbody>{''.join(rows)}</tbody></table>"
        f"<p>{'<br>'.join(escape(note) for note in notes if note)}</p></div>"
    )


def _cells(front: Front, number: int, names: list[str]) -> tuple[str, ...]:
    plan = front.pick(number)
    figures = (f"{plan.time:,.2f}", f"{plan.cost:,.2f}", f"{plan.disutility:,.3f}", f"{plan.demand_met:.1%}")
    return (str(number), ", ".join(names), *figures, "yes" if plan.proven else "no")


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"
