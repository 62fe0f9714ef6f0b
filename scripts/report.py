from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..model.errors import InputError
from .plan_options import FrontArgument
from .terminal import notice

if TYPE_CHECKING:
    from ..model.front import Front

PAGE = "report.html"


def report(
    front: FrontArgument,
    out: Annotated[
        Path | None, typer.Option(help=f"An .html file, or a folder for {PAGE}. Default: beside the front.")
    ] = None,
    overlay: Annotated[Path | None, typer.Option(help="A second front to draw beside the first.")] = None,
) -> None:
    """Write one offline HTML page on which to explore a front and pick a plan."""
    from ..model.front_reader import front_path
    from ..planning.report.page import write_report

    target = out or front_path(front).parent
    if target.is_dir() or not target.suffix:
        target /= PAGE
    elif target.suffix.lower() not in (".html", ".htm"):
        raise InputError("--out must be an .html file or a folder", str(target))
    write_report(_read_checked(front), target, _read_checked(overlay) if overlay else None)
    notice(f"wrote {target}")


def _read_checked(path: Path) -> "Front":
    from ..model.front_reader import read_front
    from ..planning.plan_details import refuse_faulty

    front = read_front(path)
    refuse_faulty(front, range(1, len(front.plans) + 1), str(path), front.segments)
    return front
