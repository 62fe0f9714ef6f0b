"""Every benchmark by its name. A new public set is one row, such as that of `cordeau`."""

from functools import partial
from typing import Any

from ...instances import TOYS
from ...instances.generators.random_toy import library_instances
from ...instances.library import library_names
from ..studies.grid import ONE_OF_EACH_FAMILY
from ..studies.tasks import solve_for_values
from . import exact, files, peer, quality, quick, report, sizes, speed, waiting
from .field_rules import TRIPS
from .files import CVRPLIB_OPTIMA, drawn, if_data, made, named, no_file, public, solomon
from .protocol import Benchmark, Context, File, Files

LIBRARY = named(*library_names())
PYVRP = {"peer": peer.solve_with_pyvrp, "extras": ("pyvrp",)}
against_exact = partial(Benchmark, ours=solve_for_values, rows=quality.exact_fronts, peer=quality.exact_front)
against_rival = partial(Benchmark, ours=solve_for_values, rows=quality.rival_fronts)
by_command = partial(Benchmark, ours=waiting.solve_by_command, rows=waiting.waits)
brute_force = partial(Benchmark, ours=exact.against_brute_force, rows=exact.by_outcome)
below_known = partial(Benchmark, ours=exact.bound_known_values, rows=exact.below_known)


def cheapest(about: str, seconds: float, *sources: Files, **more: Any) -> Benchmark:
    ours = partial(solve_for_values, minimize="cost")
    return Benchmark(f"{about}: the cheapest plan.", sources, seconds, ours, quality.costs, **more)


def prodhon_with_costs(context: Context) -> list[File]:
    return [file._replace(options={"cost": file.best_known}) for file in public("prodhon")(context)]


