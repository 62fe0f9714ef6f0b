"""Which plans of a large front have their routes in the page."""

from ...model.front import Front
from ...model.plan import PLAN_NAMES, Plan

MOST_STOPS = 800_000  # about 15 MB


def with_routes(front: Front, asked_for: int | None = None) -> set[int]:
    """Always the named plans and the one asked for; then as many as fit, spread evenly over the front."""
    if not front.plans:
        return set()
    numbers = range(1, len(front.plans) + 1)
    chosen = {front.number(word) for word in PLAN_NAMES}
    typical = _size(front.pick("fairest"), front)
    chosen |= {asked_for} if asked_for else set()
    others = [number for number in numbers if number not in chosen]
    room = min(len(others), MOST_STOPS // typical - len(chosen))
    return chosen | {others[(2 * k + 1) * len(others) // (2 * room)] for k in range(room)}


def _size(plan: Plan, front: Front) -> int:
    """A point that is left out still has its shortage explained, so it counts as a stop."""
    stops = sum(len(route.stops) for period in plan.periods for route in period.routes)
    return max(stops, len(front.instance.points) * front.instance.periods)
