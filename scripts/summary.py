"""The few lines that end a run."""

from ..model.front import Front
from ..model.front.wording import PLAN_HEADINGS, gaps_in_words, plan_cells
from ..model.messages import counted
from ..model.plan import SUPERLATIVES
from ..planning.report.standing import claimed, floor_sentence, headline_plans, wanted_rules
from .terminal import say, show_table


def show_summary(front: Front) -> None:
    count = len(front.plans)
    say(f"{front.instance.name}: {counted(count, 'plan')} by {front.method}; {_standing(front)}")
    rows = [(word, front.number(word), *plan_cells(plan)) for word, plan in headline_plans(front)]
    show_table(("", "plan", *PLAN_HEADINGS), rows)
    show_gaps(front)
    if floor := floor_sentence(front):
        say(f"{floor} --min-met sets another.")
    for sentence in wanted_rules(front):
        say(f"note: {sentence}")


def show_gaps(front: Front) -> None:
    certified = "certificate" in front.details
    capped = _gaps_within_caps(front) if certified and front.details.get("caps") else {}
    for sentence in gaps_in_words(front, capped):
        say(sentence)
    if certified and (resolution := front.details.get("proven_resolution")) is not None:
        plans = "every feasible plan under the caps" if front.details.get("caps") else "every feasible plan"
        say(f"{plans} is matched by one of the front within {claimed(100 * resolution)}% in each objective")


def _gaps_within_caps(front: Front) -> dict[str, float]:
    import numpy as np

    from ..model.bounds.certificate import floors, stored_boxes

    values = np.array([plan.values for plan in front.plans])
    least = floors(stored_boxes(front, values), np.array(front.caps))
    return {
        objective: max(0.0, 1 - floor / best)
        for objective, floor, best in zip(SUPERLATIVES, least, values.min(0))
        if best > 0
    }


def _standing(front: Front) -> str:
    details = front.details
    if front.is_entire:
        return f"the entire front, with {counted(len(front.segments), 'segment')}"
    if front.complete:
        return "optimal" if details.get("minimize") else f"complete at resolution {details.get('resolution')}"
    standing = "incomplete" if front.method == "exact" else "not proven complete"
    if front.stopped_by:
        standing += f", stopped by {front.stopped_by}"
    if details.get("proven_resolution") is not None:
        standing += f", proven to resolution {claimed(details['proven_resolution'])}"
    return standing
