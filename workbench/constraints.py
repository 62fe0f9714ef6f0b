"""A user's side constraints: functions from a batch of plans to how far each plan breaks a rule."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ..model.errors import InputError

Constraint = Callable[[np.ndarray], ArrayLike]


def name_of(constraint: Constraint) -> str:
    return getattr(constraint, "__name__", type(constraint).__name__)


def breach(constraint: Constraint, plans: np.ndarray) -> np.ndarray:
    """For each plan, the sum of its amounts above 0. As in pymoo, 0 or less keeps the rule."""
    source = f"constraint {name_of(constraint)}"
    try:
        result = constraint(plans.copy())
    except Exception as error:
        raise InputError(f"raised {type(error).__name__}: {error}", source) from error
    found = "rows of unequal length"
    with suppress(ValueError):
        amounts = np.asarray(result)
        if amounts.dtype.kind not in "iuf":  # True might mean either kept or broken.
            found = f"values of type {amounts.dtype}"
        elif amounts.ndim == 0 or len(amounts) != len(plans):
            found = f"the shape {amounts.shape} for a batch of {len(plans)}"
        elif np.isnan(amounts).any():
            found = "NaN"
        else:
            return amounts.clip(0).sum(tuple(range(1, amounts.ndim)), float)
    expected = "a number, or a row of them, for each plan: above 0 where the rule is broken"
    raise InputError(f"returned {found}; it must return {expected}", source)
