"""The paper's five-vector chromosome: breeding, repair and decoding, for a batch at a time."""

from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from ..jit.compiled import Records, chance, helper, hot, kernel, random_below
from ..scoring import Counters, score
from ..tours import put_stop
from .operators import copy_range, exchange, order_crossover, reverse

CROSSOVER_RATE = 0.9
MUTATION_RATE = 0.3  # for each vector of the mutated period
LARGEST_DRAWN_SHARE = 1.5


class Chromosomes(NamedTuple):
    """Each vector is [member, period, gene]."""

    vehicles: np.ndarray  # a permutation of the vehicles 1..K
    depots: np.ndarray  # the depot, from 1, of the vehicle in the same position; 0 leaves it unused
    points: np.ndarray  # a permutation of the points 1..J; a negative one starts a new route
    shares: np.ndarray  # by point: the quantity, as a multiple of its reference demand
    shortages: np.ndarray  # by point: follows from the other four, and is written by decoding


class Decoded(NamedTuple):
    tours: Records  # [member, period, position]
    quantity: np.ndarray  # [member, period, point]
    scores: np.ndarray  # [member, score], see scoring.py
    shipped: np.ndarray  # scratch, [depot]
    counters: Counters
    received: np.ndarray  # scratch, [point]


@kernel
def breed(
    children: Chromosomes,
    mates: Chromosomes,
    depots: int,
    taken: np.ndarray,
    spare: np.ndarray,
    seeds: np.ndarray,
) -> None:
    """Turn copies of the first parents into children: crossover in one period, mutation in one period."""
    members, periods, _ = children.points.shape
    for member in range(members):
        _reseed(seeds, member)
        if chance(CROSSOVER_RATE):
            at = (member, random_below(periods))
            _cross_permutations(children.vehicles[at], mates.vehicles[at], taken, spare)
            _cross_permutations(children.points[at], mates.points[at], taken, spare)
            vehicles = children.depots.shape[2]
            copy_range(mates.depots[at], random_below(vehicles), vehicles, children.depots[at])
            start, end = _random_range(children.shares.shape[2])
            copy_range(mates.shares[at], start, end, children.shares[at])
        at = (member, random_below(periods))
        _mutate_depots(children.depots[at], depots)
        _mutate(children.vehicles[at], children.points[at], children.shares[at])


@hot
def _reseed(seeds: np.ndarray, member: int) -> None:
    """With a seed for each, a member turns out the same in any batch. One seed for all is quicker."""
    if member < len(seeds):
        np.random.seed(seeds[member])


@hot
def _random_range(length: int) -> tuple[int, int]:
    first, second = random_below(length), random_below(length)
    return min(first, second), max(first, second) + 1


@helper
def _cross_permutations(child: np.ndarray, mate: np.ndarray, taken: np.ndarray, spare: np.ndarray) -> None:
    start, end = _random_range(len(child))
    order_crossover(child, mate, start, end, taken, spare)
    copy_range(spare, 0, len(child), child)


@helper
def _mutate_depots(vector: np.ndarray, depots: int) -> None:
    if chance(MUTATION_RATE):
        (start, end), kind = _random_range(len(vector)), random_below(3)
        if kind == 0:
            reverse(vector, start, end)
        elif kind == 1:
            exchange(vector, start, end - 1)
        else:
            vector[random_below(len(vector))] = random_below(depots + 1)


@helper
def _mutate(vehicles: np.ndarray, points: np.ndarray, shares: np.ndarray) -> None:
    for permutation in (vehicles, points):
        if chance(MUTATION_RATE):
            start, end = _random_range(len(permutation))
            reverse(permutation, start, end)
    if chance(MUTATION_RATE):
        start, end = _random_range(len(shares))
        reverse(shares, start, end)
    # The paper's operators only reorder genes. These two reach the quantities and splits that no parent has.
    if chance(MUTATION_RATE):
        shares[random_below(len(shares))] = LARGEST_DRAWN_SHARE * np.random.random()
    if chance(MUTATION_RATE / 3):
        points[random_below(len(points))] *= -1


@kernel
def decode_and_score(
    problem: Problem, vehicle_type: np.ndarray, genes: Chromosomes, out: Decoded, seeds: np.ndarray
) -> None:
    """Repair the chromosomes in place, and write their tours, quantities and objective values."""
    (members, periods, points) = genes.points.shape
    for member in range(members):
        _reseed(seeds, member)
        for point in range(points):
            out.received[point] = 0.0
        for period in range(periods):
            _fill_vehicles(problem, vehicle_type, genes, (member, period), out)
            _ration(problem, period, out.tours[member, period], out.quantity[member, period], out.shipped)
            for point in range(points):
                out.received[point] += out.quantity[member, period, point]
                short = max(0.0, problem.need[period, point] - out.received[point])
                genes.shortages[member, period, point] = short * problem.active[period, point]
        quantity = out.quantity[member]
        score(problem, out.tours[member], quantity, quantity, out.counters, out.scores[member])


@hot
def _fill_vehicles(
    problem: Problem, vehicle_type: np.ndarray, genes: Chromosomes, at: tuple[int, int], out: Decoded
) -> None:
    """Load the points in order, moving to the next vehicle when one does not fit or is marked."""
    period, tour, depots = at[1], out.tours[at], genes.depots[at]
    slot, length, room, vehicle = -1, 0, 0.0, 0
    for gene in genes.points[at]:
        point = abs(gene) - 1
        if not problem.active[period, point]:
            continue
        useful = max(0.0, problem.need[-1, point] - out.received[point])
        wanted = genes.shares[at][point] * problem.reference[period, point]
        wanted = min(np.floor(wanted + 1e-6), np.ceil(useful)) if problem.whole_units else min(wanted, useful)
        starts = slot < 0 or ((gene < 0 or wanted > room + 1e-9) and slot + 1 < len(depots))
        if starts:
            slot = _next_vehicle(depots, slot, len(problem.rent))
            vehicle = int(vehicle_type[genes.vehicles[at][slot] - 1])
            room = problem.capacity[vehicle]
        out.quantity[at][point] = min(wanted, room)
        room -= min(wanted, room)
        put_stop(tour, length, point, depots[slot] - 1, vehicle, 0, starts)
        length += 1


@hot
def _next_vehicle(depots: np.ndarray, slot: int, depot_count: int) -> int:
    """The next vehicle in use. When there is none, the paper's repair puts another to work."""
    for candidate in range(slot + 1, len(depots)):
        if depots[candidate]:
            return candidate
    depots[slot + 1] = 1 + random_below(depot_count)
    return slot + 1


@hot
def _ration(problem: Problem, period: int, tour: Records, quantity: np.ndarray, shipped: np.ndarray) -> None:
    """A depot asked for more than its supply cuts all of its deliveries in proportion."""
    for depot in range(len(shipped)):
        shipped[depot] = 0.0
    for stop in tour:
        if stop.point >= 0:
            shipped[stop.depot] += quantity[stop.point]
    for stop in tour:
        if stop.point >= 0 and shipped[stop.depot] > problem.supply[period, stop.depot]:
            cut = quantity[stop.point] * problem.supply[period, stop.depot] / shipped[stop.depot]
            quantity[stop.point] = np.floor(cut) if problem.whole_units else cut
