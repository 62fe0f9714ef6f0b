"""The benchmark formats that need field rules, and telling every format by its content."""

import json
import random
from itertools import permutations, product

import pytest
from mmrlrp import InputError, read
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.plan import Period, Route, Stop

pytestmark = pytest.mark.filterwarnings("error::mmrlrp.model.errors.InputWarning")

# In each file the depot is 5 from one customer and root 2 from the other, and those are root 13 apart.
TOUR = 5 + 13**0.5 + 2**0.5
PRODHON = "2\n1\n0 0\n3 4\n1 1\n10\n20\n4\n5\n700\n50\n0\n"
SDVRP = "2 10\n14 5\n0 0\n3 4\n1 1\n"
IRP = "3 2 10 1\n0 0 0 20 5 0.5\n1 3 4 4 8 0 4 0.25\n2 1 1 0 6 0 3 1\n"
CORDEAU = "2 1 2 2\n30 10\n0 8\n1 3 4 2 4 1 2 1 2\n2 1 1 2 5 1 2 1 2\n3 0 0 0 0 0 0\n4 9 9 0 0 0 0\n"
LIMITED = (
    "NAME : t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\nDISTANCE : 15\nSERVICE_TIME : 2\n"
    "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\nDEMAND_SECTION\n1 0\n2 4\n3 5\nDEPOT_SECTION\n1\n-1\nEOF\n"
)
SCHNEIDER = json.dumps(
    {
        "customers": [{"demand": 4, "index": 1, "x": 3, "y": 4}, {"demand": 5, "index": 2, "x": 1, "y": 1}],
        "depots": [{"capacity": 20, "costs": 700, "index": 0, "x": 0, "y": 0}],
        "vehicle_capacity": 10,
        "vehicle_costs": 50,
    }
)


@pytest.fixture
def load(tmp_path):
    def from_text(text, suffix=".txt", encoding="utf-8", **options):
        (path := tmp_path / f"file{suffix}").write_bytes(text.encode(encoding))
        return read(path, **options)

    return from_text


def judged(instance, *periods):
    """Each period is a list of trips of the first vehicle, as {customer's number: quantity}."""

    def route(trip):
        stops = tuple(Stop(instance.points[j - 1].id, quantity) for j, quantity in trip.items())
        return Route(instance.depots[0].id, instance.vehicles[0].id, stops)

    return Evaluator(instance).evaluate([Period(tuple(map(route, trips))) for trips in periods])


@pytest.mark.parametrize(
    ("text", "periods", "rounded", "unrounded"),
    [
        (PRODHON, [[{1: 4, 2: 5}]], 750 + 1003, 750 + 100 * TOUR),
        (SCHNEIDER, [[{1: 4, 2: 5}]], 750 + 1003, 750 + 100 * TOUR),
        (SDVRP, [[{1: 10}, {1: 4, 2: 5}]], 10 + 10, 10 + TOUR),
        (CORDEAU, [[{1: 4, 2: 5}]], TOUR, TOUR),
        # The depot holds 15 and then 20, and the customers 4 and 3 after day 1.
        (IRP, [[{1: 4, 2: 6}], []], 10 + 17.5 + 1 + 3, TOUR + 17.5 + 1 + 3),
    ],
)
def test_a_plan_costs_the_published_objective(load, text, periods, rounded, unrounded):
    for cost, instance in ((rounded, load(text)), (unrounded, load(text, unrounded=True))):
        result = judged(instance, *periods)
        assert (result.cost, result.violations, result.demand_met) == (pytest.approx(cost), [], 1)
        assert instance.whole_units and instance.min_met is None


@pytest.mark.parametrize("text", [PRODHON, SCHNEIDER, SDVRP, CORDEAU, IRP, LIMITED])
def test_neither_the_suffix_nor_the_way_of_saving_matters(load, text):
    expected = load(text, unrounded=True)
    for suffix, encoding in zip((".dat", ".vrp", ".json", ""), ("utf-8-sig", "utf-16", "utf-8", "utf-16-be")):
        resaved = "\r\n" + text.replace("\n", " \r\n\r\n").replace(" ", "\t")
        assert load(resaved, suffix, encoding, unrounded=True) == expected


def test_prodhons_counts_may_share_a_line(load):
    assert load(PRODHON.replace("\n", " ", 1)) == load(PRODHON.replace("\n", " ")) == load(PRODHON)


def test_a_distance_limit_is_a_shift_that_counts_service(load):
    with pytest.warns(InputWarning, match="DISTANCE limit.*--unrounded"):
        assert judged(load(LIMITED), [{1: 4, 2: 5}]).cost == 10
    assert judged(load(LIMITED, unrounded=True), [{1: 4, 2: 5}]).feasible
    tighter = load(LIMITED.replace(": 15", ": 14"), unrounded=True)
    assert "shift" in judged(tighter, [{1: 4, 2: 5}]).violations[0]


def test_each_of_cordeaus_depots_has_its_own_vehicles(load):
    fleet = [(v.depot, v.count, v.capacity, v.shift) for v in load(CORDEAU).vehicles]
    assert fleet == [("3", 1, 10, 30), ("4", 1, 8, None)]


