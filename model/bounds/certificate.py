"""A front's certificate, as its details store it: boxes that hold no plan, and the resolution they prove."""

import math
from typing import Any

import numpy as np

from ..front import Bound, Front
from ..front.resolution import instance_units, rounded_up, stated_units
from ..plan import OBJECTIVES, Values
from ..settings import NO_CAPS, Progress, silent
from .corners import Corners, corner_ends

NO_BOXES = np.empty((0, 3))


def corners_to_certify(front: Front, values: np.ndarray) -> Corners | None:
    """One best plan has one corner, which is worth the work only within caps."""
    caps = np.array(front.caps)
    # A sweep's claims are in the units that it states, and one front has one set of units.
    units = stated_units(front.details) if front.method == "exact" else instance_units(front.instance)
    if (minimized := front.details.get("minimize")) not in OBJECTIVES:
        return Corners(corner_ends(values), units, caps)
    ends = np.where([np.equal(OBJECTIVES, minimized)], values.min(0), np.inf)
    return Corners(ends, units, caps) if np.isfinite(caps).any() else None


def certified_details(front: Front, values: np.ndarray, empty_boxes: np.ndarray) -> dict[str, Any]:
    """What these boxes and the stored ones prove for the front, whose plans have these checked values."""
    corners, boxes = corners_to_certify(front, values), np.vstack([stored_boxes(front, values), empty_boxes])
    if corners is None or not len(boxes):
        return {}
    resolutions = corners.resolutions_by_boxes(boxes)
    ends = [
        [end if end < math.inf else None for end in box] for box in corners.proven_boxes(resolutions).tolist()
    ]
    details: dict[str, Any] = {"certificate": {"instance": front.instance.fingerprint(), "empty_boxes": ends}}
    if not front.details.get("minimize"):
        proven = min(float(rounded_up(resolutions.max())), sweep_resolution(front))
        details["proven_resolution"] = proven if proven < math.inf else None
        details["resolution_units"] = corners.units.tolist()
    return details


def stored_boxes(front: Front, values: np.ndarray, notice: Progress = silent) -> np.ndarray:
    """None, unless they are well formed, were proven for this instance, and hold none of these plans."""
    if (stored := front.details.get("certificate")) is None:
        return NO_BOXES
    try:
        ends = [[math.inf if end is None else end for end in box] for box in stored["empty_boxes"]]
        boxes, instance = np.array(ends, float).reshape(len(ends), 3), stored["instance"]
    except (KeyError, TypeError, ValueError):
        cause = "is not as `bound` writes it"
    else:
        if instance != front.instance.fingerprint():
            cause = "was proven for another instance"
        elif any((~(plan > boxes).any(1)).any() for plan in values):
            cause = "rules out a plan of the front"
        else:
            return boxes
    notice(f"details.certificate {cause}, so the proof starts afresh")
    return NO_BOXES


def sweep_resolution(front: Front) -> float:
    """What is on record for an exact front, and so must never be weakened."""
    stated = front.stated("proven_resolution") if front.method == "exact" else None
    return math.inf if stated is None else stated


def floors(boxes: np.ndarray, caps: np.ndarray) -> np.ndarray:
    """[objective]: no plan within the caps has less."""
    spans_the_others = ((boxes >= caps)[:, None] | np.eye(3, dtype=bool)).all(2)
    return np.where(spans_the_others, boxes, 0.0).max(0, initial=0.0)


def implied_bounds(
    corners: Corners, boxes: np.ndarray, values: np.ndarray, sums: list[Values]
) -> list[Bound]:
    """Without caps, each plan of the instance is at least one of the front's, shrunk by the resolution."""
    least = floors(boxes, np.array(NO_CAPS))
    if np.isinf(corners.caps).all() and (resolution := corners.resolutions_by_boxes(boxes).max()) < math.inf:
        least = np.maximum(least, Corners(values, corners.units, corners.caps).boxes(resolution))
    return [Bound(weights, float((least @ weights).min()), "certificate") for weights in sums]
