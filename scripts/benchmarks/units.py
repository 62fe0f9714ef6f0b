"""Whether the heuristic's plans depend on the units, or on how large a "must serve" penalty is."""

import numpy as np

from ...api import read
from ...instances.generator import generate_instance
from ...instances.wide_toy import in_other_units
from ...model.instance import Instance
from ..studies.table import percent
from ..studies.tasks import solve_run
from .protocol import Context, Table

UNITS = [(kind, factor) for kind in ("goods", "money", "time") for factor in (1e6, 1e-6)]
SERVING_PENALTY, HUGE_PENALTY = 1e4, 1e9
SEEDS = 3


def units(context: Context) -> Table:
    """Each objective's best with goods, money or time in other units, and under a penalty of 1e9."""
    generations, rows = 2 if context.quick else 20, []
    for name in context.instances(("R-3-5-30", "clinics"), quick=1):
        instance = read(name) if name == "clinics" else generate_instance(name)
        instance = instance.model_copy(update={"whole_units": False})
        usual = _bests(context, instance, generations)
        for kind, factor in UNITS:
            scale = np.array([factor if kind == "time" else 1, factor if kind == "money" else 1, 1])
            other = _bests(context, in_other_units(instance, **{kind: factor}), generations) / scale
            rows.append((name, f"{kind} x {factor:g}", *map(percent, other / usual - 1)))
        other = _bests(context, instance, generations, context.seed + SEEDS)
        rows.append((name, "other seeds", *map(percent, other / usual - 1)))
    served = _with_ample_supply(generate_instance("R-3-5-30"))
    usual, huge = (
        _bests(context, served.model_copy(update={"shortage_penalty": penalty}), generations)
        for penalty in (SERVING_PENALTY, HUGE_PENALTY)
    )
    rows.append(
        ("R-3-5-30, all served", f"penalty {HUGE_PENALTY:g}", *map(percent, huge[:2] / usual[:2] - 1), None)
    )
    note = f"Means over {SEEDS} seeds of {generations} generations. The usual penalty is {SERVING_PENALTY:g}."
    return Table(
        "Change in each objective's best", ("instance", "change", "time", "cost", "disutility"), rows, [note]
    )


def _bests(
    context: Context, instance: Instance, generations: int, first_seed: int | None = None
) -> np.ndarray:
    first = context.seed if first_seed is None else first_seed
    runs = {
        seed: solve_run(instance, generations=generations, seed=seed) for seed in range(first, first + SEEDS)
    }
    return np.mean(
        [np.min(result["values"], axis=0) for result in context.runner.results(runs).values()], axis=0
    )


def _with_ample_supply(instance: Instance) -> Instance:
    depots = [
        depot.model_copy(update={"supply": tuple(3 * x for x in depot.supply)}) for depot in instance.depots
    ]
    return instance.model_copy(update={"depots": tuple(depots)})


BENCHMARKS = {"units": units}
