"""A large distance matrix that follows from x and y, as a benchmark file's does, stored as its rule."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Literal, get_args

import numpy as np
from pydantic import BaseModel

from ..errors import InputError, Mistake
from ..fields import LARGEST_NUMBER, Positive
from ..instance import Instance
from ..problem import row_blocks
from ..validation import check_size

MOST_SITES_LISTED = 200
SCALES = (1.0, 10.0, 100.0, 1000.0)
MOST_SHARED_NUMBERS = 1_000_000

Rounding = Literal["nearest", "up", "down", "none"]
ROUND: dict[Rounding, Callable[[np.ndarray], np.ndarray]] = {
    "nearest": lambda lengths: np.floor(lengths + 0.5),
    "up": np.ceil,
    "down": np.floor,
    "none": np.asarray,
}


class DistanceRule(BaseModel):
    scale: Positive
    rounding: Rounding

    def blocks(self, positions: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Each step is one that IEEE 754 rounds exactly, so every machine gets the same bits.

        The scale comes before the root, so that a whole distance comes out exact and is not rounded up.
        """
        x, y = self.scale * positions.T
        for rows in row_blocks(len(x)):
            across, up = (np.subtract.outer(axis[rows], axis) for axis in (x, y))
            yield rows, ROUND[self.rounding](np.sqrt(across * across + up * up))


def rule_of(instance: Instance) -> DistanceRule | None:
    """The rule that gives every entry of `distances` to the bit, if the matrix is large and has one."""
    rows = instance.distances
    if rows is None or len(rows) <= MOST_SITES_LISTED or (positions := _positions(instance)) is None:
        return None
    for scale, rounding in product(SCALES, get_args(Rounding)):
        rule = DistanceRule(scale=scale, rounding=rounding)
        if all(
            np.array(rows[part], dtype=float).tobytes() == block.tobytes()
            for part, block in rule.blocks(positions)
        ):
            return rule
    return None


def with_distances(instance: Instance, rule: DistanceRule) -> Instance:
    if instance.distances is not None or (positions := _positions(instance)) is None:
        raise _refusal("needs an instance with x and y for every site, and with no distances of its own")
    check_size(len(instance.points), matrix=True)
    longest = rule.scale * float(np.hypot(*np.ptp(positions, axis=0))) + 2
    # Whole distances repeat, so the entries share their floats: a quarter of the memory.
    shares = rule.rounding != "none" and longest <= MOST_SHARED_NUMBERS
    wholes = np.arange(longest if shares else 0.0).astype(object)
    rows: list[tuple[float, ...]] = []
    for _, block in rule.blocks(positions):
        if block.max() > LARGEST_NUMBER:
            raise _refusal(f"gives distances above {LARGEST_NUMBER:g}")
        rows += map(tuple, (wholes[block.astype(np.intp)] if shares else block).tolist())
    return instance.model_copy(update={"distances": tuple(rows)})


def _positions(instance: Instance) -> np.ndarray | None:
    positions = np.array([(site.x, site.y) for site in instance.sites], dtype=float)
    return None if np.isnan(positions).any() else positions


def _refusal(cause: str) -> InputError:
    return InputError([Mistake(("distance_rule",), cause)])
