"""An instance with new distances and travel times: worked out, summed up, and saved."""

import math
from collections.abc import Collection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from ...instances.tables.records.schema import MATRICES
from ...instances.tables.sources import csv_files, table_name
from ...instances.writing import write_instance
from ...model.errors import InputError
from ...model.fields import Matrix
from ...model.files.atomic import Content, ensure_writable, read_bytes, unused, write_together, writing_as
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
KEPT = ".before-roads"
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
    check_size(len(instance.points), matrix=True)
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
    check_size(len(instance.points), matrix=True)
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
    (origins, targets), rows = np.nonzero(~missing), np.flatnonzero(missing.any(1))
    graph = graph_of(origins, targets, hours[~missing], len(km))
    found = quickest_ways(graph, km[~missing], rows, np.arange(len(km)), progress)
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


def refuse_unfit_output(instance: Instance, out: Path) -> None:
    """Before the roads are worked out, which may take minutes."""
    suffix = out.suffix.lower()
    if suffix not in (".json", ".xlsx", "") and not out.is_dir():
        raise InputError("--out must be a .json file, an .xlsx workbook, or a folder for CSV files", str(out))
    if suffix == ".xlsx":
        from ...instances.tables.files.layout import MOST_CELLS

        if (len(instance.sites) + 1) ** 2 > MOST_CELLS:
            cause = f"the matrix of {len(instance.sites):,} sites is too large for a workbook"
            raise InputError(f"{cause}; write a .json file or a folder", str(out))
    if suffix in (".json", ".xlsx"):
        ensure_writable(out.parent, out.name)
    else:
        ensure_writable(out)


def save_with_roads(instance: Instance, source: Path, out: Path) -> list[Path]:
    """`out` may be the source, whose other tables then stay. Returns the copies that are kept of it."""
    with writing_as("roads", _beside):
        if not (out.exists() and source.exists() and out.samefile(source)):
            write_instance(instance, out)
            return []
        out = out.resolve()
        with TemporaryDirectory() as drafts:
            if out.is_dir():
                write_instance(instance, Path(drafts))
                folder, old, new = out, _matrix_files(out), _matrix_files(Path(drafts))
            else:
                folder, old, new = out.parent, [out], [Path(drafts, out.name)]
                write_instance(instance, new[0])
            files: dict[str, Content | None] = dict.fromkeys(file.name for file in old)
            files |= {file.name: read_bytes(file) for file in new}
        return write_together(folder, files, spare=True)


def _matrix_files(folder: Path) -> list[Path]:
    return [file for file in csv_files(folder) if table_name(file.stem) in MATRICES]


def _beside(folder: Path, names: Collection[str]) -> dict[str, Path]:
    """A table's copy loses its suffix, so that it is not read as part of the instance."""
    copies = {}
    for file in map(Path, names):
        suffix = file.suffix if file.suffix.lower() in (".json", ".xlsx") else ""
        copies[file.name] = unused(folder, file.name.removesuffix(suffix) + KEPT, suffix)
    return copies
