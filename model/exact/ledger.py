"""All that a sweep knows: plans that exist, and boxes proven to hold none.

Both are facts about the instance, whatever the resolution, caps or formulation that brought them to light.
"""

from collections.abc import Iterable

import numpy as np

from ..plan import Plan, Values
from .regions import BELOW_ZERO, EVERYTHING, gaps, split

SAME = 1e-9  # Values that differ by a smaller share are equal, as in Settings.allows.
GAP = 1e-5  # What is proven is proven to within this share.


def magnitude(values: Values | np.ndarray) -> np.ndarray:
    return np.maximum(1.0, values)


def improvements(plan: Plan) -> np.ndarray:
    """Three boxes, each of the plans that beat this one by the gap in one objective and lose in none."""
    return plan.values + magnitude(plan.values) * np.where(np.eye(3), -GAP, SAME / 10)


class Ledger:
    def __init__(self, caps: Values) -> None:
        self.caps = np.array(caps) + SAME * magnitude(caps)
        self.plans: list[Plan] = []
        self.empty = BELOW_ZERO
        self.corners = EVERYTHING  # of the boxes that no allowed plan dominates

    def allows(self, plan: Plan) -> bool:
        return bool((plan.values <= self.caps).all())

    def allowed_plans(self) -> list[Plan]:
        return sorted(filter(self.allows, self.plans), key=lambda plan: plan.values)

    def add_plan(self, plan: Plan) -> bool:
        """Whether the plan was news: no known one is as good."""
        values, scale = np.array(plan.values), magnitude(plan.values)
        lead = (np.reshape([other.values for other in self.plans], (-1, 3)) - values) / scale
        if (lead <= SAME).all(1).any():
            return False
        self.plans = [other for other, beaten in zip(self.plans, (lead >= -SAME).all(1)) if not beaten] + [
            plan
        ]
        # A solver has been seen to call a region empty wrongly. A plan inside it reopens it.
        self.empty = self.empty[~(values + GAP * scale < self.empty).all(1)]
        if self.allows(plan):
            self.corners = split(self.corners, values)
        return True

    def add_empty(self, boxes: Iterable[np.ndarray]) -> None:
        for box in boxes:
            if not self.rules_out(box):
                self.empty = np.vstack([self.empty, box])

    def rules_out(self, box: np.ndarray) -> bool:
        return bool((box <= self.empty).all(1).any())

    def has_answered(self, box: np.ndarray) -> bool:
        """Whether the box is known to be empty, or to hold an allowed plan."""
        edge = box + GAP / 10 * magnitude(box)
        return self.rules_out(box) or any((plan.values <= edge).all() for plan in self.allowed_plans())

    def is_proven(self, plan: Plan) -> bool:
        return all(map(self.rules_out, np.minimum(improvements(plan), self.caps)))

    def resolution(self) -> float:
        """The finest resolution at which the allowed plans are proven to cover the front; inf if none."""
        return float(gaps(self.corners, self.empty, self.caps).max())

    def is_infeasible(self) -> bool:
        return not self.allowed_plans() and self.rules_out(self.caps)

    def floor(self, objective: int) -> float:
        """No plan at all, within the caps or not, is below this in the objective."""
        slabs = np.isinf(np.delete(self.empty, objective, axis=1)).all(1)
        return float(self.empty[slabs, objective].max())
