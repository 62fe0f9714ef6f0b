"""The entire front: every routing's broken line, and a proof that nothing lies below them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...evaluator import Evaluator
from ...plan import Plan, mixed
from .envelope import LEAD, Part, inside, outline
from .proof_archive import Line, ProofArchive

# The tolerance is this share of each objective's range, but at least the second share of its largest value.
TOLERANCE, FINEST_TOLERANCE = 1e-5, 10 * LEAD
# Of the tolerance. Searching closer costs no more and finds the plans that lead by a hair, but can fail on
# rounding. The looser share still leaves a searched wedge proven when the front moves a little.
CLOSE, LOOSE = 0.1, 0.9


class Outline(NamedTuple):
    """`wedges` hold all that the parts leave unmatched within the tolerance. `shift` moved them there."""

    lines: list[Line]
    parts: list[Part]
    tolerance: np.ndarray
    wedges: np.ndarray
    shift: np.ndarray


class EntireFront:
    """The archive's lines and plans, seen as a front with segments."""

    def __init__(self, archive: ProofArchive, evaluator: Evaluator) -> None:
        self.archive, self._evaluator = archive, evaluator
        self.tidied: Callable[[Plan], Plan] = lambda plan: plan
        self._outlined_at: int | None = None
        self._mixes: dict[tuple[int, float], tuple[Line, Plan]] = {}

    def outline(self) -> Outline:
        archive = self.archive
        if self._outlined_at != archive.plans_added:
            self._outlined_at, lines = (
                archive.plans_added,
                [*archive.lines, *((plan,) for plan in archive.plans)],
            )
            values = [np.array([plan.values for plan in line]) for line in lines]
            parts, wedges = outline(values, archive.caps, archive.units)
            ends = [(values[part.line][0, 0], *end) for part in parts for end in (part.first, part.last)]
            spread, largest = np.ptp(ends or [(0, 0, 0)], axis=0), np.max(ends or [(0, 0, 0)], axis=0)
            tolerance = np.maximum(TOLERANCE * spread, FINEST_TOLERANCE * archive.magnitude(largest))
            # The wedges are already moved by the lead.
            shift = tolerance - 2 * LEAD * archive.magnitude(largest)
            self._outline = Outline(lines, parts, tolerance, wedges - shift, shift)
        return self._outline

    def open_wedges(self, closely: bool) -> np.ndarray:
        """Those that are not yet proven empty, a little enlarged."""
        found, archive = self.outline(), self.archive
        empty = np.vstack([np.stack([archive.empty] * 2, axis=1), archive.empty_wedges])
        wedges = found.wedges[~inside(np.minimum(found.wedges, archive.caps), empty)] + found.shift
        shift = LOOSE * found.shift
        if closely:
            shift = np.clip(
                3 * LEAD * archive.magnitude(wedges.max(1, keepdims=True)), CLOSE * found.shift, shift
            )
        return np.minimum(wedges - shift, archive.caps)

    def plans(self) -> tuple[list[Plan], list[tuple[int, int]]]:
        """The plans in order of their values, and the segments between their numbers."""
        found = self.outline()
        places = dict.fromkeys((part.line, place) for part in found.parts for place in (part.start, part.end))
        plans = {(line, place): self._plan(found.lines[line], place) for line, place in places}
        numbers = {key: n for n, key in enumerate(sorted(plans, key=lambda key: plans[key].values), 1)}
        pairs = [(numbers[part.line, part.start], numbers[part.line, part.end]) for part in found.parts]
        return [plans[key] for key in numbers], sorted((min(p), max(p)) for p in pairs if p[0] != p[1])

    def _plan(self, line: Line, place: float) -> Plan:
        corner, share = int(place), place % 1
        if not share:
            return line[corner]
        if (key := (id(line), place)) not in self._mixes:
            plan = self._evaluator.plan(mixed(line[corner], line[corner + 1], share))
            self._mixes[key] = line, self.tidied(plan)
        return self._mixes[key][1]
