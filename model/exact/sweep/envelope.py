"""The geometry of an entire front: which parts of some broken lines are on it, and where more could lie.

A *line* is an array of (time, cost, disutility) with one time, from its cheapest corner to its fairest. A
*wedge* is two corners with one time, and holds all that lies strictly below some point between them.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

# A line is on the front only where it leads by this share. That keeps dominated ends and rounding off it.
LEAD = 2e-7
SAME_TIME = 1e-9

Point = tuple[float, float]  # cost and disutility


class Part(NamedTuple):
    """A stretch of one line. Place 2.5 is halfway between its corners 2 and 3; start and end may be equal."""

    line: int
    start: float
    end: float
    first: Point
    last: Point

    def cut(self, start: float, end: float) -> "Part":
        """Between these shares of its length."""
        places = (_between(self.start, self.end, share) for share in (start, end))
        points = (
            tuple(_between(*pair, share) for pair in zip(self.first, self.last)) for share in (start, end)
        )
        return Part(self.line, *places, *points)  # pyright: ignore[reportArgumentType]


class Piece(NamedTuple):
    """The least disutility from the cost `left` up to, but not at, the cost `right`."""

    left: float
    right: float
    high: float
    low: float

    def at(self, cost: float) -> float:
        if self.high == self.low:
            return self.high
        return _between(self.high, self.low, (cost - self.left) / (self.right - self.left))

    def cut(self, left: float, right: float) -> "Piece":
        return Piece(left, right, self.at(left), self.at(right))


class Envelope:
    """The least disutility at each cost, among the parts added so far and moved ahead by the lead."""

    def __init__(self, units: np.ndarray) -> None:
        self.pieces = [Piece(-math.inf, math.inf, math.inf, math.inf)]
        self._units = units[1:].tolist()

    def below(self, parts: Iterable[Part]) -> list[Part]:
        """What is left of the parts where they lie below the envelope."""
        return [part.cut(*shares) for part in parts for shares in self._shares_below(part)]

    def add(self, part: Part) -> list[Piece]:
        """Returns the pieces that it replaces."""
        (left, high), (right, low) = (
            [value - LEAD * max(unit, value) for value, unit in zip(point, self._units)]
            for point in (part.first, part.last)
        )
        flat = Piece(right, math.inf, low, low)
        return [*(self._lower(Piece(left, right, high, low)) if left < right else ()), *self._lower(flat)]

    def _shares_below(self, part: Part) -> Iterator[tuple[float, float]]:
        (left, high), (right, low) = part.first, part.last
        if left >= right:
            if low < self.pieces[self._index(right)].at(right):
                yield 1.0, 1.0
            return
        stretches: list[list[float]] = []
        for _, start, end in self._wins(Piece(left, right, high, low)):
            if stretches and stretches[-1][1] == start:
                stretches[-1][1] = end
            else:
                stretches.append([start, end])
        yield from (
            ((start - left) / (right - left), (end - left) / (right - left)) for start, end in stretches
        )

    def _index(self, cost: float) -> int:
        return bisect_right(self.pieces, cost, key=lambda piece: piece.left) - 1

    def _wins(self, new: Piece) -> Iterator[tuple[int, float, float]]:
        """Each piece that the new one undercuts, and between which costs."""
        for n in range(self._index(new.left), len(self.pieces)):
            old = self.pieces[n]
            if old.left >= new.right or old.high <= new.low:
                return
            left, right = max(old.left, new.left), min(old.right, new.right)
            before, after = old.at(left) - new.at(left), old.at(right) - new.at(right)
            if before > 0 > after:
                right = _between(left, right, before / (before - after))
            elif after > 0 > before:
                left = _between(left, right, before / (before - after))
            if left < right and max(before, after) > 0:
                yield n, left, right

    def _lower(self, new: Piece) -> list[Piece]:
        if not (wins := list(self._wins(new))):
            return []
        replaced, pieces, first = [], [], wins[0][0]
        stretches = {n: (left, right) for n, left, right in wins}
        for n, old in enumerate(self.pieces[first : wins[-1][0] + 1], first):
            left, right = stretches.get(n, (old.right, old.right))
            pieces += [old.cut(old.left, left)] * (old.left < left)
            if left < right:
                replaced.append(old.cut(left, right))
                joins = left == old.left and stretches.get(n - 1, (0.0, math.nan))[1] == left
                pieces.append(new.cut(pieces.pop().left if joins else left, right))
            pieces += [old.cut(right, old.right)] * (right < old.right)
        self.pieces[first : wins[-1][0] + 1] = pieces
        return replaced


def outline(
    lines: Sequence[np.ndarray], caps: np.ndarray, units: np.ndarray
) -> tuple[list[Part], np.ndarray]:
    """The front's parts within the caps, and [wedge, corner, objective]: all that they do not dominate."""
    envelope, front, wedges = Envelope(units), [], []
    for time, numbers in _by_time(lines, caps[0], units[0]):
        parts = [envelope.below(_parts(number, lines[number], caps, units)) for number in numbers]
        # Each of these lines can hide some of any other, so they are sifted in both orders.
        parts = [part for line in _sifted(_sifted(parts, units)[::-1], units) for part in line]
        front += parts
        wedges += [_wedge(time, piece) for part in parts for piece in envelope.add(part)]
    wedges += [_wedge(math.inf, piece) for piece in envelope.pieces]
    return front, np.array(wedges)


