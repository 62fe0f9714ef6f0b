"""Every benchmark by its name. A new public set is one row, such as that of `cordeau`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...instances.generators.random_toy import library_instances
from ...instances.library import library_names
from ..studies.grid import ONE_OF_EACH_FAMILY
from . import bounds, exact, large, library, quality, report, roads, throughput, units, waiting
from .files import CVRPLIB_OPTIMA, TRIPS, field_toys, made, named, public, solomon, toys
from .peer import solve_with_pyvrp
from .practitioner import solve_like_a_practitioner
from .protocol import Benchmark, Case, Context, Files, Run, Table
from .quick import quick

LIBRARY = named(*library_names())
against_exact = partial(Benchmark, ours=Case.solve, table=quality.exact_fronts, peer=quality.exact_sweep)
against_rival = partial(Benchmark, ours=Case.solve, table=quality.rival_fronts)


def pyvrp(case: Case) -> Run:
    return case.run(solve_with_pyvrp, "pyvrp")


def cheapest(about: str, files: Files, seconds: float, **more: Any) -> Benchmark:
    """`--minimize cost` on one core."""
    ours, table = partial(Case.solve, minimize="cost"), partial(quality.costs, with_peer="peer" in more)
    return Benchmark(f"{about}: the cheapest plan.", files, seconds, ours, table, **more)


def probe(
    about: str, files: Files, seconds: float | None, task: Callable[..., Any], **more: Any
) -> Benchmark:
    """The task takes an instance, seconds and a seed, and returns the cells of its row."""
    return Benchmark(about, files, seconds, lambda case: case.run(task), **more)


BENCHMARKS: dict[str, Callable[[Context], Table]] = {
    "prodhon": cheapest("Prodhon's location-routing", public("prodhon"), 30),
    "schneider": cheapest("Schneider and Löffler's location-routing", public("schneider"), 60),
    "cvrp": cheapest("CVRPLIB", public("cvrp", CVRPLIB_OPTIMA), 30, peer=pyvrp),
    "leuven": cheapest("3,000 customers", public("cvrp", {"Leuven1.vrp": 192848}), 60, peer=pyvrp),
    "sdvrp": cheapest("Split deliveries", public("sdvrp"), 30),
    "irp": cheapest("Inventory routing", public("irp"), 30, longer={"L_*": 120}),
    "length-limited": cheapest("Shifts", public("length-limited", unrounded=True), 30, peer=pyvrp),
    "cordeau": cheapest("Home depots and shifts", public("cordeau"), 30, peer=pyvrp),
    "trips": cheapest("Several trips in a shift", named(*TRIPS), 30, peer=pyvrp),
    "toys": against_exact("The heuristic against the exact fronts of toys and the library.", made(toys), 5),
    "field-toys": against_exact("The heuristic against exact fronts of field rules.", made(field_toys), 10),
    "practitioner": against_rival(
        "The front against PyVRP for each period over depot sets and fill levels.",
        solomon("wuhan", *ONE_OF_EACH_FAMILY),
        30,
        peer=lambda case: case.run(solve_like_a_practitioner, "pyvrp"),
        quick_seconds=4,
    ),
    "paper-form": against_rival(
        "The default, memetic form against the paper's.",
        solomon(*ONE_OF_EACH_FAMILY),
        10,
        peer=partial(Case.solve, local_search=False),
    ),
    "clinics": probe(
        "Whether the plans for `clinics` can be driven, and how its fairest plan shares out the goods.",
        named("clinics"),
        30,
        quality.audit_clinics,
        seeds=3,
    ),
    "library": probe(
        "Rebuild the library into OUT/library, unseeded, and hold it against the bundled one.",
        made(library_instances),
        3600,
        library.entire_front,
        table=library.rebuilt,
        quick_seconds=60,
    ),
    "library-heuristic": probe(
        "Each entire front of the library against the heuristic.", LIBRARY, 30, library.against_heuristic
    ),
    "large": Benchmark(
        "Up to 10,000 points and 90 periods on two cores, against runs of ten minutes.",
        named(*large.COMPARED, "R-30-100-10000", "R-7-20-1000-rules"),
        60,
        large.by_command,
        large.waits,
        large.for_ten_minutes,
        longer={"R-7-20-1000": 120, "R-30-100-10000": 180},
        quick_files=1,
        quick_seconds=4,
    ),
    "deliveries": probe(
        "Deliveries that were found patch by patch, against the exact flow on the same routes.",
        named("R-90-10-300", "C1-14-20-2000", "R-7-20-2000-rules"),
        None,
        large.gaps_of_deliveries,
        quick_files=1,
    ),
    "decoding": probe(
        "Plans evaluated in a second of CPU time, compiled and by the plain evaluator.",
        solomon("C1-3-5-50"),
        None,
        throughput.time_the_evaluations,
    ),
    "bounds": probe(
        "The gaps that `bound` proves on one core, for a front from half that time of solving.",
        named("wuhan", "C1-3-5-50", "clinics", "R-5-10-200", "R-7-20-1000"),
        60,
        bounds.solve_and_bound,
    ),
    "certified": Benchmark(
        "How soon `bound` certifies, on all cores, a front from a tenth of its time limit.",
        named(*bounds.RESOLUTIONS),
        600,
        bounds.certifying,
    ),
    "bounds-library": Benchmark(
        "Lower bounds against the library's fronts.", LIBRARY, 10, bounds.below_known, bounds.below_fronts
    ),
    "bounds-prodhon": Benchmark(
        "Lower bounds against Prodhon's costs.", public("prodhon"), 8, bounds.below_known, bounds.below_costs
    ),
    # These arrange their own runs, and their docstrings say what they measure.
    "quick": quick,
    "growth": large.growth,
    "units": units.units,
    "stopping": waiting.stopping,
    "start-up": waiting.start_up,
    "runner": throughput.local_workers,
    "report": report.report_speed,
    "roads": roads.road_matrix,
    **exact.BENCHMARKS,
}


def about(name: str) -> str:
    benchmark = BENCHMARKS[name]
    return benchmark.about if isinstance(benchmark, Benchmark) else str(benchmark.__doc__)
