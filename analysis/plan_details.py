"""What the report, the route sheets and replanning all say about a plan."""

from typing import NamedTuple

from ..model.errors import InputError, Problem
from ..model.evaluator import Evaluator
from ..model.front import Front
from ..model.instance import Depot, Instance, Point, Vehicle
from ..model.plan import Period, Plan

DECIMALS = 4


class Visit(NamedTuple):
    point: Point
    arrival: float
    quantity: float


class Trip(NamedTuple):
    """A route with its timetable."""

    depot: Depot
    vehicle: Vehicle
    visits: list[Visit]
    load: float
    distance: float
    return_time: float


def trips(evaluator: Evaluator, period: Period) -> list[Trip]:
    """The routes of a feasible period, timed on the evaluator's own legs."""
    timed = []
    for route in period.routes:
        depot, vehicle = evaluator.depots[route.depot], evaluator.vehicles[route.vehicle]
        points = [evaluator.points[stop.point] for stop in route.stops]
        legs = [leg for leg in map(evaluator.leg, [depot, *points], [*points, depot]) if leg]
        clock, visits = depot.start_time, []
        for point, stop, (_, travel_time) in zip(points, route.stops, legs):
            visits.append(Visit(point, clock + travel_time, stop.quantity))
            clock += travel_time + point.service_time
        load, distance = sum(stop.quantity for stop in route.stops), sum(length for length, _ in legs)
        timed.append(Trip(depot, vehicle, visits, load, distance, clock + legs[-1][1]))
    return timed


def pick_checked(front: Front, choice: str | int) -> tuple[int, Plan]:
    """A plan and its number. One that was edited into breaking a rule never reaches a driver."""
    number = front.number(choice)
    plan = front.plans[number - 1]
    refuse_broken(number, Evaluator(front.instance).faults(plan))
    return number, plan


def refuse_broken(number: int, faults: list[str]) -> None:
    if faults:
        raise InputError([Problem((f"plan {number}",), fault) for fault in faults])


def headline(front: Front, number: int) -> str:
    return f"{front.instance.name}, plan {number}: {figures(front.pick(number))}"


def figures(plan: Plan) -> str:
    return (
        f"time {plan.time:,.2f}, cost {plan.cost:,.2f}, "
        f"disutility {plan.disutility:,.3f}, demand met {plan.demand_met:.1%}"
    )


def tidy(figure: float) -> float:
    """Without a solver's noise in the last digits, and a whole number without its point."""
    whole = int(figure)
    return whole if whole == figure else round(figure, DECIMALS)


def period_names(instance: Instance) -> tuple[str, ...]:
    return instance.period_labels or tuple(str(t + 1) for t in range(instance.periods))
