"""The problem for pymoo: random keys decide the routes, and the best deliveries follow from them."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from ..model.errors import InputError

BELOW_ONE = 1 - 1e-9


class RandomKeys(Problem):
    """For each period a key for each visit's order, for its vehicle and trip, and for each vehicle's depot.

    The last key weighs disutility against cost in the deliveries.
    """

    def __init__(self, bench: Any) -> None:
        """`bench` is the Workbench that makes it."""
        self._bench, arrays = bench, bench.arrays
        self._points = np.repeat(np.arange(len(arrays.visits)), arrays.visits)
        self._types = np.repeat(np.arange(len(arrays.fleet)), np.minimum(arrays.fleet, len(self._points)))
        keys = len(arrays.need) * (2 * len(self._points) + len(self._types)) + 1
        super().__init__(n_var=keys, n_obj=3, n_ieq_constr=1, xl=0.0, xu=1.0)

    def __deepcopy__(self, memo: Any) -> "RandomKeys":
        """pymoo copies its state for `save_history`, and there is only one budget."""
        return self

    def plans(self, X: Any) -> np.ndarray:
        """The plans for rows of keys. Each costs one evaluation."""
        return self._delivered(X).plans

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        _, out["F"], violation = self._delivered(x)
        out["G"] = violation[:, None]

    def _delivered(self, given: Any) -> Any:
        keys, bench = self._checked(given), self._bench
        arrays, points, types = bench.arrays, self._points, self._types
        plans = bench.blank(len(keys))
        if len(types):
            by_period = keys[:, :-1].reshape(*plans.shape[:2], 2 * len(points) + len(types))
            order, choice, homes = np.split(by_period, [len(points), 2 * len(points)], axis=2)
            optional = (np.diff(points, prepend=-1) == 0) | (bench.instance.visits == "as_needed")
            plans["point"] = np.where(arrays.active[:, points] & ~(optional & (order > 0.5)), points, -1)
            allowed = arrays.access[points][:, types]
            rank, within = np.divmod(choice * allowed.sum(1), 1)
            plans["unit"] = (~allowed).argsort(1, kind="stable")[np.arange(len(points)), rank.astype(int)]
            plans["vehicle"] = types[plans["unit"]]
            plans["trip"] = within * np.minimum(arrays.trips, len(points))[plans["vehicle"]]
            depots = np.where(arrays.home[types] < 0, homes * len(arrays.rent), arrays.home[types])
            plans["depot"] = np.take_along_axis(depots, plans["unit"], 2)
            _drop_second_calls(plans, len(types))
            plans = np.take_along_axis(plans, order.argsort(2, kind="stable"), 2)
        fairness = keys[:, -1]
        return bench.deliver(plans, np.column_stack([0 * fairness, 1 - fairness, fairness]) / bench.scale)

    def _checked(self, given: Any) -> np.ndarray:
        try:
            keys = np.array(given, float, ndmin=2)
        except (TypeError, ValueError):
            keys = np.empty(0)
        if keys.shape[1:] != (self.n_var,) or not np.isfinite(keys).all():
            raise InputError(f"must be rows of {self.n_var} finite numbers", "X")
        return keys.clip(0, BELOW_ONE)


def _drop_second_calls(plans: np.ndarray, units: int) -> None:
    """One trip may call at a point only once."""
    calls = (plans["point"] * units + plans["unit"]) * plans.shape[2] + plans["trip"]
    order = calls.argsort(2, kind="stable")
    repeated = np.diff(np.take_along_axis(calls, order, 2), axis=2) == 0
    members, periods, ranks = np.nonzero(repeated)
    plans["point"][members, periods, order[members, periods, ranks + 1]] = -1
