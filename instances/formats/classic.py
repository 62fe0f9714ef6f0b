"""A classic location-routing or vehicle-routing problem as an instance whose least cost is its optimum."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.instance import Instance, parse_instance
from ...model.messages import notify


@dataclass(frozen=True)
class ClassicProblem:
    """One period in which all demand must be served. Sites are the depots and then the customers."""

    name: str
    ids: list[str]
    positions: np.ndarray | None  # [site, 2]
    distances: np.ndarray | None  # None: plain Euclidean
    supplies: list[float]
    rents: list[float]
    demands: list[float]
    capacity: float
    route_cost: float = 0.0
    fleet: int | None = None
    service_times: list[float] | None = None
    description: str | None = None
    shift: float | None = None  # the limit on a route's length plus service
    split_deliveries: bool = False
    home_fleets: list[tuple[float, float | None]] | None = None  # each depot's own capacity and shift

    @property
    def quantities(self) -> list[float]:
        return [*(truck["capacity"] for truck in self.trucks), *self.supplies, *self.demands]

    @property
    def trucks(self) -> list[dict[str, Any]]:
        """`fleet` counts the vehicles of each type."""
        truck = {"id": "truck", "count": self.fleet, "capacity": self.capacity, "fixed_cost": self.route_cost}
        if self.home_fleets is None:
            return [truck | {"shift": self.shift}]
        return [
            truck | {"id": f"truck-{depot}", "depot": depot, "capacity": capacity, "shift": shift}
            for depot, (capacity, shift) in zip(self.ids, self.home_fleets)
        ]

    def to_instance(self, source: str) -> Instance:
        self._check_demands(source)
        sites: list[dict[str, Any]] = [{"id": identifier} for identifier in self.ids]
        for site, (x, y) in zip(sites, [] if self.positions is None else self.positions.tolist()):
            site.update(x=x, y=y)
        services = self.service_times or [0.0] * len(self.demands)
        data = {
            "name": self.name,
            "description": self.description,
            "periods": 1,
            "speed": 1,
            "cost_per_distance": 1,
            "shortage_penalty": serving_penalty(self),
            "whole_units": all(quantity % 1 == 0 for quantity in self.quantities),
            "split_deliveries": self.split_deliveries,
            "vehicles": self.trucks,
            "depots": [
                site | {"rent": rent, "supply": [supply]}
                for site, rent, supply in zip(sites, self.rents, self.supplies)
            ],
            "points": [
                site | {"demand": [demand], "service_time": service}
                for site, demand, service in zip(sites[len(self.rents) :], self.demands, services)
            ],
            "distances": None if self.distances is None else self.distances.tolist(),
        }
        return parse_instance(data, source)

    def _check_demands(self, source: str) -> None:
        customers = dict(zip(self.ids[len(self.rents) :], self.demands))
        capacities = [truck["capacity"] for truck in self.trucks]
        largest = math.inf if self.split_deliveries else min(max(capacities), max(self.supplies))
        total = min(math.fsum(self.supplies), sum(capacities) * (self.fleet or math.inf))
        if oversized := [name for name, demand in customers.items() if demand > largest]:
            cause = (
                f"customer {oversized[0]} needs {customers[oversized[0]]:g}, but a trip carries {largest:g}"
            )
            raise InputError(f"not all demand can be served: {cause}", source)
        if (demand := math.fsum(self.demands)) > total * (1 + 1e-12):
            raise InputError(
                f"not all demand can be served: it is {demand:g}, against room for {total:g}", source
            )
        if idle := [name for name, demand in customers.items() if demand == 0]:
            message = f"customers with no demand are not visited ({', '.join(idle):.60})"
            notify(f"{source}: {message}, unlike in published costs")


def serving_penalty(problem: ClassicProblem) -> float:
    """A penalty at which every plan with a shortage costs more than some plan without one.

    With the best deliveries, a shortage is a multiple of `unit`. Take a route that is short and give its
    last customer a trip of their own, from a depot with room. That removes a unit of shortage or more and
    adds at most `repair` to the other costs, so repeating it ends in a cheaper plan that serves everyone.
    Where a spare vehicle or a depot with room is not certain, or the changed routes might outlast a shift,
    `repair` bounds any plan's whole cost instead.
    """
    unit = common_unit(problem.quantities)
    depots, customers = len(problem.rents), len(problem.demands)
    distance = problem.distances
    if distance is None:
        assert problem.positions is not None
        distance = euclidean(problem.positions)
    longest = max(distance[:depots, depots:].max(), distance[depots:, :depots].max())
    spare_supply = sum(map(_exact, problem.supplies)) - sum(map(_exact, problem.demands))
    room_is_certain = spare_supply >= (depots - 1) * (_exact(max(problem.demands)) - unit)
    shifts = [truck["shift"] or math.inf for truck in problem.trucks]
    shifts_hold = min(shifts) == math.inf or (problem.distances is None and depots == 1)
    if not (room_is_certain and shifts_hold) or (problem.fleet or customers) < customers:
        routes = (problem.fleet or customers) * len(shifts)
        travel = min(customers * (longest + distance.max()), routes * max(shifts))
        repair = sum(problem.rents) + customers * problem.route_cost + travel
    elif min(problem.supplies) >= math.fsum(problem.demands):
        repair = problem.route_cost + 2 * longest
    else:
        repair = max(problem.rents) + problem.route_cost + 3 * longest
    return penalty_above(repair, unit)


def penalty_above(cost: float, unit: Fraction) -> float:
    """The least whole penalty at which a shortage of `unit` is dearer than `cost`."""
    return float(math.floor(_exact(cost) / unit) + 1)


def ample_supply(demands: list[float], capacity: float) -> float:
    """Whole vehicle loads, so that the supply shares the other quantities' unit."""
    return round(capacity * (math.floor(math.fsum(demands) / capacity) + 1), 9)


def warn_nothing_to_unround(source: str) -> None:
    notify(f"{source}: --unrounded changes nothing, since no distance is rounded in reading this")


def nearest_whole(lengths: np.ndarray) -> np.ndarray:
    return np.floor(lengths + 0.5)


def euclidean(positions: np.ndarray, scale: float = 1.0) -> np.ndarray:
    # Scaled before the root is taken, so that a whole distance comes out exact and is not rounded up.
    return np.sqrt(sum(np.subtract.outer(axis, axis) ** 2 for axis in scale * positions.T))


def _exact(number: float) -> Fraction:
    return Fraction(str(float(number)))


def common_unit(quantities: list[float]) -> Fraction:
    fractions = [_exact(quantity) for quantity in quantities]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    return Fraction(math.gcd(*(int(fraction * denominator) for fraction in fractions)), denominator)
