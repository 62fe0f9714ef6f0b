"""How near a front's pieces come to rows and lines, and which stretches and what volume they dominate."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .front_shape import parts

# Neighbouring targets are taken together, and the pieces that cannot matter to any of them are passed over.
GROUP = 64
PRECISION = 1e-12

Size = Callable[[np.ndarray], np.ndarray]  # what a difference from each row is divided by
Measure = Callable[[np.ndarray, np.ndarray], np.ndarray]  # [row, piece], from pieces and rows


class Stretches(NamedTuple):
    """Each runs along the line with that index, from one share of its length to another."""

    line: np.ndarray
    start: np.ndarray
    end: np.ndarray


def excess(size: Size) -> Measure:
    """The least r for which some point of a piece is at most row + r size(row)."""

    def measure(pieces: np.ndarray, rows: np.ndarray) -> np.ndarray:
        sizes = size(rows).T[:, :, None]
        time, cost, disutility = _offsets(pieces, rows) / sizes
        _, dearer, fairer = _steps(pieces) / sizes
        share = _share(disutility - cost, dearer - fairer)  # The best mix is as far over in the two.
        return np.maximum(time, np.maximum(cost + share * dearer, disutility + share * fairer))

    return measure


def shortfall(pieces: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The distance from a row to what a piece dominates."""
    offsets, steps = _offsets(pieces, rows), _steps(pieces)
    foot = _share(-(offsets * steps).sum(0), (steps**2).sum(0))
    return np.sqrt((np.maximum(offsets + foot * steps, 0) ** 2).sum(0))


