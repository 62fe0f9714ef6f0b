"""Tables that are valid but probably not what was meant."""

import math
from collections.abc import Iterator
from statistics import median

from ...model.instance import Instance

KM_IN_A_DEGREE = 111.2
# A site is far if it lies this many times further from the middle than most do, and beyond FAR_KM.
FAR_FACTOR, FAR_KM = 20, 500
MOST_NAMED = 5


def likely_slips(instance: Instance) -> Iterator[str]:
    yield from _misplaced_sites(instance)
    yield from _oversized_demands(instance)
    yield from _small_fleet(instance)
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
    largest = max((vehicle.capacity for vehicle in instance.vehicles if vehicle.count != 0), default=0)
    if points := [point.id for point in instance.points if max(point.demand) > largest]:
        yield (
            f"the demand of {_named(points)} is more than any vehicle carries ({largest:g}), "
            "and a point gets one visit in a period"
        )


def _small_fleet(instance: Instance) -> Iterator[str]:
    fleet = sum(v.capacity * (math.inf if v.count is None else v.count) for v in instance.vehicles)
    for period in range(instance.periods):
        supply = sum(depot.supply[period] for depot in instance.depots)
        demand = sum(point.demand[period] for point in instance.points)
        if fleet < min(supply, demand):
            yield (
                f"the whole fleet carries {fleet:g} in a period, too little for period {period + 1}'s "
                f"supply of {supply:g} and demand of {demand:g}; a vehicle makes one trip in a period"
            )
            return


def _fractions(instance: Instance) -> Iterator[str]:
    """Also catches 1.564 where 1,564 was meant."""
    amounts = [(depot.id, depot.supply) for depot in instance.depots]
    amounts += [(point.id, point.demand) for point in instance.points]
    amounts += [(vehicle.id, (vehicle.capacity,)) for vehicle in instance.vehicles]
    owners = [owner for owner, values in amounts if any(value % 1 for value in values)]
    if owners and instance.whole_units:
        yield f"the quantities of {_named(owners)} have decimals, but deliveries are in whole units"


def _named(ids: list[str]) -> str:
    more = f" and {len(ids) - MOST_NAMED} more" if len(ids) > MOST_NAMED else ""
    return ", ".join(f"'{site}'" for site in ids[:MOST_NAMED]) + more
