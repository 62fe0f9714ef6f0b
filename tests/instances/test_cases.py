"""Small inputs that were once misread or refused, each with its right result."""

import shutil
import warnings
from pathlib import Path

import pytest
from mmrlrp import InputError, read, read_front, solve
from mmrlrp.model.instance import parse_instance
from mmrlrp.planning.replanning.actuals import Actual, read_actuals
from mmrlrp.scripts.summary import show_summary

CASES = Path(__file__).parents[1] / "data" / "cases"


def read_with_warnings(path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return read(path), [str(warning.message) for warning in caught]


def case(name, **changes):
    return parse_instance(read_with_warnings(CASES / name)[0].to_dict() | changes)


def cheapest(instance):
    return solve(instance, "exact", minimize="cost", seeded=False, workers=1)


def outcome(instance):
    with warnings.catch_warnings(action="ignore"):
        (plan,) = cheapest(instance).plans
    return {"cost": plan.cost, "time": plan.time, "met": plan.demand_met}


def assert_gives(instance, **right):
    found = outcome(instance)
    assert {key: found[key] for key in right} == pytest.approx(right, abs=0.0051)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes", "right"),
    [
        ("clock-times", {}, {"time": 1.57}),
        ("cut-off-site", {"visits": "as_needed"}, {"cost": 101 + 30 * 100, "met": 2 / 3}),
        ("duration-column-dropped", {}, {"cost": 141, "time": 7.05}),
        ("exact-2d/tiny.vrp", {}, {"cost": 4.83}),
        ("home-depot", {}, {"cost": 221}),
        ("many-extra-columns", {}, {"cost": 115.67}),
        ("merged-and-hidden/no_eof.vrp", {}, {"cost": 20}),
        ("od-table-as-square", {}, {"cost": 141}),
        ("one-coordinate-column", {}, {"cost": 115.67}),
        ("several-trips", {}, {"cost": 120, "met": 1}),
        ("shift-limit", {}, {"cost": 600, "time": 15}),
        ("site-priority", {}, {"cost": 175.67}),
        ("stock-carry-over", {"carry_over": True}, {"cost": 252.05, "met": 1}),
        ("times-only", {}, {"time": 3.525}),
        ("txt-called-solomon/tiny.txt", {}, {"cost": 4}),
        ("visit-for-nothing", {"visits": "as_needed"}, {"cost": 49.57}),
    ],
)
def test_the_cheapest_plan_has_the_right_values(name, changes, right):
    assert_gives(case(name, **changes), **right)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("clock-times", ["time counts from 08:00"]),
        ("duration-column-dropped", []),
        ("many-extra-columns", ["points.csv: 40 columns not read"]),
        ("merged-and-hidden/merged_count.xlsx", ["D2:D3"]),
        ("merged-and-hidden/no_eof.vrp", ["no EOF, so line 16 is taken as its last"]),
        ("od-table-as-square", ["(total_cost): is read as the distances", "3 columns not read"]),
        ("times-only", ["cost_per_distance is charged for each hour"]),
    ],
)
def test_just_these_warnings_are_given(name, said):
    messages = read_with_warnings(CASES / name)[1]
    assert len(messages) == len(said) and all(words in message for words, message in zip(said, messages))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "edits", "right"),
    [
        (
            "cut-off-big-number",
            [("999999", "no road"), ("speed,", "visits,as needed\nspeed,")],
            {"met": 2 / 3},
        ),
        (
            "one-row-per-truck",
            [("capacity", "capacity,count"), ("1,100", "1,100,1"), ("2,60", "2,60,1")],
            {"cost": 11_146.45, "met": 0.593},
        ),
        (
            "stock-as-supply",
            [("supply", "stock"), ("speed,", "carry_over,yes\nspeed,")],
            {"met": 1 / 3},
        ),
        ("demand-above-truck", [("speed,", "split_deliveries,yes\nspeed,")], {"cost": 183.17, "met": 1}),
        ("xy-degrees", [("X,Y", "lon,lat")], {"cost": 130.79}),
    ],
)
def test_following_the_refusal_gives_the_right_plan(tmp_path, name, edits, right):
    with pytest.raises(InputError):
        read_with_warnings(CASES / name)
    for file in (CASES / name).iterdir():
        text = file.read_text()
        for old, new in edits:
            text = text.replace(old, new)
        (tmp_path / file.name).write_text(text)
    assert_gives(read_with_warnings(tmp_path)[0], **right)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("merged-and-hidden/hidden_row.xlsx", "vehicles: row 3 is hidden"),
        ("merged-and-hidden/hidden_sheet.xlsx", "distances: this sheet is hidden"),
        ("seconds-and-metres", "(?s)1,200 times the straight lines; they look like metres.*like seconds"),
    ],
)
def test_these_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read(CASES / name)


