"""What a solving command leaves in its output folder."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ..model.files import ensure_writable
from .terminal import notice, say

if TYPE_CHECKING:
    from ..model.front import Front

FILES = ("front.json", "front.csv", "report.html")


def prepare(out: Path) -> None:
    ensure_writable(out, *FILES)


def deliver(front: "Front", out: Path, overlay: "Front | None" = None) -> None:
    from ..analysis.report.page import write_report
    from ..model.front_file import write_front
    from .summary import show_summary

    if not front.plans:
        notice(
            f"No plan had been found when the run stopped ({front.details.get('stopped')}); nothing was written."
        )
        raise typer.Exit(1)
    write_front(front, out)
    write_report(front, out / "report.html", overlay)
    show_summary(front)
    say(f"Wrote {', '.join(FILES)} to {out}")
