"""All that a sweep knows: plans that exist, and boxes proven to hold none.

Both are facts about the instance, whatever the resolution, caps or formulation that brought them to light.
"""

from itertools import compress

import numpy as np

from ...plan import Plan, Values
from ..findings import GAP, SAME, Line
from .regions import BELOW_ZERO, EVERYTHING, gaps, split


class ProofArchive:
    def __init__(self, caps: Values, units: np.ndarray) -> None:
        self.units = units
        self.caps = np.array(caps) + SAME / 2 * self.magnitude(caps)
        self.plans: list[Plan] = []
        self._values = np.empty((0, 3))
        self.empty = BELOW_ZERO
        self.corners = EVERYTHING  # of the boxes that no allowed plan dominates
        self.gaps = np.array([np.inf])  # for each corner, the resolution to which its box is proven
        self.lines: list[Line] = []
        self.empty_wedges = np.empty((0, 2, 3))
        self.newest: list[np.ndarray] = []  # the best values of each plan and line, in the order of finding
        self._known_lines: set[tuple[str, ...]] = set()

    @property
    def plans_added(self) -> int:
        return len(self.newest)

    def magnitude(self, values: Values | np.ndarray) -> np.ndarray:
        return np.maximum(self.units, values)

    def improvements(self, plan: Plan) -> np.ndarray:
        """Three boxes, each of the plans that beat this one by the gap in one objective and lose in none."""
        return plan.values + self.magnitude(plan.values) * np.where(np.eye(3), -GAP, SAME / 10)

    def allows(self, plan: Plan) -> bool:
        return bool((plan.values <= self.caps).all())

    def allowed_plans(self) -> list[Plan]:
        allowed = compress(self.plans, np.asarray((self._values <= self.caps).all(1)))
        return sorted(allowed, key=lambda plan: plan.values)

    def add_plan(self, plan: Plan) -> None:
        values, scale = np.array(plan.values), self.magnitude(plan.values)
        lead = (self._values - values) / scale
        if (lead <= SAME).all(1).any():
            return
        kept = lead.min(1) < -SAME
        self.plans = [*compress(self.plans, kept), plan]
        self._values = np.vstack([self._values[kept], values])
        self.newest.append(values)
        # A solver has been seen to call a region empty wrongly. A plan inside it reopens it.
        if (disproven := (values + GAP * scale < self.empty).all(1)).any():
            self.empty = np.vstack([BELOW_ZERO, self.empty[~disproven]])
            self.gaps = gaps(self.corners, self.empty, self.caps, self.units)
        if self.allows(plan):
            kept, children = split(self.corners, values)
            open_by = np.append(self.gaps[kept], gaps(children, self.empty, self.caps, self.units))
            self.corners, self.gaps = np.vstack([self.corners[kept], children]), open_by

    def add_line(self, line: Line) -> None:
        values = np.array([plan.values for plan in line])
        if (key := tuple(f"{value:.9g}" for value in values.ravel())) not in self._known_lines:
            self._known_lines.add(key)
            self.lines.append(line)
            self.newest.append(values.min(0))

    def add_empty(self, box: np.ndarray) -> None:
        """Two corners stand for a wedge."""
        if box.ndim == 2:
            self.empty_wedges = np.vstack([self.empty_wedges, box[None]])
        elif not self.rules_out(box):
            self.empty = np.vstack([self.empty[(self.empty > box).any(1)], box])
            self.gaps = np.minimum(self.gaps, gaps(self.corners, box[None], self.caps, self.units))

    def rules_out(self, box: np.ndarray) -> bool:
        return bool((box <= self.empty).all(1).any())

    def holds_plan(self, box: np.ndarray) -> bool:
        return bool((self._values < box).all(1).any())

    def is_proven(self, plan: Plan) -> bool:
        return all(map(self.rules_out, np.minimum(self.improvements(plan), self.caps)))

    def resolution(self) -> float:
        """The finest resolution at which the allowed plans are proven to cover the front; inf if none."""
        return float(self.gaps.max())

    def is_infeasible(self) -> bool:
        return not self.allowed_plans() and self.rules_out(self.caps)

    def floor(self, objective: int) -> float:
        """No plan at all, within the caps or not, is below this in the objective."""
        slabs = np.isinf(np.delete(self.empty, objective, axis=1)).all(1)
        return float(self.empty[slabs, objective].max())
