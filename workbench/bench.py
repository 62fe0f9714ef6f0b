"""One run of a user's algorithm: its tools, its budget, and the evaluator's last word."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..api.arguments import checked, wrong_type
from ..api.plans import PlanSource, as_periods
from ..api.sources import InstanceSource, as_instance
from ..heuristics.archive import archive_size
from ..heuristics.halting import HURRY
from ..heuristics.tours import tour_shape
from ..heuristics.warm_up import warm_up
from ..model.errors import InputError, Mistake, require_extra
from ..model.evaluator import Evaluator, plan_of
from ..model.feasibility.checks import refuse_infeasible
from ..model.front import Front
from ..model.plan import Period, Plan
from ..model.problem import Problem, problem_of
from ..model.run import Run
from ..model.settings import Settings
from . import encoding
from .budget import BudgetSpent, Ledger
from .constraints import Constraint, breach, name_of
from .engine import Engine

if TYPE_CHECKING:
    from pymoo.core.problem import Problem as PymooProblem

MOST_EFFORT, MOST_SLOTS = 100_000, 100_000_000


class Scored(NamedTuple):
    """For a single plan, each field lacks its first axis."""

    plans: np.ndarray  # [plan, period, slot]
    values: np.ndarray  # [plan, objective]
    violation: np.ndarray  # [plan]: 0 if it is feasible


class Workbench:
    """An instance's arrays and our compiled tools, under a budget. Without limits the budget is endless."""

    @checked
    def __init__(
        self,
        instance: InstanceSource,
        *,
        evaluations: int | None = None,
        time_limit: float | None = None,
        seed: int = 0,
        constraint: Constraint | None = None,
    ) -> None:
        run = Run(Settings(time_limit=time_limit, seed=seed))
        if evaluations is not None and evaluations < 0:
            raise InputError([Mistake(("evaluations",), f"must be 0 or more, not {evaluations}")])
        self.instance = as_instance(instance)
        if self.instance.min_met == "auto":
            raise InputError("min_met must be a number here, as from instance.with_min_met(0.8)", "instance")
        problem = problem_of(self.instance)
        refuse_infeasible(self.instance, problem)
        self._engine = engine = Engine(self.instance, problem)
        self._evaluator, self._slots = Evaluator(self.instance), tour_shape(engine.problem)[1]
        self.arrays = _read_only(problem, visits=engine.problem.calls)
        self.scale = engine.scale.span * engine.units.of_values
        self.seed, self.rng = seed, np.random.default_rng(seed)
        if time_limit is not None:  # compiling is not the algorithm's doing
            warm_up(engine.problem, run)
            engine.scores(self.blank(1))
            engine.delivered(self.blank(), np.ones(3))
        self._ledger = Ledger(run, evaluations, archive_size(problem.need.size), engine.units.of_values)
        self._constraints: list[Constraint] = []
        self._constrain(constraint)

    @property
    def evaluations_left(self) -> float:
        return self._ledger.evaluations - self._ledger.spent

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._ledger.run.remaining())

    @checked
    def blank(self, count: int | None = None) -> np.ndarray:
        """A plan whose slots are all empty, or `count` of them."""
        shape = self.instance.periods, self._slots
        most = MOST_SLOTS // math.prod(shape)
        if count is not None and not 0 <= count <= most:
            raise InputError([Mistake(("count",), f"must be from 0 to {most:,}, not {count}")])
        return encoding.blank(*shape) if count is None else encoding.blank(count, *shape)

    def encode(self, plan: PlanSource) -> np.ndarray:
        """The array for a plan in any form that `mmrlrp.evaluate` takes."""
        return encoding.encoded(self.instance, as_periods(self.instance, plan), self._slots)

    def decode(self, plan: np.ndarray) -> Plan:
        """With the plain evaluator's values. Raises InputError with the rules that it breaks, if any."""
        return self._audited(self._decoded(plan, "plan"), "plan")

    def evaluate(self, plans: np.ndarray) -> Scored:
        """Score plans as they are. Each costs one evaluation."""
        return self._scored(plans, None, None, 1)

    def deliver(self, plans: np.ndarray, weights: ArrayLike) -> Scored:
        """The same stops, with the quantities that minimise `weights @ values`. Each costs one evaluation."""
        return self._scored(plans, weights, self._engine.delivered, 1)

    @checked
    def improve(self, plans: np.ndarray, weights: ArrayLike, effort: int = 5) -> Scored:
        """Repair, complete and anneal, with `effort` moves a stop. Each costs 1 + `effort` evaluations."""
        if not 1 <= effort <= MOST_EFFORT:
            raise InputError([Mistake(("effort",), f"must be from 1 to {MOST_EFFORT:,}, not {effort}")])

        def improved(plan: np.ndarray, weights: np.ndarray) -> np.ndarray:
            return self._engine.improved(plan, weights, effort, int(self.rng.integers(2**63)))

        alarm = threading.Timer(self.seconds_left, self._engine.halt.fill, [HURRY])
        if self.seconds_left < math.inf:
            alarm.start()
        try:
            return self._scored(plans, weights, improved, 1 + effort)
        finally:
            alarm.cancel()

    def best(self) -> Scored:
        """The feasible plans scored so far that no other beats. It costs nothing."""
        archive = self._ledger.archive
        plans = encoding.stacked([one.plan for one in archive.members], self.instance.periods, self._slots)
        return Scored(plans, archive.values * self._ledger.units, np.zeros(len(plans)))

    def pymoo_problem(self, constraint: Constraint | None = None) -> "PymooProblem":
        """Real variables from 0 to 1, three objectives and `violation`. Its `plans(X)` decodes them.

        A `constraint` holds for the whole bench from then on.
        """
        require_extra("pymoo", "baselines", "pymoo_problem")
        from .random_keys import RandomKeys

        self._constrain(constraint)
        return RandomKeys(self)

    def run(self, algorithm: Callable[["Workbench"], Any]) -> Front:
        """Call it until it returns or spends the budget. The plain evaluator judges the front's plans.

        They are from the plans that it returns, since it may have reasons to reject others; else `best()`.
        """
        if not callable(algorithm):
            raise InputError([wrong_type("algorithm", "a function that takes a Workbench", algorithm)])
        ledger, returned = self._ledger, None
        if not ledger.spent:
            ledger.start_clock()
        with suppress(BudgetSpent):
            returned = algorithm(self)
        details = {"seed": self.seed, "evaluations": ledger.spent, "seconds": round(ledger.run.elapsed(), 3)}
        if self._constraints:
            details["own_constraints"] = [*map(name_of, self._constraints)]
        if returned is not None:
            plans = self._returned(returned)
            values = np.array([plan.values for plan in plans]).reshape(-1, 3)
            ledger.keep_only([self.encode(plan) for plan in plans], values)
        found = (encoding.decoded(self.instance, one.plan) for one in ledger.archive.members)
        plans = sorted(map(self._evaluator.plan, found), key=lambda plan: plan.values)
        return Front(self.instance, getattr(algorithm, "__name__", "own"), plans, details=details)

    def _constrain(self, constraint: Constraint | None) -> None:
        if constraint is None or constraint in self._constraints:
            return
        if not callable(constraint):
            raise InputError([wrong_type("constraint", "a function that takes a batch of plans", constraint)])
        if self._ledger.spent:
            cause = "plans have been scored without it; give it as Workbench(..., constraint=...)"
            raise InputError(cause, "constraint")
        self._constraints.append(constraint)

    def _returned(self, result: Any) -> list[Plan]:
        if isinstance(result, Front | Scored):
            result = result.plans
        if isinstance(result, np.ndarray):
            result = list(encoding.checked_batch(self.instance, result, "result"))
        elif isinstance(result, Plan):
            result = [result]
        elif not isinstance(result, list | tuple):
            raise InputError([wrong_type("result", "plans or None", result)])
        plans = []
        for number, plan in enumerate(result):
            place = f"result[{number}]"
            is_array = isinstance(plan, np.ndarray)
            periods = self._decoded(plan, place) if is_array else as_periods(self.instance, plan, place)
            plans.append(self._audited(periods, place))
        return plans

    def _decoded(self, plan: Any, argument: str) -> tuple[Period, ...]:
        batch = encoding.checked_batch(self.instance, plan, argument)
        if len(batch) != 1:
            raise InputError(f"must be one plan, not {len(batch)}", argument)
        return encoding.decoded(self.instance, batch[0])

    def _audited(self, periods: tuple[Period, ...], argument: str) -> Plan:
        result = self._evaluator.evaluate(periods)
        if broken := result.violations:
            more = f"; and {len(broken) - 3} more" if len(broken) > 3 else ""
            raise InputError(f"infeasible: {'; '.join(broken[:3])}{more}", argument)
        for constraint in self._constraints:
            if breach(constraint, encoding.encoded(self.instance, periods, self._slots)[None]).any():
                raise InputError(f"infeasible: it breaks the constraint {name_of(constraint)}", argument)
        return plan_of(periods, result)

    def _scored(
        self,
        plans: Any,
        weights: Any,
        change: Callable[[np.ndarray, np.ndarray], np.ndarray] | None,
        price: int,
    ) -> Scored:
        batch = encoding.checked_batch(self.instance, plans)
        rows = _weight_rows(weights, len(batch)) if change else ()
        values, violation, changed, done = np.empty((len(batch), 3)), np.empty(len(batch)), [], 0
        while done < len(batch):
            part = batch[done : done + self._ledger.affordable(price)]
            if change:
                self._ledger.assisted = True
                changed.append(change(part[0], rows[done]))
                part = changed[-1][None]
            span = slice(done, done := done + len(part))
            values[span], violation[span] = self._engine.scores(part)
            violation[span] += sum(breach(constraint, part) for constraint in self._constraints)
            self._ledger.book(part, values[span], violation[span], price)
        result = Scored(np.stack(changed) if changed else batch, values, violation)
        is_single = isinstance(plans, np.ndarray) and plans.ndim == 2
        return Scored(*(field[0] for field in result)) if is_single else result


def _read_only(problem: Problem, **more: np.ndarray) -> SimpleNamespace:
    """docs/own-algorithm.md lists the arrays that are promised."""
    views = {name: x.view() for name, x in (problem._asdict() | more).items() if isinstance(x, np.ndarray)}
    for view in views.values():
        view.flags.writeable = False
    return SimpleNamespace(**views)


def _weight_rows(weights: Any, count: int) -> np.ndarray:
    with suppress(TypeError, ValueError, OverflowError):
        rows = np.asarray(weights)
        if rows.dtype.kind in "biuf" and rows.shape[-1:] == (3,):
            rows = np.broadcast_to(rows.astype(float), (count, 3))
            if np.isfinite(rows).all() and (rows >= 0).all() and rows.any(1).all():
                return rows
    cause = "must be three finite numbers of 0 or more, not all 0, or a row of three for each plan"
    raise InputError([Mistake(("weights",), cause)])
