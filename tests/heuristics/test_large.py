"""The search for large instances, on small ones that are made to count as large."""

import itertools
from dataclasses import replace

import mmrlrp
import numpy as np
import pytest
from exact_checks import values
from hypothesis import given, settings
from hypothesis import strategies as st
from mmrlrp.api.solving import solve_in
from mmrlrp.heuristics import search
from mmrlrp.heuristics.candidate import from_periods, open_depots, scored, to_periods
from mmrlrp.heuristics.deliveries import allocator, sweeps
from mmrlrp.heuristics.memetic import location, rolling
from mmrlrp.heuristics.memetic.gaps import draw_gap, draw_hole
from mmrlrp.heuristics.routing.geography import Geography
from mmrlrp.heuristics.search import handover
from mmrlrp.heuristics.search.ordering import hilbert_order, in_map_order
from mmrlrp.instances.generators.paper_recipe import generate_instance
from mmrlrp.instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from mmrlrp.model import problem
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.run import new_run
from reference import ROUTE_FAULTS, any_toys, random_routes, seeds, toys

WEIGHTS = st.sampled_from([(0, 1, 1e-3), (0, 1e-4, 1), (0, 1, 30)]).map(np.array)
HEURISTIC = "picea-g-td"


@pytest.fixture
def all_is_large(monkeypatch):
    monkeypatch.setattr(sweeps, "LARGE", 0)
    monkeypatch.setattr(allocator, "MOST_EXACT_VISITS", 0)
    monkeypatch.setattr(search, "DIVISIONS", ((np.inf, 3),))
    monkeypatch.setattr(sweeps, "PATCH_VISITS", 24)
    monkeypatch.setattr(rolling, "MOST_JUDGEMENTS", 2)


def filled(instance, weights, rng):
    """Random routes, loaded from a wild guess."""
    flows = allocator.Allocator(problem.problem_of(instance))
    start = from_periods(flows.problem, instance, random_routes(instance, rng))
    work = flows.sweeps(start.tours, rng.uniform(0, 60, start.quantity.shape), start.loads, weights)
    work.fill(range(instance.periods), myopic=bool(rng.integers(2)))
    return flows, work


def judged(instance, flows, work):
    result = Evaluator(instance).evaluate(to_periods(instance, flows.candidate(work.tours, work.plan)))
    assert [fault for fault in result.violations if not any(map(fault.count, ROUTE_FAULTS))] == []
    return result


@pytest.mark.slow
@settings(max_examples=150)
@given(any_toys, seeds, WEIGHTS)
def test_no_patch_breaks_a_rule_or_makes_the_plan_worse(instance, seed, weights):
    rng = np.random.default_rng(seed)
    flows, work = filled(instance, weights, rng)
    before = judged(instance, flows, work)
    for _ in range(4):
        first, last = sorted(rng.integers(instance.periods, size=2))
        work.solve_patch(slice(first, last + 1), rng.permutation(len(instance.points))[: rng.integers(1, 6)])
        after = judged(instance, flows, work)
        if before.demand_met >= (instance.min_met or 0):
            assert weights @ after.values <= weights @ before.values * (1 + 1e-7) + 1e-6
            assert after.demand_met >= (instance.min_met or 0) - 1e-7 or instance.whole_units
        before = after


@pytest.mark.slow
@given(any_toys, seeds, WEIGHTS, st.sampled_from([1, 2, 36]))
def test_new_routes_get_the_same_loads_from_an_outlook_and_legal_ones_from_a_sample(
    instance, seed, weights, sampled
):
    rng = np.random.default_rng(seed)
    (flows, work), (_, twin) = (filled(instance, weights, np.random.default_rng(seed)) for _ in range(2))
    period, other = (
        rng.integers(instance.periods),
        filled(instance, weights, np.random.default_rng(seed + 1))[1],
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweeps, "MOST_SAMPLED_PERIODS", sampled)
        outlook = work.outlook(period)
    work.tours[period] = twin.tours[period] = other.tours[period]
    work.refill(outlook)
    twin.fill([period])
    found = judged(instance, flows, work)
    assert outlook.stride > 1 or found.values == pytest.approx(judged(instance, flows, twin).values)


def test_a_sample_of_a_long_horizon_prices_goods_much_as_the_whole_does(monkeypatch):
    _, work = filled(random_toy(0, periods=120), np.array([0, 1.0, 30]), np.random.default_rng(0))
    sample = work.outlook(5)
    monkeypatch.setattr(sweeps, "MOST_SAMPLED_PERIODS", 120)
    whole = work.outlook(5)
    assert (sample.stride, whole.stride) == (4, 1)
    first_unit = [
        np.array([curve[curve["end"] > 0][0]["cost"] for curve in each.pieces[0]]) for each in (sample, whole)
    ]
    assert first_unit[0] == pytest.approx(first_unit[1], abs=0.05 * first_unit[1].max())


