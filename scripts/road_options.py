"""How the commands that use a road map name it, and the lorry that drives on it."""

from pathlib import Path
from typing import Annotated

import typer

from ..model.errors import InputError
from ..planning.roads.lorry import DEFAULT_LORRY, Lorry, MapSource

OsmOption = Annotated[
    Path | None, typer.Option("--osm", metavar="FILE", help="An OpenStreetMap extract, as .osm.pbf or .osm.")
]
CloseOption = Annotated[
    Path | None,
    typer.Option(
        "--close", metavar="FILE", help="With --osm, what is closed: GeoJSON areas, or a list of way ids."
    ),
]
WeightOption = Annotated[
    float | None,
    typer.Option(
        metavar="TONNES",
        help=f"With --osm, the loaded lorry's weight. Default: {DEFAULT_LORRY.gross_weight}.",
    ),
]
HeightOption = Annotated[
    float | None,
    typer.Option(metavar="METRES", help=f"With --osm, the lorry's height. Default: {DEFAULT_LORRY.height}."),
]


def map_for(
    osm: Path | None, close: Path | None, gross_weight: float | None, height: float | None
) -> MapSource | None:
    """Refuses each of these options that comes without a map."""
    if close and not osm:
        raise InputError("--close needs --osm, since it closes roads on that map")
    sizes = {"gross_weight": gross_weight, "height": height}
    if (given := {name: size for name, size in sizes.items() if size is not None}) and not osm:
        raise InputError("--gross-weight and --height need --osm, since they choose among that map's roads")
    return osm and MapSource(osm, close, Lorry(**given))
