"""The library of entire fronts: building it, and holding the heuristic against it."""

from collections.abc import Sequence

from ...analysis.indicators import covering_resolution, hypervolume
from ...api import compare, solve
from ...instances.library import library_front, library_names, write_library_entry
from ...model.exact.solve import solve_exact
from ...model.formulations.size import route_count
from ...model.front import Front, front_to_dict
from ...model.front.reading import parse_front
from ...model.front.resolution import stated_units
from ...model.instance import Instance
from ...model.run import Run
from ...model.settings import Settings
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import warm_up
from .protocol import Context, Outcome, Table


def entire_front(instance: Instance, seconds: float, seed: int) -> Result:
    front = solve_exact(instance, Run(Settings(time_limit=seconds, resolution=0, seed=seed)), prove_all=True)
    if not front.complete:
        raise RuntimeError(f"proven only to resolution {front.details['proven_resolution']}")
    return front_to_dict(front)


def rebuilt(context: Context, outcomes: Sequence[Outcome]) -> Table:
    rows = []
    for case, result, _ in outcomes:
        front = parse_front(result)
        write_library_entry(front, context.out / "library")
        counts = len(front.plans), sum(plan.proven for plan in front.plans), len(front.segments)
        seconds = front.details["seconds"]
        rows.append((case.name, route_count(front.instance), *counts, seconds, _difference(front)))
    header = ("instance", "routes", "plans", "proven", "segments", "seconds", "difference from bundled")
    return Table("", header, rows)


def against_heuristic(instance: Instance, seconds: float, seed: int) -> Result:
    warm_up()
    truth = library_front(instance.name)
    comparison = compare(truth, solve(truth.instance, "picea-g-td", time_limit=seconds, seed=seed, workers=1))
    exact, found = comparison.scores
    volume = hypervolume(truth, comparison.scale)  # `compare` would credit it with its tolerance.
    return {
        "exact IGD+": f"{exact.igd_plus:.6g}",
        "exact hypervolume": f"{volume:.6g}",
        "its lead": f"{volume - found.hypervolume:.6g}",
        "heuristic's IGD+": f"{found.igd_plus:.6g}",
        "its resolution": percent(found.resolution),
        "claims disproved": len(comparison.errors),
    }


def _difference(front: Front) -> str | None:
    if front.instance.name not in library_names():
        return None
    bundled, units = library_front(front.instance.name), stated_units(front.details)
    return percent(
        max(covering_resolution(front, bundled, units), covering_resolution(bundled, front, units))
    )
