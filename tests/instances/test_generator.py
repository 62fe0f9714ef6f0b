import math
from statistics import mean

import pytest
from mmrlrp import InputError, read
from mmrlrp.instances.generators.paper_recipe import generate_instance, read_solomon

HEAD = "R199\n\nVEHICLE\nNUMBER CAPACITY\n25 200\n\nCUSTOMER\nCUST NO. XCOORD. YCOORD. DEMAND\n"
ROWS = "0 5 5 0 0 99 0\n1 1 2 10 0 99 9\n2 3 4 20 0 99 9\n3 5 6 30 0 99 9\n"


def solomon_file(tmp_path, text=HEAD + ROWS):
    (path := tmp_path / "solomon.txt").write_text(text)
    return path


def supply_shares(instance):
    return [
        sum(depot.supply[t] for depot in instance.depots) / sum(point.demand[t] for point in instance.points)
        for t in range(instance.periods)
    ]


@pytest.mark.parametrize("family", ["C1", "C2", "R", "RC"])
def test_an_instance_follows_the_recipe(family):
    instance = generate_instance(f"{family}-3-5-50")
    assert (instance.periods, len(instance.depots), len(instance.points)) == (3, 5, 50)
    assert {depot.rent for depot in instance.depots} == {2000}
    assert [(vehicle.capacity, vehicle.count) for vehicle in instance.vehicles] == [(50, None)]
    assert (instance.cost_per_distance, instance.shortage_penalty) == (1.7, 10)
    assert instance.uncertainty.alpha == 0.1
    assert supply_shares(instance) == pytest.approx([0.7, 0.95, 1.2], abs=0.001)


def test_the_seed_alone_decides_the_instance():
    assert generate_instance("RC-2-3-20", seed=4) == generate_instance("rc-2-3-20", seed=4)
    assert generate_instance("RC-2-3-20", seed=4).points != generate_instance("RC-2-3-20", seed=5).points


def test_published_figures_keep_their_instances():
    assert generate_instance("RC-2-2-9").fingerprint().startswith("6585f16227ee")


def test_clustered_families_have_closer_neighbours():
    def spacing(family):
        places = [(point.x, point.y) for point in generate_instance(f"{family}-1-1-200").points]
        return mean(sorted(math.dist(a, b) for b in places)[1] for a in places)

    assert spacing("C1") < spacing("C2") < spacing("R")
    assert spacing("C1") < spacing("RC")


def test_points_and_depots_are_different_rows_of_the_file(shared):
    path = shared / "solomon" / "C101.txt"
    instance, rows = generate_instance("C1-3-5-50", path), read_solomon(path)[1]
    assert {(point.x, point.y, point.demand[2]) for point in instance.points} <= set(rows)
    assert len({(site.x, site.y) for site in instance.sites} & {row[:2] for row in rows}) == 55


def test_depots_share_addresses_with_points_once_the_rows_run_out(tmp_path):
    instance = generate_instance("R-1-3-3", solomon_file(tmp_path))
    addresses = [(depot.x, depot.y) for depot in instance.depots]
    assert addresses[0] == (5, 5)
    assert len(set(addresses[1:]) & {(1, 2), (3, 4), (5, 6)}) == 2


def test_a_thousand_points_come_from_a_file_of_a_thousand(shared):
    instance = generate_instance("R-7-20-1000", shared / "solomon" / "R1_10_1.txt")
    assert sum(point.demand[0] for point in instance.points) == 18118
    assert len({(depot.x, depot.y) for depot in instance.depots}) == 20


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("X-1-1-1", HEAD + ROWS, "not FAMILY-PERIODS"),
        ("R-0-1-1", HEAD + ROWS, "1 or more"),
        ("R-1-1-999999", HEAD + ROWS, "too large"),
        ("R-1-1-4", HEAD + ROWS, "has 3 customers"),
        ("R-1-1-2", HEAD + ROWS[:-6], "line 12: expected 7 values"),
        ("R-1-1-2", HEAD + ROWS.replace("20", "2O"), "line 11: .*'2O'"),
        ("R-1-1-2", HEAD + ROWS + "3 1 1 1 0 9 9", "line 13: the id 3 is also on line 12"),
        ("R-1-1-2", ROWS, "not a Solomon file"),
    ],
)
def test_bad_requests_say_why(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        generate_instance(name, solomon_file(tmp_path, text))


def test_a_file_of_another_family_is_refused(tmp_path):
    with pytest.raises(InputError, match="family R, not C1; begin the name with R-"):
        generate_instance("C1-1-1-2", solomon_file(tmp_path))


@pytest.mark.slow
def test_the_command_writes_the_instance(cli, tmp_path):
    assert cli("generate", "C2-2-3-10", "--out", "a.json", "--seed", 3).returncode == 0
    assert read(tmp_path / "a.json") == generate_instance("C2-2-3-10", seed=3)


def test_wuhan_is_short_early_and_ample_late_and_its_truck_serves_any_hospital():
    wuhan = read("wuhan")
    assert (wuhan.periods, len(wuhan.depots), len(wuhan.points)) == (7, 3, 16)
    assert "reconstruction" in wuhan.description
    assert supply_shares(wuhan) == pytest.approx([0.7, 0.8, 0.95, 1.15, 1.35, 1.5, 1.6], abs=0.005)
    largest = max(max(point.demand) for point in wuhan.points)
    assert wuhan.vehicles[0].capacity >= largest * (1 + wuhan.uncertainty.alpha)
