from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...model.errors import InputError
from ...model.files.atomic import ensure_writable, read_json, write_atomically
from ..options import FrontArgument, Workers
from ..outputs import REPORT
from ..terminal import notice, progress, show_table

if TYPE_CHECKING:
    from ...model.bounds.prove import Proof
    from ...model.front import Front


def bound(
    front: FrontArgument,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Stop after this many seconds.")] = 60,
    resolution: Annotated[
        float, typer.Option(metavar="R", help="Stop once every feasible plan is matched within this share.")
    ] = 0,
    workers: Workers = None,
) -> None:
    """Prove how far a front and its best plans can be from the optimum, and record that in the front."""
    from ...model.bounds.prove import prove_front
    from ...model.front.reading import front_path, read_front
    from ...model.run import new_run

    file = front_path(front)
    stored = read_front(file)
    ensure_writable(file.resolve().parent)
    run = new_run(progress, notice, workers, time_limit=time_limit, resolution=resolution)
    with run.signal.listening():
        recorded = record_proof(file, stored, prove_front(stored, run))
    _show(recorded)
    proven = recorded.stated("proven_resolution")
    if resolution and (proven is None or proven > resolution):
        notice(f"resolution {resolution:g} was not reached; more time may help, and so may a better front")
    notice(f"recorded the bounds in {file}")
    if file.name == "front.json" and (report := file.with_name(REPORT)).is_file():
        notice(f"{report} is stale: it lacks these bounds until you run `mmrlrp report {file.parent}`")


def record_proof(file: Path, bounded: "Front", proof: "Proof") -> "Front":
    """Change only the claims, in the file as it is now: another run may have replaced it meanwhile."""
    from ...model.bounds.prove import with_proof
    from ...model.bounds.targets import checked_values
    from ...model.files.stored_plans import compact_json
    from ...model.front.reading import parse_front

    data = read_json(file)
    current = parse_front(data, str(file))
    if current.instance.fingerprint() != bounded.instance.fingerprint():
        raise InputError("now holds a front of another instance, so the bounds were not recorded", str(file))
    if current.plans != bounded.plans:
        proof = proof._replace(values=checked_values(current))
    current = with_proof(current, proof)
    data |= {"bounds": [bound._asdict() for bound in current.bounds], "details": current.details}
    write_atomically(file.resolve(), compact_json(data) + "\n")
    return current


def _show(front: "Front") -> None:
    from ...model.bounds.targets import best_known, relative_gap
    from ...model.front.resolution import instance_units
    from ...model.plan import OBJECTIVES
    from ..summary import show_gaps

    rows, units = [], instance_units(front.instance)
    for weights, value, method in front.bounds:
        terms = [
            name if weight == 1 else f"{weight:g} {name}"
            for weight, name in zip(weights, OBJECTIVES)
            if weight
        ]
        best = best_known(front, weights)
        gap = relative_gap(best, value, float(units @ weights))
        rows.append((" + ".join(terms), f"{best:,.7g}", f"{value:,.7g}", f"{gap:z.2%}", method))
    show_table(("minimising", "best plan", "lower bound", "gap", "proven by"), rows)
    show_gaps(front)
