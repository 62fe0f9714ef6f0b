"""Which depots a period's local search should try."""

import numpy as np

from .market import Market

# How many depots to close and to open, and how often.
CHANGES = ((1, 1), (1, 0), (0, 1), (2, 1), (1, 2), (2, 2))
CHANGE_ODDS = np.cumsum([0.45, 0.17, 0.17, 0.07, 0.07, 0.07])
TRIES = 20


class DepotChoice:
    """`rent` is weighted like the market's prices."""

    def __init__(
        self, rent: np.ndarray, supply: np.ndarray, market: Market, rng: np.random.Generator
    ) -> None:
        self.rent, self.supply, self.rng = rent, supply, rng
        self._wanted, self._width = market.wanted[:-1].sum(0), market.width

    def first(self) -> np.ndarray:
        """Depots in a noisy order of rent per unit, for as long as their supply is worth their rent."""
        chosen = np.zeros(len(self.rent), bool)
        dearness = self.rent / np.maximum(self.supply, 1e-9) * self.rng.lognormal(0, 0.5, len(chosen))
        for depot in np.argsort(dearness, kind="stable"):
            before = self._unmet_worth(chosen) if chosen.any() else np.inf
            chosen[depot] = True
            chosen[depot] = before - self._unmet_worth(chosen) >= self.rent[depot]
        return chosen

    def changed(self, opened: np.ndarray) -> np.ndarray:
        """A nearby set of depots that does not plainly run out of supply; the same set if none is found."""
        used, unused = np.flatnonzero(opened), np.flatnonzero(~opened)
        for _ in range(TRIES):
            closing, opening = CHANGES[int(np.searchsorted(CHANGE_ODDS[:-1], self.rng.random()))]
            if closing <= len(used) and opening <= len(unused) and closing < len(used) + opening:
                proposal, closed = opened.copy(), self.rng.permutation(used)[:closing]
                proposal[closed], proposal[self.rng.permutation(unused)[:opening]] = False, True
                if self._unmet_worth(proposal) - self._unmet_worth(opened) <= 3 * self.rent[closed].sum():
                    return proposal
        return opened

    def _unmet_worth(self, opened: np.ndarray) -> float:
        short = np.maximum(0.0, self._wanted - (self.supply * opened).sum(-1))
        return float((self._width * short).sum())
