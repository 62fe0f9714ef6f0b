from pathlib import Path
from typing import Annotated

import typer

from ..model.errors import InputError
from .plan_options import FrontArgument
from .terminal import notice

PAGE = "report.html"


def report(
    front: FrontArgument,
    out: Annotated[
        Path | None, typer.Option(help=f"An .html file, or a folder for {PAGE}. Default: beside the front.")
    ] = None,
    overlay: Annotated[Path | None, typer.Option(help="A second front to draw beside the first.")] = None,
) -> None:
    """Write one offline HTML page on which to explore a front and pick a plan."""
    from ..analysis.report.page import write_report
    from ..model.front_file import front_path, read_front

    target = out or front_path(front).parent
    if target.is_dir() or not target.suffix:
        target /= PAGE
    elif target.suffix.lower() not in (".html", ".htm"):
        raise InputError("--out must be an .html file or a folder", str(target))
    write_report(read_front(front), target, read_front(overlay) if overlay else None)
    notice(f"wrote {target}")
