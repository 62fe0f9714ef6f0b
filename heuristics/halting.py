"""The flag by which a search is stopped: an array of one number, which kernels can read while they run."""

import numpy as np

# It is 0 while all runs. HURRY asks for the best so far. ABANDON also allows giving up.
HURRY, ABANDON = 1, 2


class Abandoned(Exception):
    """Ends work that has no plan to show yet."""


def give_up_if_allowed(halt: np.ndarray) -> None:
    if halt[0] == ABANDON:
        raise Abandoned
