from pathlib import Path
from typing import Annotated

import typer

from ...model.errors import InputError
from ..options import (
    INSTANCE_FORMS,
    CloseOption,
    Encoding,
    HeightOption,
    InstanceArgument,
    OsmOption,
    WeightOption,
    map_for,
)
from ..terminal import notice, progress, say


def roads(
    instance: InstanceArgument,
    out: Annotated[Path, typer.Option(help=INSTANCE_FORMS)],
    osm: OsmOption = None,
    close: CloseOption = None,
    osrm: Annotated[
        str | None, typer.Option(metavar="URL", help="Ask your own OSRM server, instead of reading a map.")
    ] = None,
    fill: Annotated[
        bool,
        typer.Option("--fill", help="Replace each missing road by the quickest way through other sites."),
    ] = False,
    encoding: Encoding = None,
    gross_weight: WeightOption = None,
    height: HeightOption = None,
    off_road: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="A site that a lorry reaches across country. May be repeated."),
    ] = None,
    cut_off: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="A site that has no way to the road network. May be repeated."),
    ] = None,
    skip_idle_closures: Annotated[
        bool, typer.Option("--skip-idle-closures", help="Go on although part of --close closes nothing.")
    ] = False,
) -> None:
    """Give an instance real distances (km) and driving times (hours)."""
    if (osm is not None) + (osrm is not None) + fill != 1:
        raise InputError("say where the roads come from, with one of --osm FILE, --osrm URL and --fill")
    road_map = map_for(osm, close, gross_weight, height)
    if fill and (off_road or cut_off):
        raise InputError("--off-road and --cut-off need --osm or --osrm")

    from ...instances.reading import read_instance
    from ...planning.roads.matrices import filled, from_map, from_server, refuse_unfit_output, save_with_roads
    from ...planning.roads.sites import Confirmed

    loaded = read_instance(instance, encoding=encoding)
    refuse_unfit_output(loaded, out)
    confirmed = Confirmed(off_road or (), cut_off or (), skip_idle_closures)
    if road_map:
        routed = from_map(loaded, road_map, progress, confirmed)
    else:
        routed = filled(loaded, progress) if osrm is None else from_server(loaded, osrm, progress, confirmed)
    copies = save_with_roads(routed.instance, Path(instance).expanduser(), out)
    for line in routed.summary:
        say(line)
    notice(f"wrote {out}" + "".join(f"; what it replaces is kept as {copy.name}" for copy in copies))
