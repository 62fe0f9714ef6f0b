"""Replay a fixed plan against demands drawn from their intervals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..model.errors import InputError, Mistake
from ..model.evaluator import TOLERANCE, Evaluation, Evaluator
from ..model.instance import Instance
from ..model.messages import notify
from ..model.plan import Plan
from ..model.problem import DISUTILITY_INTERCEPTS, DISUTILITY_SLOPES, TENTHS, Problem, problem_of

MOST_DRAWS = 1_000_000
DEMANDS_AT_ONCE = 1_000_000

# Places the demands in their intervals, from -1 to 1, given the numbers of draws, periods and points.
Sampler = Callable[[np.random.Generator, int, int, int], np.ndarray]
# Each demand is uniform under all of them. They differ in which demands move together.
SHIFTS: dict[str, Sampler] = {
    "independent": lambda rng, draws, periods, points: rng.uniform(-1.0, 1.0, (draws, periods, points)),
    "common in each period": lambda rng, draws, periods, _: rng.uniform(-1.0, 1.0, (draws, periods, 1)),
    "common overall": lambda rng, draws, *_: rng.uniform(-1.0, 1.0, (draws, 1, 1)),
}


class Outcome(NamedTuple):
    """`shortage` is summed over points and periods, so a unit counts for each period that it stays unmet."""

    cost: float
    shortage: float
    disutility: float


class Overfill(NamedTuple):
    """How often a delivery finds too little room, because earlier demand was below its forecast."""

    share: float  # of the draws, at any point
    points: dict[str, float]  # the share of the draws at each point where it happens, the most often first
    largest: float  # the most by which a point's storage is exceeded


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`cost`, `shortage` and `disutility` hold one value for each draw.

    The figures are those of independent draws, and `shifts` has the same for each way that demands may move.
    """

    cost: np.ndarray
    shortage: np.ndarray
    disutility: np.ndarray
    promised: Outcome  # at the instance's gamma
    nominal: Outcome  # every demand as forecast
    worst: Outcome  # every demand at the top of its interval
    visits_exceeded: float  # the share of active points and periods, over all draws, shorter than promised
    overfill: Overfill | None = None  # None where no point has `storage`
    shifts: dict[str, "Simulation"] = field(default_factory=dict)

    def __repr__(self) -> str:
        shares = ", ".join(f"{name} {each.exceeded:.1%}" for name, each in self.shifts.items())
        return f"Simulation({len(self.cost):,} draws; above the promise: {shares or f'{self.exceeded:.1%}'})"

    @property
    def exceeded(self) -> float:
        """The share of draws whose total shortage is above what the plan promised."""
        return float(_above(self.shortage, self.promised.shortage).mean())

    def spread(self, measure: str) -> dict[str, float]:
        sample = getattr(self, measure)
        low, median, high = map(float, np.quantile(sample, (0.05, 0.5, 0.95)))
        return {
            "promised": getattr(self.promised, measure),
            "nominal": getattr(self.nominal, measure),
            "mean": float(sample.mean()),
            "std": float(sample.std()),
            "p5": low,
            "median": median,
            "p95": high,
            "worst": getattr(self.worst, measure),
        }

    def to_dict(self) -> dict[str, Any]:
        spreads = {measure: self.spread(measure) for measure in Outcome._fields}
        shares = {"exceeded": self.exceeded, "visits_exceeded": self.visits_exceeded}
        overfill = {"overfill": self.overfill._asdict()} if self.overfill else {}
        shifts = (
            {"shifts": {name: each.to_dict() for name, each in self.shifts.items()}} if self.shifts else {}
        )
        return {"draws": len(self.cost), **shares, **spreads, **overfill, **shifts}


def simulate_plan(instance: Instance, plan: Plan, draws: int = 1000, seed: int = 0) -> Simulation:
    """Routes and quantities stay as planned, and each demand is uniform on its interval.

    The draws depend on the seed and the intervals alone, so plans and gammas meet the same demands.
    """
    _refuse_bad_sample(draws, seed)
    evaluation = Evaluator(instance).evaluate(plan.periods)
    if not evaluation.feasible:
        raise InputError(f"the plan does not fit {instance.name}: {evaluation.violations[0]}")
    arrays = problem_of(instance, origins=0)
    if not arrays.deviation.any():
        notify(
            "no demand has a deviation, so every draw is the forecast; solve with --alpha to give them one"
        )
    shifts = {
        name: _replay(instance, arrays, evaluation, _drawn_demands(arrays, sampler, draws, seed))
        for name, sampler in SHIFTS.items()
    }
    return replace(shifts["independent"], shifts=shifts)


