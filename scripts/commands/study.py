from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...model.errors import InputError
from ...model.files.atomic import ensure_writable
from ..studies.table import publish
from ..terminal import notice

if TYPE_CHECKING:
    from ..studies.runner import Runner

study = typer.Typer(help="Rerun the paper's experiments.", no_args_is_help=True, rich_markup_mode=None)

RESULTS = Path("study-results")
Out = Annotated[Path, typer.Option(help="The folder for results. A rerun skips the runs that it holds.")]
Data = Annotated[
    Path | None, typer.Option(help="Your folder of public benchmark files: solomon/, prodhon/, cvrp/.")
]
Only = Annotated[
    list[str] | None, typer.Option(metavar="PATTERN", help="Only these instances, such as 'C1-*'.")
]
Quick = Annotated[bool, typer.Option("--quick", help="A small version, to see that it works.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
TimeLimit = Annotated[float | None, typer.Option(min=0.01, max=1e8, help="Seconds for each run.")]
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


@contextmanager
def running(out: Path, workers: int | None, scheduler: str | None) -> Iterator["Runner"]:
    """A runner that stores into `out`. The command exits 1 if a run failed, and 130 on Ctrl-C."""
    from ...model.settings import available_cores
    from ..studies.runner import Runner

    ensure_writable(out)
    runner = Runner(out / "runs", workers or available_cores(), scheduler)
    try:
        yield runner
    except KeyboardInterrupt:
        notice("Stopped. Finished runs are kept: the same command carries on from here.")
        raise typer.Exit(130) from None
    notice(f"Results are in {out}")
    if runner.failures:
        notice(f"{len(runner.failures)} runs failed and are left out; the same command tries them again.")
        raise typer.Exit(1)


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
    from ..studies.algorithms import chosen_methods, compare_algorithms
    from ..studies.grid import chosen_instances
    from ..studies.own_code import read_algorithms

    if generations and time_limit:
        raise InputError("give --generations or --time-limit, not both")
    if own and not generations:  # Only then may both sides use local search.
        time_limit = time_limit or (2 if quick else 5)
    methods, codes = chosen_methods(against, literal), read_algorithms(own or ())
    instances, origin = chosen_instances(data, only, few=quick, floor=floor)
    with running(out, workers, scheduler) as runner:
        budget = seeds or (5 if quick else 10), generations or (30 if quick else 50)
        publish(compare_algorithms(runner, instances, *budget, time_limit, methods, codes, origin), out)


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
    from ..studies.algorithms import ablate
    from ..studies.grid import chosen_instances

    instances, origin = chosen_instances(data, only, few=True)
    with running(out, workers, scheduler) as runner:
        budget = seeds or (1 if quick else 3), time_limit or (2 if quick else 4)
        publish(ablate(runner, instances, *budget, origin), out)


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
    from ..studies.plans import GAMMAS, QUICK_GAMMAS, study_sensitivity

    given = read(instance)
    with running(out, workers, scheduler) as runner:
        budget = seeds or (1 if quick else 2), generations or (5 if quick else 20)
        publish(study_sensitivity(runner, given, QUICK_GAMMAS if quick else GAMMAS, *budget), out)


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
    from ..studies.plans import study_case

    with running(out, workers, scheduler) as runner:
        budget = seeds or (1 if quick else 2), generations or (20 if quick else 100)
        publish(study_case(runner, *budget, floor), out)
