"""Build the Pyomo model, add to it, and sweep it or write it out. docs/custom-models.md has an example."""

import re
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.label import ShortNameLabeler

from ..errors import InputError
from ..feasibility.checks import refuse_infeasible
from ..files.atomic import write_atomically
from ..formulations.arcs import build_arcs
from ..formulations.common import Formulation, Model
from ..formulations.routes import build_routes
from ..formulations.size import choose_formulation
from ..formulations.tables import LARGEST_FLEET, is_unlimited
from ..formulations.user_edits import CUTS, Edits, Original
from ..front import Front
from ..instance import Instance
from ..messages import notify
from ..plan import OBJECTIVES
from ..problem import Problem, problem_of
from ..run import Run
from ..settings import Settings
from .front_run import ExactRun
from .magnitudes import refuse_unsafe_magnitudes
from .solve import refuse_too_fine

__all__ = ["build_model", "sweep_model", "write_model"]

LONGEST_LABEL, LONGEST_NAME = 220, 200  # characters, with and without the number of a repeat


def build_model(instance: Instance, formulation: str = "arcs", *, cuts: bool = True) -> Model:
    """A Pyomo model with the expressions `time`, `cost` and `disutility`."""
    name = choose_formulation(instance, Settings(formulation=formulation).formulation)
    refuse_infeasible(instance, problem := problem_of(instance))
    if name == "arcs":
        built = build_arcs(instance, cuts, problem, every_plan=True)
    else:
        built = build_routes(instance, problem=problem, every_plan=True)
    for cut in () if cuts else CUTS:
        built.model.del_component(cut)
    _tell_of_unlimited_trips(instance, problem)
    built.model._formulation = built
    built.model._original = Original(built.model, name)
    return built.model


def sweep_model(
    model: Model,
    *,
    resolution: float = 0.01,
    minimize: str | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    search: str = "tree",
) -> Front:
    """The front of a model from `build_model`, as it now stands. Its proofs hold under its constraints."""
    built = _formulation_of(model, "sweep_model")
    settings = Settings(
        "exact", time_limit, workers=workers, minimize=minimize, resolution=resolution, search=search
    )
    _refuse_missing_floor(built.instance, minimize)
    refuse_unsafe_magnitudes(built.instance, built.tables.problem)
    edits = Edits(model, model._original, with_segments=resolution == 0 and not minimize)
    if edits.problems:  # A sweep that passed over a part of the model would prove things about another one.
        raise InputError(edits.problems)
    refuse_too_fine(settings)
    try:
        with edits.vehicles_in_any_order():
            front = ExactRun(built.instance, Run(settings), built.name, (), built.tables.problem).front(
                lambda _: built._replace(added_rows=edits.added_rows)
            )
    except InputError as error:
        if not (error.source and edits.names):  # Only a proof that there is no plan names a source.
            raise
        raise InputError(error.problems, f"{error.source} that meets {', '.join(edits.names)}") from None
    if edits.names:
        front.details["own_constraints"] = edits.names
    front.bounds.clear()  # A bound speaks of every plan of the instance, which this model may not allow.
    return front


def write_model(model: Model, path: str | PathLike[str], minimize: str = "cost") -> None:
    """Write an .lp or .mps file that minimises one objective."""
    built = _formulation_of(model, "write_model")
    path, objective = Path(path), Settings(minimize=minimize).minimize
    if objective is None or model.component(objective) is None:
        held = [name for name in OBJECTIVES if model.component(name) is not None]
        raise InputError(f"minimize: a file has one objective; choose from {', '.join(held)}")
    if (suffix := path.suffix.lower()) not in (".lp", ".mps"):
        raise InputError("the name must end in .lp or .mps", str(path))
    _refuse_missing_floor(built.instance, objective)
    if (edits := Edits(model, model._original)).unwritable:
        raise InputError(edits.unwritable)
    with edits.vehicles_in_any_order():
        single = model.clone()
    single.add_component(
        unique_component_name(single, "minimized"), pyo.Objective(expr=single.component(objective))
    )
    with TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{suffix}"
        try:
            single.write(
                str(draft), io_options={"labeler": ShortNameLabeler(LONGEST_LABEL, ".", labeler=_label)}
            )
        except (ValueError, RuntimeError) as error:  # Pyomo names the part that the format cannot hold.
            raise InputError(" ".join(str(error).split()), str(path)) from None
        write_atomically(path, draft.read_bytes())


def _formulation_of(model: Model, function: str) -> Formulation:
    if (built := getattr(model, "_formulation", None)) is None:
        raise InputError(f"{function} needs a model that build_model made")
    return built


def _refuse_missing_floor(instance: Instance, minimize: str | None) -> None:
    if instance.visits == "as_needed" and instance.min_met is None and minimize in (None, "time"):
        cause = "with visits as_needed an absent floor means 'auto', which only `solve` works out"
        raise InputError(
            f"min_met: {cause}. Give a number, as with instance.with_min_met(0.8), or 0 for none"
        )


def _tell_of_unlimited_trips(instance: Instance, problem: Problem) -> None:
    for vehicle, fleet in zip(instance.vehicles, problem.fleet):
        if instance.split_deliveries and is_unlimited(vehicle):
            notify(
                f"with split_deliveries there is no end to the plans, so the model has {fleet} vehicles "
                f"of type {vehicle.id}. If your constraints could need more, give it a count of up to "
                f"{LARGEST_FLEET}"
            )


def _label(component: Any) -> str:
    """A name that these formats allow, whatever characters the ids hold. Pyomo numbers one that repeats."""
    name = component.name.replace("[", "(").replace("]", ")")
    return re.sub(r"[^A-Za-z0-9()]", "_", name)[:LONGEST_NAME]
