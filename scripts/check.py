from pathlib import Path
from typing import Annotated

import typer

from .terminal import say


def check(front: Annotated[Path, typer.Argument(help="A front.json, or its folder.")]) -> None:
    """Re-evaluate every plan and segment; exit 1 and name the broken rule if one fails."""
    from ..model.front_check import FrontCheck, segment_name
    from ..model.front_reader import read_front
    from ..model.rules import rules_in_use

    stored = read_front(front)
    judge = FrontCheck(stored)
    if rules := rules_in_use(stored.instance):
        say(f"Field rules in force: {', '.join(rules)}")
    passed = _show("plans", {f"plan {n}": judge.plan_faults(n) for n in range(1, len(stored.plans) + 1)})
    if stored.segments:
        passed &= _show("segments", {segment_name(s): judge.segment_faults(s) for s in stored.segments})
    if not passed:
        raise typer.Exit(1)


def _show(kind: str, faults: dict[str, list[str]]) -> bool:
    for name, causes in faults.items():
        for cause in causes:
            say(f"{name}: {cause}")
    say(f"{sum(not causes for causes in faults.values())} of {len(faults)} {kind} pass")
    return not any(faults.values())