def _replay(
    instance: Instance, arrays: Problem, evaluation: Evaluation, batches: Iterator[np.ndarray]
) -> Simulation:
    delivered, promised = np.array(evaluation.delivered), np.array(evaluation.shortage)
    depot_holding_cost = float(np.sum(evaluation.left, axis=0) @ arrays.depot_holding_cost)
    logistics_cost = evaluation.rent + evaluation.vehicle_cost + evaluation.travel_cost + depot_holding_cost
    storage = np.array([np.inf if point.storage is None else point.storage for point in instance.points])

    def outcome_at(demand: np.ndarray) -> Outcome:
        return Outcome(*_outcomes(arrays, logistics_cost, demand, delivered).tolist())

    outcomes, visits_exceeded = [], 0
    overfilled, by_point, largest = 0, np.zeros(len(storage), int), 0.0
    for demands in batches:
        outcomes.append(_outcomes(arrays, logistics_cost, demands, delivered))
        shortages = np.maximum(0.0, _balances(arrays, demands, delivered)) * arrays.active
        visits_exceeded += int(_above(shortages, promised).sum())
        if np.isfinite(storage).any():
            excess = _excess_stock(arrays, storage, demands, delivered)
            overfilled += int(excess.any(axis=1).sum())
            by_point += (excess > 0).sum(axis=0)
            largest = max(largest, float(excess.max()))
    cost, shortage, disutility = np.concatenate(outcomes, axis=1)
    draws = len(cost)
    ranked = np.argsort(-by_point, kind="stable")
    points = {instance.points[j].id: int(by_point[j]) / draws for j in ranked if by_point[j]}
    return Simulation(
        cost=cost,
        shortage=shortage,
        disutility=disutility,
        promised=Outcome(evaluation.cost, float(promised.sum()), evaluation.disutility),
        nominal=outcome_at(arrays.demand),
        worst=outcome_at(arrays.demand + arrays.deviation),
        visits_exceeded=visits_exceeded / (draws * max(1, int(arrays.active.sum()))),
        overfill=Overfill(overfilled / draws, points, largest) if np.isfinite(storage).any() else None,
    )


def _refuse_bad_sample(draws: int, seed: int) -> None:
    if not 1 <= draws <= MOST_DRAWS:
        raise InputError([Mistake(("draws",), f"must be from 1 to {MOST_DRAWS:,}, not {draws}")])
    if seed < 0:
        raise InputError([Mistake(("seed",), f"must be 0 or more, not {seed}")])


def _drawn_demands(arrays: Problem, sampler: Sampler, draws: int, seed: int) -> Iterator[np.ndarray]:
    """[draw, period, point], in batches that bound the memory."""
    rng = np.random.default_rng(seed)
    batch = max(1, DEMANDS_AT_ONCE // arrays.demand.size)
    for done in range(0, draws, batch):
        yield arrays.demand + arrays.deviation * sampler(rng, min(batch, draws - done), *arrays.demand.shape)


def _balances(arrays: Problem, demand: np.ndarray, delivered: np.ndarray) -> np.ndarray:
    """What each point is owed at each period's end; a negative balance is stock."""
    return arrays.backlog + (demand - delivered).cumsum(axis=-2)


def _outcomes(
    arrays: Problem, logistics_cost: float, demand: np.ndarray, delivered: np.ndarray
) -> np.ndarray:
    """The fields of `Outcome` along the first axis."""
    balances = _balances(arrays, demand, delivered)
    shortages = np.maximum(0.0, balances) * arrays.active
    by_point = shortages.sum(axis=-2)
    penalty = arrays.shortage_penalty * (by_point * arrays.priority).sum(axis=-1)
    holding_cost = (np.maximum(0.0, -balances) * arrays.point_holding_cost).sum(axis=(-2, -1))
    if arrays.proportional:
        disutility = _proportional_disutility(arrays, demand, shortages)
    else:
        disutility = _per_site_disutility(shortages / arrays.reference)
    unfairness = (disutility * arrays.priority).sum(axis=(-2, -1))
    return np.array([logistics_cost + penalty + holding_cost, by_point.sum(axis=-1), unfairness])


def _per_site_disutility(shares: np.ndarray) -> np.ndarray:
    lines = [slope * shares + intercept for slope, intercept in zip(DISUTILITY_SLOPES, DISUTILITY_INTERCEPTS)]
    return np.max(lines, axis=0)


def _proportional_disutility(arrays: Problem, demand: np.ndarray, shortages: np.ndarray) -> np.ndarray:
    """Need is what the draw makes it, so a share short never exceeds 1."""
    need = np.maximum(0.0, arrays.backlog + demand.cumsum(axis=-2)) * arrays.active
    mean_need = need.sum(axis=-1, keepdims=True) / np.maximum(1, (need > 0).sum(axis=-1, keepdims=True))
    shares = shortages / np.where(need > 0, need, 1.0)
    return need / np.where(mean_need > 0, mean_need, 1.0) * np.interp(shares, TENTHS, TENTHS**2)


def _excess_stock(
    arrays: Problem, storage: np.ndarray, demand: np.ndarray, delivered: np.ndarray
) -> np.ndarray:
    """[draw, point]: the most by which it holds more than its storage, just after a delivery."""
    excess = demand - _balances(arrays, demand, delivered) - storage
    return np.where((delivered > TOLERANCE) & (excess > TOLERANCE), excess, 0.0).max(axis=-2)


def _above(shortage: np.ndarray, promise: np.ndarray | float) -> np.ndarray:
    return shortage > promise + TOLERANCE * np.maximum(1.0, promise)