def nearest(measure: Measure, pieces: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """For each row, the least measure of any piece. A measure never rises when the row does."""
    least = np.full(len(rows), np.inf)
    for group in _groups(rows) if len(pieces) else ():
        at_least, at_most = measure(pieces, np.array([rows[group].max(0), rows[group].min(0)]))
        least[group] = measure(pieces[at_least <= at_most.min() + PRECISION], rows[group]).min(1)
    return least


def worst_match(
    pieces: np.ndarray, rows: np.ndarray, lines: np.ndarray, size: Size
) -> tuple[float, np.ndarray]:
    """The largest excess at any row or anywhere on a line, and where. `size` is linear along each line.

    Each round keeps the stretches that the largest excess so far leaves unmatched, and tries their middles.
    """
    worst, place = -np.inf, np.full(3, np.nan)
    while len(rows) and (found := nearest(excess(size), pieces, rows)).max() > worst + PRECISION / 2:
        worst, place = float(found.max()), rows[found.argmax()]
        if not len(pieces):
            break
        left = gaps(len(lines), covered(pieces, lines + (worst + PRECISION) * size(lines)))
        lines = parts(lines[left.line], left.start, left.end)
        rows = lines.mean(1)
    return worst, place


def covered(pieces: np.ndarray, lines: np.ndarray) -> Stretches:
    """The stretches of the lines at which some point of a piece is nowhere worse. They may overlap."""
    found = [Stretches(np.empty(0, int), np.empty(0), np.empty(0))]
    corners, tops = pieces.min(1), pieces.max(1)
    for group in _groups(lines.mean(1)):
        ends = lines[group]
        near = np.flatnonzero(_no_worse(corners, ends.max((0, 1))[None]))
        whole = np.asarray(_no_worse(tops[near], ends.min(1)).any(1))
        found.append(Stretches(group[whole], np.zeros(whole.sum()), np.ones(whole.sum())))
        line, piece = np.nonzero(_no_worse(corners[near], ends.max(1)) & ~whole[:, None])
        start, end = _covered_shares(pieces[near[piece]], ends[line])
        found.append(Stretches(*(column[start <= end] for column in (group[line], start, end))))
    return Stretches(*map(np.concatenate, zip(*found)))


def gaps(count: int, *taken: Stretches) -> Stretches:
    """What the stretches leave of `count` lines."""
    line, start, end = map(np.concatenate, zip(*taken))
    # The lines are laid end to end, with a taken stretch before and after each.
    between = 2.0 * np.arange(count + 1)
    start, end = np.append(2 * line + start, between - 1), np.append(2 * line + end, between)
    order = start.argsort()
    reached, following = np.maximum.accumulate(end[order])[:-1], start[order][1:]
    start, end = reached[reached < following], following[reached < following]
    line = (start // 2).astype(int)
    return Stretches(line, start - 2 * line, end - 2 * line)


def _covered_shares(pieces: np.ndarray, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A piece dominates what lies beyond its corner and above its line: four linear conditions."""
    (time, cost, disutility), (_, last_cost, last_disutility) = pieces.transpose(1, 2, 0)

    def slack(t: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
        above = (last_cost - cost) * (d - disutility) - (last_disutility - disutility) * (c - cost)
        return np.array([t - time, c - cost, d - last_disutility, above])

    first, second = slack(*lines[:, 0].T), slack(*lines[:, 1].T)
    root = np.where((first < 0) & (second < 0), np.inf, _share(first, first - second))
    return np.where(first < 0, root, 0).max(0), np.where(second < 0, root, 1).min(0, initial=1)


def _no_worse(corners: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """[row, corner]. NumPy is slow along a short last axis, so here and below the objective comes first."""
    time, cost, disutility = (corners[:, k] <= rows[:, k, None] for k in range(3))
    return time & cost & disutility


def _offsets(pieces: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.subtract(pieces[:, 0].T[:, None], rows.T[:, :, None], order="C")


def _steps(pieces: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray((pieces[:, 1] - pieces[:, 0]).T)[:, None]


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole != 0).clip(0, 1)


def _groups(rows: np.ndarray) -> Iterator[np.ndarray]:
    """Indices of rows that lie close together, by halving across the widest objective."""
    if not len(rows):
        return
    spans, waiting = np.ptp(rows, axis=0), [np.arange(len(rows))]
    while waiting:
        if len(group := waiting.pop()) <= GROUP:
            yield group
        else:
            widest = _share(np.ptp(rows[group], axis=0), spans).argmax()
            waiting += np.array_split(group[rows[group, widest].argsort()], 2)


class Edge(NamedTuple):
    across: np.ndarray
    height: np.ndarray

    def area_below(self) -> float:
        """Halved, since the turned coordinates double every area."""
        return float(np.diff(self.across) @ (self.height[1:] + self.height[:-1])) / 4


def dominated_volume(pieces: np.ndarray, limit: float) -> float:
    """What the pieces dominate below `limit` in every objective, by a sweep through time.

    At each time, the pieces so far dominate a region of cost and disutility. Turned by 45 degrees, to
    across = cost - disutility and height = cost + disutility, its edge has no vertical step, so it is a
    continuous broken line, and a union of regions is the lower of their edges.
    """
    pieces = pieces[(pieces.min(1) < limit).all(1)]
    if not len(pieces):
        return 0.0
    pieces = pieces[pieces[:, 0, 0].argsort()]
    across, height = pieces[..., 1] - pieces[..., 2], pieces[..., 1] + pieces[..., 2]
    reach = 1 + max(np.abs(across).max(), limit - pieces[..., 1:].min())
    edge = Edge(np.array([-reach, 0, reach]), 2 * limit - np.array([reach, 0, reach]))
    box, volume = edge.area_below(), 0.0
    for (left, right), (first, second), duration in zip(across, height, np.diff([*pieces[:, 0, 0], limit])):
        heights = [first + left + reach, first, second, second + reach - right]
        edge = _lower(edge, Edge(np.array([-reach, left, right, reach]), np.array(heights)))
        if duration:
            volume += duration * (box - edge.area_below())
    return float(volume)


def _lower(one: Edge, other: Edge) -> Edge:
    across = np.concatenate([one.across, other.across])
    order = across.argsort(kind="stable")
    across, is_ours = across[order], order < len(one.across)
    ours, theirs = np.interp(across, *one), np.interp(across, *other)
    gap = ours - theirs
    before = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    crossings = across[before] + np.diff(across)[before] * gap[before] / (gap[before] - gap[before + 1])
    corners = np.unique(np.append(across[np.where(is_ours, gap <= 0, gap >= 0)], crossings))
    return Edge(corners, np.minimum(np.interp(corners, *one), np.interp(corners, *other)))
