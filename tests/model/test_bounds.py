import json
import signal
from functools import partial
from itertools import islice, product
from pathlib import Path

import mmrlrp
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from mmrlrp.instances.generators.paper_recipe import generate_instance
from mmrlrp.instances.generators.random_toy import FEATURES, random_toy
from mmrlrp.instances.library import library_front, library_names
from mmrlrp.model.bounds.prove import Proof, prove_bounds
from mmrlrp.model.bounds.relaxations.legs import Legs
from mmrlrp.model.bounds.relaxations.ng_routes import NgRoutes
from mmrlrp.model.bounds.relaxations.routes import Routes
from mmrlrp.model.bounds.relaxations.shipments import Shipments
from mmrlrp.model.bounds.sums import weakest_first
from mmrlrp.model.bounds.targets import strongest, usual_targets
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.front import ALONE, Bound, write_front
from mmrlrp.model.lp.errors import SolverError
from mmrlrp.model.lp.master import Master
from mmrlrp.model.lp.weighted import BEST_KNOWN, Weighted
from mmrlrp.model.problem import problem_of
from mmrlrp.model.run import Run
from mmrlrp.model.settings import Settings
from mmrlrp.scripts.commands.bound import record_proof

TIME, COST, DISUTILITY = ALONE
RELAXATIONS = (Shipments, Legs, NgRoutes, Routes)  # those that the paper's model uses
MIX = (1.0, 0.003, 0.7)


def relaxed(relaxation, instance, weights, optimum, steps=150):
    """The search aims above the optimum, so that nothing but its own validity holds it back."""
    target = 1.05 * optimum + 1e-3
    weighted = Weighted(problem_of(instance), np.multiply(weights, BEST_KNOWN / target))
    return max(islice(weakest_first(relaxation(weighted), lambda: 60), steps)) * target / BEST_KNOWN


def toy_optimum(name, weights):
    values = np.loadtxt(Path(__file__).parents[1] / "data" / f"{name}.values.csv", delimiter=",", skiprows=1)
    return (values @ weights).min()


@pytest.fixture(scope="module")
def front():
    return mmrlrp.solve(mmrlrp.read("plain"), "picea-g-td", generations=3, workers=1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plain", "awkward", "gaps"])
@pytest.mark.parametrize("weights", [*ALONE, MIX])
def test_bounds_on_the_toys_are_valid_and_the_best_is_close(name, weights):
    optimum = toy_optimum(name, weights)
    best = max(relaxed(relaxation, mmrlrp.read(name), weights, optimum) for relaxation in RELAXATIONS)
    assert 0.95 * optimum <= best <= optimum + 1e-5 * max(1, optimum)


@pytest.mark.slow
@settings(max_examples=25)
@given(
    seed=st.integers(0, 10_000),
    size=st.sampled_from([(1, 1, 1), (2, 2, 3), (3, 1, 2), (3, 2, 2), (4, 2, 1)]),
    gamma=st.sampled_from([0, 0.3, 1]),
    features=st.sets(st.sampled_from(FEATURES)),
)
def test_no_relaxation_exceeds_what_brute_force_finds(seed, size, gamma, features):
    instance = random_toy(seed, *size, gamma, features)
    values = np.array([plan.values for plan in brute_force(instance)])
    assume(len(values))
    for relaxation, weights in product(RELAXATIONS, [*ALONE, MIX]):
        optimum = (values @ weights).min()
        assert relaxed(relaxation, instance, weights, optimum, steps=20) <= optimum + 1e-8 * max(1, optimum)


@pytest.mark.slow
@pytest.mark.parametrize("name", library_names()[::4])
def test_no_relaxation_exceeds_a_library_front(name):
    exact = library_front(name)
    for relaxation, (weights, best) in product(RELAXATIONS, list(usual_targets(exact).items())[:4]):
        assert relaxed(relaxation, exact.instance, weights, best, steps=30) <= best + 1e-8 * max(1, best)


def test_flows_bound_a_published_optimum_closely(shared):
    assert 0.95 * 784 < relaxed(Legs, mmrlrp.read(shared / "cvrp" / "A-n32-k5.vrp"), COST, 784) <= 784


@pytest.mark.slow
def test_flows_bound_a_best_known_location_routing_cost(shared):
    instance = mmrlrp.read(shared / "prodhon" / "coord20-5-1.dat")
    assert 0.9 * 54793 < relaxed(Legs, instance, COST, 54793, steps=300) <= 54793


@pytest.mark.slow
def test_ctrl_c_keeps_the_bounds_found_so_far(front):
    def interrupt(_):
        signal.raise_signal(signal.SIGINT)

    notices = []
    # A test runner started in the background inherits an ignored Ctrl-C.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    bounds = prove_bounds(
        front.instance,
        usual_targets(front),
        Run(Settings(time_limit=600), progress=interrupt, notice=notices.append),
    )
    signal.signal(signal.SIGINT, inherited)
    assert 0 < bounds[0].value <= toy_optimum("plain", TIME)
    assert bounds[1].value == 0
    assert "Ctrl-C" in notices[0]


