"""A sweep's archive on disk: a front file whose details list the boxes proven empty."""

import math
from pathlib import Path

import numpy as np
from pydantic import BaseModel, ValidationError

from ..errors import InputError
from ..evaluator import Evaluator
from ..front import Front, write_front_json
from ..front_reader import read_front
from ..instance import Instance, Number
from .proof_archive import ProofArchive

AFRESH = "Delete this file to start afresh, or choose another --out"


class _Details(BaseModel):
    formulation: str
    seeded: bool
    empty_boxes: list[tuple[Number | None, Number | None, Number | None]]


class Checkpoint:
    def __init__(self, path: Path, instance: Instance, formulation: str, seeded: bool) -> None:
        self.path, self.instance, self.formulation, self.seeded = path, instance, formulation, seeded

    def restore(self, archive: ProofArchive) -> bool:
        """Whether there was a sweep to resume. A finished one is not, if it was asked for in another way."""
        if (earlier := read_checkpoint(self.path, self.instance)) is None:
            return False
        front, details = earlier
        if front.complete and (details.formulation != self.formulation or details.seeded > self.seeded):
            return False
        self.seeded |= details.seeded
        boxes = np.array(details.empty_boxes, dtype=float)
        for box in np.where(np.isnan(boxes), np.inf, boxes):
            archive.add_empty(box)
        for plan in front.plans:
            archive.add_plan(plan)
        return True

    def save(self, archive: ProofArchive, finished: bool) -> None:
        boxes = [[None if math.isinf(side) else side for side in box] for box in archive.empty.tolist()]
        details = {"formulation": self.formulation, "seeded": self.seeded, "empty_boxes": boxes}
        write_front_json(Front(self.instance, "exact", archive.plans, finished, details), self.path)


def read_checkpoint(path: Path, instance: Instance) -> tuple[Front, _Details] | None:
    """This instance's saved sweep, if any. Another instance's may be replaced only if it had finished."""
    if not path.exists():
        return None
    try:
        front = read_front(path)
        details = _Details.model_validate(front.details)
    except (InputError, ValidationError):
        raise InputError(f"not a sweep that this version can resume. {AFRESH}", str(path)) from None
    if front.instance.fingerprint() != instance.fingerprint():
        if front.complete:
            return None
        raise InputError(f"the instance has changed since this unfinished sweep began. {AFRESH}", str(path))
    if any(map(Evaluator(instance).faults, front.plans)):
        raise InputError(f"it holds a plan that fails the check. {AFRESH}", str(path))
    return front, details
