import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis.indicators import common_scale, hypervolume
from mmrlrp.heuristics import solve
from mmrlrp.heuristics.algorithms import nsga2
from mmrlrp.heuristics.algorithms.moead import CAP_PENALTY, NEIGHBOUR_MATING
from mmrlrp.heuristics.algorithms.picea_g_td import neighbourhoods
from mmrlrp.heuristics.candidate import Mating
from mmrlrp.heuristics.scale import Scale
from mmrlrp.heuristics.search import Search
from mmrlrp.instances.generators.paper_recipe import generate_instance
from mmrlrp.model.evaluator import Evaluator
from pymoo.algorithms.moo.moead import MOEAD, NeighborhoodSelection
from pymoo.algorithms.moo.nsga2 import binary_tournament
from pymoo.core.crossover import Crossover
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.selection.tournament import TournamentSelection

INSTANCE = generate_instance("R-2-3-12")
pytestmark = pytest.mark.parametrize("method", ["nsga2", "moead"])


def values(front):
    return [plan.values for plan in front.plans]


def paper_form(method, instance=INSTANCE, **options):
    return mmrlrp.solve(instance, method, **{"local_search": False, "workers": 1} | options)


@pytest.fixture
def matings(monkeypatch):
    """MOEA/D's are pymoo's own here. The last test holds ours to them."""
    monkeypatch.setattr(solve, "run_moead", pymoos_moead)
    seen, breed = [], Search.breed

    def spy(search, batch):
        seen.extend(batch)
        return breed(search, batch)

    monkeypatch.setattr(Search, "breed", spy)
    return seen


@pytest.mark.slow
@pytest.mark.parametrize("local_search", [False, True])
def test_a_baseline_starts_where_picea_does_and_spends_the_same_budget(method, local_search):
    def run(name, generations):
        return mmrlrp.solve(INSTANCE, name, generations=generations, local_search=local_search, workers=1)

    assert values(run(method, 0)) == values(run("picea-g-td", 0))
    front = run(method, 2)
    assert front.method == method
    assert front.details["evaluations"] == run("picea-g-td", 2).details["evaluations"]
    assert not any(Evaluator(INSTANCE).faults(plan) for plan in front.plans)
    assert values(run(method, 2)) == values(front)


@pytest.mark.slow
def test_selection_makes_the_parents_better(method, matings):
    paper_form(method, generations=15)
    parents = np.array([mating.first.values for mating in matings])
    early, late = parents[:100], parents[-100:]
    scale = common_scale(early, late)
    assert hypervolume(late, scale) > 1.1 * hypervolume(early, scale)


@pytest.mark.slow
def test_selection_draws_the_parents_within_a_cap(method, matings):
    cap = float(np.quantile([plan.time for plan in paper_form(method, generations=0).plans], 0.2))
    paper_form(method, generations=8, max_time=cap)
    assert all(mating.first.values[0] <= cap * (1 + 1e-9) for mating in matings[-100:])


def test_only_moead_steers_each_child_by_a_subproblem_of_its_own(method, matings):
    paper_form(method, generations=1)
    weights = {None if mating.weights is None else tuple(mating.weights) for mating in matings}
    assert len(weights) == (len(matings) if method == "moead" else 1)


def test_the_unit_of_cost_does_not_change_the_search(method):
    data = INSTANCE.to_dict()
    for record, key in [(data, "cost_per_distance"), (data, "shortage_penalty")]:
        record[key] *= 1024
    for record, key in [*((depot, "rent") for depot in data["depots"]), (data["vehicles"][0], "fixed_cost")]:
        record[key] *= 1024
    dearer = np.array(values(paper_form(method, mmrlrp.read(data), generations=4)))
    assert dearer / (1, 1024, 1) == pytest.approx(np.array(values(paper_form(method, generations=4))))


class PlainTchebycheff(Tchebicheff):
    def __init__(self, scale):
        super().__init__()
        self.scale = scale

    def _do(self, F, weights, **_):
        return super()._do(F, self.scale.raw(weights)) + CAP_PENALTY * self.scale.excess(F)


def plain_population(search, plans):
    excess = search.scale.excess if search.settings.method == "nsga2" else lambda _: 0.0
    return Population([Individual(X=p, F=p.values, G=np.array([excess(p.values)])) for p in plans])


class NeighbourMating(NeighborhoodSelection):
    """pymoo's selection, which notes its subproblem, and then the breeding of its parents."""

    crossover = Crossover(n_parents=2, n_offsprings=1)

    def do(self, *arguments, parents=None, **state):
        if parents is None:
            self.weights = self.search.weights[state["neighbors"][0][0]]
            return super().do(*arguments, **state)
        return plain_population(
            self.search, self.search.breed([Mating(a.X, b.X, self.weights) for a, b in parents])
        )


def pymoos_moead(search):
    mating, founders = NeighbourMating(NEIGHBOUR_MATING), plain_population(search, search.initial())
    algorithm = MOEAD(
        search.weights, decomposition=PlainTchebycheff(search.scale), sampling=founders, mating=mating
    )
    algorithm.setup(Problem(n_var=1, n_obj=3), termination=NoTermination(), seed=search.settings.seed)
    # pymoo's own order of equally near weights is the processor's.
    mating.search, algorithm.selection, algorithm.neighbors = search, mating, neighbourhoods(search.weights)
    while True:
        algorithm.tell(algorithm.ask())


def plain_mating(mating, problem, population, count, **state):
    parents = TournamentSelection(binary_tournament).do(problem, population, count, 2, **state)
    return plain_population(mating.search, mating.search.breed([Mating(a.X, b.X) for a, b in parents]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed, case", [*enumerate(["plain", "capped", "floor", "whole units", "start", "local search"])]
)
def test_the_shortcuts_change_no_front(method, seed, case, monkeypatch):
    first = paper_form(method, generations=0, seed=seed)
    options = {"generations": 8, "seed": seed} | {
        "capped": {"max_time": float(np.median([plan.time for plan in first.plans]))},
        "floor": {"min_met": 0.98 * max(plan.demand_met for plan in first.plans)},
        "whole units": {"instance": mmrlrp.read(INSTANCE.to_dict() | {"whole_units": True})},
        "start": {"start": first},
        "local search": {"local_search": True, "generations": 2},
    }.get(case, {})
    quick, update = values(paper_form(method, **options)), Scale.update

    def update_afresh(scale, feasible, front):
        update(scale, feasible, front.copy())

    monkeypatch.setattr(Scale, "update", update_afresh)
    monkeypatch.setattr(Search, "worth_recording", lambda _, children: np.ones(len(children), bool))
    monkeypatch.setattr(solve, "run_moead", pymoos_moead)
    monkeypatch.setattr(nsga2._TournamentMating, "do", plain_mating)
    monkeypatch.setattr(nsga2, "_population", plain_population)
    assert quick
    assert values(paper_form(method, **options)) == quick
