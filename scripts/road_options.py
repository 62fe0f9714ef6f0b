"""How the commands that use a road map name it."""

from pathlib import Path
from typing import Annotated

import typer

from ..model.errors import InputError

OsmOption = Annotated[
    Path | None, typer.Option("--osm", metavar="FILE", help="An OpenStreetMap extract, as .osm.pbf or .osm.")
]
CloseOption = Annotated[
    Path | None,
    typer.Option(
        "--close", metavar="FILE", help="With --osm, what is closed: GeoJSON areas, or a list of way ids."
    ),
]


def refuse_closures_without_a_map(osm: Path | None, close: Path | None) -> None:
    if close and not osm:
        raise InputError("--close needs --osm, since it closes roads on that map")
