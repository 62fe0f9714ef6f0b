from typing import Annotated

import typer

from ..terminal import progress, say


def validate(
    instances: Annotated[
        list[str] | None, typer.Argument(help="Small instances, by path or name; by default six toys.")
    ] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for each solver on each instance.")] = 60.0,
) -> None:
    """Hold the MILPs, brute force, the evaluator and the heuristic against each other; exit 1 on a fault."""
    from ... import api
    from ...analysis.validation import FAIL, PASS, UNDECIDED
    from ...api.judging import validated

    results = []
    for name, verdicts in validated([*map(api.read, instances or ())], time_limit, progress):
        say(name)
        for subject, result, evidence in verdicts:
            say(f"  {subject:<13}{result:<11}{evidence}")
            results.append(result)
    say(f"{results.count(PASS)} passed, {results.count(FAIL)} failed, {results.count(UNDECIDED)} undecided")
    if FAIL in results:
        raise typer.Exit(1)
