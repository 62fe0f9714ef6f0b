"""Whether the heuristic's plans depend on the units, or on how large a "must serve" penalty is."""

from typing import Any

import numpy as np
from scipy.stats import sem

from ...instances.generators.random_toy import in_other_units
from ...model.instance import Instance
from ..studies.table import percent
from ..studies.tasks import solve_run
from .files import named_instance
from .protocol import Context, Table

UNITS = [(kind, factor) for kind in ("goods", "money", "time") for factor in (1e6, 1e-6)]
SERVING_PENALTY, HUGE_PENALTY = 1e4, 1e9
SEEDS = 8


def units(context: Context) -> Table:
    """Each objective's best with goods, money or time in other units, and under a penalty of 1e9."""
    generations, rows = 2 if context.quick else 20, []
    seeds = range(context.seed, context.seed + (2 if context.quick else SEEDS))

    def bests(instance: Instance, **options: Any) -> np.ndarray:
        runs = {seed: solve_run(instance, seed=seed, generations=generations, **options) for seed in seeds}
        return np.array([np.min(found["values"], axis=0) for found in context.runner.results(runs).values()])

    for name in context.instances(("R-3-5-30", "clinics"), quick=1):
        instance = named_instance(name).model_copy(update={"whole_units": False})
        usual = bests(instance)
        for kind, factor in UNITS:
            scale = np.array([factor if kind == "time" else 1, factor if kind == "money" else 1, 1])
            other = bests(in_other_units(instance, **{kind: factor})) / scale
            rows.append((name, f"{kind} x {factor:g}", *_changes(usual, other)))
    for name in context.instances(("R-3-5-30", "RC-1-5-50", "C2-2-5-40"), quick=1):
        served = [_all_served(name, penalty) for penalty in (SERVING_PENALTY, HUGE_PENALTY)]
        for search, options in (("front", {}), ("--minimize cost", {"minimize": "cost"})):
            time, cost = _changes(*(bests(instance, **options)[:, :2] for instance in served))
            change = f"penalty {HUGE_PENALTY:g}, {search}"
            rows.append((f"{name}, all served", change, None if options else time, cost, None))
    note = (
        f"Means over seeds of {generations} generations, with the standard error of the change. "
        f"The usual penalty is {SERVING_PENALTY:g}."
    )
    return Table(
        "Change in each objective's best", ("instance", "change", "time", "cost", "disutility"), rows, [note]
    )


def _changes(usual: np.ndarray, other: np.ndarray) -> list[str]:
    errors = np.hypot(sem(usual), sem(other)) / usual.mean(0)
    return [
        f"{percent(change)} ± {percent(error)}"
        for change, error in zip(other.mean(0) / usual.mean(0) - 1, errors)
    ]


def _all_served(name: str, penalty: float) -> Instance:
    instance = named_instance(name)
    depots = [
        depot.model_copy(update={"supply": tuple(3 * x for x in depot.supply)}) for depot in instance.depots
    ]
    return instance.model_copy(update={"depots": tuple(depots), "shortage_penalty": penalty})
