"""Build the Pyomo model, add to it, and sweep it or write it out. docs/exact.md has an example."""

import re
from collections import Counter
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo

from ..arrays import to_arrays
from ..errors import InputError, Problem
from ..feasibility import refuse_infeasible
from ..files import write_atomically
from ..formulations.arcs import build_arcs
from ..formulations.routes import build_routes
from ..formulations.size import choose_formulation
from ..formulations.tables import Model
from ..front import Front
from ..instance import Instance
from ..plan import OBJECTIVES
from ..settings import Settings
from .front_run import ExactRun
from .solve import refuse_too_fine

__all__ = ["build_model", "sweep_model", "write_model"]

LONGEST_LABEL = 200
# What a sweep reads, and what cannot change a front. An Objective is the user's, for a solver of their own.
HONOURED = (pyo.Var, pyo.Constraint, pyo.Block, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf)
HARMLESS = (pyo.Objective, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck)


def build_model(instance: Instance, formulation: str = "arcs", *, cuts: bool = True) -> Model:
    """A Pyomo model with the expressions `time`, `cost` and `disutility`. Only `arcs` has optional cuts."""
    name = choose_formulation(instance, Settings(formulation=formulation).formulation)
    refuse_infeasible(instance, arrays := to_arrays(instance))
    built = build_arcs(instance, cuts, arrays) if name == "arcs" else build_routes(instance, arrays=arrays)
    built.model._formulation = built
    built.model._own_objectives = {name: built.model.component(name).expr for name in OBJECTIVES}
    return built.model


def sweep_model(
    model: Model,
    *,
    resolution: float = 0.01,
    minimize: str | None = None,
    time_limit: float | None = None,
    workers: int = 1,
) -> Front:
    """The front of a model from `build_model`, as it now stands. Its proofs hold under its constraints."""
    if (built := getattr(model, "_formulation", None)) is None:
        raise InputError("sweep_model needs a model that build_model made")
    settings = Settings("exact", time_limit, workers=workers, minimize=minimize, resolution=resolution)
    refuse_too_fine(settings)
    _refuse_missing_floor(built.instance, minimize)
    _refuse_unhonoured(model)
    front = ExactRun(built.instance, settings, built.name, ()).front(lambda _: built)
    front.bounds.clear()  # A bound speaks of every plan of the instance, which this model may not allow.
    return front


def write_model(model: Model, path: str | PathLike[str], minimize: str = "cost") -> None:
    """Write an .lp or .mps file that minimises one objective."""
    path, objective = Path(path), Settings(minimize=minimize).minimize
    if (suffix := path.suffix.lower()) not in (".lp", ".mps"):
        raise InputError("the name must end in .lp or .mps", str(path))
    if built := getattr(model, "_formulation", None):
        _refuse_missing_floor(built.instance, objective)
    single = model.clone()
    single.minimized = pyo.Objective(expr=single.component(objective))
    with TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{suffix}"
        single.write(str(draft), io_options={"labeler": _Labeler()})
        write_atomically(path, draft.read_bytes())


def _refuse_missing_floor(instance: Instance, minimize: str | None) -> None:
    if instance.visits == "as_needed" and instance.min_met is None and minimize in (None, "time"):
        cause = "with visits as_needed an absent floor means 'auto', which only `solve` works out"
        raise InputError(
            f"min_met: {cause}. Give a number, as with instance.with_min_met(0.8), or 0 for none"
        )


def _refuse_unhonoured(model: Model) -> None:
    """A sweep that passed over a part of the model would prove things about another model."""
    problems = [
        Problem(
            (part.name,), f"a sweep cannot follow a {part.ctype.__name__}; state it as linear constraints"
        )
        for part in model.component_objects(active=True)
        if part.ctype not in (*HONOURED, *HARMLESS)
    ]
    problems += [
        Problem((variable.name,), "its domain has gaps; use a real, integer or binary variable")
        for variable in model.component_data_objects(pyo.Var)
        if not (variable.is_continuous() or variable.is_integer() or variable.fixed)
    ]
    problems += [
        Problem(
            (name,), "has been changed, but the evaluator gives every plan its values; change the instance"
        )
        for name, expression in model._own_objectives.items()
        if getattr(model.component(name), "expr", None) is not expression
    ]
    if problems:
        raise InputError(problems)


class _Labeler:
    """Names that these formats allow, and that stay distinct whatever characters the ids hold."""

    def __init__(self) -> None:
        self.uses: Counter[str] = Counter()

    def __call__(self, component: Any) -> str:
        name = component.name.replace("[", "(").replace("]", ")")
        label = re.sub(r"[^A-Za-z0-9()]", "_", name)[:LONGEST_LABEL]
        self.uses[label] += 1
        return label if self.uses[label] == 1 else f"{label}.{self.uses[label]}"
