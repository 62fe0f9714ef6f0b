"""What the annealers want to know about the roads. Matrices of gigabytes are read in blocks."""

import numpy as np

from ...model.problem import Problem, row_blocks

NEIGHBOURS = 100
TILE = 256


class Geography:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.longest, self.slowest = _largest(problem.distance), _largest(problem.travel_time)
        self.pace = _common_pace(problem, self.slowest / (self.longest or 1.0))
        self.distance_to = (
            problem.distance if _is_symmetric(problem.distance) else np.ascontiguousarray(problem.distance.T)
        )
        self.neighbours = self._nearest_points()
        depots = slice(len(problem.rent))
        round_trips = problem.distance[:, depots] + self.distance_to[:, depots]
        self.near_depots = round_trips.argsort(kind="stable").astype(np.int16)

    def _nearest_points(self) -> np.ndarray:
        """[point, rank], the point itself first."""
        depots, points = len(self.problem.rent), self.problem.need.shape[1]
        there, back, hours = (
            matrix[depots:, depots:]
            for matrix in (self.problem.distance, self.distance_to, self.problem.travel_time)
        )
        neighbours = np.empty((points, min(points, NEIGHBOURS)), np.int32)
        for rows in row_blocks(points):
            apart = np.minimum(there[rows], back[rows])
            if self.pace is None:
                apart /= self.longest or 1
                apart += np.minimum(hours[rows], hours[:, rows].T) / (self.slowest or 1)
            np.fill_diagonal(apart[:, rows], -1)
            neighbours[rows] = least_columns(apart, neighbours.shape[1])
        return neighbours


def least_columns(matrix: np.ndarray, count: int) -> np.ndarray:
    """The start of each row's stable argsort. `argpartition` would leave ties to the processor."""
    last = np.partition(matrix, count - 1)[:, count - 1, None]
    chosen = matrix <= last
    for row in np.flatnonzero(chosen.sum(1) > count):
        surplus = np.count_nonzero(chosen[row]) - count
        chosen[row, np.flatnonzero(matrix[row] == last[row])[-surplus:]] = False
    columns = np.flatnonzero(chosen).reshape(-1, count) % matrix.shape[1]
    return np.take_along_axis(columns, np.take_along_axis(matrix, columns, 1).argsort(kind="stable"), 1)


def _largest(matrix: np.ndarray) -> float:
    """Of the roads that exist."""
    largest = float(matrix.max())
    return largest if largest < np.inf else float(matrix.max(where=np.isfinite(matrix), initial=0.0))


def _is_symmetric(matrix: np.ndarray) -> bool:
    tiles = [slice(start, start + TILE) for start in range(0, len(matrix), TILE)]
    return all(
        np.array_equal(matrix[rows, columns], matrix[columns, rows].T)
        for index, rows in enumerate(tiles)
        for columns in tiles[index:]
    )


def _common_pace(problem: Problem, pace: float) -> float | None:
    """The time per distance, if it is the same on every road."""
    for rows in row_blocks(len(problem.distance)):
        hours = problem.travel_time[rows]
        with np.errstate(invalid="ignore"):
            if not pace or (np.abs(problem.distance[rows] * pace - hours) > 1e-9 * hours).any():
                return None
    return pace
