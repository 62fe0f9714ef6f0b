"""Multi-depot files in the format of Cordeau, Gendreau and Laporte (1997)."""

from pathlib import Path

import numpy as np

from ...model.instance import Instance
from ...model.validation import check_size
from .classic import ClassicProblem, ample_supply
from .lines import Line, expect_lines, site_ids

MULTI_DEPOT = 2
OTHER_TYPES = {
    0: "a plain VRP",
    1: "a periodic VRP",
    3: "a site-dependent VRP",
    **dict.fromkeys((4, 5, 6, 7), "a problem with time windows"),
}


def read_cordeau(lines: list[Line], unrounded: bool) -> Instance:
    """The format's distances are unrounded whatever is asked."""
    head = lines[0]
    kind, *counts = head.words("type, vehicles a depot, customers, depots", 4)
    if (number := head.amount(kind, "the type")) != MULTI_DEPOT:
        meaning = f", {OTHER_TYPES[int(number)]}," if number in OTHER_TYPES else ""
        raise head.error(f"Cordeau's type {kind}{meaning} is not modelled; type 2, with several depots, is")
    fleet, customers, depots = (
        head.whole(word, f"the number of {what}")
        for word, what in zip(counts, ("vehicles", "customers", "depots"))
    )
    check_size(customers, depots, source=head.source)
    expect_lines(lines, 1 + customers + 2 * depots, f"{customers} customers and {depots} depots")
    home_fleets = [_capacity_and_shift(line) for line in lines[1 : 1 + depots]]
    site_lines = lines[-depots:] + lines[1 + depots : -depots]
    sites = np.array([_site(line) for line in site_lines])
    for line, site in zip(site_lines[:depots], sites):
        if site[2:].any():
            raise line.error("the last lines are depots, which have no service time and no demand")
    demands = sites[depots:, 3].tolist()
    return ClassicProblem(
        name=Path(head.source).stem,
        ids=site_ids(site_lines),
        positions=sites[:, :2],
        distances=None,
        supplies=[ample_supply(demands, capacity) for capacity, _ in home_fleets],
        rents=[0.0] * depots,
        demands=demands,
        capacity=max(capacity for capacity, _ in home_fleets),
        fleet=fleet,
        service_times=sites[depots:, 2].tolist(),
        home_fleets=home_fleets,
    ).to_instance(head.source)


def _capacity_and_shift(line: Line) -> tuple[float, float | None]:
    duration, capacity = line.words("longest duration, vehicle capacity", 2)
    return line.positive(capacity, "the vehicle capacity"), line.amount(duration, "the duration") or None


def _site(line: Line) -> tuple[float, float, float, float]:
    _, x, y, service, demand = line.words("id, x, y, service time, demand", 5, or_more=True)
    return (
        line.signed(x, "x"),
        line.signed(y, "y"),
        line.amount(service, "the service time"),
        line.amount(demand, "the demand"),
    )
