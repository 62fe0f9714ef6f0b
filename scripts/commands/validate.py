from typing import Annotated

import typer

from ...instances import TOYS
from ..terminal import progress, say


def validate(
    instances: Annotated[
        list[str] | None, typer.Argument(help="Small instances, by path or name; by default six toys.")
    ] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for each solver on each instance.")] = 60.0,
) -> None:
    """Hold the MILPs, brute force, the evaluator and the heuristic against each other; exit 1 on a fault."""
    from ... import api
    from ...analysis.validation import FAIL, PASS, UNDECIDED, field_rule_toys

    results = []
    for instance in [*map(api.read, instances or TOYS), *([] if instances else field_rule_toys())]:
        verdicts = api.validate(instance, time_limit=time_limit, progress=progress)
        say(instance.name)
        for _, subject, result, evidence in verdicts.itertuples(index=False):
            say(f"  {subject:<13}{result:<11}{evidence}")
            results.append(result)
    say(f"{results.count(PASS)} passed, {results.count(FAIL)} failed, {results.count(UNDECIDED)} undecided")
    if FAIL in results:
        raise typer.Exit(1)
