"""Location-routing files in the format of Prins, Prodhon and Wolfler Calvo (2006)."""

from pathlib import Path

import numpy as np

from ..model.instance import Instance
from ..model.validation import check_size
from .classic import ClassicProblem, euclidean
from .lines import Line, read_lines

COST_SCALE = 100


class _Words:
    """The file's numbers in order, each with its line."""

    def __init__(self, lines: list[Line]) -> None:
        self._remaining = ((line, word) for line in lines for word in line.text.split())
        self._one_a_line = not any(len(line.text.split()) > 1 for line in lines[:1000])
        self.line = lines[0]

    def take(self, what: str) -> tuple[str, str]:
        self.line, word = next(self._remaining, (self.line, None))
        if word is None:
            raise self.line.error(f"the file ends before {what}")
        return word, what

    def count(self, what: str) -> int:
        taken = self.take(what)
        return self.line.whole(*taken)

    def amount(self, what: str) -> float:
        taken = self.take(what)
        return self.line.amount(*taken)

    def position(self, site: str) -> tuple[float, float]:
        x = self.take(f"the x of {site}")
        line = self.line
        y = self.take(f"the y of {site}")
        if self.line is not line and not self._one_a_line:
            raise line.error(f"expected the x and y of {site}, but found {line.text!r:.60}")
        return line.signed(*x), self.line.signed(*y)

    def expect_end(self) -> None:
        for line, word in self._remaining:
            raise line.error(
                f"{word!r:.40} is left over; the counts of customers and depots do not fit the file"
            )


def read_prodhon(path: Path) -> Instance:
    words = _Words(read_lines(path))
    customer_count, depot_count = words.count("the number of customers"), words.count("the number of depots")
    check_size(customer_count, depot_count, source=str(path))
    depots, customers = range(1, depot_count + 1), range(1, customer_count + 1)
    sites = [f"depot {i}" for i in depots] + [f"customer {j}" for j in customers]
    positions = np.array([words.position(site) for site in sites])
    if (capacity := words.amount("the vehicle capacity")) == 0:
        raise words.line.error("the vehicle capacity is 0")
    supplies = [words.amount(f"the capacity of depot {i}") for i in depots]
    demands = [words.amount(f"the demand of customer {j}") for j in customers]
    rents = [words.amount(f"the opening cost of depot {i}") for i in depots]
    route_cost = words.amount("the cost of a route")
    if (flag := words.amount("the cost flag")) not in (0, 1):
        raise words.line.error(f"the cost flag should be 0 or 1, not {flag:g}")
    words.expect_end()
    # The format's own note says that costs are truncated, but only rounding up gives the published ones.
    distances = np.ceil(euclidean(positions, COST_SCALE)) if flag == 0 else None
    ids = [f"D{i}" for i in depots] + [f"P{j}" for j in customers]
    problem = ClassicProblem(
        path.stem, ids, positions, distances, supplies, rents, demands, capacity, route_cost
    )
    return problem.to_instance(str(path))
