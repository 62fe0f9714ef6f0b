"""Tables that are valid but probably not what was meant."""

import math
from collections.abc import Iterator
from statistics import median

from ....model.instance import Instance
from ..values.unused import some

KM_IN_A_DEGREE = 111.2
# A site is far if it lies this many times further from the middle than most do, and beyond FAR_KM.
FAR_FACTOR, FAR_KM = 20, 500


def likely_slips(instance: Instance) -> Iterator[str]:
    yield from _misplaced_sites(instance)
    yield from _oversized_demands(instance)
    yield from _small_fleet(instance)
    yield from _perishing_stock(instance)
    yield from _small_stores(instance)
    yield from _ranks(instance)
    yield from _fractions(instance)


def _misplaced_sites(instance: Instance) -> Iterator[str]:
    places = {
        site.id: (site.lat, site.lon)
        for site in instance.sites
        if site.lat is not None and site.lon is not None
    }
    if len(places) < 3:
        return
    middle = median(lat for lat, _ in places.values()), median(lon for _, lon in places.values())

    def km_out(lat: float, lon: float) -> float:
        east = (lon - middle[1] + 180) % 360 - 180
        return KM_IN_A_DEGREE * math.hypot(lat - middle[0], east * math.cos(math.radians(middle[0])))

    usual = median(km_out(*place) for place in places.values())
    for site, (lat, lon) in places.items():
        distance = km_out(lat, lon)
        if distance > FAR_FACTOR * usual and km_out(lon, lat) < distance / 10:
            yield f"'{site}' lies {distance:,.0f} km from the other sites; its lat and lon look swapped"
        elif distance > max(FAR_FACTOR * usual, FAR_KM):
            yield f"'{site}' lies {distance:,.0f} km from the other sites; check its lat and lon"


def _oversized_demands(instance: Instance) -> Iterator[str]:
    if instance.split_deliveries:
        return
    beyond: dict[tuple[float, bool], list[str]] = {}
    for point in instance.points:
        callers = [v for v in instance.vehicles if v.count != 0 and v.id in (point.access or (v.id,))]
        if callers and max(point.demand) > (largest := max(vehicle.capacity for vehicle in callers)):
            beyond.setdefault((largest, bool(point.access)), []).append(point.id)
    for (largest, restricted), points in beyond.items():
        yield (
            f"the demand of {_named(points)} is more than any vehicle {'with access ' * restricted}"
            f"carries ({largest:g}), and a point gets one visit in a period; "
            "set split_deliveries to yes to allow several"
        )


def _small_fleet(instance: Instance) -> Iterator[str]:
    fleet = sum(v.capacity * v.trips * (math.inf if v.count is None else v.count) for v in instance.vehicles)
    kept = sum(depot.stock for depot in instance.depots)
    for period in range(instance.periods):
        supply = kept + sum(depot.supply[period] for depot in instance.depots)
        demand = sum(point.demand[period] for point in instance.points)
        if fleet < min(supply, demand):
            if any(vehicle.trips > 1 for vehicle in instance.vehicles):
                advice = "that counts all its trips, so raise the vehicles' count or trips"
            else:
                advice = "a vehicle makes one trip in a period, unless a 'trips' column allows more"
            yield (
                f"the whole fleet carries {fleet:g} in a period, too little for period {period + 1}'s "
                f"supply of {supply:g} and demand of {demand:g}; {advice}"
            )
            return
        kept = max(0.0, supply - demand) * instance.carry_over


def _perishing_stock(instance: Instance) -> Iterator[str]:
    depots = [depot.id for depot in instance.depots if depot.stock]
    if depots and instance.periods > 1 and not instance.carry_over:
        yield f"the stock of {_named(depots)} is lost after period 1; set carry_over to yes to keep it"


def _small_stores(instance: Instance) -> Iterator[str]:
    if points := [p.id for p in instance.points if p.storage is not None and p.storage < max(p.demand)]:
        yield (
            f"the storage of {_named(points)} is less than a period's demand, which then cannot be met "
            "in time; storage must also hold what is used in the period"
        )


def _ranks(instance: Instance) -> Iterator[str]:
    priorities = [point.priority for point in instance.points]
    levels = set(priorities)
    if levels == set(range(1, len(levels) + 1)) and priorities.count(1) <= len(priorities) / 2:
        yield f"the priorities look like ranks, but they are weights: {len(levels)} comes first, and 1 last"


def _fractions(instance: Instance) -> Iterator[str]:
    """Also catches 1.564 where 1,564 was meant."""
    amounts = [(depot.id, (*depot.supply, depot.stock)) for depot in instance.depots]
    amounts += [(point.id, (*point.demand, point.storage or 0)) for point in instance.points]
    amounts += [(vehicle.id, (vehicle.capacity,)) for vehicle in instance.vehicles]
    owners = [owner for owner, values in amounts if any(value % 1 for value in values)]
    if owners and instance.whole_units:
        yield f"the quantities of {_named(owners)} have decimals, but deliveries are in whole units"


def _named(ids: list[str]) -> str:
    return some([f"'{site}'" for site in ids])
