"""Whole fronts under the field rules: toys against the exact method, and whether `clinics` can be driven."""

from dataclasses import replace
from random import Random

import numpy as np

from ...analysis.front_sources import read_values
from ...analysis.indicators import best_gaps, covering_resolution
from ...api import evaluate, read, solve
from ...instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from ...model.demand import total_owed
from ...model.instance import Instance
from ..studies.runs import MODEL_SOURCES, PACKAGE, Result
from ..studies.table import percent
from ..studies.tasks import solve_run, warm_up
from .protocol import Context, Run, Table
from .toys import SWEEP_SECONDS, comparison_row

SEEDED_TOYS, CLINICS_SEEDS = 12, 3
ROUNDING = 1e-6  # a table of values has six decimals
SHARES = ("hospitals", "clinics", "least of a site", "most of a site")


def field_toys(context: Context) -> Table:
    """Exact and heuristic fronts of seeded toys that mix the field rules; in a clone, of the tests' too."""
    files = sorted((PACKAGE / "tests" / "data").glob("field-*.json"))
    known = {toy.name: toy for toy in (*map(read, files), *map(_toy_under_rules, range(SEEDED_TOYS)))}
    instances, seconds = {name: known[name] for name in context.instances([*known])}, context.seconds(10)
    sweeps = {
        name: solve_run(toy, "exact", seeded=False, time_limit=SWEEP_SECONDS)
        for name, toy in instances.items()
    }
    exact = context.runner.results(
        {name: replace(run, sources=MODEL_SOURCES) for name, run in sweeps.items()}
    )
    found = context.runner.results(
        {name: solve_run(instances[name], time_limit=seconds, seed=context.seed) for name in exact}
    )
    tables = {file.stem: read_values(file.with_suffix(".values.csv")) for file in files}
    rows = []
    for name in found:
        truth, against_table = exact[name], (None, None)
        if name in tables:
            reached = (best_gaps(truth["values"], tables[name]) <= ROUNDING).sum()
            against_table = f"{reached} of 3", percent(covering_resolution(truth["values"], tables[name]))
        _, plans, *heuristic = comparison_row(name, found[name]["values"], truth["values"])
        rows.append((name, plans, truth["complete"], round(truth["seconds"], 1), *against_table, *heuristic))
    header = ("instance", "exact plans", "complete", "seconds", "table's minima", "table's rows within")
    header += ("heuristic matches", "worst miss", "optima reached", "largest gap")
    return Table(
        f"Under field rules: unseeded sweeps at 0.01, and {seconds:g} s of the heuristic", header, rows
    )


def _toy_under_rules(seed: int) -> Instance:
    """Each rule with even odds, and each awkward feature with one in five."""
    rng = Random(seed)
    features = [rule for rule in FIELD_RULES if rng.random() < 0.5]
    features += [feature for feature in FEATURES if rng.random() < 0.2]
    return random_toy(seed, points=3 if "split_deliveries" in features else 4, features=features)


def clinics(context: Context) -> Table:
    """Whether the plans for `clinics` can be driven, and how its fairest plan shares out the goods."""
    seconds, seeds = (
        context.seconds(30),
        range(context.seed, context.seed + (1 if context.quick else CLINICS_SEEDS)),
    )
    runs = {
        seed: Run(f"clinics, seed {seed}", audit_clinics, {"seconds": seconds, "seed": seed})
        for seed in seeds
    }
    rows = [
        (
            seed,
            found["plans"],
            found["empty stops"],
            found["shifts broken"],
            *(percent(found[key], 1) for key in SHARES),
        )
        for seed, found in context.runner.results(runs).items()
    ]
    header = ("seed", "plans", "empty stops", "shifts broken", *SHARES)
    notes = ["Shares are of demand met, in the fairest plan. Stops and shifts are counted over all plans."]
    return Table(f"clinics, {seconds:g} s on one core", header, rows, notes)


def audit_clinics(seconds: float, seed: int) -> Result:
    warm_up()
    front = solve(read("clinics"), time_limit=seconds, seed=seed, workers=1)
    instance = front.instance
    stops = [
        stop
        for plan in front.plans
        for period in plan.periods
        for route in period.routes
        for stop in route.stops
    ]
    faults = [fault for plan in front.plans for fault in evaluate(instance, plan).violations]
    owed = np.array([total_owed(point) for point in instance.points])
    met = np.minimum(owed, np.sum(evaluate(instance, front.pick("fairest")).delivered, axis=0))
    large = np.array([(point.name or "").startswith("Hospital") for point in instance.points])
    shares = (
        met[large].sum() / owed[large].sum(),
        met[~large].sum() / owed[~large].sum(),
        min(met / owed),
        max(met / owed),
    )
    return {
        "plans": len(front.plans),
        "empty stops": sum(stop.quantity == 0 for stop in stops),
        "shifts broken": sum("shift" in fault for fault in faults),
        **dict(zip(SHARES, map(float, shares))),
    }


BENCHMARKS = {"field-toys": field_toys, "clinics": clinics}
