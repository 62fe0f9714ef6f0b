"""Which exact model an instance can take: the rules of each, and its size. It builds nothing."""

from ..demand import charged_periods
from ..errors import InputError
from ..fields import Vehicle
from ..instance import Instance
from ..rules import RULES, lacking_rules, refuse_rules

MOST_ROUTES = 100_000
MOST_ARCS = 5_000
ALTERNATIVE = "Use --method picea-g-td, and `mmrlrp bound` to prove how near the optimum its plans are"
FOLLOWED_RULES = {
    "routes": RULES,
    "arcs": ("min_met", "carry_over", "stock", "holding_cost", "storage", "priority", "fairness"),
}


def points_by_period(instance: Instance, vehicle: Vehicle | None = None) -> list[int]:
    """Those that may be visited: at all, or by one type of vehicle."""
    spans = [
        charged_periods(instance, point)
        for point in instance.points
        if vehicle is None or point.access is None or vehicle.id in point.access
    ]
    return [sum(period in span for span in spans) for period in range(instance.periods)]


def needs_packing(vehicle: Vehicle) -> bool:
    """Whether it matters which of a depot's vehicles makes which trip."""
    return vehicle.trips > 1 and vehicle.shift is not None and vehicle.count != 1


def column_size(instance: Instance, vehicle: Vehicle, stops: float, fleet: int) -> float:
    """A route counts once, and again for each stop of a split load and each vehicle that might drive it."""
    return 1 + stops * instance.split_deliveries + fleet * needs_packing(vehicle)


def route_count(instance: Instance) -> int:
    """With one tour for each subset. Separate travel times add more; missing roads and shifts remove some."""
    count = 0
    for vehicle in instance.vehicles:
        depots = 0 if vehicle.count == 0 else 1 if vehicle.depot else len(instance.depots)
        for points in points_by_period(instance, vehicle):
            fixed = round(column_size(instance, vehicle, 0, _fleet(instance, vehicle)))
            count += depots * (fixed * (2**points - 1) + instance.split_deliveries * points * 2**points // 2)
    return count


def arc_count(instance: Instance) -> int:
    vehicles = sum(_fleet(instance, vehicle) for vehicle in instance.vehicles)
    return vehicles * sum(n * (n - 1 + 2 * len(instance.depots)) for n in points_by_period(instance))


def choose_formulation(instance: Instance, asked: str | None) -> str:
    """`routes` is the faster wherever it fits. Raises InputError if no formulation on offer does."""
    if asked:
        refuse_lacking_rules(instance, asked)
    sizes = {"routes": (route_count(instance), MOST_ROUTES), "arcs": (arc_count(instance), MOST_ARCS)}
    sizes = {name: size for name, size in sizes.items() if not lacking_rules(instance, FOLLOWED_RULES[name])}
    fitting = [name for name, (count, limit) in sizes.items() if count <= limit]
    if asked in fitting or (fitting and asked is None):
        return asked or fitting[0]
    excess = " and ".join(_excess(name, *sizes[name]) for name in ([asked] if asked else sizes))
    raise _too_large(instance, excess, f"Use --formulation {fitting[0]}" if fitting else ALTERNATIVE)


def refuse_lacking_rules(instance: Instance, formulation: str) -> None:
    advice = "The routes formulation follows every rule"
    refuse_rules(instance, FOLLOWED_RULES[formulation], f"the {formulation} formulation", advice)


def refuse_too_many_routes(instance: Instance, count: float) -> None:
    if count > MOST_ROUTES:
        causes = "its shortest tours are not its quickest, or its trips could be shared among many vehicles"
        raise _too_large(
            instance, f"more than {MOST_ROUTES:,} routes, the limit, since {causes}", ALTERNATIVE
        )


def _fleet(instance: Instance, vehicle: Vehicle) -> int:
    """Split deliveries can keep more vehicles busy, so routes are counted again as they are listed."""
    return min(len(instance.points), len(instance.points) if vehicle.count is None else vehicle.count)


def _excess(name: str, count: int, limit: int) -> str:
    amount = f"{count:,}" if count < 10**12 else "over a trillion"
    return f"{amount} {name} (the limit is {limit:,})"


def _too_large(instance: Instance, excess: str, advice: str) -> InputError:
    return InputError(f"{instance.name} is too large for the exact method: it needs {excess}. {advice}")