@given(any_toys, seeds, WEIGHTS)
def test_a_patch_of_everything_is_the_exact_flow(instance, seed, weights):
    instance = instance.with_min_met(0) if instance.whole_units else instance
    flows, work = filled(instance, weights, np.random.default_rng(seed))
    work.solve_patch(slice(0, instance.periods), np.arange(len(instance.points)))
    found = flows.candidate(work.tours, work.plan)
    assert weights @ found.values == pytest.approx(weights @ flows.best(found, weights).values, rel=1e-7)


@pytest.mark.slow
@settings(max_examples=60)
@given(toys, seeds, WEIGHTS)
def test_the_folded_later_periods_lead_one_load_to_its_best_amount(instance, seed, weights):
    rng, instance = np.random.default_rng(seed), instance.model_copy(update={"distances": None})
    flows, work = filled(instance, weights, rng)
    point = rng.integers(len(instance.points))
    work.plan.quantity[0] = 0
    for _ in range(12):
        work.solve_patch(slice(0, 1), np.array([point]))
    found = weights @ judged(instance, flows, work).values
    for amount in range(0, 70, 3):
        quantity = work.plan.quantity.copy()
        quantity[0, point] = amount
        rival = Evaluator(instance).evaluate(
            to_periods(instance, scored(flows.problem, work.tours, quantity))
        )
        assert rival.violations or found <= weights @ rival.values * (1 + 1e-7) + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("features", [(), FEATURES, FIELD_RULES, ("as_needed", "carry_over", "storage")])
def test_the_rolling_search_comes_near_the_usual_one(features, request):
    instance = random_toy(4, points=14, depots=2, periods=4, features=features)
    usual = mmrlrp.solve(instance, HEURISTIC, generations=1)
    request.getfixturevalue("all_is_large")
    rolled = mmrlrp.solve(usual.instance, HEURISTIC, generations=10)
    assert (values(rolled.plans).min(0) <= 1.1 * values(usual.plans).min(0) + 0.05).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{}, {"minimize": "cost"}, {"max_disutility": 95}, {"local_search": False}]
)
def test_a_large_front_does_not_depend_on_the_workers(all_is_large, options):
    instance = generate_instance("R-9-3-14")
    one, two = (mmrlrp.solve(instance, HEURISTIC, generations=2, workers=n, **options) for n in (1, 2))
    assert one.plans == two.plans != []


@pytest.mark.slow
def test_large_plans_ship_nothing_in_vain(all_is_large):
    data = generate_instance("R-12-2-10").to_dict()
    for depot in data["depots"]:
        depot["supply"] = [3 * amount for amount in depot["supply"]]
    instance = mmrlrp.read(data)
    need = problem.problem_of(instance).need[-1]
    for plan in mmrlrp.solve(instance, HEURISTIC, generations=2).plans:
        assert (np.sum(mmrlrp.evaluate(instance, plan).delivered, axis=0) <= need + 1e-6).all()


@pytest.mark.slow
def test_a_long_run_hands_over_its_front_so_far_for_the_instance_as_given(monkeypatch):
    monkeypatch.setattr(handover, "SECONDS_BETWEEN_SAVES", 0)
    instance, kept = generate_instance("R-1-2-260"), []
    run = new_run(method=HEURISTIC, generations=1, minimize="cost")
    run.save = kept.append
    front = solve_in(run, instance)
    assert in_map_order(instance).points != instance.points == front.instance.points
    assert kept and all(each.instance == instance for each in kept)
    assert mmrlrp.evaluate(instance, kept[0].plans[0]).values == pytest.approx(kept[0].plans[0].values)


def test_a_handover_that_is_short_of_time_keeps_the_best_of_each_objective(monkeypatch):
    instance = generate_instance("R-2-3-14")
    whole = mmrlrp.solve(instance, HEURISTIC, generations=1)
    monkeypatch.setattr(handover.Handover, "seconds_allowed", lambda _: 0.0)
    hurried = mmrlrp.solve(instance, HEURISTIC, generations=1)
    assert len(hurried.plans) <= 3 < len(whole.plans)
    assert values(hurried.plans).min(0) == pytest.approx(values(whole.plans).min(0))


