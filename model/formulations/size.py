"""How large an instance's exact models are. Cheap to import and to run: it builds nothing."""

from ..demand import active_periods
from ..errors import InputError
from ..instance import Instance

MOST_ROUTES = 100_000
MOST_ARCS = 5_000
ALTERNATIVE = "Use --method picea-g-td, and `mmrlrp bound` to prove how near the optimum its plans are"


def points_by_period(instance: Instance) -> list[int]:
    spans = [active_periods(point) for point in instance.points]
    return [sum(period in span for span in spans) for period in range(instance.periods)]


def route_count(instance: Instance) -> int:
    """With one tour for each subset. Separate travel times can add more, and missing roads remove some."""
    types = sum(vehicle.count != 0 for vehicle in instance.vehicles)
    return len(instance.depots) * types * sum(2**points - 1 for points in points_by_period(instance))


def arc_count(instance: Instance) -> int:
    most = len(instance.points)
    vehicles = sum(
        most if vehicle.count is None else min(vehicle.count, most) for vehicle in instance.vehicles
    )
    return vehicles * sum(n * (n - 1 + 2 * len(instance.depots)) for n in points_by_period(instance))


def choose_formulation(instance: Instance, asked: str | None) -> str:
    """`routes` is the faster wherever it fits. Raises InputError if no formulation on offer does."""
    sizes = {"routes": (route_count(instance), MOST_ROUTES), "arcs": (arc_count(instance), MOST_ARCS)}
    fitting = [name for name, (count, limit) in sizes.items() if count <= limit]
    if asked in fitting or (fitting and asked is None):
        return asked or fitting[0]
    excess = " and ".join(_excess(name, *sizes[name]) for name in ([asked] if asked else sizes))
    raise _too_large(instance, excess, f"Use --formulation {fitting[0]}" if fitting else ALTERNATIVE)


def refuse_too_many_routes(instance: Instance, count: int) -> None:
    if count > MOST_ROUTES:
        excess = f"more than {MOST_ROUTES:,} routes, the limit, since its shortest tours are not its quickest"
        raise _too_large(instance, excess, ALTERNATIVE)


def _excess(name: str, count: int, limit: int) -> str:
    amount = f"{count:,}" if count < 10**12 else "over a trillion"
    return f"{amount} {name} (the limit is {limit:,})"


def _too_large(instance: Instance, excess: str, advice: str) -> InputError:
    return InputError(f"{instance.name} is too large for the exact method: it needs {excess}. {advice}")
