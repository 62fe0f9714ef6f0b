"""Split-delivery files in the format of the 12th DIMACS challenge."""

from pathlib import Path

import numpy as np

from ...model.instance import Instance
from ...model.validation import check_size
from .classic import ClassicProblem, ample_supply, euclidean, nearest_whole
from .lines import Line, Words


def read_sdvrp(lines: list[Line], unrounded: bool) -> Instance:
    words, source = Words(lines), lines[0].source
    customers = range(1, words.count("the number of customers") + 1)
    check_size(len(customers), source=source)
    words.expect_total(3 * len(customers) + 4)
    capacity = words.positive("the vehicle capacity")
    demands = [words.amount(f"the demand of customer {j}") for j in customers]
    positions = np.array([words.position(f"customer {j}" if j else "the depot") for j in (0, *customers)])
    words.expect_end()
    return ClassicProblem(
        name=Path(source).stem,
        ids=[str(node) for node in (0, *customers)],
        positions=positions,
        distances=None if unrounded else nearest_whole(euclidean(positions)),
        supplies=[ample_supply(demands, capacity)],
        rents=[0.0],
        demands=demands,
        capacity=capacity,
        split_deliveries=True,
    ).to_instance(source)