def test_unrounded_says_when_it_changes_nothing():
    with pytest.warns(InputWarning, match="--unrounded changes nothing"):
        assert read("awkward", unrounded=True) == read("awkward")


def test_convert_can_keep_distances_unrounded(quick_cli, tmp_path):
    (tmp_path / "in.sd").write_text(SDVRP)
    assert quick_cli("convert", "in.sd", "out.json", "--unrounded").returncode == 0
    assert read(tmp_path / "out.json") == read(tmp_path / "in.sd", unrounded=True) != read(tmp_path / "in.sd")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRODHON.replace("0 0", "0 0 0 0.0"), "line 3: expected the x and y of depot 1"),
        (SDVRP.replace("14 5", "14"), "line 3: expected the x and y of the depot"),
        (SDVRP.replace("14", "-14"), "line 2: the demand of customer 1: -14 is negative"),
        (SDVRP.replace("2 10", "2 0"), "line 1: the vehicle capacity is 0"),
        (SDVRP + "7 7", "line 6: '7' is left over"),
        ("", "the file is empty"),
        ("900000000 10\n1 1 1", "too large"),
        (IRP.replace("3 2 10 1", "3 2 10"), r"line 1: expected 4 values \(nodes, days"),
        (IRP.replace("3 2 10", "3 9999 10"), "too large: 9,999 periods"),
        (IRP.replace("3 2 10", "4 2 10"), "line 4: the file ends after 4 of the 5 lines"),
        (IRP.replace(" 0.25", ""), "line 3: expected 8 values"),
        (IRP.replace("8 0 4", "8 2 4"), "line 3: a minimum stock of 2 is not modelled"),
        (IRP.replace("8 0 4", "8 0 9"), "line 3: the daily use, 9, is above the maximum, 8"),
        (IRP.replace("\n2 1", "\n1 1"), "line 4: the id 1 is also on line 3"),
        ("6" + CORDEAU[1:], "line 1: Cordeau's type 6, a problem with time windows, is not modelled"),
        (CORDEAU.replace("0 8", "0 x"), "line 3: the vehicle capacity: 'x'"),
        (CORDEAU.replace("9 9 0 0", "9 9 0 3"), "line 7: the last lines are depots"),
        (CORDEAU.replace("4 2 4", "4 2 11"), "customer 1 needs 11"),
        (CORDEAU + "5 1 1 0 0", "line 8: .* is left over"),
        (LIMITED.replace(": 15", ": 0"), "line 5: DISTANCE is 0"),
        (SCHNEIDER.replace('"demand": 5', '"demand": -5'), r"customers\[1\].demand: should be greater"),
        (SCHNEIDER.replace('"costs"', '"cost"'), "did you mean 'costs'"),
        (SCHNEIDER[:-9], "line 1, column .*not valid JSON"),
    ],
)
def test_a_malformed_file_is_refused_with_its_place(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text, unrounded=True)


@pytest.mark.parametrize(("text", "spare"), [(SDVRP, 1), (IRP, 1), (CORDEAU, 5)])
def test_a_file_cut_anywhere_is_refused(load, text, spare):
    for end in range(len(text) - spare):
        with pytest.raises(InputError):
            load(text[:end])


def random_irp(rng):
    lines = [f"3 2 {rng.randint(2, 3)} 1", f"0 0 0 9 1 {rng.choice([0, 9])}"]
    for j in (1, 2):
        place = f"{rng.randint(-30, 30)} {rng.randint(-30, 30)}"
        lines.append(f"{j} {place} {rng.randint(0, 2)} 2 0 1 {rng.choice([0, 9])}")
    return "\n".join(lines)


def test_no_shortage_pays_in_inventory_routing(load):
    loads = [dict(zip(order, amounts)) for order in permutations((1, 2), 1) for amounts in ((1,), (2,))]
    days = [[], *([trip] for trip in loads), *([{1: a, 2: b}] for a, b in product((1, 2), repeat=2))]
    tempted = 0
    for seed in range(25):
        instance = load(random_irp(random.Random(seed)))
        plans = [plan for both in product(days, repeat=2) if (plan := judged(instance, *both)).feasible]
        best = min(plan.cost for plan in plans if not plan.shortage_cost)
        assert all(plan.cost > best for plan in plans if plan.shortage_cost)
        tempted += any(plan.cost - 0.9 * plan.shortage_cost < best for plan in plans)
    assert tempted >= 5  # so the penalty is not ten times what is needed


def test_the_smallest_irp_file_has_its_published_optimum(shared):
    instance = read(shared / "irp" / "S_abs1n5_2_H3.dat")
    result = judged(instance, [{1: 65}], [{3: 116}, {4: 48, 2: 35, 5: 22}], [])
    assert (result.cost, result.violations) == (pytest.approx(2027.75), [])


@pytest.mark.parametrize("folder", ["irp", "sdvrp", "cordeau", "length-limited"])
def test_the_public_files_read_without_a_warning(shared, folder):
    files = [path for path in (shared / folder).iterdir() if path.suffix != ".csv"]
    assert {
        (instance.format, instance.whole_units) for instance in (read(f, unrounded=True) for f in files)
    } == {(2, True)}