def test_the_time_kept_for_the_handover_allows_for_a_first_plan_and_for_a_slow_machine():
    instance = generate_instance("R-2-3-14")
    running = search.Search(problem.problem_of(instance), new_run(time_limit=60))
    handing = handover.Handover(running, Evaluator(instance))
    reserved = handing.seconds_reserved
    before_a_plan = reserved()
    running.record([running.paper.founders(1, running.rng)[0]])
    usual = reserved()
    handing.slowness = 3.0
    assert len(running.archive.members) == 1 and before_a_plan > usual > 0
    assert reserved() == pytest.approx(3 * usual)


def test_a_gap_is_drawn_between_plans_on_the_hull_with_weights_that_tie_them():
    front = np.array([[10.0, 90, 90], [10.1, 89.5, 89.5], [11, 80, 80], [30, 20, 20], [30.1, 19.99, 19.99]])
    gaps = [draw_gap(front, np.zeros(3), np.random.default_rng(seed)) for seed in range(20)]
    assert {gap[:2] for gap in gaps} == {(2, 3)}
    assert all(gap.weights @ front[2] == pytest.approx(gap.weights @ front[3]) for gap in gaps)
    assert draw_gap(front[:1], np.zeros(3), np.random.default_rng(0)) is None


def test_a_hole_is_drawn_where_the_front_lacks_plans_until_one_is_expected_there():
    times = np.delete(np.linspace(10, 20, 41), range(17, 24))
    front, rng = np.column_stack([times, 30 - times, 30 - times]), np.random.default_rng(0)
    hole = draw_hole(front, front, np.zeros(3), rng)
    assert hole.middle == pytest.approx([15, 15, 15]) == (front[hole.one] + front[hole.other]) / 2
    assert draw_hole(front, np.vstack([front, hole.middle]), np.zeros(3), rng).middle[0] != 15


def test_the_size_of_a_front_falls_with_the_size_of_its_plans():
    assert list(map(handover.front_size, (100, 1000, 7000, 70_000, 300_000))) == [600, 250, 250, 32, 12]


def test_the_hilbert_curve_moves_from_each_cell_to_a_neighbour():
    ranks = np.array(list(itertools.product(range(8), repeat=2)))
    places = ranks + np.random.default_rng(0).uniform(0, 0.1, ranks.shape)
    assert np.abs(np.diff(ranks[hilbert_order(places)], axis=0)).sum(1).tolist() == [1] * 63


@given(toys)
def test_matrices_in_blocks_and_in_another_order_give_the_same_legs(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mmrlrp.heuristics.search.ordering.FEWEST_POINTS", 2)
        patch.setattr(problem, "BLOCK_ENTRIES", 20)
        ordered = in_map_order(instance)
        data, judge = problem.problem_of(ordered), Evaluator(instance)
        geography = Geography(data)
    for (a, origin), (b, end) in itertools.permutations(enumerate(ordered.sites), 2):
        leg = judge.road(origin.id, end.id) or (np.inf, np.inf)
        assert (geography.distance_to[b, a], data.travel_time[a, b]) == pytest.approx(leg)
    if geography.pace:
        apart = np.minimum(data.distance, data.distance.T)[len(data.rent) :, len(data.rent) :]
        assert (np.take_along_axis(apart, geography.neighbours, 1) == np.sort(apart)).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_facility_location_finds_the_best_untried_depots_for_the_routes(seed):
    """Supply is ample, so each route takes its nearest open depot."""
    data = generate_instance("R-1-5-12", seed=seed).to_dict()
    for depot in data["depots"]:
        depot |= {"supply": [999], "rent": 90}
    instance, weights = mmrlrp.read(data), np.array([0.0, 1.0, 0.0])
    plan, judge = mmrlrp.solve(instance, HEURISTIC, generations=0).pick("cheapest"), Evaluator(instance)

    def ring_cost(route, depot):
        sites = [judge.points[stop.point] for stop in route.stops]
        rings = ([depot, *sites[k:], *sites[:k], depot] for k in range(len(sites)))
        return 1.7 * min(
            sum(judge.road(a.id, b.id)[0] for a, b in itertools.pairwise(ring)) for ring in rings
        )

    def cost(opened):
        depots = list(itertools.compress(instance.depots, opened))
        routes = plan.periods[0].routes
        return 90 * len(depots) + sum(min(ring_cost(route, depot) for depot in depots) for route in routes)

    ready = problem.problem_of(instance)
    start, halt = from_periods(ready, instance, plan.periods), np.zeros(1)
    best = location.relocated(ready, start, weights, [], halt)[0]
    least = min(cost(opened) for opened in itertools.product((0, 1), repeat=5) if any(opened))
    assert cost(open_depots(best[0], 5)) == pytest.approx(least, rel=2e-3)
    everything = [np.array(opened, bool) for opened in itertools.product((0, 1), repeat=5)]
    assert location.relocated(ready, replace(start, tours=best), weights, everything, halt) == []
