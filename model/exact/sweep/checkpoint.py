"""A sweep's archive on disk: a front file whose details list the boxes proven empty."""

from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, PositiveInt, ValidationError

from ...errors import InputError
from ...evaluator import Evaluator, faults_of, plan_of
from ...fields import Number
from ...files.distance_rule import same_problem
from ...front import Front, write_front_json
from ...front.reading import read_front
from ...instance import Instance
from ...messages import notify
from ...plan import Plan
from .proof_archive import ProofArchive

AFRESH = "Delete this file to start afresh, or choose another --out"
# A sweep of an earlier edition took HiGHS's word at the edge of a region. Only its plans are kept.
PROOF_EDITION = 2

_Corner = tuple[Number | None, Number | None, Number | None]


class _Details(BaseModel):
    formulation: str
    seeded: bool
    search: str = "tree"
    proof_edition: int = 1
    empty_boxes: list[_Corner]
    empty_wedges: list[tuple[_Corner, _Corner]] = []
    lines: list[PositiveInt] = []  # the number of corners of each. They are the last plans.


class Checkpoint:
    """Without a path it restores and saves nothing."""

    def __init__(
        self, path: Path | None, instance: Instance, formulation: str, seeded: bool, search: str
    ) -> None:
        self.path, self.instance, self.formulation, self.seeded = path, instance, formulation, seeded
        self.search = search  # "highs" only while no proof comes from the tree
        self._has_warned = False

    def restore(self, archive: ProofArchive) -> bool:
        """Whether there was a sweep to resume. A finished one is not, if it was asked for in another way."""
        if (earlier := read_checkpoint(self.path, self.instance)) is None:
            return False
        front, details = earlier
        plans = iter(self._checked(front.plans))
        otherwise = (details.formulation, details.search) != (self.formulation, self.search)
        if front.complete and (otherwise or details.seeded > self.seeded):
            return False
        self.seeded |= details.seeded
        self.search = self.search if details.search == self.search else "tree"
        regions = (*details.empty_boxes, *details.empty_wedges)
        for region in regions if details.proof_edition == PROOF_EDITION else ():
            sides = np.array(region, dtype=float)
            archive.add_empty(np.where(np.isnan(sides), np.inf, sides))
        for plan in islice(plans, len(front.plans) - sum(details.lines)):
            archive.add_plan(plan)
        for corners in details.lines:
            archive.add_line(tuple(islice(plans, corners)))
        return True

    def save(self, archive: ProofArchive, finished: bool) -> None:
        if not self.path:
            return
        details = {
            "formulation": self.formulation,
            "seeded": self.seeded,
            "search": self.search,
            "proof_edition": PROOF_EDITION,
            "empty_boxes": _sides(archive.empty),
        }
        if archive.lines:
            details |= {"empty_wedges": _sides(archive.empty_wedges), "lines": list(map(len, archive.lines))}
        plans = [*archive.plans, *(plan for line in archive.lines for plan in line)]
        try:
            write_front_json(Front(self.instance, "exact", plans, finished, details), self.path)
        except InputError as error:  # a full disk must not end the sweep and lose its plans
            if not self._has_warned:
                notify(f"the sweep goes on unsaved: {error}")
            self._has_warned = True

    def _checked(self, stored: list[Plan]) -> list[Plan]:
        """With the evaluator's own values."""
        evaluator, plans = Evaluator(self.instance), []
        for plan in stored:
            if faults_of(plan, result := evaluator.evaluate(plan.periods)):
                raise InputError(f"it holds a plan that fails the check. {AFRESH}", str(self.path))
            plans.append(plan_of(plan.periods, result))
        return plans


def _sides(regions: np.ndarray) -> list[Any]:
    return np.where(np.isinf(regions), np.array(None), regions).tolist()


def read_checkpoint(path: Path | None, instance: Instance) -> tuple[Front, _Details] | None:
    """This instance's saved sweep, if any. Another instance's may be replaced only if it had finished."""
    if not (path and path.exists()):
        return None
    try:
        front = read_front(path)
        details = _Details.model_validate(front.details)
    except (InputError, ValidationError):
        raise InputError(f"not a sweep that this version can resume. {AFRESH}", str(path)) from None
    if sum(details.lines) > len(front.plans):
        raise InputError(f"its lines need more plans than it holds. {AFRESH}", str(path))
    if not same_problem(front.instance, instance):
        if front.complete:
            return None
        raise InputError(f"the instance has changed since this unfinished sweep began. {AFRESH}", str(path))
    return front, details
