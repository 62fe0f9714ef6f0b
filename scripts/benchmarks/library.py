"""The library of entire fronts: building it, and holding the heuristic against it."""

from ...analysis.indicators import covering_resolution, hypervolume
from ...api import compare, solve
from ...instances.library import library_front, library_instances, library_names, write_library_entry
from ...model.exact.solve import solve_exact
from ...model.files.front_reader import parse_front
from ...model.formulations.size import route_count
from ...model.front import Front, front_to_dict
from ...model.instance import Instance
from ...model.resolution import stated_units
from ...model.settings import Settings
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import warm_up
from .protocol import Context, Run, Table


def library(context: Context) -> Table:
    """Rebuild the library into OUT/library, unseeded, and hold it against the bundled one."""
    instances, limit = {toy.name: toy for toy in library_instances()}, context.seconds(3600, quick=60)
    runs = {
        name: Run(name, _entire_front, {"instance": instances[name], "seconds": limit})
        for name in context.instances([*instances])
    }
    rows = []
    for name, result in context.runner.results(runs).items():
        front = parse_front(result)
        write_library_entry(front, context.out / "library")
        counts = len(front.plans), sum(plan.proven for plan in front.plans), len(front.segments)
        rows.append(
            (name, route_count(front.instance), *counts, front.details["seconds"], _difference(front))
        )
    header = ("instance", "routes", "plans", "proven", "segments", "seconds", "difference from bundled")
    return Table("The library, rebuilt on one core", header, rows)


def library_heuristic(context: Context) -> Table:
    """Each entire front of the library against a run of the heuristic on one core."""
    limit = context.seconds(30)
    runs = {
        name: Run(name, _compared, {"name": name, "seconds": limit, "seed": context.seed})
        for name in context.instances(library_names())
    }
    rows = [(name, *run["cells"]) for name, run in context.runner.results(runs).items()]
    ours = ("exact IGD+", "exact hypervolume", "its lead")
    header = ("instance", *ours, "heuristic's IGD+", "its resolution", "claims disproved")
    return Table(f"The library against {limit:g} s of the heuristic", header, rows)


def _entire_front(instance: Instance, seconds: float) -> Result:
    front = solve_exact(instance, Settings(time_limit=seconds, resolution=0), prove_all=True)
    if not front.complete:
        raise RuntimeError(f"proven only to resolution {front.details['proven_resolution']}")
    return front_to_dict(front)


def _compared(name: str, seconds: float, seed: int) -> Result:
    warm_up()
    truth = library_front(name)
    comparison = compare(truth, solve(truth.instance, "picea-g-td", time_limit=seconds, seed=seed, workers=1))
    exact, found = comparison.scores
    volume = hypervolume(truth, comparison.scale)  # `compare` would credit it with its tolerance.
    figures = (exact.igd_plus, volume, volume - found.hypervolume, found.igd_plus)
    return {"cells": [*(f"{x:.6g}" for x in figures), percent(found.resolution), len(comparison.errors)]}


def _difference(front: Front) -> str | None:
    if front.instance.name not in library_names():
        return None
    bundled, units = library_front(front.instance.name), stated_units(front.details)
    return percent(
        max(covering_resolution(front, bundled, units), covering_resolution(bundled, front, units))
    )


BENCHMARKS = {"library": library, "library-heuristic": library_heuristic}
