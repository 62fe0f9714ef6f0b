"""The vehicles of the routes model: `trips`, `reload_time`, and trips packed into a `shift`.

Time depends only on how many vehicles drive a depot's trips. Which vehicle drives which is therefore decided
only where several of them have to fit several trips into a shift.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

from .columns import Column, needs_packing
from .common import Model, index_set
from .tables import Tables, by_id

Outing = tuple[str, str, int]  # depot, vehicle type, period
Leaving = dict[Outing, list[int]]  # the numbers of their columns


def add_working_day(model: Model, data: Tables, columns: Sequence[Column]) -> Any:
    """Returns what the time of the trips, each counted from the start of the day, lacks of the objective."""
    leaving: Leaving = defaultdict(list)
    for n, column in enumerate(columns):
        leaving[column.depot, column.vehicle, column.period].append(n)
    reload = by_id(data.depots, data.problem.reload_time)
    _add_fleet(model, data, leaving)
    model.shifts = index_set(((i, k, t) for i, k, t in model.reloading if data.vehicle[k].shift), 3)
    # Each trip counts with the reload after it, so a shift has one reload to spare.
    longest = {(i, k): data.vehicle[k].shift + reload[i] for i, k, _ in model.shifts}

    @model.Constraint(model.shifts)
    def work_fits_shifts(m: Model, depot: str, kind: str, period: int) -> Any:
        """(shift) The trips and reloads of a depot's vehicles fit their shifts."""
        work = sum(columns[n].work * m.uses[n] for n in leaving[depot, kind, period])
        return work <= longest[depot, kind] * m.vehicles[depot, kind, period]

    _add_packing(model, data, columns, leaving, longest)
    return sum(
        (reload[i] - data.start_time[i]) * (model.trips[i, k, t] - model.vehicles[i, k, t])
        for i, k, t in model.vehicles
    )


def _add_fleet(model: Model, data: Tables, leaving: Leaving) -> None:
    most = {k: data.fleet[k] * data.trips[k] for k in data.types}
    model.trips = pyo.Var(
        data.depots, data.types, data.periods, domain=pyo.Integers, bounds=lambda _, i, k, t: (0, most[k])
    )
    model.reloading = index_set(((i, k, t) for i, k, t in leaving if data.trips[k] > 1), 3)
    model.vehicles = pyo.Var(
        model.reloading, domain=pyo.Integers, bounds=lambda _, i, k, t: (0, data.fleet[k])
    )

    @model.Constraint(data.depots, data.types, data.periods)
    def trip_count(m: Model, depot: str, kind: str, period: int) -> Any:
        """(9) The trips of a type that leave a depot."""
        return m.trips[depot, kind, period] == sum(m.uses[n] for n in leaving.get((depot, kind, period), ()))

    @model.Constraint(data.types, data.periods)
    def fleet_size(m: Model, kind: str, period: int) -> Any:
        """(10) Each vehicle works from at most one depot."""
        outings = [(depot, kind, period) for depot in data.depots]
        return sum((m.vehicles if o in m.vehicles else m.trips)[o] for o in outings) <= data.fleet[kind]

    @model.Constraint(model.depot_periods)
    def open_depot_has_vehicle(m: Model, depot: str, period: int) -> Any:
        """(5) A depot is in use only if a vehicle leaves it."""
        return m.open[depot, period] <= sum(m.trips[depot, kind, period] for kind in data.types)

    @model.Constraint(model.reloading)
    def vehicle_has_trip(m: Model, *outing: Any) -> Any:
        """(trips) A vehicle in use makes at least one trip."""
        return m.vehicles[outing] <= m.trips[outing]

    @model.Constraint(model.reloading)
    def most_trips(m: Model, depot: str, kind: str, period: int) -> Any:
        """(trips) It makes no more than its type allows."""
        return m.trips[depot, kind, period] <= data.trips[kind] * m.vehicles[depot, kind, period]


def _add_packing(
    model: Model, data: Tables, columns: Sequence[Column], leaving: Leaving, longest: dict[Any, float]
) -> None:
    units = {k: range(1, data.fleet[k] + 1) for k in data.types if needs_packing(data.vehicle[k])}
    model.packed = index_set(((i, k, t) for i, k, t in model.shifts if k in units), 3)
    model.days = index_set(((i, k, t, unit) for i, k, t in model.packed for unit in units[k]), 4)
    model.packed_columns = index_set((n for outing in model.packed for n in leaving[outing]), 1)
    model.duties = index_set(((n, u) for n in model.packed_columns for u in units[columns[n].vehicle]), 2)
    model.on_duty = pyo.Var(model.days, domain=pyo.Binary)
    model.drives = pyo.Var(
        model.duties, domain=pyo.Integers, bounds=lambda _, n, u: (0, columns[n].most_uses)
    )

    @model.Expression(model.days)
    def day_trips(m: Model, depot: str, kind: str, period: int, unit: int) -> Any:
        return sum(m.drives[n, unit] for n in leaving[depot, kind, period])

    @model.Expression(model.days)
    def day_work(m: Model, depot: str, kind: str, period: int, unit: int) -> Any:
        return sum(columns[n].work * m.drives[n, unit] for n in leaving[depot, kind, period])

    @model.Constraint(model.packed_columns)
    def trip_has_vehicle(m: Model, n: int) -> Any:
        """(trips) Each trip is driven by one of its depot's vehicles."""
        return m.uses[n] == sum(m.drives[n, unit] for unit in units[columns[n].vehicle])

    @model.Constraint(model.packed)
    def vehicle_count(m: Model, depot: str, kind: str, period: int) -> Any:
        """(trips) The vehicles in use are those on duty."""
        return m.vehicles[depot, kind, period] == sum(m.on_duty[depot, kind, period, u] for u in units[kind])

    @model.Constraint(model.days)
    def day_has_trip(m: Model, *day: Any) -> Any:
        """(trips) A vehicle on duty makes at least one trip."""
        return m.on_duty[day] <= m.day_trips[day]

    @model.Constraint(model.days)
    def day_has_most_trips(m: Model, depot: str, kind: str, *day: int) -> Any:
        """(trips) It makes no more than its type allows."""
        return m.day_trips[depot, kind, *day] <= data.trips[kind] * m.on_duty[depot, kind, *day]

    @model.Constraint(model.days)
    def day_fits_shift(m: Model, depot: str, kind: str, *day: int) -> Any:
        """(shift) Its trips, and the reloads between them, fit its shift."""
        return m.day_work[depot, kind, *day] <= longest[depot, kind] * m.on_duty[depot, kind, *day]

    @model.Constraint(model.days)
    def busiest_first(m: Model, depot: str, kind: str, period: int, unit: int) -> Any:
        """(trips) Like vehicles are numbered by their work, so that no plan comes in several orders."""
        if unit == 1:
            return pyo.Constraint.Skip
        return m.day_work[depot, kind, period, unit] <= m.day_work[depot, kind, period, unit - 1]

    @model.Constraint(model.days)
    def idle_last(m: Model, depot: str, kind: str, period: int, unit: int) -> Any:
        """(trips) Those that stay at home come last."""
        if unit == 1:
            return pyo.Constraint.Skip
        return m.on_duty[depot, kind, period, unit] <= m.on_duty[depot, kind, period, unit - 1]
