"""What holds a period's deliveries back: the supply, or the room in the vehicles."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..model.instance import Instance
from .plan_details import Trip

NEGLIGIBLE = 1e-4
# By whether the point's depot is empty and whether its vehicle is full.
CAUSES = {(True, False): "supply", (False, True): "vehicles", (True, True): "both", (False, False): "neither"}


class Bottleneck(NamedTuple):
    short: dict[str, float]  # the period's shortage, by cause
    delivered: float
    open_supply: float
    closed_supply: float
    capacity: float  # of the vehicles that drive
    idle_vehicles: int | None  # None: the fleet is unlimited


def find_bottleneck(
    instance: Instance, period: int, trips: Sequence[Trip], shortage: Mapping[str, float]
) -> Bottleneck:
    """Each point's shortage is put down to what keeps its own vehicle from bringing it more."""
    # Under whole units, less than one unit of room is no room.
    least_room = 1 - NEGLIGIBLE if instance.whole_units else NEGLIGIBLE
    shipped: dict[str, float] = defaultdict(float)
    for trip in trips:
        shipped[trip.depot.id] += trip.load
    short: dict[str, float] = dict.fromkeys(CAUSES.values(), 0.0)
    for trip in trips:
        empty = trip.depot.supply[period] - shipped[trip.depot.id] < least_room
        full = trip.vehicle.capacity - trip.load < least_room
        short[CAUSES[empty, full]] += sum(shortage[visit.point.id] for visit in trip.visits)
    counts = [vehicle.count for vehicle in instance.vehicles if vehicle.count is not None]
    return Bottleneck(
        short={cause: amount for cause, amount in short.items() if amount > NEGLIGIBLE},
        delivered=sum(shipped.values()),
        open_supply=sum(depot.supply[period] for depot in instance.depots if depot.id in shipped),
        closed_supply=sum(depot.supply[period] for depot in instance.depots if depot.id not in shipped),
        capacity=sum(trip.vehicle.capacity for trip in trips),
        idle_vehicles=sum(counts) - len(trips) if len(counts) == len(instance.vehicles) else None,
    )
