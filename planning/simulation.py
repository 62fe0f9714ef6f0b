"""Replay a fixed plan against demands drawn from their intervals."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..model.errors import InputError
from ..model.evaluator import TOLERANCE, Evaluation, Evaluator
from ..model.instance import Instance
from ..model.messages import notify, some
from ..model.plan import Plan
from ..model.problem import Problem, problem_of
from .plan_details import amount

MOST_DRAWS = 1_000_000
DEMANDS_AT_ONCE = 30_000  # so that the arrays in use stay in cache

# Whether each period, and each point, has a draw of its own. Each demand is uniform under all of them.
SHIFTS = {
    "independent": (True, True),
    "common in each period": (True, False),
    "common overall": (False, False),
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

    def in_words(self) -> str:
        if not self.points:
            return "no delivery overfills a point's storage in any draw"
        points = some([f"{point} {share:.1%}" for point, share in self.points.items()])
        return (
            f"a delivery overfills a point's storage in {self.share:.1%} of draws, "
            f"by up to {amount(self.largest)}: {points}"
        )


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
        figures: dict[str, Any] = {"draws": len(self.cost), "exceeded": self.exceeded}
        figures["visits_exceeded"] = self.visits_exceeded
        figures |= {measure: self.spread(measure) for measure in Outcome._fields}
        if self.overfill:
            figures["overfill"] = self.overfill._asdict()
        if self.shifts:
            figures["shifts"] = {name: each.to_dict() for name, each in self.shifts.items()}
        return figures


def simulate_plan(instance: Instance, plan: Plan, draws: int = 1000, seed: int = 0) -> Simulation:
    """Routes and quantities stay as planned, and each demand is uniform on its interval.

    The draws depend on the seed and the intervals alone, so plans and gammas meet the same demands.
    """
    if not 1 <= draws <= MOST_DRAWS:
        raise InputError(f"draws: must be from 1 to {MOST_DRAWS:,}, not {draws}")
    if seed < 0:
        raise InputError(f"seed: must be 0 or more, not {seed}")
    evaluation = Evaluator(instance).evaluate(plan.periods)
    if not evaluation.feasible:
        raise InputError(f"the plan does not fit {instance.name}: {evaluation.violations[0]}")
    problem = problem_of(instance, origins=0)
    if not problem.deviation.any():
        notify(
            "no demand has a deviation, so every draw is the forecast; solve with --alpha to give them one"
        )
    shifts = {
        name: _replay(instance, problem, evaluation, _drawn_demands(problem, apart, draws, seed))
        for name, apart in SHIFTS.items()
    }
    return replace(shifts["independent"], shifts=shifts)


def _drawn_demands(problem: Problem, apart: tuple[bool, bool], draws: int, seed: int) -> Iterator[np.ndarray]:
    """[draw, period, point], in batches that bound the memory."""
    rng, shape = np.random.default_rng(seed), np.where(apart, problem.demand.shape, 1)
    batch = max(1, DEMANDS_AT_ONCE // problem.demand.size)
    for done in range(0, draws, batch):
        yield problem.demand + problem.deviation * rng.uniform(-1.0, 1.0, (min(batch, draws - done), *shape))


def _replay(
    instance: Instance, problem: Problem, evaluation: Evaluation, batches: Iterator[np.ndarray]
) -> Simulation:
    delivered, promised = np.array(evaluation.delivered), np.array(evaluation.shortage)
    storage = np.array([np.inf if point.storage is None else point.storage for point in instance.points])

    def owed(demand: np.ndarray) -> np.ndarray:
        """To each point at each period's end; a negative balance is stock."""
        return problem.backlog + (demand - delivered).cumsum(axis=-2)

    def holding_cost(balances: np.ndarray) -> np.ndarray | float:
        if not problem.point_holding_cost.any():
            return 0.0
        return (np.maximum(0.0, -balances) * problem.point_holding_cost).sum(axis=(-2, -1))

    # All that is spent is the same in every draw, but for holding stock at the points.
    spent = evaluation.money_spent - holding_cost(owed(problem.demand))

    def outcomes(demand: np.ndarray, balances: np.ndarray) -> np.ndarray:
        """The fields of `Outcome` along the first axis."""
        shortages = np.maximum(0.0, balances) * problem.active
        by_point = shortages.sum(axis=-2)
        penalty = problem.shortage_penalty * (by_point * problem.priority).sum(axis=-1)
        disutility = _disutility(problem, demand, shortages).sum(axis=(-2, -1))
        return np.array([spent + penalty + holding_cost(balances), by_point.sum(axis=-1), disutility])

    drawn, visits_exceeded = [], 0
    overfilled, by_point, largest = 0, np.zeros(len(storage), int), 0.0
    for demands in batches:
        drawn.append(outcomes(demands, balances := owed(demands)))
        visits_exceeded += int(_above(balances * problem.active, promised).sum())
        if np.isfinite(storage).any():
            excess = demands - balances - storage  # just after a delivery
            excess = np.where((delivered > TOLERANCE) & (excess > TOLERANCE), excess, 0.0).max(axis=-2)
            overfilled += int(excess.any(axis=1).sum())
            by_point += (excess > 0).sum(axis=0)
            largest = max(largest, float(excess.max()))
    cost, shortage, disutility = np.concatenate(drawn, axis=1)
    draws, ranked = len(cost), np.argsort(-by_point, kind="stable")
    points = {instance.points[j].id: int(by_point[j]) / draws for j in ranked if by_point[j]}
    forecast, highest = problem.demand, problem.demand + problem.deviation
    return Simulation(
        cost=cost,
        shortage=shortage,
        disutility=disutility,
        promised=Outcome(evaluation.cost, float(promised.sum()), evaluation.disutility),
        nominal=Outcome(*outcomes(forecast, owed(forecast)).tolist()),
        worst=Outcome(*outcomes(highest, owed(highest)).tolist()),
        visits_exceeded=visits_exceeded / (draws * max(1, int(problem.active.sum()))),
        overfill=Overfill(overfilled / draws, points, largest) if np.isfinite(storage).any() else None,
    )


def _disutility(problem: Problem, demand: np.ndarray, shortages: np.ndarray) -> np.ndarray:
    knots, steps, scale, weight = problem.fairness
    if problem.proportional:  # Need is what the draw makes it, so a share short never exceeds 1.
        need = np.maximum(0.0, problem.backlog + demand.cumsum(axis=-2)) * problem.active
        mean_need = need.sum(axis=-1, keepdims=True) / np.maximum(1, (need > 0).sum(axis=-1, keepdims=True))
        scale = np.where(need > 0, need, 1.0)
        weight = problem.priority * need / np.where(mean_need > 0, mean_need, 1.0)
    shares = shortages / scale
    return weight * sum(step * np.maximum(0.0, shares - knot) for knot, step in zip(knots, steps))


def _above(shortage: np.ndarray, promise: np.ndarray | float) -> np.ndarray:
    return shortage > promise + TOLERANCE * np.maximum(1.0, promise)
