"""Random numbers for the moves, by Knuth's congruential generator. Numba's cost a library call each."""

import numpy as np

from ..jit.compiled import hot
from .records import Routing

MULTIPLIER, INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@hot
def uniform(state: Routing) -> float:
    """From the high bits, which are the good ones."""
    tally = state.tally[0]
    tally.dice = bits = np.uint64(tally.dice) * MULTIPLIER + INCREMENT
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@hot
def below(state: Routing, bound: int) -> int:
    return int(uniform(state) * bound)


@hot
def happens(state: Routing, probability: float) -> bool:
    return uniform(state) < probability
