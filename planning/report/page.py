"""report.html: one file that needs no network."""

import warnings
from os import PathLike
from pathlib import Path

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ...model.errors import InputWarning
from ...model.files import write_atomically
from ...model.front import Front
from ..rules_in_force import rules_in_force
from ..wanted_rules import wanted_rules
from .content import front_content
from .rendering import render
from .standing import proof, standing


def write_report(front: Front, path: str | PathLike[str], overlay: Front | None = None) -> None:
    """Write the page for `front`. The plans of `overlay` are drawn beside its own, and can be picked too."""
    write_atomically(Path(path), report_text(front, overlay))


def report_text(front: Front, overlay: Front | None = None) -> str:
    caveat = _difference(front, overlay) if overlay else None
    if caveat:
        warnings.warn(caveat, InputWarning, stacklevel=3)
    fronts = [front, overlay] if overlay else [front]
    return render(
        "report.html",
        front=front,
        overlay=overlay,
        caveat=caveat,
        standing=standing(front),
        overlay_proof=proof(overlay) if overlay else [],
        rules=rules_in_force(front),
        wanted=wanted_rules(front),
        content=[front_content(each) for each in fronts],
        plotly=Markup(get_plotlyjs() if front.plans else ""),
    )


def _difference(front: Front, overlay: Front) -> str | None:
    ours, theirs = front.instance, overlay.instance
    if ours.fingerprint() == theirs.fingerprint():
        return None
    alpha, gamma = theirs.uncertainty.alpha, theirs.uncertainty.gamma
    if ours.with_uncertainty(alpha, gamma).fingerprint() == theirs.fingerprint():
        return f"the overlay counts its shortages at alpha {alpha:g} and gamma {gamma:g}, unlike the front"
    return f"the overlay solves other data ({theirs.name}), so its values are not directly comparable"
