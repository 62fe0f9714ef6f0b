from pathlib import Path
from typing import Annotated

import typer

from ..options import INSTANCE_FORMS
from ..terminal import notice


def generate(
    name: Annotated[
        str, typer.Argument(help="FAMILY-PERIODS-DEPOTS-POINTS, such as C1-3-5-50. Families: C1, C2, R, RC.")
    ],
    out: Annotated[Path, typer.Option(help=INSTANCE_FORMS)],
    solomon: Annotated[
        Path | None, typer.Option(help="A Solomon file to draw sites and demands from; else they are random.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same instance.")] = 0,
) -> None:
    """Make a test instance by the paper's recipe."""
    from ... import api
    from ...instances.writing import write_instance
    from ...model.files.atomic import writing_as

    with writing_as("generate"):
        write_instance(api.generate(name, solomon=solomon, seed=seed), out)
    notice(f"wrote {out}")
