"""How a search is stopped, in a way that can be replayed.

The flag is an array of one number, which kernels can read while they run. A piece of work depends on the
clock only through its looks at that flag, so the numbers of the looks that first saw it say how it ended.
"""

import threading

import numpy as np

from .jit.compiled import hot

# The flag is 0 while all runs. HURRY asks for the best so far. ABANDON also allows giving up.
HURRY, ABANDON = 1, 2

Marks = tuple[int, int]  # the first looks that saw HURRY and ABANDON; 0 if none did
UNSTOPPED: Marks = (0, 0)


class Abandoned(Exception):
    """Ends work that has no plan to show yet."""


def _look(flag: np.ndarray, looks: np.ndarray) -> int:
    """`looks` holds their count and the marks. A mark that is already set acts as the flag did."""
    looks[0] += 1
    seen = flag[0]
    for level in (HURRY, ABANDON):
        if 0 < looks[level] <= looks[0]:
            seen = max(seen, level)
        elif seen >= level:
            looks[level] = looks[0]
    return seen


look = hot(_look)


class Watch(threading.local):
    """Each thread's looks at the flag, during its present piece of work."""

    def __init__(self, flag: np.ndarray) -> None:
        self.flag, self.looks = flag, np.zeros(3, np.int64)

    def begin(self, marks: Marks) -> None:
        self.looks[:] = (0, *marks)

    @property
    def marks(self) -> Marks:
        return int(self.looks[HURRY]), int(self.looks[ABANDON])

    def is_due(self) -> bool:
        """Whether the marks will stop the next look."""
        return bool(0 < self.looks[HURRY] <= self.looks[0] + 1)

    def halted(self) -> bool:
        return bool(_look(self.flag, self.looks))

    def give_up_if_allowed(self) -> None:
        if _look(self.flag, self.looks) == ABANDON:
            raise Abandoned
