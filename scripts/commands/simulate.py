import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...model.files.atomic import ensure_writable
from ...model.files.derived_files import write_derived
from ..options import FrontArgument, PlanOption
from ..terminal import notice, say, show_table

if TYPE_CHECKING:
    from ...planning.simulation import Simulation

FIGURES = "simulation.json"
HEADER = ("", "promised", "as forecast", "mean", "std. dev.", "5%", "median", "95%", "worst case")


def simulate(
    front: FrontArgument,
    plan: PlanOption = "cheapest",
    draws: Annotated[int, typer.Option(help="How many sets of demands to draw.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed draws the same demands for every plan.")] = 0,
    out: Annotated[Path | None, typer.Option(help=f"A folder for {FIGURES}.")] = None,
) -> None:
    """Replay a plan against demands that move independently and together, and against the worst case."""
    from ... import api
    from ...planning.plan_details import headline

    stored = api.read_front(front)
    number = stored.number(plan)
    if out is not None:
        ensure_writable(out, FIGURES)
    simulation = api.simulate(stored, plan=number, draws=draws, seed=seed)
    say(headline(stored, number))
    _show(simulation, every_period=stored.instance.visits == "every_period")
    if out is not None:
        figures = {"plan": number, "seed": seed, **simulation.to_dict()}
        write_derived(out, {FIGURES: json.dumps(figures, indent=2) + "\n"}, stored)
        notice(f"wrote {out / FIGURES}")


def _show(simulation: "Simulation", every_period: bool) -> None:
    shifts = simulation.shifts
    rows = [
        (f"{measure}, {name}", *(f"{value:,.2f}" for value in each.spread(measure).values()))
        for measure in simulation.promised._fields
        for name, each in shifts.items()
    ]
    show_table(HEADER, rows)
    say()
    draws, visits = f"{len(simulation.cost):,} draws", "visits" if every_period else "its periods"
    rows = [
        ("total shortage above the promise", *(f"{s.exceeded:.1%} of {draws}" for s in shifts.values())),
        ("a point shorter than promised", *(f"{s.visits_exceeded:.1%} of {visits}" for s in shifts.values())),
    ]
    show_table(("shifts of demand", *shifts), rows)
    for name, each in shifts.items():
        if each.overfill:
            say(f"{name.capitalize()}: {each.overfill.in_words()}.")
