"""Distances and times that are valid, but look as if they were in other units or stood for a missing road."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from statistics import median

from ....model.instance import Instance, Site
from ....model.straight_lines import EARTH_DIAMETER_KM
from ..values.unused import some

SITES_SAMPLED = 40
LEAST_KM = 0.2  # nearer sites tell nothing, since each is moved onto a road
SLOWEST_SPEED = 1.5  # km per hour
LONGEST_USUAL_KM, LONGEST_USUAL_HOURS = 2_000, 24
LONGEST_STOP, LONGEST_SHIFT = 5, 100  # hours


def road_slips(instance: Instance) -> Iterator[str]:
    sites = instance.sites
    sample = range(0, len(sites), math.ceil(len(sites) / SITES_SAMPLED))
    pairs = list(permutations(sample, 2))
    straight = {(i, j): km for i, j in pairs if (km := _straight(sites[i], sites[j])) > LEAST_KM}
    km, hours = (
        {(i, j): value for i, j in pairs if (value := matrix[i][j])} if matrix is not None else {}
        for matrix in (instance.distances, instance.travel_times)
    )
    on_the_globe = all(site.lat is not None for site in sites)
    detour = _usual_ratio(km, straight)
    if 500 < detour < 10_000:
        yield _misread("distances", f"are about {_rounded(detour)} times the straight lines", "metres", "m")
    elif on_the_globe and 0.55 < detour < 0.95:
        yield _misread("distances", "are shorter than the straight lines", "miles", "miles")
    elif on_the_globe and (detour > 10 or detour <= 0.55):
        yield f"the distances are about {_rounded(detour)} times the straight lines; they should be in km"
    elif km and not straight and km != hours and median(km.values()) > LONGEST_USUAL_KM:
        yield _misread("distances", f"are mostly over {LONGEST_USUAL_KM:,} km", "metres", "m")
    speed = 1 / _usual_ratio(hours, straight) if on_the_globe else math.nan
    if speed < SLOWEST_SPEED:
        unit = ("seconds", "s") if speed < SLOWEST_SPEED / 20 else ("minutes", "min")
        yield _misread("travel_times", f"mean about {speed:.2g} km an hour in a straight line", *unit)
    elif hours and not straight and (usual := median(hours.values())) > LONGEST_USUAL_HOURS:
        unit = ("seconds", "s") if usual > 20 * LONGEST_USUAL_HOURS else ("minutes", "min")
        yield _misread("travel_times", f"are mostly over {LONGEST_USUAL_HOURS} hours", *unit)
    if on_the_globe:
        yield from _free_roads(instance)
        yield from _long_times(instance)


def _misread(table: str, sign: str, unit: str, symbol: str) -> str:
    return (
        f"the {table} {sign}, so they look like {unit}; if they are, write ({symbol}) after "
        f"the heading of their column, in the corner of the square, or after the table's name"
    )


def _free_roads(instance: Instance) -> Iterator[str]:
    sites = instance.sites
    for table, matrix in (("distances", instance.distances), ("travel_times", instance.travel_times)):
        rows = ((i, list(row)) for i, row in enumerate(matrix if matrix is not None else ()))
        zeros = ((i, j) for i, row in rows if row.count(0) > 1 for j, value in enumerate(row) if value == 0)
        if pair := next(((i, j) for i, j in zeros if _straight(sites[i], sites[j]) > 5), None):
            ends = " to ".join(f"'{sites[n].id}'" for n in pair)
            yield f"the {table} give 0 from {ends}, which lie apart; for a missing road, write 'no road'"


def _long_times(instance: Instance) -> Iterator[str]:
    for key, records, longest in (
        ("service_time", instance.points, LONGEST_STOP),
        ("reload_time", instance.depots, LONGEST_STOP),
        ("shift", instance.vehicles, LONGEST_SHIFT),
    ):
        if long := [f"'{record.id}'" for record in records if (getattr(record, key) or 0) >= longest]:
            yield f"the {key} of {some(long)} is {longest} hours or more; head minutes '{key} (min)'"


def _straight(one: Site, other: Site) -> float:
    """0 where a position is missing."""
    if one.x is not None and one.y is not None and other.x is not None and other.y is not None:
        return math.hypot(one.x - other.x, one.y - other.y)
    if one.lat is None or one.lon is None or other.lat is None or other.lon is None:
        return 0.0
    chord = math.dist(_on_a_sphere(one.lat, one.lon), _on_a_sphere(other.lat, other.lon))
    return EARTH_DIAMETER_KM * math.asin(min(chord / 2, 1.0))


def _on_a_sphere(lat: float, lon: float) -> Sequence[float]:
    lat, lon = math.radians(lat), math.radians(lon)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def _usual_ratio(above: dict[tuple[int, int], float], below: dict[tuple[int, int], float]) -> float:
    """Below the median, so that a few huge numbers for missing roads do not decide it."""
    ratios = [value / below[pair] for pair, value in above.items() if pair in below]
    return sorted(ratios)[len(ratios) // 3] if ratios else math.nan


def _rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):,g}"
