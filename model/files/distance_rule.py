"""A distance matrix that follows from x and y, as in the fronts that releases made from benchmark files."""

from collections.abc import Iterator
from itertools import product
from typing import get_args

import numpy as np
from pydantic import BaseModel

from ..errors import InputError, Mistake
from ..fields import LARGEST_NUMBER, Positive, Rounding
from ..instance import Instance
from ..problem import row_blocks
from ..straight_lines import rounded_lengths
from ..validation import check_size

MOST_SITES_LISTED = 200
SCALES = (1.0, 10.0, 100.0, 1000.0)
MOST_SHARED_NUMBERS = 1_000_000


class DistanceRule(BaseModel):
    scale: Positive
    rounding: Rounding

    def blocks(self, axes: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        for rows in row_blocks(axes.shape[1]):
            yield rows, rounded_lengths(axes[:, rows, None], axes, self.scale, self.rounding)

    def gives(self, instance: Instance) -> bool:
        """Every entry of its `distances`, to the bit."""
        if (rows := instance.distances) is None or (axes := _axes(instance)) is None:
            return False
        return all(np.array(rows[at], float).tobytes() == block.tobytes() for at, block in self.blocks(axes))


def rule_of(instance: Instance) -> DistanceRule | None:
    """What a front stores in place of a large matrix."""
    if len(instance.distances or ()) <= MOST_SITES_LISTED:
        return None
    ways = product(SCALES, get_args(Rounding))
    rules = (DistanceRule(scale=scale, rounding=rounding) for scale, rounding in ways)
    return next((rule for rule in rules if rule.gives(instance)), None)


def same_problem(one: Instance, other: Instance) -> bool:
    """They may differ in display names, and one may list the distances that the other's settings give."""
    listed, ruled = (other, one) if one.distances is None else (one, other)
    rule = DistanceRule(scale=ruled.road_factor, rounding=ruled.distance_rounding)
    if ruled.distances is None and rule.gives(listed):
        settings = {"distances": None, "road_factor": rule.scale, "distance_rounding": rule.rounding}
        listed = listed.model_copy(update=settings)
    return listed.fingerprint() == ruled.fingerprint()


def with_distances(instance: Instance, rule: DistanceRule) -> Instance:
    if instance.distances is not None or (axes := _axes(instance)) is None:
        raise _refusal("needs an instance with x and y for every site, and with no distances of its own")
    check_size(len(instance.points), matrix=True)
    longest = rule.scale * float(np.hypot(*np.ptp(axes, axis=1))) + 2
    # Whole distances repeat, so the entries share their floats: a quarter of the memory.
    shares = rule.rounding != "none" and longest <= MOST_SHARED_NUMBERS
    wholes = np.arange(longest if shares else 0.0).astype(object)
    rows: list[tuple[float, ...]] = []
    for _, block in rule.blocks(axes):
        if block.max() > LARGEST_NUMBER:
            raise _refusal(f"gives distances above {LARGEST_NUMBER:g}")
        rows += map(tuple, (wholes[block.astype(np.intp)] if shares else block).tolist())
    return instance.model_copy(update={"distances": tuple(rows)})


def _axes(instance: Instance) -> np.ndarray | None:
    axes = np.array([(site.x, site.y) for site in instance.sites], dtype=float).T.copy()
    return None if np.isnan(axes).any() else axes


def _refusal(cause: str) -> InputError:
    return InputError([Mistake(("distance_rule",), cause)])
