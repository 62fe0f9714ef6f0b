"""The floor on demand met: settling an automatic one, and looking into one that a solver has missed."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from ..model.errors import InputError
from ..model.evaluator import Evaluator
from ..model.exact.magnitudes import unsafe_magnitudes
from ..model.exact.solve import finishes_soon, solve_exact
from ..model.feasibility.binding_rules import binding_rules
from ..model.feasibility.most_met import most_met
from ..model.files.distance_rule import same_problem
from ..model.front import Front
from ..model.front.reading import read_front
from ..model.instance import Instance
from ..model.messages import notify
from ..model.plan import Period, Plan
from ..model.problem import Problem
from ..model.run import Run
from ..model.settings import Settings

AUTO_FLOOR = 0.9  # of the most that can be met
SMALL = 500  # points x periods, up to which the search for that takes a few seconds
SHARE_OF_TIME = 0.2  # for that search, on a large instance. On a small one all runs share their floor.
# For a small instance and for a large one: the generations of each later stage, and the share of the
# ceiling that spares them.
EFFORT_WHEN_SMALL, EFFORT_WHEN_LARGE = (3, 0.9999), (1, 0.99)
# So dear that a thousandth of a usual demand is worth a trip. What is spent still keeps the routes short.
PENALTY_IN_TRIPS = 1000
SECONDS_TO_DECIDE, SECONDS_FOR_A_RULE = 10.0, 2.0


def is_automatic(instance: Instance, settings: Settings) -> bool:
    """With visits as needed and no floor, the fastest plan would do nothing."""
    unbounded = instance.visits == "as_needed" and settings.minimize not in ("cost", "disutility")
    return instance.min_met == "auto" or (instance.min_met is None and unbounded)


def fullest_for_a_floor(instance: Instance, problem: Problem, run: Run) -> Front:
    limit = run.settings.time_limit if problem.need.size > SMALL else None
    return _fullest(instance, problem, run, limit and SHARE_OF_TIME * limit)


def exactly_at_the_ceiling(instance: Instance, problem: Problem, run: Run) -> Front | None:
    """A plan that meets all that any could, if there is one. It spares a tiny instance the heuristic."""
    ceiling, once = most_met(problem), run.aside(Settings("exact", SECONDS_TO_DECIDE, minimize="cost"))
    with suppress(InputError):  # there is none
        front = solve_exact(instance.with_min_met(ceiling), once, problem=problem._replace(min_met=ceiling))
        if front.complete and _floor_for(front.plans[0].demand_met) == _floor_for(ceiling):
            return front
    return None


def automatic_floor(fullest: Front, problem: Problem, run: Run) -> float:
    most, saved = fullest.plans[0].demand_met, _saved_floor(fullest.instance, run.settings)
    floor, run.details["min_met"] = _floor_for(most), "auto"
    if saved is not None and saved != floor and saved == _floor_by_fairest(fullest.instance, problem, run):
        notify(f"the sweep that is resumed keeps its floor of {saved:.1%}, though {most:.1%} can be met")
        return saved
    if fullest.details.get("stopped"):
        notify(f"the time limit cut short the search for a floor; --min-met {floor:g} gives this one again")
    run.notice(
        f"Every plan must meet {floor:.1%} of demand: {AUTO_FLOOR:.0%} of the {most:.1%} that a short search "
        "can meet. Set min_met, or --min-met, to change that."
    )
    run.details["found_met"] = most
    return floor


def plans_that_reach_the_floor(missed: Front, problem: Problem, run: Run) -> list[Plan]:
    """By a search for just that; none if it finds no plan at all. If its plans fall short, it raises why."""
    instance, once = missed.instance, Settings("exact", SECONDS_TO_DECIDE, minimize="cost")
    best = _fullest_plans(instance, problem, run, SECONDS_TO_DECIDE)
    if not best or best[0].demand_met >= problem.min_met - 1e-9:
        return best
    longer = "a longer --time-limit" if missed.details.get("stopped") else "more --generations"
    claim, hope = "no plan was found that", f". None is ruled out, so {longer} may also help"
    if finishes_soon(instance, once) and not unsafe_magnitudes(problem):
        try:
            if plans := solve_exact(instance, run.aside(once), problem=problem).plans:
                return plans
        except InputError as error:
            if not error.source:  # only a proof that there is no plan names one
                raise
            claim, hope = "it is proven that no plan", ""
    most = math.floor(1000 * max(best[0].demand_met, missed.details.get("most_met", 0.0))) / 1000
    raise InputError(
        f"min_met: {claim} meets {problem.min_met:.1%} of demand. The most that one met was "
        f"{most:.1%}. {_binding_rules(instance, problem, run, best)}{hope}"
    )


@contextmanager
def naming_what_binds(instance: Instance, problem: Problem, run: Run) -> Iterator[None]:
    """To the exact method's word that no plan reaches the floor, adds the rules to blame unless caps are."""
    try:
        yield
    except InputError as proof:
        if "reaches `min_met`" not in str(proof):
            raise
        best = _fullest_plans(instance, problem, run, SECONDS_FOR_A_RULE)
        if not best or best[0].demand_met >= problem.min_met:
            raise
        claim = str(proof.problems[0]).partition(". ")[0]
        raise InputError(f"{claim}. {_binding_rules(instance, problem, run, best)}", proof.source) from None


