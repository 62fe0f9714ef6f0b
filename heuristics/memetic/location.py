"""The best depots for given routes, as a capacitated facility location problem in HiGHS.

Where rents are high and supply is tight, the good sets of depots differ in many members at once, so opening
and closing one or two at random seldom finds them.
"""

from collections.abc import Iterable

import numpy as np

from ...model.lp.solver import PLAIN_BRANCHING, new_solver, run_highs
from ...model.problem import Problem
from ..candidate import Candidate
from ..tours import copied

MOST_CLUSTERS = 40  # neighbouring routes are assigned together, which keeps the model small
NEAR = 8  # the depots for which a cluster gets the tighter constraint of its own
# No limit depends on the clock, so that a run can be repeated. Plain branching is five times as fast here.
OPTIONS = PLAIN_BRANCHING | {
    "mip_max_nodes": 200,
    "mip_rel_gap": 2e-3,
    "mip_improving_solution_save": True,
    "mip_heuristic_effort": 0.0,
}
MOST_DEPOTS = 100


def can_relocate(problem: Problem) -> bool:
    free = (problem.home < 0).all() and problem.trips.max() == 1
    return bool(
        free and len(problem.need) == 1 and 3 < len(problem.rent) <= MOST_DEPOTS and problem.rent.any()
    )


def relocated(
    problem: Problem, plan: Candidate, weights: np.ndarray, tried: Iterable[np.ndarray], halt: np.ndarray
) -> list[np.ndarray]:
    """The tours of a plan of one period, from good sets of depots not yet tried; the best first."""
    tour = plan.tours[0][plan.tours[0]["point"] >= 0]
    if not len(tour):
        return []
    route = tour["starts_route"].cumsum() - 1
    loads = plan.loads[0, : len(tour)] if problem.split_deliveries else plan.loads[0, tour["point"]]
    by_place = np.argsort(np.bincount(route, tour["point"]) / np.bincount(route), kind="stable")
    cluster = by_place.argsort() * min(MOST_CLUSTERS, len(by_place)) // len(by_place)
    costs = np.zeros((cluster.max() + 1, len(problem.rent)))
    np.add.at(costs, cluster, entry_costs(problem, tour, weights))
    demand = np.bincount(cluster[route], loads)
    found = []
    for shares in _locations(costs, demand, weights[1] * problem.rent, problem.supply[0], tried, halt):
        tours = copied(plan.tours)
        tours["depot"][0, : len(tour)] = _rounded(shares, cluster, np.bincount(route, loads))[route]
        found.append(tours)
    return found


def entry_costs(problem: Problem, tour: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """[route, depot]: what it adds to fit the depot into the ring of the route's stops."""
    depots, starts = len(problem.rent), np.flatnonzero(tour["starts_route"])
    here = depots + tour["point"]
    before = np.roll(here, 1)
    before[starts] = np.roll(before[starts], -1)
    added = np.zeros((len(tour), depots))
    for matrix, weight in (
        (problem.distance, weights[1] * problem.cost_per_distance),
        (problem.travel_time, weights[0]),
    ):
        with np.errstate(invalid="ignore"):
            added += weight * (
                matrix[before, :depots] + matrix[:depots, here].T - matrix[before, here][:, None]
            )
    least = np.minimum.reduceat(np.where(np.isfinite(added), added, np.inf), starts)
    return least + weights[0] * problem.start_time


def _locations(
    costs: np.ndarray,
    demand: np.ndarray,
    rent: np.ndarray,
    supply: np.ndarray,
    tried: Iterable[np.ndarray],
    halt: np.ndarray,
) -> list[np.ndarray]:
    """[cluster, depot] shares, for each solution that HiGHS met on its way to the best."""
    (clusters, depots), usable = costs.shape, np.isfinite(costs)
    objective = np.concatenate([rent, np.where(usable, costs, 0.0).ravel()])
    highs, columns = new_solver(OPTIONS), np.arange(len(objective), dtype=np.int32)
    opened, share = columns[:depots], columns[depots:].reshape(costs.shape)
    highs.addVars(len(columns), np.zeros(len(columns)), np.concatenate([np.ones(depots), usable.ravel()]))
    highs.changeColsCost(len(columns), columns, objective / (np.abs(objective).mean() or 1.0))
    highs.changeColsIntegrality(depots, opened, np.ones(depots, np.uint8))
    total = demand.sum() or 1.0
    demand, supply = demand / total, np.minimum(supply / total, 1.0)

    def require(low: float, high: float, members: np.ndarray, factors: np.ndarray) -> None:
        highs.addRow(low, high, len(members), members, factors.astype(float))

    for row in range(clusters):
        require(1, 1, share[row], np.ones(depots))
        for depot in np.argsort(costs[row], kind="stable")[:NEAR]:
            require(-np.inf, 0, np.array([share[row, depot], depot]), np.array([1, -1]))
    for depot in range(depots):
        require(
            -np.inf,
            0,
            np.append(share[:, depot], depot),
            np.append(demand + 1e-5 * (demand < 1e-5), -supply[depot]),
        )
    require(demand.sum(), np.inf, opened, supply)
    for chosen in tried:
        require(1 - chosen.sum(), np.inf, opened, 1 - 2 * chosen.astype(int))

    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(halt[0])))
    run_highs(highs)
    return [np.array(saved.col_value)[share] for saved in reversed(highs.getSavedMipSolutions())]


def _rounded(shares: np.ndarray, cluster: np.ndarray, loads: np.ndarray) -> np.ndarray:
    """[route]: each goes to the depot that still lacks most of its share of the route's cluster."""
    lacking = shares * (np.bincount(cluster, loads)[:, None] + 1e-9)
    lacking[shares < 1e-6] = -np.inf
    depots = np.empty(len(loads), int)
    for route in np.argsort(-loads, kind="stable"):
        depots[route] = lacking[cluster[route]].argmax()
        lacking[cluster[route], depots[route]] -= loads[route]
    return depots