BENCHMARKS = {
    "quick": Benchmark(
        "Plan quality and speed for a fixed amount of work on one core, beside the run that --against names.",
        [
            named("lib-25", "lib-30", generations=20),
            named("wuhan", "C1-3-5-50", generations=30),
            named("R-7-20-1000", generations=1),
            named("lib-19", "lib-21", "lib-24", "clinics", "R-3-5-50-rules", generations=20),  # field rules
            named("R-1-5-200", "R-2-5-60-rules", generations=15, minimize="cost"),
            if_data(
                public("prodhon", "coord100-10-1", generations=10, minimize="cost"),
                public("cvrp", "X-n200-k36", CVRPLIB_OPTIMA, generations=30, minimize="cost"),
                public("cordeau", "p08", generations=30, minimize="cost"),
                public("irp", "S_abs1n30_2_L6", generations=30, minimize="cost"),
            ),
            named("lib-07", "lib-09", "lib-11", "lib-17", "lib-21", "lib-24", seeds=1),  # swept exactly
        ],
        None,
        quick.timed_solve,
        quick.rows,
        seeds=3,
    ),
    "prodhon": cheapest("Prodhon's location-routing", 30, public("prodhon")),
    "schneider": cheapest("Schneider and Löffler's location-routing", 60, public("schneider")),
    "cvrp": cheapest("CVRPLIB", 30, public("cvrp", costs=CVRPLIB_OPTIMA), **PYVRP),
    "cvrp-x": cheapest("The X set of CVRPLIB", 30, public("cvrp-x"), seeds=2, **PYVRP),
    "leuven": cheapest("3,000 customers", 60, public("cvrp", costs={"Leuven1.vrp": 192848}), **PYVRP),
    "sdvrp": cheapest("Split deliveries", 30, public("sdvrp")),
    "irp": cheapest("Inventory routing", 30, public("irp", "S_*"), public("irp", "L_*", time_limit=120)),
    "length-limited": cheapest("Shifts", 30, public("length-limited", unrounded=True), **PYVRP),
    "cordeau": cheapest("Home depots and shifts", 30, public("cordeau"), **PYVRP),
    "trips": cheapest("Several trips in a working day", 30, named(*TRIPS), **PYVRP),
    "toys": against_exact("The heuristic against the toys' and the library's fronts.", [made(files.toys)], 5),
    "field-toys": against_exact("The heuristic against fronts of field rules.", [made(files.field_toys)], 10),
    "library-heuristic": Benchmark(
        "Each entire front of the library against the heuristic.", [LIBRARY], 30, quality.against_library
    ),
    "practitioner": against_rival(
        "The front against PyVRP for each period over depot sets and fill levels.",
        [named("wuhan"), solomon(*ONE_OF_EACH_FAMILY)],
        30,
        peer=peer.solve_like_a_practitioner,
        extras=("pyvrp",),
    ),
    "paper-form": against_rival(
        "The default, memetic form against the paper's.",
        [solomon(*ONE_OF_EACH_FAMILY)],
        10,
        peer=partial(solve_for_values, local_search=False),
    ),
    "clinics": Benchmark(
        "Whether the plans for `clinics` can be driven, and how its fairest plan shares out the goods.",
        [named("clinics", seeds=3)],
        30,
        quality.audit_clinics,
    ),
    "units": Benchmark(
        "Each objective's best with goods, money or time in other units, and under a penalty of 1e9.",
        [
            named("R-3-5-30", "clinics", change="units", repeats=8, generations=20),
            named("R-3-5-30", "RC-1-5-50", "C2-2-5-40", change="penalty", repeats=8, generations=20),
        ],
        None,
        quality.change_of_bests,
    ),
    "large": by_command(
        "Up to 10,000 points and 90 periods on two cores, against runs of ten minutes.",
        [
            named("R-7-20-1000", time_limit=120, longer=600),
            named("R-90-10-300", "R-14-50-5000", longer=600),
            named("R-30-100-10000", time_limit=180),
            named("R-7-20-1000-rules"),
        ],
        60,
        peer=waiting.longer_run,
    ),
    "stopping": by_command(
        "How closely a time limit holds, how soon a first plan is out, and how soon Ctrl-C ends a run.",
        [
            named("wuhan", time_limit=3),
            named("clinics", "R-7-20-1000", time_limit=10),
            named("R-366-10-819", "R-30-100-10000", time_limit=1),  # shows the wait for a first plan
            named("R-30-100-10000", time_limit=30),
            named("R-7-20-1000", ctrl_c=10),
            named("R-14-50-5000", ctrl_c=20),
            named("R-30-100-10000", ctrl_c=45),
        ],
        600,
    ),
    "start-up": Benchmark(
        "--help, a start with the kernels cached, the first compilation, and a solve of three points.",
        [named("plain", "clinics", compiling=True), named("lib-01", compiling=False, whole=True)],
        None,
        waiting.time_the_start,
        alone=True,
    ),
    "sizes": Benchmark(
        "Each command and function, on 300 points, 12 periods and 4 plans, and on 30 times as many of each.",
        [
            named("RC-12-10-300", plans=4, repeats=2),
            named("RC-12-10-300", plans=120, repeats=2, more="plans"),
            named("RC-360-10-300", plans=4, repeats=2, more="periods"),
            named("RC-12-10-9000", plans=4, repeats=2, more="points"),
        ],
        None,
        sizes.time_the_jobs,
        sizes.against_the_small,
        alone=True,
    ),
    "deliveries": Benchmark(
        "Deliveries that were found patch by patch, against the exact flow on the same routes.",
        [named("R-90-10-300", "C1-14-20-2000", "R-7-20-2000-rules")],
        None,
        speed.gaps_of_deliveries,
    ),
    "growth": Benchmark(
        "Time and memory for the same children on one core, at ten times the points or the periods.",
        [
            named("R-7-20-5000", "R-70-20-500", smaller="R-7-20-500", repeats=5),
            named("R-360-10-300", smaller="R-36-10-300", repeats=5),
        ],
        None,
        speed.growth,
    ),
    "decoding": Benchmark(
        "Plans evaluated in a second of CPU time, compiled and by the plain evaluator.",
        [solomon("C1-3-5-50")],
        None,
        speed.time_the_evaluations,
    ),
    "workers": Benchmark(
        "The children a second in the search for a front, on two workers against one.",
        [
            named("wuhan", "clinics", "C1-3-5-50", generations=20, repeats=3),
            named("R-5-10-200", generations=4, repeats=3),
            named("R-7-20-1000", generations=1, repeats=1),
        ],
        None,
        speed.two_workers,
        alone=True,
    ),
    "runner": Benchmark(
        "A study on two local workers against one.",
        [named("C1-3-5-50", repeats=24)],
        None,
        speed.local_workers,
        alone=True,
    ),
    "exact": Benchmark(
        "Whole fronts of the toys by both formulations, and the proof of E-n13-k4's optimum, on two workers.",
        [
            named("plain", seeded=False),
            named("plain", "six", seeded=False, formulation="arcs"),
            named("six"),
            named("eight", resolution=0.05),
            if_data(public("cvrp", "E-n13-k4", CVRPLIB_OPTIMA, minimize="cost")),
        ],
        600,
        exact.timed_sweep,
    ),
    "exact-targets": Benchmark(
        "Five seeded instances of each size: how long the entire front or a resolution takes on two workers.",
        [
            drawn("6x2x2", resolution=0, time_limit=60),
            drawn("8x3x3", resolution=0.01),
            drawn("12x3x3", resolution=0.03),
        ],
        600,
        exact.timed_sweep,
        exact.over_seeds,
        seeds=5,
    ),
    "exact-reach": Benchmark(
        "The resolution that a seeded sweep proves on two workers, aiming at 0.01, as instances grow.",
        [drawn("4x2x2", "6x2x2", "8x2x2", "8x3x3", "10x2x2", "10x3x5", "12x2x2", "14x2x2")],
        60,
        exact.timed_sweep,
    ),
    "exact-check": Benchmark(
        "The verdicts of `validate` on the toys and on seeded instances with every awkward feature.",
        [named(*TOYS), made(files.awkward_toys)],
        120,
        exact.verdicts,
    ),
    "exact-differential": brute_force(
        "Tiny instances of every magnitude, in every mode of the exact method, against brute force.",
        [no_file("trials", near_ties=False, seeds=1_200)],  # About one in six is refused for its magnitudes.
        60,
    ),
    "exact-ties": brute_force(
        "Tiny instances with near ties, under each objective and in both formulations, against brute force.",
        [no_file("trials", near_ties=True, seeds=3_500)],  # Over 3,000 have only rules that `arcs` follows.
        30,
    ),
    "library": Benchmark(
        "Rebuild the library into OUT/library, unseeded, and hold it against the bundled one.",
        [made(library_instances)],
        3600,
        exact.entire_front,
        exact.rebuilt_library,
    ),
    "bounds": Benchmark(
        "The gaps that `bound` proves on one core, for a front from half that time of solving.",
        [named("wuhan", "C1-3-5-50", "clinics", "R-5-10-200", "R-7-20-1000")],
        60,
        partial(exact.solve_and_bound, solving=0.5, workers=1),
    ),
    "certified": Benchmark(
        "How soon `bound` certifies, on all cores, a front from a tenth of its time limit.",
        [
            named("wuhan", resolution=0.02),
            named("C1-3-5-50", "C2-3-5-50", "R-3-5-50", "RC-3-5-50", resolution=0.05),
        ],
        600,
        partial(exact.solve_and_bound, solving=0.1, workers=None),
    ),
    "bounds-library": below_known("Lower bounds against the library's fronts.", [LIBRARY], 10),
    "bounds-prodhon": below_known("Lower bounds against Prodhon's costs.", [prodhon_with_costs], 8),
    "report": Benchmark(
        "The size of the report, and its speed in headless Chromium.",
        [
            named("wuhan"),
            named("R-7-20-1000", dealt=300),
            named("R-14-50-5000", dealt=40),
            named("R-30-100-10000", dealt=12),
        ],
        30,
        report.time_the_report,
        extras=("playwright",),
        alone=True,
    ),
    "roads": Benchmark(
        "The time and memory for a matrix of 500 sites on Andorra's roads.",
        [waiting.andorra],
        None,
        waiting.time_the_roads,
        seeds=5,
        alone=True,
    ),
}
