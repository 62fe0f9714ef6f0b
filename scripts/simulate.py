import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..model.files import ensure_writable, write_atomically
from .plan_options import FrontArgument, PlanOption
from .terminal import notice, say, show_table

if TYPE_CHECKING:
    from ..planning.simulation import Simulation

FIGURES = "simulation.json"
HEADER = ("", "promised", "as forecast", "mean", "std. dev.", "5%", "median", "95%", "worst case")


def simulate(
    front: FrontArgument,
    plan: PlanOption = "cheapest",
    draws: Annotated[int, typer.Option(help="How many sets of demands to draw.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed draws the same demands for every plan.")] = 0,
    out: Annotated[Path | None, typer.Option(help=f"A folder for {FIGURES}.")] = None,
) -> None:
    """Replay a plan against demands drawn from their intervals, and against the worst case."""
    from ..model.front_reader import read_front
    from ..planning.plan_details import headline, pick_checked
    from ..planning.simulation import simulate_plan

    stored = read_front(front)
    number, chosen = pick_checked(stored, plan)
    if out is not None:
        ensure_writable(out, FIGURES)
    simulation = simulate_plan(stored.instance, chosen, draws, seed)
    say(headline(stored, number))
    _show(simulation)
    if out is not None:
        figures = {"plan": number, "seed": seed, **simulation.to_dict()}
        write_atomically(out / FIGURES, json.dumps(figures, indent=2) + "\n")
        notice(f"wrote {out / FIGURES}")


def _show(simulation: "Simulation") -> None:
    rows = [
        (measure, *(f"{value:,.2f}" for value in simulation.spread(measure).values()))
        for measure in simulation.promised._fields
    ]
    show_table(HEADER, rows)
    draws = len(simulation.cost)
    say(f"The total shortage is above the promise in {simulation.exceeded:.1%} of {draws:,} draws.")
    say(f"A point is left shorter than promised after {simulation.visits_exceeded:.1%} of visits.")
