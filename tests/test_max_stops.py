"""One rule, from the file to the plans of both solvers."""

import json

import mmrlrp
import pandas as pd
import pytest
from exact_checks import exact, hold_against_brute_force, values
from field_fronts import trip, village
from mmrlrp.instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.plan import Period
from reference import some_of_seeded


def hamlet(max_stops):
    """Three points at one address, an hour away. A trip costs 20, and could serve them all."""
    van = {"capacity": 60, "count": 3, "max_stops": max_stops}
    return village(vehicles=(van,), points=({}, {}, {}), visits="every_period")


def test_the_evaluator_names_a_trip_with_too_many_stops():
    plan = [Period((trip(A=20, B=20, C=20),))]
    assert Evaluator(hamlet(3)).evaluate(plan).feasible
    (fault,) = Evaluator(hamlet(2)).evaluate(plan).violations
    assert "max_stops: van makes 3 stops but may make 2" in fault


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "picea-g-td"])
@pytest.mark.parametrize(("max_stops", "cost"), [(None, 20), (3, 20), (2, 40), (1, 60)])
def test_both_solvers_send_as_many_trips_as_it_takes(method, max_stops, cost):
    budget = {} if method == "exact" else {"generations": 1}
    assert mmrlrp.solve(hamlet(max_stops), method, minimize="cost", **budget).plans[0].cost == cost


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_exact_fronts_agree_with_brute_force(seed):
    others = some_of_seeded(seed, {*FEATURES, *FIELD_RULES} - {"split_deliveries", "trips"})
    hold_against_brute_force(random_toy(seed, 3, 2, 1, features={"max_stops", *others}))


@pytest.mark.slow
def test_the_heuristic_and_the_bounds_enclose_the_exact_minima():
    data = random_toy(2, 5, 2, 1).to_dict()
    data["vehicles"][0]["count"] = 3
    free = values(exact(mmrlrp.read(data), resolution=0.2).plans).min(0)
    data["vehicles"][0]["max_stops"] = 2
    least = values(exact(toy := mmrlrp.read(data), resolution=0.2).plans).min(0)
    assert least[0] > free[0]
    front = mmrlrp.solve(toy, "picea-g-td", generations=6, workers=1)
    assert values(front.plans).min(0) == pytest.approx(least, rel=1e-3)
    for bound in mmrlrp.bound(front, time_limit=1, workers=1).bounds:
        assert bound.value <= (values(front.plans) @ bound.weights).min() * (1 + 1e-9)


@pytest.mark.parametrize(
    "options", [{"method": "exact", "formulation": "arcs"}, {"method": "picea-g-td", "local_search": False}]
)
def test_a_solver_that_lacks_it_refuses_it_by_name(options):
    with pytest.raises(mmrlrp.InputError, match="`max_stops`"):
        mmrlrp.solve(hamlet(2), **options)


def test_it_makes_a_file_format_3_and_no_other_file(tmp_path):
    assert [hamlet(stops).to_dict()["format"] for stops in (None, 2)] == [1, 3]
    exact(hamlet(2).with_min_met(0.5)).save(tmp_path)
    stored = json.loads((tmp_path / "front.json").read_text())
    assert stored["format"] == stored["instance"]["format"] == 3
    assert mmrlrp.read_front(tmp_path).instance.vehicles[0].max_stops == 2


@pytest.mark.parametrize("heading", ["max_stops", "Max. stops", "Stops", "Arrêts par trajet"])
def test_a_table_may_name_it_in_its_own_words(heading):
    tables = {
        "settings": pd.DataFrame(
            {"key": ["speed", "cost_per_distance", "shortage_penalty"], "value": [40, 1, 9]}
        ),
        "depots": pd.DataFrame({"id": ["D"], "x": [0], "y": [0], "rent": [0], "supply": [90]}),
        "points": pd.DataFrame({"id": ["A", "B"], "x": [9, 8], "y": [1, 2], "demand": [20, 30]}),
        "vehicles": pd.DataFrame(
            {"id": ["van", "jeep"], "count": 1, "capacity": [60, 30], heading: [2, None]}
        ),
    }
    assert [vehicle.max_stops for vehicle in mmrlrp.read(tables).vehicles] == [2, None]


@pytest.mark.parametrize("value", [0, -1, 1.5, "many"])
def test_it_is_a_whole_number_from_1(value):
    with pytest.raises(mmrlrp.InputError, match="max_stops"):
        hamlet(value)
