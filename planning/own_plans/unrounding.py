"""Quantities that were rounded for a table, moved back within the limits that the rounding took them past.

Three thirds of a load of 200 are written as 66.6667 each, which is no reason to call the truck overloaded.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from ...model.demand import total_owed
from ...model.evaluator import storage_limits
from ...model.instance import Instance
from ...model.plan import Period, Stop
from ..plan_details import DECIMALS

ROUNDING = 0.5 * 10**-DECIMALS
Place = tuple[int, int, int]  # period, route, stop
Limit = tuple[list[Place], float]  # these quantities add up to at most that


def unrounded(instance: Instance, periods: Sequence[Period]) -> tuple[Period, ...]:
    """The least change, of at most ROUNDING in each quantity with decimals. A true excess stays."""
    quantity = {place: stop.quantity for place, stop in _stops(periods)}
    loose = {place: n for n, place in enumerate(place for place, value in quantity.items() if value % 1)}
    if not loose:
        return tuple(periods)
    from scipy.optimize import linprog
    from scipy.sparse import csr_array, hstack

    # In units of ROUNDING: how far each loose quantity moves, and each point's gain in demand met.
    rows: list[tuple[dict[int, int], float]] = []
    for places, most in _limits(instance, periods):
        moved = {loose[place]: 1 for place in places if place in loose}
        if abs(room := (most - sum(map(quantity.__getitem__, places))) / ROUNDING) <= len(moved):
            rows.append((moved, room))
    met, gains = 0.0, range(len(loose), len(loose) + len(instance.points))
    for gain, point, calls in zip(gains, instance.points, _calls(instance, periods)):
        places = [place for period in calls for place in period]
        surplus = sum(map(quantity.__getitem__, places)) - total_owed(point)
        met += total_owed(point) + min(0.0, surplus)
        moved = {loose[place]: -1 for place in places if place in loose}
        rows += [
            (moved | {gain: 1}, max(0.0, surplus) / ROUNDING),
            ({gain: 1}, max(0.0, -surplus) / ROUNDING),
        ]
    floor = instance.min_met if isinstance(instance.min_met, float) else 0.0
    if abs(room := (met - floor * sum(map(total_owed, instance.points))) / ROUNDING) <= len(loose):
        rows.append((dict.fromkeys(gains, -1), room))
    row, column, value = zip(*((n, *term) for n, (terms, _) in enumerate(rows) for term in terms.items()))
    matrix = csr_array((value, (row, column)), shape=(len(rows), gains.stop))
    ups = [(0, 1)] * len(loose) + [(0, None)] * len(gains)
    downs = [(0, min(1, quantity[place] / ROUNDING)) for place in loose] + [(0, None)] * len(gains)
    cost = ([1] * len(loose) + [0] * len(gains)) * 2
    result = linprog(cost, hstack([matrix, -matrix]), [room for _, room in rows], bounds=ups + downs)
    for place, n in loose.items() if result.success else ():
        quantity[place] = max(0.0, quantity[place] + ROUNDING * float(result.x[n] - result.x[gains.stop + n]))
    return tuple(
        Period(
            tuple(
                route._replace(
                    stops=tuple(Stop(stop.point, quantity[t, r, s]) for s, stop in enumerate(route.stops))
                )
                for r, route in enumerate(period.routes)
            )
        )
        for t, period in enumerate(periods)
    )


def _stops(periods: Sequence[Period]) -> Iterator[tuple[Place, Stop]]:
    for t, period in enumerate(periods):
        for r, route in enumerate(period.routes):
            yield from (((t, r, s), stop) for s, stop in enumerate(route.stops))


def _calls(instance: Instance, periods: Sequence[Period]) -> list[list[list[Place]]]:
    """[point][period]"""
    calls: dict[str, list[list[Place]]] = {point.id: [[] for _ in periods] for point in instance.points}
    for place, stop in _stops(periods):
        calls[stop.point][place[0]].append(place)
    return list(calls.values())


def _limits(instance: Instance, periods: Sequence[Period]) -> Iterator[Limit]:
    """What each vehicle can carry, each depot can ship and each point can hold."""
    capacity = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    shipped: dict[str, list[list[Place]]] = {depot.id: [[] for _ in periods] for depot in instance.depots}
    for t, period in enumerate(periods):
        for r, route in enumerate(period.routes):
            load = [(t, r, s) for s in range(len(route.stops))]
            shipped[route.depot][t] += load
            yield load, capacity[route.vehicle]
    for depot in instance.depots:
        loads, supply = shipped[depot.id], [depot.stock + depot.supply[0], *depot.supply[1:]]
        yield from zip(accumulate(loads), accumulate(supply)) if instance.carry_over else zip(loads, supply)
    for point, calls in zip(instance.points, _calls(instance, periods)):
        yield from zip(accumulate(calls), storage_limits(point))
