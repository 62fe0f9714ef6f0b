import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..model.errors import InputError
from ..model.files import ensure_writable, read_json, write_atomically
from .terminal import notice, progress, show_table

if TYPE_CHECKING:
    from ..model.front import Bound, Front


def bound(
    front: Annotated[Path, typer.Argument(help="A front.json, or its folder.")],
    time_limit: Annotated[float, typer.Option(metavar="S", help="Stop after this many seconds.")] = 60,
) -> None:
    """Prove how far a front's best plans can be from the optimum, and record that in the front."""
    from ..model.bounds.prove import prove_bounds
    from ..model.bounds.targets import refuse_false_values, usual_targets
    from ..model.front_reader import front_path, read_front

    file = front_path(front)
    stored = read_front(file)
    ensure_writable(file.resolve().parent)
    targets = usual_targets(stored)
    refuse_false_values(stored, targets)
    bounds = prove_bounds(stored.instance, targets, time_limit, progress, notice)
    _show(record_bounds(file, stored, bounds))
    notice(f"recorded the bounds in {file}")


def record_bounds(file: Path, bounded: "Front", bounds: list["Bound"]) -> "Front":
    """Change only the bounds, in the file as it is now: another run may have replaced it meanwhile."""
    from ..model.bounds.targets import strongest
    from ..model.front_reader import parse_front

    data = read_json(file)
    current = parse_front(data, str(file))
    if current.instance.fingerprint() != bounded.instance.fingerprint():
        raise InputError("now holds a front of another instance, so the bounds were not recorded", str(file))
    current.bounds = strongest([*current.bounds, *bounds])
    data["bounds"] = [bound._asdict() for bound in current.bounds]
    write_atomically(file.resolve(), json.dumps(data, ensure_ascii=False, separators=(",", ":")) + "\n")
    return current


def _show(front: "Front") -> None:
    from ..model.bounds.targets import best_known, relative_gap
    from ..model.plan import OBJECTIVES
    from .summary import show_gaps

    rows = []
    for weights, value, method in front.bounds:
        terms = [
            name if weight == 1 else f"{weight:g} {name}"
            for weight, name in zip(weights, OBJECTIVES)
            if weight
        ]
        best = best_known(front, weights)
        rows.append(
            (" + ".join(terms), f"{best:,.7g}", f"{value:,.7g}", f"{relative_gap(best, value):z.2%}", method)
        )
    show_table(("minimising", "best plan", "lower bound", "gap", "proven by"), rows)
    show_gaps(front)
