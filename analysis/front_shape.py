"""A front as a set in objective space: points, and straight lines between some of them.

A *row* is (time, cost, disutility). A *line* is two rows with one time, and may have no length.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..model.front import Front


@dataclass(frozen=True, eq=False)
class Shape:
    """`segments` pairs indices of `rows`, from 0. A row within `tolerance` of the front counts as matched."""

    rows: np.ndarray
    segments: np.ndarray = field(default_factory=lambda: np.empty((0, 2), int))
    tolerance: np.ndarray = field(default_factory=lambda: np.zeros(3))

    @classmethod
    def of(cls, rows: np.ndarray, lines: np.ndarray) -> Self:
        """The distinct ones of these rows and lines."""
        every, index = np.unique(np.vstack([lines.reshape(-1, 3), rows]), axis=0, return_inverse=True)
        pairs = np.sort(index.ravel()[: 2 * len(lines)].reshape(-1, 2))
        return cls(every, np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0))

    @property
    def lines(self) -> np.ndarray:
        return self.rows[self.segments]

    @property
    def is_plain(self) -> bool:
        return not len(self.segments) and not self.tolerance.any()

    def pieces(self) -> np.ndarray:
        """Lines that dominate just what the front does, each with its cheaper end first."""
        ends = np.take_along_axis(self.segments, self.lines[:, :, 1].argsort(1), 1)
        step = self.rows[ends[:, 1]] - self.rows[ends[:, 0]]
        trade_off = (step[:, 1] > 0) & (step[:, 2] < 0)  # Otherwise one end dominates the rest.
        lines = self.rows[ends[trade_off]]
        lines[:, :, 0] = lines[:, :, 0].max(1, keepdims=True)
        alone = np.delete(self.rows, ends[trade_off & (step[:, 0] == 0)].ravel(), axis=0)
        return np.vstack([lines, as_lines(alone)])

    def within(self, caps: np.ndarray) -> "Shape":
        lines = split_at(self.lines, caps)
        return Shape.of(self.rows[(self.rows <= caps).all(1)], lines[(lines.mean(1) <= caps).all(1)])

    def samples(self, spacing: float) -> np.ndarray:
        """The rows, and the middle of each stretch when the segments are cut into ones at most this long."""
        lines = self.lines
        counts = np.ceil(np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1) / spacing - 1e-6).astype(int)
        line = np.repeat(np.arange(len(lines)), counts)
        stretch = np.arange(len(line)) - (counts.cumsum() - counts)[line]
        return np.vstack([self.rows, along(lines[line], (stretch + 0.5) / counts[line])])


FrontLike = Front | Shape | ArrayLike


def as_shape(front: FrontLike) -> Shape:
    if isinstance(front, Shape):
        return front
    if isinstance(front, Front):
        segments = np.array(front.segments, int).reshape(-1, 2) - 1
        return Shape(as_rows([plan.values for plan in front.plans]), segments, np.array(front.tolerance))
    return Shape(np.asarray(front, dtype=float).reshape(-1, 3))


def as_rows(front: FrontLike) -> np.ndarray:
    return as_shape(front).rows


def as_lines(rows: np.ndarray) -> np.ndarray:
    return np.stack([rows, rows], axis=1)


def along(lines: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The row this share of the way along each line. Its ends, and what they agree in, are kept exactly."""
    first, second, shares = lines[..., 0, :], lines[..., 1, :], shares[..., None]
    return np.where(shares == 1, second, first + shares * (second - first))


def parts(lines: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return np.stack([along(lines, start), along(lines, end)], axis=1)


def split_at(lines: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The lines, cut where they cross this cost or this disutility."""
    for k in (1, 2):
        crossing = (lines[:, :, k].min(1) < values[k]) & (values[k] < lines[:, :, k].max(1))
        first, second = lines[crossing, 0], lines[crossing, 1]
        cut = along(lines[crossing], (values[k] - first[:, k]) / (second[:, k] - first[:, k]))
        lines = np.vstack([lines[~crossing], np.stack([first, cut], 1), np.stack([cut, second], 1)])
    return lines
