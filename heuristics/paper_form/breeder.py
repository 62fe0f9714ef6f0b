"""Children by the paper's operators alone."""

from collections.abc import Sequence

import numpy as np

from ...model.problem import Problem
from ..candidate import Candidate, Mating, penalty
from ..scoring import FAULTS, SCORES, counters_for
from ..tours import copied, empty_tours
from .chromosome import LARGEST_DRAWN_SHARE, Chromosomes, Decoded, breed, decode_and_score


class Offspring(Sequence[Candidate]):
    """A candidate is made only when asked for: that takes longer than decoding, and few survive."""

    def __init__(self, problem: Problem, genes: Chromosomes, decoded: Decoded) -> None:
        self._genes, self._decoded = genes, decoded
        self._penalties = penalty(problem, *decoded.scores[:, FAULTS:].T)
        self.values = decoded.scores[:, :FAULTS] + self._penalties[:, None]
        self._made: dict[int, Candidate] = {}

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, row: int) -> Candidate:  # pyright: ignore[reportIncompatibleMethodOverride]
        """With copies, since one archived view would keep all the others in memory."""
        if row not in self._made:
            tours, quantity = copied(self._decoded.tours[row]), self._decoded.quantity[row].copy()
            faults, met = self._decoded.scores[row, FAULTS:].tolist()
            values, feasible = self.values[row].copy(), not self._penalties[row]
            genes = b"".join([vector[row].tobytes() for vector in self._genes])
            self._made[row] = Candidate(tours, quantity, quantity, values, not faults, feasible, met, genes)
        return self._made[row]


def values_of(plans: Sequence[Candidate]) -> np.ndarray:
    return plans.values if isinstance(plans, Offspring) else np.array([plan.values for plan in plans])


class PaperBreeder:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.vehicle_type = np.repeat(np.arange(len(self.problem.fleet)), self.problem.fleet)
        by_vehicle, by_point = (len(self.problem.need), len(self.vehicle_type)), self.problem.need.shape
        formats = 2 * [("i4", by_vehicle)] + [("i4", by_point)] + 2 * [("f8", by_point)]
        self._member = np.dtype({"names": Chromosomes._fields, "formats": formats})
        longest = max(len(self.vehicle_type), by_point[1])
        self._for_breeding = np.empty(longest + 1, bool), np.empty(longest, np.int32)
        counters = counters_for(problem, by_point[1])
        self._for_decoding = np.empty(len(self.problem.rent)), counters, np.empty(by_point[1])

    def founders(self, count: int, rng: np.random.Generator) -> list[Candidate]:
        return list(self._offspring(self.random_genes(count, rng), kernel_seeds(rng, 1)))

    def children(self, matings: Sequence[Mating], rng: np.random.Generator) -> Offspring:
        firsts, seconds = [mating.first for mating in matings], [mating.second for mating in matings]
        return self.bred(firsts, seconds, kernel_seeds(rng, 1, 2))

    def bred(self, firsts: Sequence[Candidate], seconds: Sequence[Candidate], seeds: np.ndarray) -> Offspring:
        """A row of `seeds` is for breeding and for repair. There is one for each child, or one for all."""
        genes, (breeding, repair) = self.genes_of(firsts), seeds.T.copy()
        breed(genes, self.genes_of(seconds), len(self.problem.rent), *self._for_breeding, breeding)
        return self._offspring(genes, repair)

    def adopt(self, candidate: Candidate, rng: np.random.Generator) -> Candidate:
        genes = Chromosomes(*(vector[None] for vector in self.encode(candidate)))
        return self._offspring(genes, kernel_seeds(rng, 1))[0]

    def random_genes(self, count: int, rng: np.random.Generator) -> Chromosomes:
        """Each member has a fill level of its own and, in each period, a set of depots of its own."""
        (periods, points), vehicles = self.problem.need.shape, len(self.vehicle_type)
        depots = len(self.problem.rent)

        def permutations(length: int) -> np.ndarray:
            return rng.permuted(
                np.tile(np.arange(1, length + 1, dtype=np.int32), (count, periods, 1)), axis=2
            )

        opened = rng.integers(1, depots + 1, (count, periods, 1))
        homes = np.take_along_axis(
            permutations(depots), rng.integers(0, opened, (count, periods, vehicles)), 2
        )
        shares = rng.uniform(0, LARGEST_DRAWN_SHARE, (count, 1, 1)) * np.ones((periods, points))
        return Chromosomes(permutations(vehicles), homes, permutations(points), shares, np.zeros_like(shares))

    def encode(self, candidate: Candidate) -> Chromosomes:
        """The genes that decode to a feasible plan, short of any goods that it ships in vain."""
        periods, points = candidate.tours.shape
        fleet = np.arange(1, len(self.vehicle_type) + 1)
        vehicles, depots = np.zeros((2, periods, len(fleet)), np.int32)
        order = np.zeros((periods, points), np.int32)
        for period, tour in enumerate(candidate.tours):
            stops = tour[tour["point"] >= 0]
            firsts = stops[stops["starts_route"]]
            free = [iter(fleet[self.vehicle_type == kind]) for kind in range(len(self.problem.fleet))]
            used = [next(free[kind]) for kind in firsts["vehicle"]]
            vehicles[period] = [*used, *np.setdiff1d(fleet, used)]
            depots[period, : len(used)] = firsts["depot"] + 1
            idle = np.setdiff1d(np.arange(points), stops["point"])
            order[period] = [*np.where(stops["starts_route"], -1, 1) * (stops["point"] + 1), *idle + 1]
        shares = candidate.quantity / self.problem.reference
        return Chromosomes(vehicles, depots, order, shares, np.zeros_like(shares))

    def decode(self, genes: Chromosomes, seeds: Sequence[int] | np.ndarray = (0,)) -> Decoded:
        shape, scratch = genes.points.shape, self._for_decoding
        decoded = Decoded(empty_tours(*shape), np.zeros(shape), np.empty((shape[0], SCORES)), *scratch)
        decode_and_score(self.problem, self.vehicle_type, genes, decoded, np.array(seeds))
        return decoded

    def genes_of(self, candidates: Sequence[Candidate]) -> Chromosomes:
        members = np.frombuffer(b"".join([candidate.genes for candidate in candidates]), self._member)
        return Chromosomes(*(members[name].copy() for name in Chromosomes._fields))

    def _offspring(self, genes: Chromosomes, seeds: np.ndarray) -> Offspring:
        return Offspring(self.problem, genes, self.decode(genes, seeds))


def kernel_seeds(rng: np.random.Generator, *shape: int) -> np.ndarray:
    return rng.integers(2**31, size=shape)
