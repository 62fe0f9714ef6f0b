from pathlib import Path
from typing import Annotated

import typer

from .terminal import say


def check(front: Annotated[Path, typer.Argument(help="A front.json, or its folder.")]) -> None:
    """Re-evaluate every plan; exit 1 and name the broken rule if one fails."""
    from ..model.evaluator import Evaluator
    from ..model.front_reader import read_front
    from ..model.rules import rules_in_use

    stored = read_front(front)
    evaluator = Evaluator(stored.instance)
    if rules := rules_in_use(stored.instance):
        say(f"Field rules in force: {', '.join(rules)}")
    failed = 0
    for number, plan in enumerate(stored.plans, 1):
        faults = evaluator.faults(plan)
        failed += bool(faults)
        for fault in faults:
            say(f"plan {number}: {fault}")
    say(f"{len(stored.plans) - failed} of {len(stored.plans)} plans pass")
    if failed:
        raise typer.Exit(1)
