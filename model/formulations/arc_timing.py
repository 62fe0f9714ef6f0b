"""The clock of the arcs model, (16)-(22). It also rules out cycles that pass through no depot."""

from typing import Any

import pyomo.environ as pyo

from .arc_network import Network
from .tables import Model, index_set

# A leg below this share of the longest route could vanish in the solver's tolerance.
INSTANT = 1e-4


def add_timing(model: Model, net: Network) -> None:
    horizon = {t: net.latest_return(t) for t in net.periods}
    model.arrival = pyo.Var(model.calls, bounds=lambda _, j, k, t: (0, horizon[t]), doc="(22) ent")
    model.returned = pyo.Var(model.departures, bounds=lambda _, i, k, t: (0, horizon[t]), doc="(22) end")
    model.first_legs = index_set((arc for arc in model.arcs if arc[0] in net.depots), 4)
    model.last_legs = index_set((arc for arc in model.arcs if arc[1] in net.depots), 4)
    model.inner_legs = index_set(model.arcs - model.first_legs - model.last_legs, 4)

    def wait(m: Model, g: str, h: str, k: str, t: int) -> Any:
        before = 0 if g in net.depots else m.arrival[g, k, t]
        after = m.returned[h, k, t] if h in net.depots else m.arrival[h, k, t]
        return after - before - net.duration(g, h)

    def not_earlier(m: Model, g: str, h: str, k: str, t: int) -> Any:
        return wait(m, g, h, k, t) >= -(horizon[t] + net.duration(g, h)) * (1 - m.drives[g, h, k, t])

    def not_later(m: Model, g: str, h: str, k: str, t: int) -> Any:
        return wait(m, g, h, k, t) <= horizon[t] * (1 - m.drives[g, h, k, t])

    model.next_stop_not_earlier = pyo.Constraint(model.inner_legs, rule=not_earlier, doc="(16)")
    model.next_stop_not_later = pyo.Constraint(model.inner_legs, rule=not_later, doc="(17)")
    model.first_stop_not_earlier = pyo.Constraint(model.first_legs, rule=not_earlier, doc="(18)")
    model.first_stop_not_later = pyo.Constraint(model.first_legs, rule=not_later, doc="(19)")
    model.return_not_earlier = pyo.Constraint(model.last_legs, rule=not_earlier, doc="(20)")
    model.return_not_later = pyo.Constraint(model.last_legs, rule=not_later, doc="(21)")
    _add_ranks(model, net, horizon)


def _add_ranks(model: Model, net: Network, horizon: dict[int, float]) -> None:
    legs = dict.fromkeys((g, h, t) for g, h, _, t in model.inner_legs)
    model.instant_legs = index_set(
        ((g, h, t) for g, h, t in legs if net.duration(g, h) <= INSTANT * horizon[t]), 3
    )
    model.rank = pyo.Var(model.point_periods, bounds=(0, len(net.points) - 1))

    @model.Constraint(model.instant_legs)
    def no_instant_cycle(m: Model, origin: str, destination: str, period: int) -> Any:
        """(16) Where the clock stands still, as at one address, a rank rises in its place."""
        driven = sum(m.drives[origin, destination, k, period] for k in net.type_of)
        return m.rank[destination, period] >= m.rank[origin, period] + 1 - len(net.points) * (1 - driven)
