import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..model.derived_files import write_derived
from ..model.files import ensure_writable
from .plan_options import FrontArgument, PlanOption
from .terminal import notice, say, show_table

if TYPE_CHECKING:
    from ..planning.simulation import Overfill, Simulation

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
    from .. import api
    from ..planning.plan_details import headline, pick_checked

    stored = api.read_front(front)
    number, _ = pick_checked(stored, plan)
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
    rows = [
        (measure, *(f"{value:,.2f}" for value in simulation.spread(measure).values()))
        for measure in simulation.promised._fields
    ]
    show_table(HEADER, rows)
    draws = len(simulation.cost)
    say(f"The total shortage is above the promise in {simulation.exceeded:.1%} of {draws:,} draws.")
    share = f"{simulation.visits_exceeded:.1%}"
    when = f"after {share} of visits" if every_period else f"in {share} of its periods"
    say(f"A point is left shorter than promised {when}.")
    if simulation.overfill:
        _show_overfill(simulation.overfill)


def _show_overfill(overfill: "Overfill") -> None:
    from ..planning.plan_details import amount, some

    if not overfill.points:
        say("No delivery overfills a point's storage in any draw.")
        return
    points = some([f"{point} {share:.1%}" for point, share in overfill.points.items()])
    say(
        f"A delivery overfills a point's storage in {overfill.share:.1%} of draws, "
        f"by up to {amount(overfill.largest)}: {points}."
    )