def test_metres_and_seconds_are_converted_once_they_are_stated(tmp_path):
    folder = shutil.copytree(CASES / "seconds-and-metres", tmp_path / "in")
    (folder / "distances.csv").write_text("(m)" + (folder / "distances.csv").read_text())
    (folder / "travel_times.csv").rename(folder / "travel_times (s).csv")
    instance, messages = read_with_warnings(folder)
    assert [message.split(": ")[1] for message in messages] == [
        "converted from metres to km",
        "converted from seconds to hours",
    ]
    assert_gives(instance, cost=141, time=5.025)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("stock-carry-over", ["200 of supply at Store is discarded", "carry_over"]),
        ("visit-for-nothing", ["1 of the cheapest plan's 2 stops gets nothing", "as_needed"]),
    ],
)
def test_the_summary_names_the_setting_that_is_wanted(capsys, name, words):
    show_summary(cheapest(case(name)))
    summary = capsys.readouterr().out
    assert all(part in summary for part in words), summary


@pytest.mark.parametrize(
    ("name", "cause"), [("cut-off-site", "no road leads to it"), ("dead-end-road", "its only way .* 'Alder'")]
)
def test_a_site_that_no_trip_can_serve_is_named(name, cause):
    with pytest.raises(InputError, match=f"'Cedar' must be visited .*{cause}.*as_needed") as refusal:
        cheapest(case(name))
    assert len(refusal.value.problems) == 1
    with pytest.warns(UserWarning, match=f"'Cedar' stays 30 short, since {cause}"):
        cheapest(case(name, visits="as_needed"))


def test_the_earliest_clock_time_starts_the_day():
    instance = case("clock-times")
    assert (instance.day_starts, instance.depots[0].start_time) == ("08:00", 0)
    assert instance.points[0].service_time == 1 / 3


def test_extra_columns_in_a_dat_file_are_named_at_their_line():
    with pytest.raises(InputError, match="line 4: expected the x and y of depot 1"):
        read(CASES / "dat-extra-columns" / "tiny.dat")


def test_a_merged_count_holds_for_both_rows():
    assert [vehicle.count for vehicle in case("merged-and-hidden/merged_count.xlsx").vehicles] == [2, 2]


def test_local_dates_in_the_actuals_are_matched_with_the_fronts():
    folder = CASES / "actuals-local-dates"
    (day,) = read_actuals(folder / "a.csv", read_front(folder / "front.json").instance)
    assert day == {"P1": Actual(1420, 811), "P2": Actual(38.5, 49), "P3": Actual(410, 1600)}


def test_other_headings_give_the_same_instance():
    right = case("headings/count-heading.xlsx")
    assert (right.vehicles[0].count, [point.backlog for point in right.points]) == (2, [0, 5, 1200])
    for name in ("demand-by-name", "merged-demand", "merged-points", "spanish-cols"):
        assert read_with_warnings(CASES / "headings" / f"{name}.xlsx") == (right, [])
    assert case("headings/clock-times.xlsx", day_starts=None) == right
    days = case("headings/jour.xlsx")
    assert (days.points, days.depots[0].supply, days.period_labels) == (right.points, (1, 2, 3), None)
    officers = case("headings/officer-cols.xlsx").points[2]
    assert (officers.name, officers.service_time, officers.backlog) == ("Gaga Clinic", 0.75 / 60, -1200)
