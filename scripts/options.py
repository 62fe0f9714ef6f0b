"""The arguments and flags that several commands share, each declared once."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..model.errors import InputError
from ..planning.roads.lorry import DEFAULT_LORRY, Lorry, MapSource
from .terminal import notice, progress, signs_of_life

if TYPE_CHECKING:
    from ..model.run import Run

INSTANCE_FORMS = "A .json file, an .xlsx workbook, or a folder for CSV files."

InstanceArgument = Annotated[
    str, Argument(help="A .json or .xlsx file, a CSV folder, a benchmark file, or a bundled name.")
]
FrontArgument = Annotated[Path, Argument(help="A front.json, or its folder.")]
PlanOption = Annotated[str, Option(help="cheapest, fastest, fairest, balanced, or a plan's number.")]
Encoding = Annotated[
    str | None, Option(help="The code page of CSV files that are not UTF-8, such as cp1251.")
]
Unrounded = Annotated[
    bool, Option("--unrounded", help="Keep exact lengths where a benchmark format rounds them.")
]
Workers = Annotated[int | None, Option(help="Cores to use; by default all that are available.")]
OsmOption = Annotated[
    Path | None, Option("--osm", metavar="FILE", help="An OpenStreetMap extract, as .osm.pbf or .osm.")
]
CloseOption = Annotated[
    Path | None,
    Option(
        "--close", metavar="FILE", help="With --osm, what is closed: GeoJSON areas, or a list of way ids."
    ),
]
WeightOption = Annotated[
    float | None,
    Option(
        metavar="TONNES",
        help=f"With --osm, the loaded lorry's weight. Default: {DEFAULT_LORRY.gross_weight}.",
    ),
]
HeightOption = Annotated[
    float | None,
    Option(metavar="METRES", help=f"With --osm, the lorry's height. Default: {DEFAULT_LORRY.height}."),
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


def _run_for(
    method: Annotated[
        str, Option(help="auto, exact, picea-g-td, picea-g, moead, nsga2 or picea-g-td-literal.")
    ] = "auto",
    time_limit: Annotated[float | None, Option(help="Stop after this many seconds.")] = None,
    generations: Annotated[int | None, Option(help="Stop the heuristic after this many generations.")] = None,
    seed: Annotated[
        int, Option(help="With the same --generations, and no earlier stop, it gives the same front.")
    ] = 0,
    replay: Annotated[
        Path | None, Option(metavar="FRONT", help="Stop where the clock or Ctrl-C stopped that front's run.")
    ] = None,
    workers: Workers = None,
    alpha: Annotated[float | None, Option(help="The largest deviation, as a share of demand.")] = None,
    gamma: Annotated[float | None, Option(help="The budget of uncertainty, from 0 to 1.")] = None,
    min_met: Annotated[
        str | None, Option(metavar="SHARE", help="A floor on demand met: from 0 to 1, or auto.")
    ] = None,
    minimize: Annotated[str | None, Option(help="time, cost or disutility: find the one best plan.")] = None,
    max_time: Annotated[float | None, Option(help="Only plans with at most this time.")] = None,
    max_cost: Annotated[float | None, Option(help="Only plans with at most this cost.")] = None,
    max_disutility: Annotated[float | None, Option(help="Only plans with at most this disutility.")] = None,
    resolution: Annotated[
        float, Option(help="exact: match every plan within this share; 0 for the entire front.")
    ] = 0.01,
    search: Annotated[str, Option(help="exact: tree, or highs for HiGHS's own branch and cut.")] = "tree",
    formulation: Annotated[str | None, Option(help="exact: arcs or routes; by default the faster.")] = None,
    no_local_search: Annotated[
        bool, Option("--no-local-search", help="The paper's operators alone.")
    ] = False,
    unseeded: Annotated[bool, Option("--unseeded", help="exact: take no plans from the heuristic.")] = False,
) -> "Run":
    """Each flag is an argument of `mmrlrp.solve` under the same name, unless it is a negation."""
    flags = dict(locals())
    from ..model.run import new_run

    with suppress(ValueError):  # the instance refuses any other word than auto
        flags["min_met"] = None if min_met is None else float(min_met)
    flags["local_search"], flags["seeded"] = not flags.pop("no_local_search"), not flags.pop("unseeded")
    return new_run(progress, notice, **flags)


def with_solver_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer the flags of a run in place of the command's parameter `run`."""
    shared = inspect.signature(_run_for).parameters
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "run"]
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        run = _run_for(**{name: arguments.pop(name) for name in shared})
        with signs_of_life():
            command(run=run, **arguments)

    vars(gathering)["__signature__"] = inspect.Signature(parameters)
    gathering.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathering
