from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...model.errors import InputError
from ...model.messages import counted
from ...model.plan import PLAN_NAMES
from ..options import CloseOption, Encoding, FrontArgument, HeightOption, OsmOption, WeightOption, map_for
from ..outputs import REPORT
from ..terminal import notice

if TYPE_CHECKING:
    from ...model.front import Front


def report(
    front: FrontArgument,
    out: Annotated[
        Path | None, typer.Option(help=f"An .html file, or a folder for {REPORT}. Default: beside the front.")
    ] = None,
    overlay: Annotated[Path | None, typer.Option(help="A second front to draw beside the first.")] = None,
    show: Annotated[
        str | None,
        typer.Option(help="The plan to open on, by number or name. Its routes are always included."),
    ] = None,
    plan: Annotated[
        Path | None,
        typer.Option(
            metavar="TABLE", help="Your own routes, in the form of stops.csv, to show beside the front."
        ),
    ] = None,
    encoding: Encoding = None,
    osm: OsmOption = None,
    close: CloseOption = None,
    gross_weight: WeightOption = None,
    height: HeightOption = None,
) -> None:
    """Write one offline HTML page on which to explore a front and pick a plan."""
    from ...model.files.derived_files import write_derived
    from ...model.front.reading import front_path
    from ...planning.own_plans.own_plan import read_own_plan
    from ...planning.report.page import report_text

    road_map = map_for(osm, close, gross_weight, height)
    if plan and not plan.exists() and (str(plan).isdecimal() or str(plan) in PLAN_NAMES):
        raise InputError(f"--plan takes a table of your own routes; to open on a plan, use --show {plan}")
    target = out or front_path(front).parent
    if target.is_dir() or not target.suffix:
        target /= REPORT
    elif target.suffix.lower() not in (".html", ".htm"):
        raise InputError("--out must be an .html file or a folder", str(target))
    fronts = [_read_checked(path) for path in (front, overlay) if path]
    number = None if show is None else fronts[0].number(show)
    own = read_own_plan(fronts[0].instance, plan, encoding) if plan else None
    page = report_text(*fronts, own=own, show=number, osm=road_map)
    write_derived(target.parent, {target.name: page}, fronts[0])
    if own and own.broken:
        notice(f"warning: {plan} breaks {counted(len(own.broken), 'rule')}; see the page")
    notice(f"wrote {target}")


def _read_checked(path: Path) -> "Front":
    from ...model.front.checking import FrontCheck
    from ...model.front.reading import read_front
    from ...planning.plan_details import refuse_faulty

    front = read_front(path)
    refuse_faulty(FrontCheck(front), range(1, len(front.plans) + 1), str(path), front.segments)
    return front
