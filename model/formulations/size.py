"""Which exact model an instance can take: the rules of each, and its size. It builds nothing."""

from collections.abc import Iterable, Iterator

from ..demand import charged_periods
from ..errors import InputError
from ..fields import Vehicle
from ..instance import Instance
from ..rules import lacking_rules, refuse_rules
from .columns import ROUTE_RULES, Column, may_call, may_leave, needs_packing
from .tables import SHARED_RULES, Tables

MOST_ROUTES = 100_000
MOST_ARCS = 5_000
ALTERNATIVE = "Use --method picea-g-td, and `mmrlrp bound` to prove how near the optimum its plans are"
FOLLOWED_RULES = {"routes": (*SHARED_RULES, *ROUTE_RULES), "arcs": SHARED_RULES}


def formulations_for(instance: Instance) -> list[str]:
    """Those that follow all of its rules, whatever its size. `routes` is the faster wherever it fits."""
    return [name for name, rules in FOLLOWED_RULES.items() if not lacking_rules(instance, rules)]


def choose_formulation(instance: Instance, asked: str | None) -> str:
    """Raises InputError if no formulation on offer fits."""
    refuse_lacking_rules(instance, asked or "routes")
    sizes = {"routes": (route_count(instance), MOST_ROUTES), "arcs": (arc_count(instance), MOST_ARCS)}
    sizes = {name: sizes[name] for name in formulations_for(instance)}
    fitting = [name for name, (count, limit) in sizes.items() if count <= limit]
    if asked in fitting or (fitting and asked is None):
        return asked or fitting[0]
    excess = " and ".join(_excess(name, *sizes[name]) for name in ([asked] if asked else sizes))
    raise _too_large(instance, excess, f"Use --formulation {fitting[0]}" if fitting else ALTERNATIVE)


def refuse_lacking_rules(instance: Instance, formulation: str) -> None:
    advice = "The routes formulation can" if formulations_for(instance) else "Use --method picea-g-td"
    refuse_rules(instance, FOLLOWED_RULES[formulation], f"the {formulation} formulation", advice)


def points_by_period(instance: Instance, vehicle: Vehicle | None = None) -> list[int]:
    """Those that may be visited: at all, or by one type of vehicle."""
    points = [point for point in instance.points if vehicle is None or may_call(vehicle, point)]
    spans = [charged_periods(instance, point) for point in points]
    return [sum(period in span for span in spans) for period in range(instance.periods)]


def route_count(instance: Instance) -> int:
    """With one tour for each subset. Separate travel times add more; missing roads and rules remove some.

    A route counts once, and again for each stop of a split load and each vehicle that might drive it.
    """
    count = 0
    for vehicle in instance.vehicles:
        depots = sum(may_leave(vehicle, depot) for depot in instance.depots)
        copies = 1 + _fleet(instance, vehicle) * needs_packing(vehicle)
        for points in points_by_period(instance, vehicle):
            count += depots * (copies * (2**points - 1) + instance.split_deliveries * points * 2**points // 2)
    return count


def within_limit(data: Tables, columns: Iterable[Column]) -> Iterator[Column]:
    """Counts the routes again as they are listed, and raises InputError once they are too many."""
    count = 0
    for column in columns:
        drivers = data.fleet[column.vehicle] * needs_packing(data.vehicle[column.vehicle])
        count += 1 + drivers + len(column.tour.stops) * data.instance.split_deliveries
        if count > MOST_ROUTES:
            why = "its shortest tours are not its quickest, or its trips could be shared among many vehicles"
            raise _too_large(data.instance, f"more than {MOST_ROUTES:,} routes, the limit, since {why}")
        yield column


def arc_count(instance: Instance) -> int:
    vehicles = sum(_fleet(instance, vehicle) for vehicle in instance.vehicles)
    return vehicles * sum(n * (n - 1 + 2 * len(instance.depots)) for n in points_by_period(instance))


def _fleet(instance: Instance, vehicle: Vehicle) -> int:
    """Split deliveries can keep more vehicles busy, which `within_limit` allows for."""
    return min(len(instance.points), len(instance.points) if vehicle.count is None else vehicle.count)


def _excess(name: str, count: int, limit: int) -> str:
    amount = f"{count:,}" if count < 10**12 else "over a trillion"
    return f"{amount} {name} (the limit is {limit:,})"


def _too_large(instance: Instance, excess: str, advice: str = ALTERNATIVE) -> InputError:
    return InputError(f"{instance.name} is too large for the exact method: it needs {excess}. {advice}")
