"""An instance in units that suit a linear program.

A *measure* is a weighted sum of the objectives. Every cost has a last axis, with an entry for each measure.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..feasibility.reach import possible_calls
from ..problem import DISUTILITY_KNOTS, DISUTILITY_SLOPES, TENTHS, Problem

# The best known plan is worth this much, whatever the instance's units.
BEST_KNOWN = 1e4
# Lowering a cost keeps every bound valid, and dearer ones would only trouble the simplex method.
DEAREST = 1e5 * BEST_KNOWN


class Visits(NamedTuple):
    """`visits` and `split_deliveries`. The required visits' service is in the constant."""

    required: np.ndarray  # [period, point]
    most: np.ndarray  # [period]: calls at one point
    most_trips: np.ndarray  # [period]
    cost: np.ndarray  # [point], of each further visit


class WorkingDay(NamedTuple):
    """`access`, home depots, `trips` and `shift`."""

    serves: np.ndarray  # [depot, vehicle type, point]: false where no such trip can call
    trips: np.ndarray  # [vehicle type]
    shift: np.ndarray  # [vehicle type]
    reload_time: np.ndarray  # [depot]
    start_cost: np.ndarray  # [depot], of a vehicle's first trip
    reload_cost: np.ndarray  # [depot], of each later one
    leg_time: np.ndarray  # [site, site], with the service at its end; empty without shifts


class Stock(NamedTuple):
    """`carry_over`, `storage`, holding costs and `min_met`."""

    arrived: np.ndarray | None  # [period, depot]: all supply so far; None without carry_over
    depot_cost: np.ndarray  # [depot]
    point_cost: np.ndarray  # [point]
    surplus: np.ndarray  # [point]: the most that it can pay to ship there beyond all need
    most_received: np.ndarray  # [period, point]
    used: np.ndarray  # [period, point]: nominal need; its last row is what counts toward demand met
    least_met: float

    @property
    def limits_receipts(self) -> bool:
        return bool(self.least_met or self.point_cost.any() or np.isfinite(self.most_received).any())


class Weighted(NamedTuple):
    """Quantities are in loads of the largest vehicle. Period t stands for `repeats[t]` equal periods."""

    load: float  # in the instance's units
    constant: np.ndarray
    road: np.ndarray  # [site, site]: whether a route can go there
    leg_cost: np.ndarray  # [site, site]
    trip_cost: np.ndarray  # [depot, vehicle type]; with the start, where a vehicle makes only one trip
    rent: np.ndarray  # [depot]
    repeats: np.ndarray  # [period]
    active: np.ndarray  # [period, point]
    demand: np.ndarray  # [period, point], the growth of the robust need
    shortage_cost: np.ndarray  # [period, point, piece], rising from piece to piece
    shortage_width: np.ndarray  # [period, point, piece]
    supply: np.ndarray  # [period, depot]: the most that it can ship
    capacity: np.ndarray  # [period, depot, vehicle type], never above the supply
    fleet: np.ndarray  # [vehicle type]
    visits: Visits
    day: WorkingDay
    stock: Stock

    @property
    def depots(self) -> int:
        return len(self.rent)

    @property
    def free_visits(self) -> np.ndarray:
        """[period, point]: how many visits a plan may add to the required one."""
        return self.active * self.visits.most[:, None] - self.visits.required

    def weighted_legs(self, weights: np.ndarray) -> np.ndarray:
        """[site, site]: the cost under these weights of the measures; inf where no route can go."""
        return np.where(self.road, np.dot(self.leg_cost, weights), np.inf)

    def lots(self, period: int) -> np.ndarray:
        """[lot, point]: how much of each period's demand, and last of the surplus, can have come by then.

        Goods meet the earliest demand first, so `storage` cuts off the latest lots.
        """
        sizes = np.vstack([self.demand, self.stock.surplus])
        room = self.stock.most_received[period] - (sizes.cumsum(0) - sizes)
        return np.minimum(sizes, room.clip(0)) * self.active[period]


def weigh(
    arrays: Problem, weights: ArrayLike, best_known: float | np.ndarray, serves: np.ndarray | None = None
) -> Weighted:
    """`weights` is one measure, or a row for each. `serves` is `possible_calls(arrays)`, if already known."""
    on_time, on_cost, on_disutility = np.atleast_2d(weights).T * BEST_KNOWN / best_known
    periods, repeats = np.arange(len(arrays.active)), np.ones(len(arrays.active))
    need, surplus = np.maximum.accumulate(arrays.need.clip(0)), _surplus(arrays, on_cost)
    goods_save_money = on_cost.any() and (arrays.shortage_penalty or arrays.depot_holding_cost.any())
    if not goods_save_money and not on_disutility.any():
        if arrays.min_met:
            need = arrays.nominal_need.clip(0)
        else:
            # Nothing is worth delivering, so periods with the same points to visit are the same problem.
            _, periods, repeats = np.unique(arrays.active, axis=0, return_index=True, return_counts=True)
            need = np.zeros_like(need)
    day = _working_day(arrays, on_time, possible_calls(arrays) if serves is None else serves)
    goods, leaves = need[-1].sum() + surplus.sum(), day.serves.max(2)
    supply = _most_shipped(arrays, goods, leaves)[periods]
    capacity = np.minimum(arrays.capacity * leaves, supply[:, :, None])
    load = capacity.max() or need.max() or 1.0
    shortage_cost, shortage_width = _shortage_pieces(arrays, need, on_cost, on_disutility)
    stock, fixed_holding_cost = _stock(arrays, on_cost, periods, goods, surplus, load)
    active, visits = arrays.active[periods], _visits(arrays, periods, on_time)
    start_cost = day.start_cost[:, None] * (arrays.trips == 1).all()
    road = _roads(arrays)
    driven = np.where(road, [arrays.travel_time, arrays.distance], 0.0)
    return Weighted(
        load=float(load),
        constant=repeats @ visits.required @ arrays.service_time * on_time + fixed_holding_cost,
        road=road,
        leg_cost=_costs(driven[0], on_time) + _costs(driven[1], on_cost * arrays.cost_per_distance),
        trip_cost=start_cost + _costs(arrays.fixed_cost, on_cost),
        rent=_costs(arrays.rent, on_cost),
        repeats=repeats.astype(float),
        active=active,
        demand=np.diff(need[periods], axis=0, prepend=0.0) * active / load,
        shortage_cost=np.minimum(shortage_cost[periods] * load, DEAREST) * active[:, :, None, None],
        shortage_width=shortage_width[periods] / load,
        supply=supply / load,
        capacity=capacity / load,
        fleet=arrays.fleet,
        visits=visits,
        day=day,
        stock=stock,
    )


