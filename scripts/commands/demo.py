from pathlib import Path
from typing import Annotated

import typer

from ..outputs import ResultFolder
from ..terminal import notice, progress, say
from .compare import show_comparison

TOY, TOY_GENERATIONS, WUHAN_GENERATIONS = "plain", 40, 100


def demo(out: Annotated[Path, typer.Option(help="The folder for the results.")] = Path("out/demo")) -> None:
    """Solve a toy exactly and by the heuristic, compare the fronts, and plan the Wuhan case."""
    from ... import api
    from ...api.solving import solve_in
    from ...model.run import new_run

    def solved(title: str, name: str, generations: int | None, overlay: api.Front | None = None) -> api.Front:
        say(f"\n== {title}")
        method = "picea-g-td" if generations else "exact"
        run = new_run(progress, notice, method=method, generations=generations, resolution=0, seeded=False)
        folder = ResultFolder(out / (name if name == "wuhan" else f"toy-{method}"))
        front = folder.fill(run, lambda run: solve_in(run, name), overlay)
        if run.interrupted:
            raise typer.Exit(130)
        return front

    exact = solved("A toy of 4 points and 2 periods: its entire front, solved exactly", TOY, None)
    heuristic = solved("The same toy, by PICEA-g-td", TOY, TOY_GENERATIONS, overlay=exact)
    say("\n== The two fronts compared")
    show_comparison(api.compare(exact, heuristic), out, [exact, heuristic])
    title = "Wuhan: 3 depots, 16 hospitals, 7 days (a reconstruction, not the paper's data)"
    solved(title, "wuhan", WUHAN_GENERATIONS)
    say(f"\nOpen {out / 'wuhan' / 'report.html'} in a browser to pick a plan.")
