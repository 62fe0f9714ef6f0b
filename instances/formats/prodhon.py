"""Location-routing files in the format of Prins, Prodhon and Wolfler Calvo (2006)."""

from pathlib import Path

import numpy as np

from ...model.instance import Instance
from ...model.validation import check_size
from .classic import ClassicProblem, euclidean
from .lines import Line, Words

COST_SCALE = 100


def read_prodhon(lines: list[Line], unrounded: bool) -> Instance:
    words, path = Words(lines), Path(lines[0].source)
    customer_count, depot_count = words.count("the number of customers"), words.count("the number of depots")
    check_size(customer_count, depot_count, source=str(path))
    words.expect_total(number_count(customer_count, depot_count))
    depots, customers = range(1, depot_count + 1), range(1, customer_count + 1)
    sites = [f"depot {i}" for i in depots] + [f"customer {j}" for j in customers]
    positions = np.array([words.position(site) for site in sites])
    capacity = words.positive("the vehicle capacity")
    supplies = [words.amount(f"the capacity of depot {i}") for i in depots]
    demands = [words.amount(f"the demand of customer {j}") for j in customers]
    rents = [words.amount(f"the opening cost of depot {i}") for i in depots]
    route_cost = words.amount("the cost of a route")
    if (flag := words.amount("the cost flag")) not in (0, 1):
        raise words.line.error(f"the cost flag should be 0 or 1, not {flag:g}")
    words.expect_end()
    distances = scaled_distances(positions, unrounded) if flag == 0 else None
    ids = [f"D{i}" for i in depots] + [f"P{j}" for j in customers]
    problem = ClassicProblem(
        path.stem, ids, positions, distances, supplies, rents, demands, capacity, route_cost
    )
    return problem.to_instance(str(path))


def number_count(customers: float, depots: float) -> float:
    return 3 * customers + 4 * depots + 5


def scaled_distances(positions: np.ndarray, unrounded: bool) -> np.ndarray:
    # The format's own note says that costs are truncated, but only rounding up gives the published ones.
    lengths = euclidean(positions, COST_SCALE)
    return lengths if unrounded else np.ceil(lengths)
