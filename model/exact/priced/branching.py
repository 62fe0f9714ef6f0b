"""The decisions that the tree branches on, as sums of routes, and the routes that its branches leave."""

import numpy as np

from ...runtime.compiling import cached
from .master import Master
from .pricing import Routes


class Branching:
    """Decisions are numbered: first the master's own columns, then `allocated`, `together` and `uses`."""

    def __init__(self, master: Master) -> None:
        self.master, self.own = master, len(master.program.lower)
        (periods, self.depots, self.types), self.points = master.trips.shape, master.visited.shape[1]
        shapes = [(periods, self.depots, self.points), (periods, self.points, self.points)]
        self.count = self.own
        self.allocated, self.together = map(self._numbered, shapes)
        self.uses = self._numbered(master.routes.points.shape)
        self.lower = np.append(master.program.lower, np.zeros(self.count - self.own))
        self.upper = np.append(master.program.upper, np.ones(self.count - self.own))
        self._fleet = np.repeat(np.arange(master.trips.size), np.diff(master.routes.first))

    def families(self) -> list[np.ndarray]:
        master, (j, k) = self.master, np.triu_indices(self.points, 1)
        groups = master.open, master.all_trips, master.trips, master.visited, self.allocated
        return [group.ravel() for group in (*groups, self.together[:, j, k], self.uses)]

    def decisions(self, own: np.ndarray, routes: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """From the master's own columns, and the routes that are driven with their shares."""
        x = np.zeros(self.count)
        x[: self.own] = own
        fleets, points = self._fleet[routes], self.master.routes.points[routes]
        _add_up(x, self.allocated, self.together, fleets // self.types, points, shares)
        np.add.at(x, self.uses[routes], shares)
        return x

    def allowed(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The routes that keep to these bounds, and [period, point]: the visits that must then be made."""
        routes, allowed = self.master.routes, upper[self.uses[0] :] > 0
        driven = np.flatnonzero(lower[self.uses[0] :])
        taken, banned = lower[self.allocated] > 0, upper[self.allocated] == 0
        banned |= taken.any(1, keepdims=True) & ~taken
        banned |= (upper[self.master.visited] == 0)[:, None] | (upper[self.master.open] == 0)[:, :, None]
        joined, parted = lower[self.together] > 0, upper[self.together] == 0
        required = np.asarray(taken.any(1) | joined.any(1) | joined.any(2))
        for route in driven:
            t, calls = self._fleet[route] // self.types // self.depots, self._calls(routes.points[route])
            required[t] |= calls
            banned[t] |= calls
        _rule_out(routes, allowed, banned @ (1 << np.arange(self.points)), joined, parted)
        allowed[driven] = True
        return allowed, required

    def _calls(self, points: int) -> np.ndarray:
        return (points >> np.arange(self.points) & 1).astype(bool)

    def _numbered(self, shape: tuple[int, ...]) -> np.ndarray:
        numbers = self.count + np.arange(np.prod(shape)).reshape(shape)
        self.count += numbers.size
        return numbers


@cached
def _add_up(
    x: np.ndarray,
    allocated: np.ndarray,
    together: np.ndarray,
    depot_periods: np.ndarray,
    points: np.ndarray,
    shares: np.ndarray,
) -> None:
    for n in range(len(shares)):
        t, i = divmod(depot_periods[n], allocated.shape[1])
        for j in range(allocated.shape[2]):
            if points[n] >> j & 1:
                x[allocated[t, i, j]] += shares[n]
                for k in range(j):
                    x[together[t, k, j]] += shares[n] * (points[n] >> k & 1)


@cached
def _rule_out(
    routes: Routes, allowed: np.ndarray, banned: np.ndarray, joined: np.ndarray, parted: np.ndarray
) -> None:
    periods, depots, types = routes.room.shape
    for t in range(periods):
        for i in range(depots):
            fleet, barred = (t * depots + i) * types, banned[t, i]
            for route in range(routes.first[fleet], routes.first[fleet + types]):
                allowed[route] &= routes.points[route] & barred == 0
        first, last = routes.first[t * depots * types], routes.first[(t + 1) * depots * types]
        for j in range(joined.shape[1]):
            for k in range(j):
                pair = 1 << j | 1 << k
                for route in range(first, last if joined[t, k, j] or parted[t, k, j] else first):
                    held = routes.points[route] & pair
                    allowed[route] &= held == 0 or (held == pair) == joined[t, k, j]
