"""Holds both formulations, both searches, brute force, the evaluator and the heuristic against each other."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..instances.generators.random_toy import ALL_RULES, RULES_OF_BOTH_MODELS, random_toy
from ..model.errors import InputError
from ..model.evaluator import TOLERANCE, Evaluator
from ..model.exact.brute_force import brute_force
from ..model.exact.milp import Milp
from ..model.formulations.arcs import build_arcs
from ..model.formulations.routes import build_routes
from ..model.formulations.size import FOLLOWED_RULES, choose_formulation
from ..model.front import Front
from ..model.front.resolution import instance_units
from ..model.instance import Instance
from ..model.messages import counted
from ..model.plan import OBJECTIVES, Plan
from ..model.rules import lacking_rules
from ..model.run import Run
from ..model.settings import FORMULATIONS, Progress, Settings, available_cores, silent
from .claims import Witness, false_claims
from .front_shape import Shape
from .indicators import best_gaps, covering_resolution

PASS, FAIL, UNDECIDED, LACKS_RULE = "pass", "FAIL", "undecided", "lacks rule"
BRUTE_FORCE, EVALUATOR, HEURISTIC = "brute force", "evaluator", "heuristic"
HIGHS = "highs"  # the sweep without our tree, on the faster formulation
SWEEPS = (*FORMULATIONS, HIGHS)
SUBJECTS = (*SWEEPS, BRUTE_FORCE, HEURISTIC, EVALUATOR)
HEURISTIC_GENERATIONS = 100
# The heuristic promises no optimum, but on an instance this small a wider miss means a fault.
HEURISTIC_MISS = 0.05

Solver = Callable[[Instance, Run], Front]  # by the method that the run names
Fronts = Mapping[str, Front]


class Verdict(NamedTuple):
    subject: str
    result: str
    evidence: str


def field_rule_toys() -> list[Instance]:
    """Between them they use every rule, and each is small enough for brute force."""
    # Those that add visits would make the toy of the working day too large.
    day_rules = set(ALL_RULES) - {*RULES_OF_BOTH_MODELS, "as_needed", "split_deliveries"}
    toys = {
        "stock-rules": random_toy(0, 3, 1, 2, features=RULES_OF_BOTH_MODELS),
        "day-rules": random_toy(0, 3, 2, 2, features=day_rules),
        "all-rules": random_toy(1, 2, 1, 2, features=ALL_RULES),
    }
    return [toy.model_copy(update={"name": name}) for name, toy in toys.items()]


def validate_instance(
    instance: Instance, time_limit: float, solver: Solver, progress: Progress = silent
) -> list[Verdict]:
    """`time_limit` is for each solver. One that runs out of it, or refuses the size, is undecided."""
    choose_formulation(instance, Settings(time_limit=time_limit).formulation)
    lacking = {
        name: rules for name in FORMULATIONS if (rules := lacking_rules(instance, FOLLOWED_RULES[name]))
    }
    fronts, refusals = {}, {}
    for subject in (HEURISTIC, *(name for name in SWEEPS if name not in lacking), BRUTE_FORCE):
        progress(f"{instance.name}: {subject}")
        try:
            fronts[subject] = _front(instance, subject, time_limit, solver)
            instance = fronts[subject].instance  # An "auto" floor is a number now, and all must share it.
        except InputError as error:
            refusals[subject] = error
    if refusals and not any(front.plans for front in fronts.values()):
        raise refusals[min(refusals, key=SUBJECTS.index)]
    # Only a proof of infeasibility names a source; here another solver's plans disprove it.
    unsolved = [Verdict(name, FAIL if e.source else UNDECIDED, str(e)) for name, e in refusals.items()]
    unsolved += [
        Verdict(name, LACKS_RULE, f"it cannot follow {', '.join(rules)}") for name, rules in lacking.items()
    ]
    return sorted(judge(fronts) + unsolved, key=lambda verdict: SUBJECTS.index(verdict.subject))


def judge(fronts: Fronts) -> list[Verdict]:
    """A verdict on each front, from what the others hold, and one on the evaluator."""
    rows = {
        name: np.array([plan.values for plan in front.plans]) for name, front in fronts.items() if front.plans
    }
    verdicts, units = [], instance_units(next(iter(fronts.values())).instance)
    for name, front in fronts.items():
        rivals = {rival: values for rival, values in rows.items() if rival != name}
        if not front.plans or not rivals:
            verdicts.append(Verdict(name, UNDECIDED, "no plans to compare within the time limit"))
        elif name in SWEEPS:
            verdicts.append(_on_exact(name, front, rivals, units))
        elif name == BRUTE_FORCE:
            verdicts.append(_on_brute_force(rows[name], np.vstack(list(rivals.values())), units))
        else:
            stopped = bool(front.details.get("stopped"))
            verdicts.append(_on_heuristic(rows[name], np.vstack(list(rivals.values())), units, stopped))
    return [*verdicts, _on_evaluator(fronts)]


def _front(instance: Instance, subject: str, time_limit: float, solver: Solver) -> Front:
    if subject == BRUTE_FORCE:
        return Front(instance, subject, brute_force(instance))
    if subject == HEURISTIC:
        settings = Settings("picea-g-td", time_limit, HEURISTIC_GENERATIONS, workers=available_cores())
    elif subject == HIGHS:
        settings = Settings("exact", time_limit, workers=available_cores(), search=HIGHS)
    else:
        settings = Settings("exact", time_limit, workers=available_cores(), formulation=subject)
    front = solver(instance, Run(replace(settings, seeded=False)))
    if front.interrupted:
        raise KeyboardInterrupt
    return front


def _on_exact(name: str, front: Front, rivals: Mapping[str, np.ndarray], units: np.ndarray) -> Verdict:
    witnesses = (Witness(rival, Shape(theirs)) for rival, theirs in rivals.items())
    if faults := [fault for witness in witnesses for fault in false_claims(front, name, witness, units)]:
        return Verdict(name, FAIL, "; ".join(faults))
    plans = f"{counted(len(front.plans), 'plan')}, {sum(plan.proven for plan in front.plans)} proven"
    if not front.complete:
        return Verdict(name, UNDECIDED, f"{plans}; nothing contradicts them, but the sweep did not finish")
    miss = covering_resolution(front, np.vstack(list(rivals.values())), units)
    return Verdict(name, PASS, f"complete: {plans}; matches every other plan within {miss:.2%}")


def _on_brute_force(ours: np.ndarray, theirs: np.ndarray, units: np.ndarray) -> Verdict:
    excess = best_gaps(ours, theirs, units)
    if missed := [name for name, gap in zip(OBJECTIVES, excess) if gap > TOLERANCE]:
        return Verdict(BRUTE_FORCE, FAIL, f"another solver has less {' and '.join(missed)}")
    optima = ", ".join(f"{name} {least:,.6g}" for name, least in zip(OBJECTIVES, ours.min(0)))
    return Verdict(BRUTE_FORCE, PASS, f"no solver beats its optima: {optima}")


def _on_heuristic(ours: np.ndarray, theirs: np.ndarray, units: np.ndarray, stopped: bool) -> Verdict:
    miss = covering_resolution(ours, theirs, units)
    if stopped and miss > HEURISTIC_MISS:
        return Verdict(HEURISTIC, UNDECIDED, f"the time limit ended its search, with a miss of {miss:.2%}")
    plans = counted(len(ours), "plan")
    evidence = f"{plans}; matches every other plan within {miss:.2%}, where {HEURISTIC_MISS:.0%} passes"
    return Verdict(HEURISTIC, PASS if miss <= HEURISTIC_MISS else FAIL, evidence)


def _on_evaluator(fronts: Fronts) -> Verdict:
    """A MILP scores each plan by its own clock, duals and lines, none of which the evaluator uses."""
    instance = next(iter(fronts.values())).instance
    plans = [
        (name, number, plan) for name, front in fronts.items() for number, plan in enumerate(front.plans, 1)
    ]
    if fronts.keys().isdisjoint(SWEEPS) or not plans:
        return Verdict(EVALUATOR, UNDECIDED, "it needs a MILP, and plans, to be held against")
    evaluator = Evaluator(instance)
    milp = Milp(build_arcs(instance, cuts=False) if "arcs" in fronts else build_routes(instance))
    for name, number, plan in plans:
        if cause := next(_disagreements(evaluator, milp, plan), None):
            return Verdict(EVALUATOR, FAIL, f"plan {number} of {name}: {cause}")
    return Verdict(EVALUATOR, PASS, f"gives the MILP's own values for {counted(len(plans), 'plan')}")


def _disagreements(evaluator: Evaluator, milp: Milp, plan: Plan) -> Iterator[str]:
    """`routes` lists only efficient tours, so it may restate a plan as a better one, but never as a worse."""
    yield from evaluator.faults(plan)
    if (score := milp.score(plan.periods)) is None:
        yield "the MILP forbids it, and the evaluator does not"
        return
    restated = evaluator.evaluate(score.periods)
    yield from restated.violations
    for values, agreed in (
        (restated.values, score.values),
        (plan.values, np.maximum(score.values, plan.values)),
    ):
        if (np.abs(np.subtract(agreed, values)) > TOLERANCE * milp.program.magnitude(values)).any():
            yield f"the MILP gives {score.values}, and the evaluator {values}"