def _binding_rules(instance: Instance, problem: Problem, run: Run, best: list[Plan]) -> str:
    def most_with(eased: Instance, its_problem: Problem) -> float:
        return _fullest_plans(eased, its_problem, run, SECONDS_FOR_A_RULE, best)[0].demand_met

    return binding_rules(instance, problem, best[0].demand_met, most_with)


def _floor_for(met: float) -> float:
    return math.floor(1000 * AUTO_FLOOR * met + 1e-9) / 1000


def _saved_floor(instance: Instance, settings: Settings) -> float | None:
    """That of an unfinished sweep of this instance. The exact method reports a damaged one."""
    if settings.method == "exact" and settings.checkpoint and settings.checkpoint.exists():
        with suppress(InputError):
            saved = read_front(settings.checkpoint)
            floor = saved.instance.min_met
            is_ours = same_problem(saved.instance, instance.with_min_met(floor))
            return floor if is_ours and isinstance(floor, float) and not saved.complete else None
    return None


def _floor_by_fairest(instance: Instance, problem: Problem, run: Run) -> float | None:
    """The automatic floor of earlier releases. Their sweeps do not say whether theirs was automatic."""
    from ..heuristics.solve import solve_heuristic

    short = Settings("picea-g-td", generations=3 if problem.need.size <= 40 else 1, minimize="disutility")
    plans = solve_heuristic(instance, problem, run.aside(short)).plans
    return _floor_for(plans[0].demand_met) if plans else None


def _fullest_plans(
    instance: Instance, problem: Problem, run: Run, seconds: float, seeds: Sequence[Plan] = ()
) -> list[Plan]:
    front = _fullest(instance, problem, run, seconds, seeds)
    if front.interrupted:
        raise KeyboardInterrupt  # there is no plan to lose
    return front.plans


def _fullest(
    instance: Instance, problem: Problem, run: Run, seconds: float | None, seeds: Sequence[Plan] = ()
) -> Front:
    """A front of the plan that meets the most, or of none. The run's floor, caps and seed have no say."""
    from ..heuristics.solve import solve_heuristic

    instance, problem = instance.with_min_met(0), problem._replace(min_met=0.0)
    ceiling, nominal = most_met(problem), problem.nominal_need
    run = run.aside(Settings("picea-g-td", seconds, workers=run.settings.workers, minimize="cost"))
    generations, enough = EFFORT_WHEN_SMALL if nominal.size <= SMALL else EFFORT_WHEN_LARGE
    # Shortages in every period lead the search well. Only those at the end are demand that is not met.
    last_visit_is_due = problem.active[::-1].cumsum(0)[::-1] <= 1
    at_the_end = np.where(last_visit_is_due, nominal, np.minimum(0.0, nominal))
    best, details = [*seeds], {}
    for need, count in ((nominal, 0), (nominal, generations), (at_the_end, generations)):
        stage = run.stage(generations=count, time_limit=seconds and max(1e-3, run.remaining()))
        front = solve_heuristic(instance, _needing(problem, need), stage, best)
        best, details = sorted([*front.plans, *best], key=lambda plan: -plan.demand_met)[:1], front.details
        if not best and problem.as_needed:
            best = [Evaluator(instance).plan((Period(()),) * instance.periods)]
        if details.get("stopped") or (best and best[0].demand_met >= enough * ceiling):
            break
    return Front(instance, "picea-g-td", best, details=details | {"seconds": run.elapsed()})


def _needing(problem: Problem, need: np.ndarray) -> Problem:
    """With every unit short of `need` alike, and far dearer than all else."""
    legs = problem.distance[: len(problem.rent)]
    trip = 2 * problem.cost_per_distance * legs.max(where=np.isfinite(legs), initial=0.0)
    trip += problem.rent.max() + problem.fixed_cost.max()
    return problem.changed(
        need=need,
        priority=np.ones_like(problem.priority),
        shortage_penalty=float(PENALTY_IN_TRIPS * (trip or 1.0) * need.size / (problem.owed.sum() or 1.0)),
        depot_holding_cost=np.zeros_like(problem.depot_holding_cost),
        point_holding_cost=np.zeros_like(problem.point_holding_cost),
        idle_stock_cost=0.0,
    )
