"""What the search of one region hands to the sweep, and how closely the two count."""

from typing import NamedTuple

import numpy as np

from ..plan import Plan

SAME = 1e-9  # Values that differ by a smaller share are equal, as in Settings.allows.
GAP = 1e-5  # What is proven is proven to within this share.

Line = tuple[Plan, ...]  # on one set of routes, the corners of cost against disutility, the cheapest first


class Finding(NamedTuple):
    """`empty` is a box or a wedge."""

    plan: Plan | None
    empty: np.ndarray
    line: Line = ()
