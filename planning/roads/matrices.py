"""An instance with new distances and travel times, and a few lines on what changed."""

import math
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...model.arrays import to_arrays
from ...model.errors import InputWarning
from ...model.instance import Instance, Matrix
from ...model.settings import Progress
from ...model.validation import check_size
from .network import Network
from .osm_file import CREDIT
from .osrm import ask_osrm
from .quickest import quickest_ways
from .sites import cut_off_sites, far_sites

KM_DECIMALS, HOUR_DECIMALS = 3, 5  # a metre, and under a tenth of a second
UNITS = (
    "Distances are in km and times in hours, so cost_per_distance is per km, and other times must be hours."
)


class Routed(NamedTuple):
    instance: Instance
    summary: list[str]


def from_map(
    instance: Instance, osm: Path, closures: Path | None = None, progress: Progress | None = None
) -> Routed:
    check_size(len(instance.points))
    network = Network(instance, osm, closures)
    routed = _with_roads(instance, *network.matrices(progress), network.gaps)
    closed = [f"{network.closed_km:,.1f} km of road are closed."] * (closures is not None)
    return Routed(routed.instance, [*closed, *routed.summary, f"Map data {CREDIT}."])


def from_server(instance: Instance, url: str, progress: Progress | None = None) -> Routed:
    check_size(len(instance.points))
    return _with_roads(instance, *ask_osrm(instance, url, progress))


def filled(instance: Instance, progress: Progress | None = None) -> Routed:
    """Each missing road becomes the quickest way through other sites. The roads that are given stay."""
    nothing = Routed(instance, ["No road is missing, so nothing is filled."])
    if instance.distances is None and instance.travel_times is None:
        return nothing
    arrays = to_arrays(instance)
    km, hours = np.array(arrays.distance), np.array(arrays.travel_time)
    if not (missing := np.isinf(hours)).any():
        return nothing
    arcs, rows = np.nonzero(~missing), np.flatnonzero(missing.any(1))
    times, lengths = (csr_array((m[arcs], np.array(arcs, np.int32)), shape=km.shape) for m in (hours, km))
    for matrix, ways in zip((km, hours), quickest_ways(times, lengths, rows, np.arange(len(km)), progress)):
        matrix[rows] = np.where(missing[rows], ways, matrix[rows])
    _warn(*cut_off_sites(instance, hours))
    changes = {"distances": _rows(km), "travel_times": instance.travel_times and _rows(hours)}
    counts = f"{(missing & np.isfinite(hours)).sum():,} of {missing.sum():,}"
    summary = f"Filled {counts} missing roads, each by the quickest way through other sites."
    return Routed(instance.model_copy(update=changes), [summary])


def _with_roads(instance: Instance, km: np.ndarray, hours: np.ndarray, gaps: np.ndarray) -> Routed:
    _warn(*far_sites(instance, gaps), *cut_off_sites(instance, hours))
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


def _warn(*messages: str) -> None:
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)
