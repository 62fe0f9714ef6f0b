"""The units in which the search counts. Its small and large constants then mean the same for any data."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.front.resolution import typical
from ..model.plan import Period, quantities_of, with_quantities
from ..model.problem import Problem
from ..model.settings import Settings

# Data within these limits is left as it is.
LEAST_GOODS, LEAST_LEG, LEAST_SHIFT, LEAST_COST, MOST_COST = 1.0, 0.01, 1.0, 10.0, 1e12


class Units(NamedTuple):
    """Powers of 10. Goods and time never get a unit above 1, which would widen the slack on their limits."""

    goods: float
    money: float
    time: float

    @property
    def of_values(self) -> np.ndarray:
        return np.array([self.time, self.money, 1.0])

    def settings(self, settings: Settings) -> Settings:
        return replace(settings, caps=tuple((settings.caps / self.of_values).tolist()))

    def counted(self, periods: tuple[Period, ...]) -> tuple[Period, ...]:
        """From the instance's own units."""
        return _times(periods, 1 / self.goods)

    def restored(self, periods: tuple[Period, ...]) -> tuple[Period, ...]:
        return _times(periods, self.goods)


def units_for(problem: Problem) -> Units:
    depots, need = len(problem.rent), problem.need.clip(0)
    goods = min(typical(problem.demand) or math.inf, need.max())
    leg, shift = typical(problem.travel_time[:depots, depots:]), problem.shift.min()
    spend = problem.cost_per_distance * typical(problem.distance[:depots, depots:])
    spend += typical(problem.rent) + typical(problem.fixed_cost)
    holding = max(problem.depot_holding_cost.max(), problem.point_holding_cost.max())
    dearest = need.size * spend + (problem.shortage_penalty * problem.priority.max() + holding) * need.sum()
    money = _unit(need.size * spend or dearest, LEAST_COST)
    if dearest / money > MOST_COST:
        money = 10.0 ** math.ceil(math.log10(dearest / MOST_COST))
    return Units(
        1.0 if problem.whole_units else _unit(goods, LEAST_GOODS),
        money,
        min(_unit(leg, LEAST_LEG), _unit(shift, LEAST_SHIFT)),
    )


def _unit(amount: float, least: float) -> float:
    """One in which the amount is 10 to 100 times the least, unless it is enough as it is."""
    return 10.0 ** (math.floor(math.log10(amount / least)) - 1) if 0 < amount < least else 1.0


def _times(periods: tuple[Period, ...], factor: float) -> tuple[Period, ...]:
    if factor == 1:
        return periods
    return with_quantities(periods, (float(f"{factor * q:.15g}") for q in quantities_of(periods)))
