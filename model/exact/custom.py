"""Build the Pyomo model, add to it, and sweep it or write it out. docs/exact.md has an example."""

import re
from collections import Counter
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo

from ..arrays import to_arrays
from ..errors import InputError
from ..feasibility import refuse_infeasible
from ..files import write_atomically
from ..formulations.arcs import build_arcs
from ..formulations.common import Model
from ..formulations.routes import build_routes
from ..formulations.size import choose_formulation
from ..front import Front
from ..instance import Instance
from ..settings import Settings
from .front_run import ExactRun
from .solve import refuse_too_fine

__all__ = ["build_model", "sweep_model", "write_model"]

LONGEST_LABEL = 200


def build_model(instance: Instance, formulation: str = "arcs", *, cuts: bool = True) -> Model:
    """A Pyomo model with the expressions `time`, `cost` and `disutility`. Only `arcs` has optional cuts."""
    name = choose_formulation(instance, Settings(formulation=formulation).formulation)
    refuse_infeasible(instance, to_arrays(instance))
    built = build_arcs(instance, cuts) if name == "arcs" else build_routes(instance)
    built.model._formulation = built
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
    front = ExactRun(built.instance, settings, built.name, ()).front(lambda _: built)
    front.bounds.clear()  # A bound speaks of every plan of the instance, which this model may not allow.
    return front


def write_model(model: Model, path: str | PathLike[str], minimize: str = "cost") -> None:
    """Write an .lp or .mps file that minimises one objective."""
    path, objective = Path(path), Settings(minimize=minimize).minimize
    if (suffix := path.suffix.lower()) not in (".lp", ".mps"):
        raise InputError("the name must end in .lp or .mps", str(path))
    single = model.clone()
    single.minimized = pyo.Objective(expr=single.component(objective))
    with TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{suffix}"
        single.write(str(draft), io_options={"labeler": _Labeler()})
        write_atomically(path, draft.read_bytes())


class _Labeler:
    """Names that these formats allow, and that stay distinct whatever characters the ids hold."""

    def __init__(self) -> None:
        self.uses: Counter[str] = Counter()

    def __call__(self, component: Any) -> str:
        name = component.name.replace("[", "(").replace("]", ")")
        label = re.sub(r"[^A-Za-z0-9()]", "_", name)[:LONGEST_LABEL]
        self.uses[label] += 1
        return label if self.uses[label] == 1 else f"{label}.{self.uses[label]}"
