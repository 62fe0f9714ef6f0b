"""How the commands that work on one plan name it."""

from pathlib import Path
from typing import Annotated

import typer

FrontArgument = Annotated[Path, typer.Argument(help="A front.json, or its folder.")]
PlanOption = Annotated[str, typer.Option(help="cheapest, fastest, fairest, balanced, or a plan's number.")]
