"""For every subset of points, the tours from one depot that no other beats in both time and distance."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from .tables import Tables

# Times that differ by less than this share differ only in the order of their additions.
ROUNDING = 1e-12


class Tour(NamedTuple):
    distance: float
    time: float
    stops: tuple[str, ...]


def efficient_tours(data: Tables, depot: str, points: Sequence[str]) -> Iterator[list[Tour]]:
    """Held and Karp's recursion with two criteria. Yields a list for each subset, shortest tour first."""
    sites = [depot, *points]
    legs = {
        (g, h): (data.distance(g, h), data.duration(g, h))
        for g in sites
        for h in sites
        if data.has_road(g, h)
    }

    def onward(paths: dict[str, list[Tour]], site: str) -> list[Tour]:
        longer = [
            (distance + leg[0], time + leg[1], stops)
            for last, tours in paths.items()
            if (leg := legs.get((last, site)))
            for distance, time, stops in tours
        ]
        return _efficient(longer, () if site == depot else (site,))

    shorter: dict[tuple[str, ...], dict[str, list[Tour]]] = {(): {depot: [Tour(0.0, 0.0, ())]}}
    for size in range(1, len(points) + 1):
        paths = {}
        for subset in combinations(points, size):
            paths[subset] = {
                j: onward(shorter[subset[:n] + subset[n + 1 :]], j) for n, j in enumerate(subset)
            }
            yield onward(paths[subset], depot)
        shorter = paths


def _efficient(paths: list[tuple[float, float, tuple[str, ...]]], ending: tuple[str, ...]) -> list[Tour]:
    kept: list[Tour] = []
    for distance, time, stops in sorted(paths):
        if not kept or time < kept[-1].time * (1 - ROUNDING):
            if kept and distance <= kept[-1].distance * (1 + ROUNDING):
                kept.pop()
            kept.append(Tour(distance, time, stops + ending))
    return kept
