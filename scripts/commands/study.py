from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..studies.command import Data, Only, Out, Quick, Scheduler, TimeLimit, running

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..studies.table import Table

study = typer.Typer(help="Rerun the paper's experiments.", no_args_is_help=True, rich_markup_mode=None)

RESULTS = Path("study-results")
Seeds = Annotated[int | None, typer.Option(min=1, max=1000, help="Runs of each kind, from seed 0.")]
Generations = Annotated[int | None, typer.Option(min=1, help="Generations in each run.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Runs at a time; by default one for each core.")]
Own = Annotated[
    list[str] | None,
    typer.Option(
        "--with", metavar="MODULE:FUNCTION", help="Your algorithm too, at equal time; or FILE.py:FUNCTION."
    ),
]
EqualTime = Annotated[
    float | None,
    typer.Option(min=0.01, max=1e8, help="Seconds for each run instead. Ours then use local search."),
]
Against = Annotated[
    list[str] | None,
    typer.Option(metavar="METHOD", help="Of our other three, only these: picea-g, moead or nsga2."),
]
AsWritten = Annotated[bool, typer.Option("--literal", help="Also the literal reading of the paper's mating.")]
Floor = Annotated[
    float | None,
    typer.Option(
        min=0, max=1, metavar="SHARE", help="Set min_met to this share of the most that supply allows."
    ),
]


@study.command()
def compare(
    data: Data = None,
    out: Out = RESULTS,
    only: Only = None,
    seeds: Seeds = None,
    generations: Generations = None,
    quick: Quick = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    own: Own = None,
    time_limit: EqualTime = None,
    literal: AsWritten = False,
    floor: Floor = None,
    against: Against = None,
) -> None:
    """Four algorithms in the paper's form, and any of yours, on 24 instances: 10 seeds, 50 generations."""
    from ...model.errors import InputError
    from ..studies.algorithms import compare_algorithms
    from ..studies.grid import INSTANCES, ONE_OF_EACH_FAMILY, chosen_methods, matching
    from ..studies.own_code import read_algorithms

    if generations and time_limit:
        raise InputError("give --generations or --time-limit, not both")
    if own and not generations:  # Only then may both sides use local search.
        time_limit = time_limit or (2 if quick else 5)
    methods, codes = chosen_methods(against, literal), read_algorithms(own or ())
    names = matching(INSTANCES, only) if only else ONE_OF_EACH_FAMILY if quick else INSTANCES
    with running(out, workers, scheduler) as runner:
        budget = seeds or (5 if quick else 10), generations or (30 if quick else 50)
        _publish(compare_algorithms(runner, names, data, *budget, codes, time_limit, methods, floor), out)


@study.command()
def ablation(
    data: Data = None,
    out: Out = RESULTS,
    only: Only = None,
    seeds: Seeds = None,
    time_limit: TimeLimit = None,
    quick: Quick = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """What local search and the "-td" mating each add, on 4 instances: 3 seeds, 4 s a run."""
    from ..studies.ablation import ablate
    from ..studies.grid import INSTANCES, ONE_OF_EACH_FAMILY, matching

    names = matching(INSTANCES, only) if only else ONE_OF_EACH_FAMILY
    with running(out, workers, scheduler) as runner:
        _publish(
            ablate(runner, names, data, seeds or (1 if quick else 3), time_limit or (2 if quick else 4)), out
        )


@study.command()
def sensitivity(
    instance: Annotated[str, typer.Argument(help="An instance's file, or a bundled name such as wuhan.")],
    out: Out = RESULTS,
    seeds: Seeds = None,
    generations: Generations = None,
    quick: Quick = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Planned and simulated values for three alphas and seven gammas: 2 seeds, 20 generations."""
    from ...api import read
    from ..studies.sensitivity import GAMMAS, QUICK_GAMMAS, study_sensitivity

    problem = read(instance)
    with running(out, workers, scheduler) as runner:
        budget = seeds or (1 if quick else 2), generations or (5 if quick else 20)
        _publish(study_sensitivity(runner, problem, QUICK_GAMMAS if quick else GAMMAS, *budget), out)


@study.command()
def case(
    out: Out = RESULTS,
    seeds: Seeds = None,
    generations: Generations = None,
    quick: Quick = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    floor: Floor = None,
) -> None:
    """Maps of the fastest, cheapest and fairest Wuhan plans: 2 seeds, 100 generations."""
    from ..studies.case import study_case

    with running(out, workers, scheduler) as runner:
        budget = seeds or (1 if quick else 2), generations or (20 if quick else 100)
        _publish(study_case(runner, *budget, floor), out)


def _publish(findings: Mapping[str, "Table | Figure | None"], out: Path) -> None:
    from ..studies.findings import publish

    publish(findings, out)
