"""An instance as NumPy arrays: what the solvers compute with. The evaluator uses none of it."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from .fields import Matrix
from .instance import Instance
from .straight_lines import road_lengths, site_axes

# (4): the slope that takes over at each of the DISUTILITY_KNOTS.
DISUTILITY_SLOPES = np.array([4.0, 8.0, 16.0, 24.0]) / 13
DISUTILITY_KNOTS = np.array([0.0, 0.25, 0.5, 0.75])
TENTHS = np.arange(11) / 10  # the shares short at which the pieces of proportional disutility join
BLOCK_ENTRIES = 40_000
ROUNDING = 1e-9  # a sum that falls this far short of a whole number still counts as one
SPARE_CALLS = 2  # a point may share trips with its neighbours, beyond the full loads that it needs
MOST_SMALLER_LOADS = 20  # beyond those that the largest vehicles would need

# A field says what it is counted in, so that a solver can change the units.
Goods = Annotated[np.ndarray, "goods"]
Money = Annotated[np.ndarray, "money"]
Price = Annotated[np.ndarray, "price"]
Time = Annotated[np.ndarray, "time"]


class Fairness(NamedTuple):
    """Disutility is weight x the sum over knots of step x max(0, shortage / scale - knot)."""

    knots: np.ndarray
    steps: np.ndarray
    scale: np.ndarray  # [period, point]
    weight: np.ndarray  # [period, point]; 0 where nothing is charged


class Problem(NamedTuple):
    """Sites are the depots and then the points. Every per-period table has the period first."""

    distance: np.ndarray  # [site, site]; inf where there is no road, 0 on the diagonal
    travel_time: Time  # the same
    rent: Money  # [depot]
    start_time: Time  # [depot]
    supply: Goods  # [period, depot], with `stock`; what can be shipped of it under whole_units
    capacity: Goods  # [vehicle type]; rounded down under whole_units
    fixed_cost: Money  # [vehicle type]
    fleet: np.ndarray  # [vehicle type]: vehicles, never more than a period could use
    service_time: Time  # [point]
    backlog: Goods  # [point]
    demand: Goods  # [period, point], nominal
    deviation: Goods  # [period, point]
    active: np.ndarray  # [period, point]
    need: Goods  # [period, point], cumulative and robust
    reference: Goods  # [period, point], the denominator in (3)
    cost_per_distance: Annotated[float, "money"]
    shortage_penalty: Annotated[float, "price"]
    whole_units: bool
    # The field rules. Their defaults leave the paper's model.
    as_needed: bool
    split_deliveries: bool
    carry_over: bool
    proportional: bool
    min_met: float  # 0 without a floor, and while it is still "auto"
    access: np.ndarray  # [point, vehicle type]
    home: np.ndarray  # [vehicle type]: a depot, or -1 for any
    trips: np.ndarray  # [vehicle type]
    shift: Time  # [vehicle type]; inf if unlimited
    max_stops: np.ndarray  # the same
    reload_time: Time  # [depot]
    depot_holding_cost: Price  # [depot]
    idle_stock_cost: Annotated[float, "money"]  # the depots' holding cost if nothing is ever shipped
    point_holding_cost: Price  # [point]
    nominal_need: Goods  # [period, point]: backlog and cumulative demand
    most_received: Goods  # [period, point]: what `storage` allows in all so far; whole under whole_units
    priority: np.ndarray  # [point]
    # These follow from the others; see `changed`.
    fairness: Fairness = Fairness(*np.empty((4, 0)))
    calls: np.ndarray = np.empty(0)  # [point]: the most visits that the heuristic gives it in one period

    @property
    def owed(self) -> np.ndarray:
        """[point]: what counts toward demand met."""
        return np.maximum(0.0, self.nominal_need[-1])

    @property
    def visits_vary(self) -> bool:
        return self.as_needed or self.split_deliveries

    @property
    def largest_load(self) -> np.ndarray:
        """[point]: the most that one visit can bring."""
        return (self.capacity * (self.fleet > 0) * self.access).max(1)

    def changed(self, **fields: Any) -> "Problem":
        """Like `_replace`, with the fields that follow from the others worked out anew."""
        problem = self._replace(**fields)
        return problem._replace(fairness=_fairness(problem), calls=_most_calls(problem))

    def counted_in(self, goods: float, money: float, time: float) -> "Problem":
        """With these amounts as the units."""
        sizes = {"goods": goods, "money": money, "price": money / goods, "time": time}
        return self.changed(
            **{
                name: getattr(self, name) / sizes[kind]
                for name, hint in self.__annotations__.items()
                for kind in getattr(hint, "__metadata__", ())
                if sizes[kind] != 1
            }
        )


def problem_of(instance: Instance, origins: int | None = None) -> Problem:
    """With `origins`, the two matrices have only that many rows. For 10,000 sites they take 800 MB each."""
    depots, points, vehicles = instance.depots, instance.points, instance.vehicles
    demand = np.array([point.demand for point in points]).T.copy()
    backlog = np.array([point.backlog for point in points])
    deviation = instance.uncertainty.alpha * demand
    for index, point in enumerate(points):
        if point.deviation is not None:
            deviation[:, index] = point.deviation
    wanting = demand > 0
    wanting[0] |= backlog > 0
    usable = np.floor if instance.whole_units else np.array
    distance, travel_time = _road_matrices(instance, len(instance.sites) if origins is None else origins)
    as_needed = instance.visits == "as_needed"
    nominal_need = backlog + demand.cumsum(0)
    need = nominal_need + _protection(deviation, instance.uncertainty.gamma)
    need[np.abs(need) <= -1e-12 * backlog] = 0.0  # proportional fairness counts the needs above 0
    arriving = np.array([depot.supply for depot in depots]).T.copy()
    arriving[0] += [depot.stock for depot in depots]
    supply = _shippable(instance, arriving)
    capacity = usable([vehicle.capacity for vehicle in vehicles])
    depot_holding_cost = np.array([depot.holding_cost for depot in depots])
    storage = np.array([np.inf if point.storage is None else point.storage for point in points])
    most_received = np.maximum(0.0, storage + np.vstack([backlog, nominal_need[:-1]]))
    depot_numbers = {depot.id: index for index, depot in enumerate(depots)}
    return Problem(
        distance=distance,
        travel_time=travel_time,
        rent=np.array([depot.rent for depot in depots]),
        start_time=np.array([depot.start_time for depot in depots]),
        supply=supply,
        capacity=capacity,
        fixed_cost=np.array([vehicle.fixed_cost for vehicle in vehicles]),
        fleet=_usable_fleet(instance, capacity, supply, need),
        service_time=np.array([point.service_time for point in points]),
        backlog=backlog,
        demand=demand,
        deviation=deviation,
        active=(wanting.cumsum(0) > 0) & (wanting[::-1].cumsum(0)[::-1] > 0) | as_needed,
        need=need,
        reference=_reference_demand(demand, backlog),
        cost_per_distance=instance.cost_per_distance,
        shortage_penalty=instance.shortage_penalty,
        whole_units=instance.whole_units,
        as_needed=as_needed,
        split_deliveries=instance.split_deliveries,
        carry_over=instance.carry_over,
        proportional=instance.fairness == "proportional",
        min_met=instance.min_met if isinstance(instance.min_met, float) else 0.0,
        access=np.array([[p.access is None or v.id in p.access for v in vehicles] for p in points]),
        home=np.array([depot_numbers.get(vehicle.depot or "", -1) for vehicle in vehicles]),
        trips=np.array([vehicle.trips for vehicle in vehicles]),
        shift=np.array([vehicle.shift or np.inf for vehicle in vehicles]),
        max_stops=np.array([vehicle.max_stops or np.inf for vehicle in vehicles], float),
        reload_time=np.array([depot.reload_time for depot in depots]),
        depot_holding_cost=depot_holding_cost,
        idle_stock_cost=float((arriving.cumsum(0).sum(0) * depot_holding_cost).sum()),
        point_holding_cost=np.array([point.holding_cost for point in points]),
        nominal_need=nominal_need,
        most_received=np.floor(most_received + ROUNDING) if instance.whole_units else most_received,
        priority=np.array([point.priority for point in points]),
    ).changed()


def _fairness(problem: Problem) -> Fairness:
    if not problem.proportional:
        steps = np.diff(DISUTILITY_SLOPES, prepend=0.0)
        return Fairness(DISUTILITY_KNOTS, steps, problem.reference, problem.priority * problem.active)
    needy = problem.active & (problem.need > 0)
    need = problem.need * needy
    mean_need = need.sum(1, keepdims=True) / np.maximum(1, needy.sum(1, keepdims=True))
    weight = problem.priority * need / np.where(needy, mean_need, 1.0)
    knots = TENTHS[:-1]
    return Fairness(knots, np.diff(2 * knots + 0.1, prepend=0.0), np.where(needy, need, 1.0), weight)


def _most_calls(problem: Problem) -> np.ndarray:
    """With split deliveries, enough for all that a point could use, even if small vehicles bring it."""
    if not problem.split_deliveries:
        return np.ones(len(problem.priority), np.int64)
    by_size = np.argsort(problem.capacity, kind="stable")
    small, large = _full_loads(problem, by_size), _full_loads(problem, by_size[::-1])
    calls = np.minimum(small, large + MOST_SMALLER_LOADS) + SPARE_CALLS
    return np.minimum(calls, problem.access @ (problem.fleet * problem.trips)).clip(1).astype(np.int64)


def _full_loads(problem: Problem, vehicles: np.ndarray) -> np.ndarray:
    """[point]: the trips that it takes to bring all that it could use, with the types used in this order."""
    goods = problem.supply.sum() if problem.carry_over else problem.supply.sum(1).max()
    cheaper_there = problem.point_holding_cost < problem.depot_holding_cost.max()
    useful = np.where(cheaper_there, np.inf, np.ceil(problem.need[-1]))
    left = np.minimum(np.minimum(useful, problem.most_received[-1]), goods).clip(0)
    loads = np.zeros(len(left))
    for vehicle in vehicles[problem.capacity[vehicles] > 0]:
        trips = problem.access[:, vehicle] * problem.fleet[vehicle] * problem.trips[vehicle]
        used = np.minimum(trips, np.ceil(left / problem.capacity[vehicle]))
        loads, left = loads + used, (left - used * problem.capacity[vehicle]).clip(0)
    return loads


def _shippable(instance: Instance, arriving: np.ndarray) -> np.ndarray:
    """Under whole_units, fractions that are carried over add up to whole ones."""
    if not instance.whole_units:
        return arriving
    if instance.carry_over:
        return np.diff(np.floor(arriving.cumsum(0) + ROUNDING), axis=0, prepend=0)
    return np.floor(arriving + ROUNDING)


def _usable_fleet(
    instance: Instance, capacity: np.ndarray, supply: np.ndarray, need: np.ndarray
) -> np.ndarray:
    """Without split deliveries each trip has a point to itself.

    With them, some best flow is a forest, so fewer trips than there are sites leave with room to spare.
    """
    most = np.full(len(capacity), float(len(instance.points)))
    if instance.split_deliveries:
        goods = supply.sum() if instance.carry_over else supply.sum(1).max()
        if not any(depot.holding_cost for depot in instance.depots):
            goods = min(goods, np.ceil(need[-1]).clip(0).sum())
        most += len(instance.depots) - 1 + np.floor(goods / np.where(capacity > 0, capacity, np.inf))
    counts = [np.inf if vehicle.count is None else min(vehicle.count, 2**53) for vehicle in instance.vehicles]
    return np.minimum(np.minimum(most, counts), 2**31 - 1).astype(np.int64)


def _protection(deviation: np.ndarray, gamma: float) -> np.ndarray:
    protection = np.zeros_like(deviation)
    for period in range(len(deviation)):
        ranked = -np.sort(-deviation[: period + 1], axis=0)
        budget = gamma * (ranked > 0).sum(0)
        protection[period] = (ranked * np.clip(budget - np.arange(period + 1)[:, None], 0, 1)).sum(0)
    return protection


def _reference_demand(demand: np.ndarray, backlog: np.ndarray) -> np.ndarray:
    first = demand[(demand > 0).argmax(0), np.arange(demand.shape[1])]
    latest = np.where(first > 0, first, np.where(backlog > 0, backlog, 1.0))
    reference = np.empty_like(demand)
    for period, row in enumerate(demand):
        reference[period] = latest = np.where(row > 0, row, latest)
    return reference


def _road_matrices(instance: Instance, origins: int) -> tuple[np.ndarray, np.ndarray]:
    lengths, times = instance.distances, instance.travel_times
    distance = _from_positions(instance, origins) if lengths is None else _from_rows(lengths, origins)
    time = distance / instance.speed if times is None else _from_rows(times, origins)
    if lengths is not None or times is not None:
        no_road = np.isnan(distance) | np.isnan(time)
        for matrix in (distance, time):
            matrix[no_road] = np.inf
            np.fill_diagonal(matrix, 0.0)
    return distance, time


def _from_rows(rows: Matrix, origins: int) -> np.ndarray:
    return np.array(rows[:origins], dtype=float).reshape(origins, len(rows))


def _from_positions(instance: Instance, origins: int) -> np.ndarray:
    axes = site_axes(instance)
    distance, starts = np.empty((origins, axes.shape[1])), axes[:, :origins, None]
    for rows in row_blocks(axes.shape[1]):
        distance[rows] = road_lengths(instance, starts[:, rows], axes)
    return distance


def row_blocks(size: int) -> list[slice]:
    """Of a square matrix, so that work on it needs no temporary of its own size."""
    rows = max(1, BLOCK_ENTRIES // size)
    return [slice(start, start + rows) for start in range(0, size, rows)]
