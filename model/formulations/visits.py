"""How often the routes model calls at a point: `visits` and `split_deliveries`."""

from typing import Any

import pyomo.environ as pyo

from .tables import Model, Tables, by_period, index_set

LONGEST_WAIT = 4  # periods. Cuts over longer waits add rows and little else.


def add_visit_rule(model: Model, data: Tables) -> None:
    fewest, most = 0 if data.problem.as_needed else 1, None if data.problem.split_deliveries else 1
    model.visits = pyo.Expression(
        model.point_periods, rule=lambda m, j, t: sum(m.allocated[i, j, t] for i in data.depots)
    )

    @model.Constraint(model.point_periods)
    def visited_once(m: Model, point: str, period: int) -> Any:
        """(11) Exactly one route visits each active point; or none as needed, or several if split."""
        if fewest == most:
            return m.visits[point, period] == 1
        return fewest, m.visits[point, period], most

    if data.problem.as_needed:
        _add_waiting_cuts(model, data)


def _add_waiting_cuts(model: Model, data: Tables) -> None:
    need = by_period(data.points, data.problem.need.clip(min=0))
    spans = [(s, t) for t in data.periods for s in data.periods if 0 <= t - s < LONGEST_WAIT]
    model.waits = index_set(((j, *span) for j in data.points for span in spans), 3)

    @model.Constraint(model.waits)
    def need_waits_for_visit(m: Model, point: str, first: int, last: int) -> Any:
        """(visits) Without a visit, the need of these periods comes out of an earlier surplus or is short."""
        before = need.get((point, first - 1), 0.0)
        surplus = m.received[point, first - 1] + m.shortage[point, first - 1] - before if first > 1 else 0
        visits = sum(m.visits[point, period] for period in range(first, last + 1))
        return surplus + m.shortage[point, last] >= (need[point, last] - before) * (1 - visits)
