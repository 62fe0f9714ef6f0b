"""What a solving command leaves in its output folder."""

import time
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ..model.files import ensure_writable
from ..model.interrupts import on_ctrl_c
from .terminal import notice, say

if TYPE_CHECKING:
    from ..model.front import Front

FILES = ("front.json", "front.csv", "report.html")
SECONDS_TO_WRITE_AND_EXIT = 0.8


def time_left(time_limit: float | None, started: float) -> float | None:
    """What remains of the command's limit for the solver, after reading and before writing."""
    if time_limit is None or not time_limit > 0:
        return time_limit
    return max(time_limit / 2, time_limit - (time.monotonic() - started) - SECONDS_TO_WRITE_AND_EXIT)


def prepare(out: Path) -> None:
    ensure_writable(out, *FILES)


def deliver(front: "Front", out: Path, overlay: "Front | None" = None) -> None:
    from ..model.front import write_front
    from ..planning.report.page import write_report
    from .summary import show_summary

    if not front.plans:
        cause = front.details.get("stopped")
        ending = f"Stopped by {cause}" if cause else "The solver met numerical trouble"
        notice(f"{ending} before any plan was found; nothing was written.")
        raise typer.Exit(1)
    with on_ctrl_c(lambda: notice("Writing the results; one moment.")):
        write_front(front, out)
        write_report(front, out / "report.html", overlay)
    show_summary(front)
    say(f"Wrote {', '.join(FILES)} to {out}")
