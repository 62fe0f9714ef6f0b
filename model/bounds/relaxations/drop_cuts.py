"""Cuts on what single stops leave: a large drop on one route cannot make up for a small one on another.

Whatever a point gets in a period, its stops' drops, each counted only up to a quota, and its excuse add up to
at least that quota. A mix of routes can break this while it gets the total right.
"""

from collections.abc import Callable

import numpy as np

from ...lp.master import PRICED, Master, records
from .flows import Quotas

LEAST_VIOLATION = 0.003  # of the largest vehicle's load
STOP = np.dtype([("route", int), ("period", int), ("point", int), ("drop", float), ("step", float)])
CUT = np.dtype([("row", int), ("period", int), ("point", int), ("quota", float)])


def counted(drop: np.ndarray, quota: np.ndarray, step: np.ndarray | float) -> np.ndarray:
    """A drop between two steps must count no more than the mix of the two does.

    So either the step below the quota counts as all of it, or the step above counts in full: the nearer one.
    """
    below = np.floor(quota / step) * step
    nearly_met = (quota - below < step / 2) & (below > 0) & (drop >= below)
    return np.where(nearly_met, quota, np.minimum(drop, below + step))


class DropCuts:
    """Knows the stops of every priced column, by its tag. Tags rise from column to column."""

    def __init__(self, lp: Master) -> None:
        self._lp, self._cuts, self._stops = lp, np.empty(0, CUT), [np.empty(0, STOP)]

    def held(self, period: int) -> np.ndarray:
        self._cuts = self._cuts[self._lp.holds(self._cuts["row"])]
        return self._cuts[self._cuts["period"] == period]

    def note(self, route: np.ndarray, period: int, point: np.ndarray, drop: np.ndarray, step: float) -> None:
        self._stops.append(records(STOP, route, period, point, drop, step))

    def separate(self, values: np.ndarray, periods: int, candidates: Callable[[int], Quotas]) -> int:
        """Adds the most violated of each point's quotas, which are [candidate, point], and counts them."""
        columns, stops = self._lp.of_kind(PRICED), np.concatenate(self._stops, dtype=STOP)
        tags = self._lp.columns["tag"][columns]
        stops = stops[np.isin(stops["route"], tags)]
        self._stops, column = [stops], columns[np.searchsorted(tags, stops["route"])]
        values = np.pad(values, (0, len(self._lp.columns) - len(values)))  # newer columns are unused
        before = len(self._cuts)
        for period in range(periods):
            now = stops["period"] == period
            self._add_violated(period, candidates(period), stops[now], column[now], values)
        return len(self._cuts) - before

    def _add_violated(
        self, period: int, quotas: Quotas, stops: np.ndarray, column: np.ndarray, values: np.ndarray
    ) -> None:
        lp, driven = self._lp, values[column] > 0
        used, violation = stops[driven], quotas.amount - quotas.excused(values)
        brought = counted(used["drop"], quotas.amount[:, used["point"]], used["step"])
        np.subtract.at(violation.T, used["point"], (brought * values[column[driven]]).T)
        points = np.flatnonzero(violation.max(0) > LEAST_VIOLATION)
        worst = violation.argmax(0)[points], points
        quota = quotas.amount[worst]
        excuse = quotas.signs[worst], quotas.columns[points]
        rows = lp.at_least(quota - quotas.offset[worst], excuse, cut=True)
        stop, cut = np.nonzero(stops["point"][:, None] == points)
        lp.put(rows[cut], column[stop], counted(stops["drop"][stop], quota[cut], stops["step"][stop]))
        self._cuts = np.append(self._cuts, records(CUT, rows, period, points, quota))
