"""Weighted sums that come out the same on every processor.

`@` hands its work to BLAS, which rounds as the processor suggests. One last digit can turn a search.
"""

import numpy as np


def weighted(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Over the three objectives, which are the last axis of `values` and the first of `weights`."""
    return values[..., 0] * weights[0] + values[..., 1] * weights[1] + values[..., 2] * weights[2]
