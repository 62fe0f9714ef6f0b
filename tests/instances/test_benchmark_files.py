import math
import random
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from mmrlrp import InputError, read
from mmrlrp.instances.formats.classic import one_period
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.model.problem import problem_of

DAT = "2\n1\n\n0 0\n\n3 4\n1 1\n\n10\n\n20\n\n4\n5\n\n700\n\n50\n\n0\n"
VRP = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 3 4
2 0 0
3 2 2
DEMAND_SECTION
1 4
2 0
3 5
DEPOT_SECTION
2
-1
EOF
"""


@pytest.fixture
def load(tmp_path):
    def from_text(text, suffix):
        (path := tmp_path / f"file{suffix}").write_text(text)
        return read(path)

    return from_text


@pytest.mark.parametrize(("flag", "travel"), [(0, 500 + 361 + 142), (1, 5 + 13**0.5 + 2**0.5)])
def test_a_prodhon_plan_costs_the_published_objective(load, flag, travel):
    instance = load(f"{DAT[:-2]}{flag}", ".dat")
    route = Route("D1", "truck", (Stop("P1", 4), Stop("P2", 5)))
    assert Evaluator(instance).plan([Period((route,))]).cost == pytest.approx(700 + 50 + travel)
    assert instance.whole_units


def test_a_vrp_file_puts_its_depot_first_and_rounds_to_the_nearest(load):
    instance = load(VRP, ".vrp")
    assert [site.id for site in instance.sites] == ["2", "1", "3"]
    assert problem_of(instance).distance.tolist() == [[0, 5, 3], [5, 0, 2], [3, 2, 0]]


@pytest.mark.slow
def test_only_a_listed_matrix_is_held_to_fewer_points(load):
    nodes = range(1, 10_002)
    text = "DIMENSION: 10001\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    text += "".join(f"{n} {n} {n % 7}\n" for n in nodes) + "DEMAND_SECTION\n"
    text += "".join(f"{n} {int(n > 1)}\n" for n in nodes) + "DEPOT_SECTION\n1\n-1\nEOF"
    instance = load(text, ".vrp")
    assert (len(instance.points), Evaluator(instance).road("1", "3")) == (10_000, (3, 3))
    with pytest.raises(InputError, match="10,000 points with a matrix"):
        load(text.replace("EUC_2D", "EXPLICIT"), ".vrp")


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "99 1 2 3 1 99 4 5 2 4 99 6 3 5 6 99"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_explicit_layouts_give_one_matrix(load, layout, weights):
    assert load(explicit(layout, weights), ".vrp").distances == (
        (0, 1, 2, 3),
        (1, 0, 4, 5),
        (2, 4, 0, 6),
        (3, 5, 6, 0),
    )


def explicit(layout, weights):
    head = f"DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{weights}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\nDEPOT_SECTION\n1\n-1"


def test_a_full_matrix_runs_from_row_to_column(load):
    distances = load(explicit("FULL_MATRIX", " ".join(map(str, range(16)))), ".vrp").distances
    assert (distances[0][1], distances[1][0]) == (1, 4)


def test_a_fleet_size_and_service_times_are_kept(load):
    instance = load("VEHICLES : 1\nSERVICE_TIME : 7\n" + VRP, ".vrp")
    assert (instance.vehicles[0].count, instance.points[0].service_time) == (1, 7)


def test_every_unmodelled_feature_is_named(load):
    text = "VEHICLES_MAX_DISTANCE : 50\nFOG : 1\n" + VRP.replace("EOF", "TIME_WINDOW_SECTION\n1 0 9\nEOF")
    with pytest.raises(InputError, match="(?s)line 1: .*route length.*line 2: FOG.*line 19: .*time windows"):
        load(text, ".vrp")


def test_a_customer_without_demand_gets_a_warning(load):
    with pytest.warns(InputWarning, match="not visited"):
        load(VRP.replace("3 5", "3 0"), ".vrp")


@pytest.mark.slow
@pytest.mark.parametrize(("text", "suffix", "whole"), [(DAT, ".dat", "\n0"), (VRP, ".vrp", "-1")])
def test_a_file_cut_anywhere_is_refused(load, text, suffix, whole):
    for end in range(text.rindex(whole) + len(whole)):
        with pytest.raises(InputError):
            load(text[:end], suffix)


@pytest.mark.parametrize(
    ("text", "suffix", "message"),
    [
        (DAT[:-7], ".dat", "line 16: the file ends before the cost of a route"),
        (DAT.replace("3 4", "3 x"), ".dat", "line 6: the y of customer 1: 'x'"),
        (DAT.replace("3 4", "3"), ".dat", "line 6: expected the x and y of customer 1"),
        (DAT.replace("\n5\n", "\n-5\n"), ".dat", "line 14: the demand of customer 2: -5 is negative"),
        (DAT[:-2] + "2", ".dat", "line 20: the cost flag"),
        (DAT + "7", ".dat", "line 21: '7' is left over"),
        (DAT.replace("\n5\n", "\n11\n"), ".dat", "customer P2 needs 11"),
        (DAT.replace("\n20\n", "\n8\n"), ".dat", "it is 9, against room for 8"),
        ("900000000 5", ".dat", "too large"),
        (VRP.replace(": 3", ": 900000000"), ".vrp", "too large"),
        (VRP.replace("3 2 2\n", ""), ".vrp", "line 6: NODE_COORD_SECTION lists 2 of 3"),
        (VRP.replace("3 2 2", "3 2 nan"), ".vrp", "line 9: .*'nan'"),
        (VRP.replace("3 5", "1 5"), ".vrp", "line 13: node 1 appears twice"),
        (VRP.replace("3 5", "4 5"), ".vrp", "line 13: node 4 is beyond"),
        (VRP.replace("CAPACITY : 10\n", ""), ".vrp", "CAPACITY is missing"),
        (VRP.replace("EUC_2D", "GEO"), ".vrp", "line 5: EDGE_WEIGHT_TYPE GEO"),
        (explicit("LOWER_ROW", "1 2 3"), ".vrp", "line 5: .*needs 6 weights, but 3 follow"),
    ],
)
def test_a_malformed_file_is_refused_with_its_place(load, text, suffix, message):
    with pytest.raises(InputError, match=message):
        load(text, suffix)


def random_instance(seed):
    """Non-metric, with depots that are tight or ample, and quantities in halves, ones or tens."""
    rng = random.Random(seed)
    unit, size = rng.choice([0.5, 1, 10]), rng.choice([6, 9, 40])
    distances = np.array([[rng.choice([1, 3, 40]) * (a != b) for b in range(6)] for a in range(6)])
    supplies = [unit * (size + rng.randint(0, 2)) for _ in range(2)]
    depots = [{"id": i, "supply": supply, "rent": rng.choice([0, 200])} for i, supply in zip("AB", supplies)]
    points = [{"id": j, "demand": unit * rng.randint(1, 5)} for j in "wxyz"]
    truck = {"capacity": unit * rng.randint(5, 8), "fixed_cost": rng.choice([0, 30])}
    truck["count"] = rng.choice([None, None, 2])
    try:
        return one_period("random", depots, points, [truck], distances)
    except InputError:  # not all demand can be served
        return None


def cost_and_shortage_of_every_plan(instance):
    (truck,), distances = instance.vehicles, np.array(instance.distances)
    demands, supplies = [p.demand[0] for p in instance.points], [d.supply[0] for d in instance.depots]
    for order, starts in product(permutations(range(2, 6)), product((None, 0, 1), repeat=4)):
        if starts[0] is None:
            continue
        routes = []
        for site, depot in zip(order, starts):
            routes.append([depot, site]) if depot is not None else routes[-1].append(site)
        if len(routes) > (truck.count or 4):
            continue
        cost, loads = sum(instance.depots[depot].rent for depot in set(starts) - {None}), [0, 0]
        for route in routes:
            cost += truck.fixed_cost + sum(distances[arc] for arc in zip(route, route[1:] + route))
            loads[route[0]] += min(truck.capacity, sum(demands[site - 2] for site in route[1:]))
        yield cost, sum(demands) - sum(map(min, loads, supplies))


@pytest.mark.slow
def test_the_penalty_makes_every_shortage_dearer_than_the_best_full_plan():
    tempted = 0
    for instance in filter(None, map(random_instance, range(50))):
        plans, penalty = list(cost_and_shortage_of_every_plan(instance)), instance.shortage_penalty
        best = min((cost for cost, short in plans if not short), default=-math.inf)
        assert all(cost + penalty * short > best for cost, short in plans if short)
        tempted += any(cost + penalty / 10 * short < best for cost, short in plans)
    assert tempted >= 5  # so the penalty is not ten times what is needed


def test_e_n13_k4_has_its_published_optimum(shared):
    instance = read(shared / "cvrp" / "E-n13-k4.vrp")
    length, capacity = instance.distances, instance.vehicles[0].capacity

    trips = {}
    for size in range(1, 5):  # no five of its customers fit in one vehicle
        for stops in permutations(range(1, 13), size):
            if sum(instance.points[j - 1].demand[0] for j in stops) <= capacity:
                tour = sum(length[a][b] for a, b in zip((0, *stops), (*stops, 0)))
                trips[frozenset(stops)] = min(tour, trips.get(frozenset(stops), tour))

    @cache
    def least(left):
        first = min(left, default=None)
        ways = (
            tour + least(left - stops) for stops, tour in trips.items() if first in stops and stops <= left
        )
        return min(ways, default=0)

    assert least(frozenset(range(1, 13))) == 247


@pytest.mark.slow
def test_all_the_public_files_read_without_a_warning(shared, recwarn):
    for path in [*shared.glob("prodhon/*.dat"), *shared.glob("cvrp/*.vrp")]:
        instance = read(path)
        assert (instance.periods, instance.uncertainty.gamma, instance.whole_units) == (1, 0, True)
    assert not recwarn
