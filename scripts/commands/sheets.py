from pathlib import Path
from typing import Annotated

import typer

from ..options import CloseOption, FrontArgument, HeightOption, OsmOption, PlanOption, WeightOption, map_for
from ..terminal import say


def sheets(
    front: FrontArgument,
    out: Annotated[Path, typer.Option(help="The folder for the sheets.")],
    plan: PlanOption = "cheapest",
    osm: OsmOption = None,
    close: CloseOption = None,
    gross_weight: WeightOption = None,
    height: HeightOption = None,
) -> None:
    """Write one plan's route sheets: a workbook, CSV files, a page to print, and GeoJSON."""
    from ...model.front.reading import read_front
    from ...planning.plan_details import headline
    from ...planning.sheets.route_sheets import write_route_sheets

    road_map = map_for(osm, close, gross_weight, height)
    stored = read_front(front)
    written = write_route_sheets(stored, plan, out, road_map)
    say(headline(stored, stored.number(plan)))
    say(f"Wrote {', '.join(written)} to {out}")
