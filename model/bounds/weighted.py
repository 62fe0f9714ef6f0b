"""An instance under one weighted sum of its objectives, in units that suit a linear program."""

from typing import NamedTuple

import numpy as np

from ..arrays import DISUTILITY_KNOTS, DISUTILITY_SLOPES, Arrays
from ..plan import Values

# The best known plan is worth this much, whatever the instance's units.
BEST_KNOWN = 1e4
# Lowering a cost keeps every bound valid, and dearer ones would only trouble the simplex method.
DEAREST = 1e5 * BEST_KNOWN


class Weighted(NamedTuple):
    """Quantities are in loads of the largest vehicle. Period t stands for `repeats[t]` equal periods."""

    constant: float
    leg_cost: np.ndarray  # [site, site]; inf where no route can go
    trip_cost: np.ndarray  # [depot, vehicle type]
    rent: np.ndarray  # [depot]
    repeats: np.ndarray  # [period]
    active: np.ndarray  # [period, point]
    demand: np.ndarray  # [period, point], the growth of the robust need
    shortage_cost: np.ndarray  # [period, point, piece], rising from piece to piece
    shortage_width: np.ndarray  # [period, point, piece]
    supply: np.ndarray  # [period, depot]
    capacity: np.ndarray  # [period, depot, vehicle type], never above the supply
    fleet: np.ndarray  # [vehicle type]

    @property
    def depots(self) -> int:
        return len(self.rent)


def weigh(arrays: Arrays, weights: Values, best_known: float) -> Weighted:
    on_time, on_cost, on_disutility = (weight * BEST_KNOWN / best_known for weight in weights)
    periods, repeats = np.arange(len(arrays.active)), np.ones(len(arrays.active))
    need = np.maximum.accumulate(arrays.need.clip(0))
    if not on_cost * arrays.shortage_penalty and not on_disutility:
        # Nothing is worth delivering, so periods with the same points to visit are the same problem.
        _, periods, repeats = np.unique(arrays.active, axis=0, return_index=True, return_counts=True)
        need = np.zeros_like(need)
    active, need, reference = arrays.active[periods], need[periods], arrays.reference[periods, :, None]
    supply = np.minimum(arrays.supply[periods], need[-1].sum())
    capacity = np.minimum(arrays.capacity * (arrays.fleet > 0), supply[:, :, None])
    load = capacity.max() or need.max() or 1.0
    pieces = len(DISUTILITY_KNOTS) if on_disutility else 1
    per_unit = on_cost * arrays.shortage_penalty + on_disutility * DISUTILITY_SLOPES[:pieces] / reference
    knots = np.minimum(np.append(DISUTILITY_KNOTS[:pieces], np.inf) * reference, need[:, :, None])
    return Weighted(
        constant=on_time * float((arrays.active * arrays.service_time).sum()),
        leg_cost=_leg_costs(arrays, on_time, on_cost),
        trip_cost=np.minimum(on_time * arrays.start_time[:, None] + on_cost * arrays.fixed_cost, DEAREST),
        rent=np.minimum(on_cost * arrays.rent, DEAREST),
        repeats=repeats.astype(float),
        active=active,
        demand=np.diff(need, axis=0, prepend=0.0) * active / load,
        shortage_cost=np.minimum(per_unit * load, DEAREST) * active[:, :, None],
        shortage_width=np.diff(knots, axis=2) / load,
        supply=supply / load,
        capacity=capacity / load,
        fleet=arrays.fleet,
    )


def _leg_costs(arrays: Arrays, on_time: float, on_cost: float) -> np.ndarray:
    depots, road = len(arrays.rent), np.isfinite(arrays.distance)
    road[:depots, :depots] = False
    np.fill_diagonal(road, False)
    cost = np.full(road.shape, np.inf)
    driving = on_time * arrays.travel_time[road] + on_cost * arrays.cost_per_distance * arrays.distance[road]
    cost[road] = np.minimum(driving, DEAREST)
    return cost