def _costs(amounts: np.ndarray, rates: np.ndarray) -> np.ndarray:
    return np.minimum(amounts[..., None] * rates, DEAREST)


def _shortage_pieces(
    arrays: Problem, need: np.ndarray, on_cost: np.ndarray, on_disutility: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """[period, point, piece]: the cost of a unit short, and how many units cost that much."""
    whole = need[:, :, None]
    if not on_disutility.any():
        slopes, widths = np.zeros(whole.shape), whole
    elif arrays.proportional:
        wanting = (arrays.need > 0) & arrays.active
        mean = (arrays.need * wanting).sum(1) / wanting.sum(1).clip(1)
        slopes = (TENTHS[:-1] + TENTHS[1:]) / np.where(mean > 0, mean, np.inf)[:, None, None]
        widths = np.diff(TENTHS) * whole
    else:
        reference = arrays.reference[:, :, None]
        slopes = DISUTILITY_SLOPES / reference
        widths = np.diff(np.minimum(np.append(DISUTILITY_KNOTS, np.inf) * reference, whole), axis=2)
    costs = on_cost * arrays.shortage_penalty + on_disutility * slopes[..., None]
    return arrays.priority[:, None, None] * costs, widths


def _visits(arrays: Problem, periods: np.ndarray, on_time: np.ndarray) -> Visits:
    active, fleet_trips = arrays.active[periods], arrays.fleet @ arrays.trips
    if arrays.split_deliveries:
        most = most_trips = fleet_trips * active.any(1)
    else:
        most, most_trips = np.ones(len(active), int), np.minimum(active.sum(1), fleet_trips)
    cost = _costs(arrays.service_time, on_time)
    return Visits(active & (not arrays.as_needed), most.clip(1), most_trips, cost)


def _working_day(arrays: Problem, on_time: np.ndarray, serves: np.ndarray) -> WorkingDay:
    leg_time = np.empty((0, 0))
    if np.isfinite(arrays.shift).any():
        leg_time = arrays.travel_time + np.pad(arrays.service_time, (len(arrays.rent), 0))
    start_cost, reload_cost = _costs(np.array([arrays.start_time, arrays.reload_time]), on_time)
    return WorkingDay(
        serves, arrays.trips, arrays.shift, arrays.reload_time, start_cost, reload_cost, leg_time
    )


def _most_shipped(arrays: Problem, goods: float, leaves: np.ndarray) -> np.ndarray:
    if not arrays.carry_over:
        return np.minimum(arrays.supply, goods)
    fleet_load = leaves @ (arrays.capacity * arrays.fleet * arrays.trips)
    return np.minimum(np.minimum(arrays.supply.cumsum(0), goods), fleet_load)


def _surplus(arrays: Problem, on_cost: np.ndarray) -> np.ndarray:
    """Goods beyond all need pay only where they are cheaper to hold than at some depot."""
    pays = (
        (arrays.point_holding_cost < arrays.depot_holding_cost.max()) & arrays.active.any(0) & on_cost.any()
    )
    loads = arrays.fleet @ arrays.trips if arrays.split_deliveries else 1
    most = min(arrays.supply.sum(), len(arrays.active) * loads * arrays.capacity.max())
    return pays * np.clip(arrays.most_received[-1] - arrays.need[-1].clip(0), 0, most)


def _stock(
    arrays: Problem, on_cost: np.ndarray, periods: np.ndarray, goods: float, surplus: np.ndarray, load: float
) -> tuple[Stock, np.ndarray]:
    """Also the cost of holding what no plan moves: supply beyond `goods`, and the points' first stock."""
    arrived = np.minimum(arrays.supply.cumsum(0), goods)
    fixed = arrays.idle_stock_cost - arrived.sum(0) @ arrays.depot_holding_cost
    fixed += (-arrays.nominal_need).clip(0).sum(0) @ arrays.point_holding_cost
    stock = Stock(
        arrived=arrived[periods] / load if arrays.carry_over and goods else None,
        depot_cost=_costs(arrays.depot_holding_cost * load, on_cost),
        point_cost=_costs(arrays.point_holding_cost * load, on_cost),
        surplus=surplus / load,
        most_received=arrays.most_received[periods] / load,
        used=arrays.nominal_need[periods].clip(0) / load,
        least_met=arrays.min_met * arrays.owed.sum() / load,
    )
    return stock, on_cost * float(fixed)


def _roads(arrays: Problem) -> np.ndarray:
    depots, road = len(arrays.rent), np.isfinite(arrays.distance)
    road[:depots, :depots] = False
    np.fill_diagonal(road, False)
    return road
