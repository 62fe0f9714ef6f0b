"""Replay a fixed plan against demands drawn from their intervals."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import DISUTILITY_INTERCEPTS, DISUTILITY_SLOPES, Arrays, to_arrays
from ..model.errors import InputError, Problem
from ..model.evaluator import TOLERANCE, Evaluator
from ..model.instance import Instance
from ..model.plan import Plan

MOST_DRAWS = 1_000_000
DEMANDS_AT_ONCE = 1_000_000


class Outcome(NamedTuple):
    """`shortage` is summed over points and periods, so a unit counts for each period that it stays unmet."""

    cost: float
    shortage: float
    disutility: float


@dataclass(frozen=True, eq=False)
class Simulation:
    """`cost`, `shortage` and `disutility` hold one value for each draw."""

    cost: np.ndarray
    shortage: np.ndarray
    disutility: np.ndarray
    promised: Outcome  # at the instance's gamma
    nominal: Outcome  # every demand as forecast
    worst: Outcome  # every demand at the top of its interval
    visits_exceeded: float  # the share of visits, over all draws, that leave more short than promised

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
        return {"draws": len(self.cost), **shares, **spreads}


def simulate_plan(instance: Instance, plan: Plan, draws: int = 1000, seed: int = 0) -> Simulation:
    """Routes and quantities stay as planned, and each demand is uniform on its interval, independently.

    The draws depend on the seed and the intervals alone, so plans and gammas meet the same demands.
    """
    _refuse_bad_sample(draws, seed)
    evaluation = Evaluator(instance).evaluate(plan.periods)
    if not evaluation.feasible:
        raise InputError(f"the plan does not fit {instance.name}: {evaluation.violations[0]}")
    arrays = to_arrays(instance)
    delivered, promised = np.array(evaluation.delivered), np.array(evaluation.shortage)
    logistics_cost = evaluation.rent + evaluation.vehicle_cost + evaluation.travel_cost

    def outcome_at(demand: np.ndarray) -> Outcome:
        return Outcome(*_outcomes(arrays, logistics_cost, _shortages(arrays, demand, delivered)).tolist())

    outcomes, visits_exceeded = [], 0
    for demands in _drawn_demands(arrays, draws, seed):
        shortages = _shortages(arrays, demands, delivered)
        outcomes.append(_outcomes(arrays, logistics_cost, shortages))
        visits_exceeded += int(_above(shortages, promised).sum())
    cost, shortage, disutility = np.concatenate(outcomes, axis=1)
    return Simulation(
        cost=cost,
        shortage=shortage,
        disutility=disutility,
        promised=Outcome(evaluation.cost, float(promised.sum()), evaluation.disutility),
        nominal=outcome_at(arrays.demand),
        worst=outcome_at(arrays.demand + arrays.deviation),
        visits_exceeded=visits_exceeded / (draws * max(1, int(arrays.active.sum()))),
    )


def _refuse_bad_sample(draws: int, seed: int) -> None:
    if not 1 <= draws <= MOST_DRAWS:
        raise InputError([Problem(("draws",), f"must be from 1 to {MOST_DRAWS:,}, not {draws}")])
    if seed < 0:
        raise InputError([Problem(("seed",), f"must be 0 or more, not {seed}")])


def _drawn_demands(arrays: Arrays, draws: int, seed: int) -> Iterator[np.ndarray]:
    """[draw, period, point], in batches that bound the memory."""
    rng = np.random.default_rng(seed)
    batch = max(1, DEMANDS_AT_ONCE // arrays.demand.size)
    for done in range(0, draws, batch):
        shape = (min(batch, draws - done), *arrays.demand.shape)
        yield arrays.demand + arrays.deviation * rng.uniform(-1.0, 1.0, shape)


def _shortages(arrays: Arrays, demand: np.ndarray, delivered: np.ndarray) -> np.ndarray:
    return np.maximum(0.0, arrays.backlog + (demand - delivered).cumsum(axis=-2)) * arrays.active


def _outcomes(arrays: Arrays, logistics_cost: float, shortages: np.ndarray) -> np.ndarray:
    """The fields of `Outcome` along the first axis."""
    shares = shortages / arrays.reference
    lines = [slope * shares + intercept for slope, intercept in zip(DISUTILITY_SLOPES, DISUTILITY_INTERCEPTS)]
    total, disutility = shortages.sum(axis=(-2, -1)), np.max(lines, axis=0).sum(axis=(-2, -1))
    return np.array([logistics_cost + arrays.shortage_penalty * total, total, disutility])


def _above(shortage: np.ndarray, promise: np.ndarray | float) -> np.ndarray:
    return shortage > promise + TOLERANCE * np.maximum(1.0, promise)