@pytest.mark.slow
def test_a_simplex_run_that_is_cut_short_still_gives_a_valid_bound():
    instance = generate_instance("C1-3-5-50")
    known = mmrlrp.solve(instance, "picea-g-td", generations=0, workers=1).pick("cheapest").cost
    legs = Legs(Weighted(problem_of(instance), np.multiply(COST, BEST_KNOWN / 2 / known)))
    assert max(islice(weakest_first(legs, lambda: 0), 10)) <= BEST_KNOWN / 2


def test_a_solver_failure_loses_only_its_own_relaxation(front, monkeypatch):
    failures, run = iter([True]), Master._run

    def fail_once(program, seconds):
        if next(failures, False):
            raise SolverError("numerical trouble")
        return run(program, seconds)

    monkeypatch.setattr(Master, "_run", fail_once)
    notices, optimum = [], toy_optimum("plain", TIME)
    (bound,) = prove_bounds(
        front.instance, {TIME: optimum}, Run(Settings(time_limit=600), notice=notices.append)
    )
    assert bound.value == pytest.approx(optimum, rel=1e-4)
    assert "numerical trouble" in notices[0]


def test_the_higher_bound_is_kept_and_sums_inherit_from_single_objectives():
    bounds = [Bound(TIME, 5, "a"), Bound(COST, 100, "a"), Bound((2, 1, 1), 90, "a"), Bound(TIME, 4, "b")]
    assert [bound.value for bound in strongest(bounds)] == [5, 100, 110]


def test_a_front_solved_for_one_objective_is_bounded_in_that_one_alone(front):
    single = mmrlrp.Front(front.instance, "picea-g-td", front.plans, details={"minimize": "cost"})
    assert usual_targets(single) == {COST: front.pick("cheapest").cost}


def test_an_oversized_instance_is_refused():
    with pytest.raises(mmrlrp.InputError, match="101 depots, and the limit is 100"):
        prove_bounds(generate_instance("R-1-101-5"), {COST: 1.0}, Run(Settings(time_limit=600)))


@pytest.mark.slow
def test_the_command_records_bounds_and_changes_nothing_else(cli, tmp_path, front):
    write_front(front, tmp_path / "run")
    file = tmp_path / "run" / "front.json"
    before = json.loads(file.read_text()) | {"my note": "keep", "segments": [[1, 2]]}
    file.write_text(json.dumps(before))
    result = cli("bound", "run", "--time-limit", 600, "--resolution", 0.2)
    assert "the cheapest plan is within " in result.stdout
    assert "every feasible plan is matched by one of the front within" in result.stdout
    after = json.loads(file.read_text())
    assert after["details"]["proven_resolution"] <= 0.2
    for claim in ("proven_resolution", "resolution_units", "certificate"):
        del after["details"][claim]
    assert after | {"bounds": []} == before
    assert len(mmrlrp.read_front(file).bounds) == 7


@pytest.mark.parametrize(
    ("change", "flags", "cause"),
    [
        (lambda data: data["plans"].clear(), (), "holds no plan"),
        (lambda data: data["plans"][0].update(cost=1.0), (), "plan 1 does not pass"),
        (lambda data: data["plans"][3].update(time=1e6), (), "plan 4 does not pass"),
        (lambda data: None, ("--time-limit", "nan"), "time limit"),
    ],
)
def test_the_command_refuses_bad_input_and_leaves_the_file(quick_cli, tmp_path, front, change, flags, cause):
    write_front(front, tmp_path)
    data = json.loads((tmp_path / "front.json").read_text())
    change(data)
    (tmp_path / "front.json").write_text(json.dumps(data))
    result = quick_cli("bound", ".", *flags)
    assert (result.returncode, cause in result.stderr) == (2, True)
    assert json.loads((tmp_path / "front.json").read_text()) == data


def test_bounds_are_not_recorded_in_a_front_that_was_replaced_meanwhile(tmp_path, front):
    write_front(mmrlrp.Front(mmrlrp.read("gaps"), "exact", []), tmp_path)
    with pytest.raises(mmrlrp.InputError, match="another instance"):
        record_proof(tmp_path / "front.json", front, Proof([Bound(TIME, 1.0, "flows")], *np.empty((2, 0, 3))))


def test_an_earlier_use_of_highs_with_more_threads_leaves_the_bound_as_it_is(after_highs):
    bound = partial(relaxed, Shipments, mmrlrp.read("plain"), COST, toy_optimum("plain", COST), steps=3)
    assert after_highs(2, bound) == bound() > 0
