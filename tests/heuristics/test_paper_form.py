import numpy as np
import pytest
from hypothesis import given
from mmrlrp.heuristics.candidate import Mating, from_periods, to_periods
from mmrlrp.heuristics.deliveries.allocator import Allocator
from mmrlrp.heuristics.paper_form.breeder import PaperBreeder, kernel_seeds
from mmrlrp.heuristics.paper_form.operators import copy_range, exchange, order_crossover, reverse
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.problem import problem_of
from reference import random_routes, seeds, toys


def genes(digits):
    return np.array([int(digit) for digit in digits], np.int32)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [("123456789", "517428936", "134285679"), ("517428936", "123456789", "174562893")],
)
def test_two_point_crossover_gives_the_papers_children_with_the_misprint_corrected(first, second, expected):
    child = np.zeros(9, np.int32)
    order_crossover(genes(first), genes(second), 3, 6, np.empty(10, bool), child)
    assert child.tolist() == genes(expected).tolist()


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [("131331442", "214421114", "131331114"), ("214421114", "131331442", "214421442")],
)
def test_single_point_crossover_gives_the_papers_children(first, second, expected):
    child = genes(first)
    copy_range(genes(second), 5, 9, child)
    assert child.tolist() == genes(expected).tolist()


@pytest.mark.parametrize(
    ("mutation", "before", "where", "after"),
    [(reverse, "123456789", (3, 7), "123765489"), (exchange, "131331442", (2, 6), "134331142")],
)
def test_mutations_give_the_papers_examples(mutation, before, where, after):
    vector = genes(before)
    mutation(vector, *where)
    assert vector.tolist() == genes(after).tolist()


@given(toys, seeds)
def test_every_child_decodes_to_the_plan_and_values_that_the_evaluator_sees(instance, seed):
    breeder, evaluator, rng = (
        PaperBreeder(problem_of(instance)),
        Evaluator(instance),
        np.random.default_rng(seed),
    )
    population = breeder.founders(6, rng)
    for _ in range(10):
        population = [*breeder.children([Mating(*pair) for pair in zip(population, population[::-1])], rng)]
    for child in population:
        result = evaluator.evaluate(to_periods(instance, child))
        assert all("no road" in fault for fault in result.violations)
        assert child.feasible == result.feasible
        assert not child.feasible or child.values == pytest.approx(result.values)
        assert breeder.genes_of([child]).shortages[0] == pytest.approx(np.array(result.shortage), abs=1e-9)
    again = breeder.decode(breeder.genes_of(population))
    assert np.array_equal(again.tours, [child.tours for child in population])
    assert np.array_equal(again.quantity, [child.quantity for child in population])


@given(toys, seeds)
def test_any_feasible_plan_can_be_encoded(instance, seed):
    problem, rng = problem_of(instance), np.random.default_rng(seed)
    routes = from_periods(problem, instance, random_routes(instance, rng))
    plan = Allocator(problem).best(routes, rng.random(3))
    decoded = PaperBreeder(problem).adopt(plan, rng)
    assert decoded.tours.tolist() == plan.tours.tolist()
    assert decoded.quantity == pytest.approx(plan.quantity)


@given(toys, seeds)
def test_a_child_with_seeds_of_its_own_is_the_same_in_any_batch(instance, seed):
    breeder, rng = PaperBreeder(problem_of(instance)), np.random.default_rng(seed)
    firsts, seconds, own = breeder.founders(4, rng), breeder.founders(4, rng), kernel_seeds(rng, 4, 2)
    for row, child in enumerate(breeder.bred(firsts, seconds, own)):
        (alone,) = breeder.bred([firsts[row]], [seconds[row]], own[[row]])
        assert (child.genes, child.values.tolist()) == (alone.genes, alone.values.tolist())
