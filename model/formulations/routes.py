"""The set-partitioning model: a variable for each period, depot, vehicle type and efficient tour.

`columns` says which trips it lists, and how their quantities are indexed.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import pyomo.core as pyo

from ..instance import Instance
from ..problem import Problem
from .columns import Column, list_columns
from .common import Formulation, Model, add_whole_unit_cuts, complete_model, index_set, new_model
from .route_coding import RouteCoding
from .size import refuse_lacking_rules, within_limit
from .tables import Tables
from .working_day import add_working_day

LONGEST_WAIT = 4  # periods. Cuts over longer waits add rows and little else.


def build_routes(
    instance: Instance,
    check_clock: Callable[[], None] = lambda: None,
    problem: Problem | None = None,
    every_plan: bool = False,
) -> Formulation:
    """`check_clock` is called often, and may raise to abandon a long build."""
    refuse_lacking_rules(instance, "routes")
    data = Tables(instance, problem, every_plan)
    model = new_model(data)
    columns = list(within_limit(data, list_columns(data, check_clock)))
    model.uses = _counter(range(len(columns)), [column.most_uses for column in columns])
    check_clock()
    _add_calls(model, data, columns)
    _add_visit_rule(model, data)
    check_clock()
    time = add_working_day(model, data, columns)
    check_clock()
    _add_loads(model, data, columns)
    add_whole_unit_cuts(model, data)
    time += sum(column.tour.time * model.uses[n] for n, column in enumerate(columns))
    cost = sum(
        (data.fixed_cost[column.vehicle] + instance.cost_per_distance * column.tour.distance) * model.uses[n]
        for n, column in enumerate(columns)
    )
    complete_model(model, data, lambda depot, period: model.sent[depot, period], time, cost)
    coarse = (model.open, model.vehicles, model.trips, model.allocated)
    routing = (*coarse, model.serves, model.uses, model.drives)
    coding = RouteCoding(data, columns)
    return Formulation(
        "routes",
        instance,
        model,
        ("uses", "vehicles", "drives"),
        coding.quantities,
        (*routing, model.delivered) if instance.whole_units else routing,
        coding.decode,
        coding.encode,
        data,
        columns,
    )


def _counter(indices: Any, most: Any) -> Any:
    """Variables that count trips: binaries, unless deliveries are split."""
    return pyo.Var(indices, domain=pyo.Integers, bounds=lambda _, *n: (0, most[n if n[1:] else n[0]]))


def _add_calls(model: Model, data: Tables, columns: Sequence[Column]) -> None:
    calling, most = defaultdict(list), defaultdict(int)
    for n, column in enumerate(columns):
        for point in column.tour.stops:
            calling[column.depot, column.load, point, column.period].append(model.uses[n])
            most[column.depot, column.load, point, column.period] += column.most_uses
    model.calls = index_set(calling, 4)
    model.allocations = index_set(((i, j, t) for i in data.depots for j, t in model.point_periods), 3)
    loads = defaultdict(list)
    for depot, load, point, period in calling:
        loads[depot, point, period].append(load)
    limit = sum(data.fleet[k] * data.trips[k] for k in data.types) if data.problem.split_deliveries else 1
    most_calls = {
        (i, j, t): min(limit, sum(most[i, load, j, t] for load in loads[i, j, t]))
        for i, j, t in model.allocations
    }
    model.serves = _counter(model.calls, {call: min(limit, count) for call, count in most.items()})
    model.allocated = _counter(model.allocations, most_calls)

    @model.Constraint(model.calls)
    def call_is_on_route(m: Model, *call: Any) -> Any:
        """(8) A point is served by the routes in use that hold it."""
        return m.serves[call] == sum(calling[call])

    @model.Constraint(model.allocations)
    def allocation(m: Model, depot: str, point: str, period: int) -> Any:
        """(8) A point is allocated to the depots of its routes."""
        calls = (m.serves[depot, load, point, period] for load in loads[depot, point, period])
        return m.allocated[depot, point, period] == sum(calls)

    @model.Constraint(model.allocations)
    def visit_needs_open_depot(m: Model, depot: str, point: str, period: int) -> Any:
        """(5) Only a depot in use serves a point."""
        return m.allocated[depot, point, period] <= most_calls[depot, point, period] * m.open[depot, period]


def _add_visit_rule(model: Model, data: Tables) -> None:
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
    need = {visit: max(0.0, amount) for visit, amount in data.need.items()}
    spans = [(s, t) for t in data.periods for s in data.periods if 0 <= t - s < LONGEST_WAIT]
    model.waits = index_set(((j, *span) for j in data.points for span in spans), 3)

    @model.Constraint(model.waits)
    def need_waits_for_visit(m: Model, point: str, first: int, last: int) -> Any:
        """(visits) Without a visit, the need of these periods comes out of an earlier surplus or is short."""
        before = need.get((point, first - 1), 0.0)
        surplus = m.received[point, first - 1] + m.shortage[point, first - 1] - before if first > 1 else 0
        visits = sum(m.visits[point, period] for period in range(first, last + 1))
        return surplus + m.shortage[point, last] >= (need[point, last] - before) * (1 - visits)


def _add_loads(model: Model, data: Tables, columns: Sequence[Column]) -> None:
    room = defaultdict(list)
    for n, column in enumerate(columns):
        room[column.depot, column.load, column.period].append(column.most_load * model.uses[n])
    model.leads = index_set(room, 3)
    # With one call at a point, its whole delivery makes the shipment whole.
    whole = data.problem.whole_units and data.problem.split_deliveries
    model.shipped = pyo.Var(
        model.calls, domain=pyo.NonNegativeIntegers if whole else pyo.NonNegativeReals, doc="(24) x"
    )
    carried, sent, unloaded = defaultdict(list), defaultdict(list), defaultdict(list)
    for (depot, load, point, period), shipment in model.shipped.items():
        carried[depot, load, period].append(shipment)
        sent[depot, period].append(shipment)
        unloaded[point, period].append(shipment)
    model.sent = pyo.Expression(model.depot_periods, rule=lambda _, depot, period: sum(sent[depot, period]))
    largest = max(data.capacity.values(), default=0.0)

    @model.Constraint(model.calls)
    def delivery_needs_visit(m: Model, depot: str, load: str, point: str, period: int) -> Any:
        """(8) A vehicle delivers only where it calls."""
        most = min(largest, data.available[depot, period], data.most_delivered[point, period])
        return m.shipped[depot, load, point, period] <= most * m.serves[depot, load, point, period]

    @model.Constraint(model.leads)
    def vehicle_capacity(_: Model, depot: str, load: str, period: int) -> Any:
        """(15) A load fits its vehicles."""
        return sum(carried[depot, load, period]) <= sum(room[depot, load, period])

    @model.Constraint(model.depot_periods)
    def depot_supply(m: Model, depot: str, period: int) -> Any:
        """(6), (7) A depot in use ships no more than it can have."""
        return m.sent[depot, period] <= data.available[depot, period] * m.open[depot, period]

    @model.Constraint(model.depot_periods)
    def last_vehicle_part_full(m: Model, depot: str, period: int) -> Any:
        """(7) and (15), rounded: after the full loads, one more trip adds only the rest of the supply."""
        if not largest:
            return pyo.Constraint.Skip
        full, rest = divmod(data.available[depot, period], largest)
        trips = sum(m.trips[depot, kind, period] for kind in data.types)
        return m.sent[depot, period] <= full * (largest - rest) * m.open[depot, period] + rest * trips

    @model.Constraint(model.point_periods)
    def delivery_total(m: Model, point: str, period: int) -> Any:
        """(14) A point receives what every route ships to it."""
        return m.delivered[point, period] == sum(unloaded[point, period])
