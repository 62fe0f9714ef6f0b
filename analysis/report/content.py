"""A front as the data that the page's scripts draw. Sites and vehicle types are referred to by index."""

from typing import Any

from ...model.demand import active_periods, cumulative_need
from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import OBJECTIVES, SUPERLATIVES, Plan
from ..bottlenecks import find_bottleneck
from ..plan_details import Trip, period_names, refuse_broken, tidy, trips
from .positions import site_positions


def front_content(front: Front) -> dict[str, Any]:
    instance = front.instance
    evaluator = Evaluator(instance)
    rows = {site.id: row for row, site in enumerate(instance.sites)}
    return {
        "periods": period_names(instance),
        "depotCount": len(instance.depots),
        "sites": [{"id": site.id, "name": site.name} for site in instance.sites],
        "positions": site_positions(instance)._asdict(),
        "vehicles": [{"id": vehicle.id, "capacity": vehicle.capacity} for vehicle in instance.vehicles],
        "need": _need(instance),
        "plans": [_plan(evaluator, rows, number, plan) for number, plan in enumerate(front.plans, 1)],
    }


def standing(front: Front) -> list[str]:
    """Sentences on how far the plans can be trusted to be the best."""
    details = front.details
    if not front.complete:
        sentences = ["Better plans may exist."]
    elif details.get("minimize"):
        sentences = [f"Proven optimal for {details['minimize']}."]
    else:
        resolution = f" at resolution {details['resolution']}" if details.get("resolution") else ""
        sentences = [f"The front is proven complete{resolution}."]
    if isinstance(caps := details.get("caps"), dict):
        sentences.append(
            f"Only plans with {' and '.join(f'{name} ≤ {cap}' for name, cap in caps.items())} count."
        )
    if details.get("stopped"):
        sentences.append(f"The search was stopped by {details['stopped']}.")
    for objective, word in SUPERLATIVES.items():
        if (gap := front.gap(objective)) is not None:
            sentences.append(f"The {word} plan is within {gap:.2%} of the optimum.")
    return sentences


def _need(instance: Instance) -> list[list[float | None]]:
    """[point][period]: the robust need so far, or None while the point is inactive."""
    table = []
    for point in instance.points:
        active, need = active_periods(point), cumulative_need(instance, point)
        table.append([tidy(need[t]) if t in active else None for t in range(instance.periods)])
    return table


def _plan(evaluator: Evaluator, rows: dict[str, int], number: int, plan: Plan) -> dict[str, Any]:
    instance = evaluator.instance
    evaluation = evaluator.evaluate(plan.periods)
    refuse_broken(number, evaluation.violations)
    vehicles = list(evaluator.vehicles)
    periods = []
    for t, period in enumerate(plan.periods):
        timed = trips(evaluator, period)
        bottleneck = find_bottleneck(instance, t, timed, dict(zip(evaluator.points, evaluation.shortage[t])))
        periods.append({"routes": [_route(trip, rows, vehicles) for trip in timed], **bottleneck._asdict()})
    return {
        "number": number,
        **dict(zip(OBJECTIVES, evaluation.values)),
        "met": evaluation.demand_met,
        "proven": plan.proven,
        "costs": {
            "Depot rent": evaluation.rent,
            "Vehicles": evaluation.vehicle_cost,
            "Travel": evaluation.travel_cost,
            "Shortage penalty": evaluation.shortage_cost,
        },
        "periods": periods,
    }


def _route(trip: Trip, rows: dict[str, int], vehicles: list[str]) -> dict[str, Any]:
    return {
        "depot": rows[trip.depot.id],
        "vehicle": vehicles.index(trip.vehicle.id),
        "stops": [rows[visit.point.id] for visit in trip.visits],
        "drops": [tidy(visit.quantity) for visit in trip.visits],
        "distance": round(trip.distance, 2),
        "back": round(trip.return_time, 2),
    }