def inside(wedges: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Which of the wedges lie within one of the others."""
    found = np.zeros(len(wedges), bool)
    for (time, left, high), (_, right, low) in others.tolist():
        fits = np.asarray((wedges <= (time, right, high)).all(2))
        if left < right and low < high:
            cost, disutility = wedges[fits][:, 1:].T
            fits[fits] = (cost - left) / (right - left) <= (high - disutility) / (high - low)
        found |= fits.all(1)
    return found


def _by_time(lines: Sequence[np.ndarray], cap: float, unit: float) -> Iterator[tuple[float, list[int]]]:
    """Lines of one time keep their order."""
    times = np.array([line[0, 0] for line in lines])
    order = [int(number) for number in times.argsort() if times[number] <= cap]
    later = np.diff(times[order], prepend=-math.inf) > SAME_TIME * np.maximum(unit, times[order])
    for _, group in groupby(zip(later.cumsum(), order), key=lambda pair: pair[0]):
        numbers = sorted(number for _, number in group)
        yield float(times[numbers].min()), numbers


def _parts(number: int, line: np.ndarray, caps: np.ndarray, units: np.ndarray) -> Iterator[Part]:
    """`caps` have their slack. A line that crosses one is cut a little inside it."""
    corners = [(cost, disutility) for _, cost, disutility in line.tolist()]
    _, dearest, least_fair = caps.tolist()
    _, most_cost, most_disutility = np.minimum(
        caps * (1 - SAME_TIME / 2), caps - SAME_TIME / 2 * units
    ).tolist()
    for n, (first, last) in enumerate(pairwise(corners if corners[1:] else corners * 2)):
        if first[0] > dearest or last[1] > least_fair:
            continue
        start = (
            min(1.0, (first[1] - most_disutility) / (first[1] - last[1])) if first[1] > least_fair else 0.0
        )
        end = max(0.0, (most_cost - first[0]) / (last[0] - first[0])) if last[0] > dearest else 1.0
        if start <= end:
            yield Part(number, n, n + (len(corners) > 1), first, last).cut(start, end)


def _sifted(lines: list[list[Part]], units: np.ndarray) -> list[list[Part]]:
    if len(lines := [parts for parts in lines if parts]) < 2:
        return lines
    envelope, kept = Envelope(units), []
    for parts in lines:
        kept.append(envelope.below(parts))
        for part in kept[-1]:
            envelope.add(part)
    return kept


def _wedge(time: float, piece: Piece) -> list[tuple[float, float, float]]:
    left = piece.left if piece.low < piece.high else piece.right
    return [(time, left, piece.high), (time, piece.right, piece.low)]


def _between(start: float, end: float, share: float) -> float:
    return end if share == 1 else start + share * (end - start)
