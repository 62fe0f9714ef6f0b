"""An instance with new distances and travel times, and a few lines on what changed."""

import math
from typing import NamedTuple

import numpy as np

from ...model.fields import Matrix
from ...model.instance import Instance
from ...model.messages import notify, some
from ...model.problem import problem_of
from ...model.settings import Progress
from ...model.validation import check_size
from .lorry import CREDIT, MapSource
from .network import RoadNetwork
from .osrm import ask_osrm
from .quickest import graph_of, quickest_ways
from .rules import FERRY_RANK, FERRY_SPEED
from .sites import NOTHING_CONFIRMED, Confirmed, among, settle_gaps, tell_cut_off

KM_DECIMALS, HOUR_DECIMALS = 3, 5  # a metre, and under a tenth of a second
UNITS = (
    "Distances are in km and times in hours, so cost_per_distance is per km, and other times must be hours."
)


class Routed(NamedTuple):
    instance: Instance
    summary: list[str]


def from_map(
    instance: Instance,
    osm: MapSource,
    progress: Progress | None = None,
    confirmed: Confirmed = NOTHING_CONFIRMED,
) -> Routed:
    check_size(len(instance.points))
    confirmed.check(instance)
    cut_off = among(instance, confirmed.cut_off)
    network = RoadNetwork(instance, osm, lambda _: cut_off, confirmed.idle_closures)
    settle_gaps(instance, network.joined.gaps, network.joined.doubts, confirmed, str(osm.path))
    km, hours, taken = network.matrices(progress)
    _part(km, hours, cut_off & ~network.joined.stray)
    _tell_of(taken)
    tell_cut_off(instance, hours, network.obstacles)
    routed = _with_roads(instance, km, hours)
    closed = [f"{network.closed_km:,.1f} km of road are closed."] * bool(osm.closures)
    vehicle = f"The roads are those open to {osm.lorry}; --gross-weight and --height change that."
    return Routed(routed.instance, [*closed, *routed.summary, vehicle, f"Map data {CREDIT}."])


def from_server(
    instance: Instance, url: str, progress: Progress | None = None, confirmed: Confirmed = NOTHING_CONFIRMED
) -> Routed:
    check_size(len(instance.points))
    confirmed.check(instance)
    km, hours = ask_osrm(instance, url, confirmed, progress)
    _part(km, hours, among(instance, confirmed.cut_off))
    tell_cut_off(instance, hours)
    return _with_roads(instance, km, hours)


def filled(instance: Instance, progress: Progress | None = None) -> Routed:
    """Each missing road becomes the quickest way through other sites. The roads that are given stay."""
    nothing = Routed(instance, ["No road is missing, so nothing is filled."])
    if instance.distances is None and instance.travel_times is None:
        return nothing
    problem = problem_of(instance)
    km, hours = np.array(problem.distance), np.array(problem.travel_time)
    if not (missing := np.isinf(hours)).any():
        return nothing
    arcs, rows = np.nonzero(~missing), np.flatnonzero(missing.any(1))
    found = quickest_ways(graph_of(*arcs, hours[arcs], len(km)), km[arcs], rows, np.arange(len(km)), progress)
    for matrix, ways in zip((km, hours), found):
        matrix[rows] = np.where(missing[rows], ways, matrix[rows])
    tell_cut_off(instance, hours)
    changes = {"distances": _rows(km), "travel_times": instance.travel_times and _rows(hours)}
    counts = f"{(missing & np.isfinite(hours)).sum():,} of {missing.sum():,}"
    summary = f"Filled {counts} missing roads, each by the quickest way through other sites."
    return Routed(instance.model_copy(update=changes), [summary])


def _part(km: np.ndarray, hours: np.ndarray, cut_off: np.ndarray) -> None:
    legs = (cut_off[:, None] | cut_off) & ~np.eye(len(km), dtype=bool)
    km[legs] = hours[legs] = np.inf


def _tell_of(taken: np.ndarray) -> None:
    """The ways that some leg takes and that may not be open on the day."""
    ferry = taken["rank"] == FERRY_RANK
    at_times = np.array([":conditional" in remark for remark in taken["remark"]], bool)
    limited = at_times | (taken["callers_only"] & (taken["speed"] > 0)).any(1)
    crossing = f"Without a duration it makes {FERRY_SPEED} km/h, and without an interval there is no wait. "
    for ways, what, assumed in (
        (taken[ferry], "a ferry", crossing),
        (taken[limited & ~ferry], "a road that is open only to callers, or only at times", ""),
    ):
        if remarks := [*dict.fromkeys(filter(None, ways["remark"]))]:
            notify(f"some legs take {what}: {some(remarks)}. {assumed}To avoid one, list its way in --close")


def _with_roads(instance: Instance, km: np.ndarray, hours: np.ndarray) -> Routed:
    changes = {"distances": _rows(km.round(KM_DECIMALS)), "travel_times": _rows(hours.round(HOUR_DECIMALS))}
    apart = ~np.eye(len(km), dtype=bool)
    found = apart & np.isfinite(hours)
    summary = [f"{len(km):,} sites: {found.sum():,} of {apart.sum():,} legs have a road."]
    if found.any():
        summary.append(
            f"The mean leg is {km[found].mean():,.1f} km and {60 * hours[found].mean():,.0f} minutes."
        )
    if instance.distances is not None or instance.travel_times is not None:
        summary.append("These replace the instance's own distances and times, also where it had 'no road'.")
    return Routed(instance.model_copy(update=changes), [*summary, UNITS])


def _rows(matrix: np.ndarray) -> Matrix:
    return tuple(tuple(cell if cell < math.inf else None for cell in row.tolist()) for row in matrix)
