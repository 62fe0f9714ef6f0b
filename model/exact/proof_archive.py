"""All that a sweep knows: plans that exist, and boxes proven to hold none.

Both are facts about the instance, whatever the resolution, caps or formulation that brought them to light.
"""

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


class ProofArchive:
    def __init__(self, caps: Values) -> None:
        self.caps = np.array(caps) + SAME * magnitude(caps)
        self.plans: list[Plan] = []
        self.empty = BELOW_ZERO
        self.corners = EVERYTHING  # of the boxes that no allowed plan dominates
        self.gaps = np.array([np.inf])  # for each corner, the resolution to which its box is proven
        self.plans_added = 0

    def allows(self, plan: Plan) -> bool:
        return bool((plan.values <= self.caps).all())

    def allowed_plans(self) -> list[Plan]:
        return sorted(filter(self.allows, self.plans), key=lambda plan: plan.values)

    def add_plan(self, plan: Plan) -> None:
        values, scale = np.array(plan.values), magnitude(plan.values)
        lead = (np.reshape([other.values for other in self.plans], (-1, 3)) - values) / scale
        if (lead <= SAME).all(1).any():
            return
        self.plans = [other for other, beaten in zip(self.plans, lead.min(1) >= -SAME) if not beaten] + [plan]
        self.plans_added += 1
        # A solver has been seen to call a region empty wrongly. A plan inside it reopens it.
        if (disproven := (values + GAP * scale < self.empty).all(1)).any():
            self.empty = np.vstack([BELOW_ZERO, self.empty[~disproven]])
            self.gaps = gaps(self.corners, self.empty, self.caps)
        if self.allows(plan):
            kept, children = split(self.corners, values)
            open_by = np.append(self.gaps[kept], gaps(children, self.empty, self.caps))
            self.corners, self.gaps = np.vstack([self.corners[kept], children]), open_by

    def add_empty(self, box: np.ndarray) -> None:
        if not self.rules_out(box):
            self.empty = np.vstack([self.empty[(self.empty > box).any(1)], box])
            self.gaps = np.minimum(self.gaps, gaps(self.corners, box[None], self.caps))

    def rules_out(self, box: np.ndarray) -> bool:
        return bool((box <= self.empty).all(1).any())

    def is_proven(self, plan: Plan) -> bool:
        return all(map(self.rules_out, np.minimum(improvements(plan), self.caps)))

    def resolution(self) -> float:
        """The finest resolution at which the allowed plans are proven to cover the front; inf if none."""
        return float(self.gaps.max())

    def is_infeasible(self) -> bool:
        return not self.allowed_plans() and self.rules_out(self.caps)

    def floor(self, objective: int) -> float:
        """No plan at all, within the caps or not, is below this in the objective."""
        slabs = np.isinf(np.delete(self.empty, objective, axis=1)).all(1)
        return float(self.empty[slabs, objective].max())
