"""The runs that studies and benchmarks have in common."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from ...api import read, solve
from ...model.front import Front, front_to_dict
from ...model.front.reading import parse_front
from ...model.instance import Instance
from ...model.plan import SUPERLATIVES
from .runs import Result, Run


def solve_run(instance: Instance, method: str = "picea-g-td", **options: Any) -> Run:
    """A run of `mmrlrp.solve` on one core, unless the options say otherwise."""
    label = ", ".join([instance.name, method, *(f"{name} {value}" for name, value in options.items())])
    parameters = {"instance": instance, "method": method, "workers": 1, **options}
    return Run(label, solve_for_values, parameters, extras_of(method))


def extras_of(method: str) -> tuple[str, ...]:
    return ("pymoo",) if method == "nsga2" else ()


def solve_for_values(instance: Instance, method: str, **options: Any) -> Result:
    if method != "exact":
        warm_up(method, options.get("local_search", True))
    return summary(solve(instance, method, **options))


def best_plans_run(instance: Instance, seed: int, generations: int) -> Run:
    alpha, gamma = instance.uncertainty.alpha, instance.uncertainty.gamma
    label = f"{instance.name}, alpha {alpha}, gamma {gamma}, seed {seed}"
    return Run(label, solve_for_best_plans, {"instance": instance, "seed": seed, "generations": generations})


def solve_for_best_plans(instance: Instance, seed: int, generations: int) -> Result:
    """The front's values, with the routes of its fastest, cheapest and fairest plans."""
    front = solve(instance, "picea-g-td", generations=generations, seed=seed, workers=1)
    best = replace(front, plans=[front.pick(choice) for choice in SUPERLATIVES.values()])
    return summary(front) | {"best": front_to_dict(best)}


def pooled_best_plans(results: Sequence[Result]) -> Front:
    fronts = [parse_front(result["best"]) for result in results]
    return replace(fronts[0], plans=[plan for front in fronts for plan in front.plans])


def summary(front: Front) -> Result:
    """A front without its routes."""
    if front.details.get("stopped") == "Ctrl-C":
        raise RuntimeError("interrupted before its budget was spent")
    if not front.plans:
        raise RuntimeError("no plan was found")
    return {
        "values": [plan.values for plan in front.plans],
        "demand_met": [plan.demand_met for plan in front.plans],
        "complete": front.complete,
        **{key: front.details.get(key) for key in ("seconds", "generations", "evaluations")},
    }


@cache
def warm_up(method: str = "picea-g-td", local_search: bool = True) -> None:
    """Keep imports and the loading of kernels out of a process's first timed run."""
    solve(read("plain"), method, generations=1, workers=1, local_search=local_search)
