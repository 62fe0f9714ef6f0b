"""A doubt stops the run, and the rows that it prints settle it. What a file settles itself is read."""

import re
import shutil
import warnings
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from mmrlrp import InputError, read, solve
from mmrlrp.instances.writing import write_instance
from mmrlrp.model.instance import parse_instance

pytestmark = pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")

DATA = Path(__file__).parents[1] / "data"
CLEAN = {
    "settings": "setting,value\nspeed,40\ncost_per_distance,1\nshortage_penalty,50\n",
    "depots": "id,lat,lon,rent,supply (per period)\nStore,8.4,-11.7,10,100\n",
    "points": "id,lat,lon,demand\nAspen,8.55,-11.62,30\nBrook,8.47,-11.41,20\nCliff,8.29,-11.5,10\n",
    "vehicles": "id,capacity,count\ntruck,100,1\nvan,50,2\n",
}
SITES = ("Store", "Aspen", "Brook", "Cliff")
KM = ((0, 24, 41, 31), (25, 0, 30, 40), (42, 32, 0, 27), (33, 43, 28, 0))
NO_DEMAND = {"points": re.sub(r",\w+\n", "\n", CLEAN["points"])}


def refusal(path):
    with pytest.raises(InputError) as caught:
        read(path)
    return str(caught.value)


def paste(path, when):
    """Does what the refusal says for this case, as with a mouse."""
    found = re.findall(rf"{re.escape(when)}[^\n]*, add to (\S+):((?:\n {{6}}.*)+)", refusal(path))
    assert found, refusal(path)
    for home, block in found:
        rows = [row.strip() for row in block.strip().splitlines()]
        if path.is_dir():
            with (path / home).open("a") as file:
                file.writelines(f"{row}\n" for row in rows)
        else:
            book = openpyxl.load_workbook(path)
            sheet = book[home] if home in book else book.create_sheet(home)
            for row in rows:
                sheet.append([row])
            book.save(path)
    return path


def cheapest(path):
    (plan,) = solve(read(path), "exact", minimize="cost", seeded=False, workers=1).plans
    got = {stop.point: stop.quantity for route in plan.periods[0].routes for stop in route.stops}
    return {"cost": plan.cost, "time": plan.time, "met": 100 * plan.demand_met} | got


@pytest.fixture
def case(tmp_path):
    def copy(name):
        source = DATA / "tables" / name
        return Path((shutil.copytree if source.is_dir() else shutil.copy)(source, tmp_path / name))

    return copy


@pytest.fixture
def folder(tmp_path_factory):
    def write(**changes):
        path = tmp_path_factory.mktemp("tables") / "tables"
        path.mkdir()
        for name, text in (CLEAN | changes).items():
            (path / f"{name}.csv").write_text(text, "utf-8")
        return path

    return write


def column(table, *cells):
    return {table: "".join(f"{row},{cell}\n" for row, cell in zip(CLEAN[table].splitlines(), cells))}


def edited(table, old, new):
    assert old in CLEAN[table]
    return {table: CLEAN[table].replace(old, new)}


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def square(scale=1, top=SITES, side=SITES):
    rows = [[*side[n : n + 1], *(km * scale for km in row)] for n, row in enumerate(KM)]
    return lines([[""] * bool(side) + [*top]] * bool(top) + rows)


def pairs(headings):
    return headings + "\n" + lines((a, b, KM[i][j]) for i, a in enumerate(SITES) for j, b in enumerate(SITES))


def by_period(headings):
    return NO_DEMAND | {"demand": f"id,{headings}\nAspen,1,2,3\nBrook,4,5,6\nCliff,7,8,9\n"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("access-letter-case", {"cost": 125.06}),
        ("bracketed-lon-lat", {"cost": 129.29, "time": 3.232}),
        ("closed-and-broken-ignored", {"cost": 127, "time": 2.175}),
        ("closed-depot-used", {"cost": 125.06}),
        ("decimal-tonnes-whole-units", {"cost": 125.06, "A": 0.8, "B": 0.6, "C": 0.9}),
        ("excluded-vehicles", {"cost": 154, "time": 2.975}),
        ("geojson-points", {"cost": 91.11, "time": 2.278}),
        ("gis-headings", {"cost": 91.11, "time": 2.278}),
        ("kg-against-tonnes", {"cost": 125.06, "met": 100}),
        ("last-period-dropped", {"cost": 269.11}),
        ("matrix-by-position", {"cost": 80, "time": 5.75}),
        ("month-periods", {"cost": 240, "time": 6}),
        ("site-named-total", {"cost": 153.45, "met": 100}),
        ("stock-lost-overnight", {"cost": 241.09, "met": 100}),
        ("survey-geopoint", {"cost": 91.11, "time": 2.278}),
        ("thousands-with-unit", {"cost": 3570.75, "time": 41.175}),
        ("time-table-ignored.xlsx", {"cost": 80, "time": 5.75}),
        ("to-before-from", {"cost": 80, "time": 2}),
    ],
)
def test_what_the_file_settles_gives_the_right_plan(case, name, right):
    found = cheapest(case(name))
    assert {key: found[key] for key in right} == pytest.approx(right, abs=0.0051)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cause", "when", "right"),
    [
        ("degrees-in-xy", "x and y would be read as km", "if they are degrees", {"cost": 91.11}),
        ("distances-table-ignored", "distances_new.csv: is not read", "if it is the", {"cost": 170}),
        ("hidden-rows.xlsx", "points: row 3 is hidden", "to leave", {"cost": 75.81, "time": 1.895}),
        ("hidden-rows.xlsx", "points: row 3 is hidden", "to read", {"cost": 91.11}),
        ("metres-no-unit", "look like metres", "if they are in m", {"cost": 112, "time": 2.8}),
        ("misspelt-rule-column", "column D (shfit)", "if it is the shift", {"cost": 151.38}),
        ("no-vehicle-count", "no count is given", "if each is one", {"cost": 4119, "time": 2.975}),
        ("no-vehicle-count", "no count is given", "if any number", {"cost": 169}),
        ("one-supply-column", "column C (supply)", "if it is there once", {"cost": 10_080}),
        ("one-supply-column", "column C (supply)", "if it comes in each", {"cost": 155}),
        ("priorities-as-ranks", "ranks or weights", "if 1 comes first", {"A": 30, "C": 0}),
        ("priorities-as-ranks", "ranks or weights", "if 3 comes first", {"A": 0, "C": 30}),
        ("service-minutes-as-hours", "read as 20 hours", "if these are minutes", {"time": 3.87}),
        ("swapped-lat-lon", "row 3: 'B' lies 7,850 km", "if it is that far", {"cost": 15_761.04}),
    ],
)
def test_a_doubt_is_settled_by_the_rows_that_it_prints(case, name, cause, when, right):
    assert cause in refusal(path := case(name))
    found = cheapest(paste(path, when))
    assert {key: found[key] for key in right} == pytest.approx(right, abs=0.0051)


@pytest.mark.parametrize(
    ("name", "causes"),
    [
        ("goods-pooled", ["demand.csv, column C (goods)", "several goods"]),
        (
            "shift-clock-dropped",
            ["row 2, column D (shift): begins at 13:00", "row 3, column D (shift): 16:00"],
        ),
        ("wrong-year-reorders-periods", ["2026-01-01 lies far"]),
    ],
)
def test_the_command_refuses_what_a_plan_cannot_express(quick_cli, name, causes):
    result = quick_cli("solve", DATA / "tables" / name, "--out", "plans")
    assert result.returncode == 2 and all(cause in result.stderr for cause in causes), result.stderr


def test_a_big_number_is_no_road_once_that_is_confirmed(case):
    assert "999999, for 6 of the pairs" in refusal(path := case("big-number-no-road"))
    with pytest.raises(InputError, match="'Brook' must be visited .*no road leads to it"):
        cheapest(paste(path, "if it does"))


def test_day_numbers_count_from_the_workbooks_own_zero(case):
    assert read(case("xlsx-1904.xlsx")).period_labels == ("2027-03-01", "2027-03-02")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (column("points", "acess", "van", "", ""), "meant as 'access'"),
        (column("points", "Only by", "van", "", "van"), "which vehicles can call"),
        (column("points", "Truck access", "yes", "no", "yes"), "which vehicles can call"),
        (column("points", "Opens", "8:00", "9:00", "8:00"), "opening hours"),
        (column("points", "Reception", "8:00-12:00", "", ""), "opening hours"),
        (column("points", "Remarks", "", "Closed", ""), "which rows to use"),
        (column("points", "Status", "fine", "flooded", "fine"), "which rows to use"),
        (column("points", "Skip", "", "x", ""), "which rows to use"),
        (column("points", "Enabled", 1, 0, 1), "which rows to use"),
        (column("points", "Notes", "", "closed until March", ""), "which rows to use"),
        (column("vehicles", "Availability", "available", "in workshop"), "which rows to use"),
        (column("vehicles", "Grounded", "yes", ""), "may be a rule"),
        (column("vehicles", "Carries", "rice", "water"), "several goods"),
        (column("points", "Cut-off", "12:00", "", ""), "opening hours"),
        (column("points", "Water (L)", 1, 2, 3), "several goods"),
        (column("points", "Rice", 1, 2, 3), "several goods"),
        (column("points", "Commodity", "soap", "soap", "salt"), "several goods"),
        (column("points", "Revised need", 1, 2, 3), "may be a demand"),
        (column("points", "Day 2", 1, 2, 3), "may be a period"),
        (column("points", "Unit", "kg", "kg", "t"), "may give units"),
        (column("points", "Urgency", "high", "low", "low"), "may be a priority"),
        (column("points", "Served by", "Store", "Store", "Store"), "tie points to depots"),
        (column("depots", "Capacity", 500), "may limit a depot"),
        (column("vehicles", "Speed", 30, 50), "may be a speed"),
        (column("vehicles", "Volume", 30, 5), "may be a capacity"),
        (column("vehicles", "Parked at", "Store", ""), "may be its home"),
        (edited("settings", "speed", "budget,900\nspeed"), "'budget' is not read"),
        (edited("settings", "speed", "fairnes,proportional\nspeed"), "meant as 'fairness'"),
        (by_period("Day 1,Day 2,Dya 3"), "(Dya 3): is not read, but may be a period"),
        ({"demand (2)": "id,1\nAspen,4\n"}, "may hold the demand"),
        ({"old_points": CLEAN["points"]}, "as points.csv does"),
        ({"Sheet3": square()}, "Sheet3.csv: is not read, but may hold distances"),
        ({"Sheet3": square(top=(), side=())}, "may hold distances"),
        ({"Sheet3": pairs("a,b,c")}, "may hold distances"),
        ({"Sheet3": "site,Opens at\nAspen,9:00\n"}, "its column 'Opens at' may give opening hours"),
        ({"road closures": "bridge\n"}, "may hold a rule"),
    ],
)
def test_what_is_unread_and_may_be_a_rule_stops_the_run_until_it_is_ignored(folder, changes, cause):
    assert cause in refusal(path := folder(**changes))
    instance = read(paste(path, "if it has no bearing"))
    assert instance == read(folder()) or ("demand" in changes and instance.periods == 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "cause", "when"),
    [
        (
            edited("points", "demand", "demand (thousands)"),
            "'thousands' is not understood",
            "if it is plainly",
        ),
        (column("points", "stock (days)", 0, 0, 0), "'days' is not understood", "if it is plainly"),
        (column("vehicles", "fixed cost (per km)", 0, 0), "'per km' is not understood", "if it is plainly"),
        (
            edited("depots", "rent", "rent (per month)") | edited("points", "demand", "daily demand"),
            "by months",
            "if the values",
        ),
        (
            edited("points", "demand", "demand (kg)") | edited("vehicles", "capacity", "capacity (t)"),
            "by tonnes",
            "if the values",
        ),
        (
            edited("depots", "rent", "rent (USD)") | column("vehicles", "trip cost (EUR)", 0, 0),
            "by EUR",
            "if the values",
        ),
        (
            edited("points", "demand", "kits wanted").copy()
            | {"columns": "points,kits wanted,demand\npoints,x,y\n"},
            "has no heading 'x'",
            None,
        ),
        (column("points", "Beds", 1, 2, 3) | {"columns": "points,beds,size\n"}, "cannot mean 'size'", None),
        (
            {"columns": "table,heading,means\nponts,beds,storage\n"},
            "row 2: should give one of the sheets",
            None,
        ),
    ],
)
def test_a_heading_that_says_more_than_is_understood_is_refused(folder, changes, cause, when):
    assert cause in refusal(path := folder(**changes))
    assert when is None or read(paste(path, when)).points == read(folder()).points


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "cause", "when"),
    [
        ({"distances": square(0.62 / 1.1)}, "look like miles", "if they are right"),
        ({"travel_times": square(1.5)}, "look like minutes", "if they are right"),
        ({"travel_times": square(90)}, "look like seconds", "if they are right"),
        ({"distances": square().replace("27", "0")}, "0 from 'Brook' to 'Cliff'", "if it is real"),
        ({"distances": square().replace("27", "1e7")}, "10000000, for 1 of the pairs", "if it is real"),
        ({"distances": square().replace("27", "1000")}, "1000, for 1 of the pairs", "if it is real"),
        (
            {"distances": square().replace("27", "1e5").replace("28", "99999")},
            "99999, for 1",
            "if it is real",
        ),
        ({"distances": "to/from" + square()}, "names 'to' first", "if each row"),
        (by_period("2026-12-30,2026-12-31,2028-01-01"), "2028-01-01 lies far", "if they are right"),
        (edited("points", "8.47,", "-8.47,"), "'Brook' lies 1,8", "if it is that far"),
        (edited("points", "-11.62,30", "-11.62,130"), "set split_deliveries", "to keep to one"),
        ({"vehicles": "id,capacity,count\ntruck,3,2\n"}, "capacity is in the unit of demand", None),
        (column("points", "storage", 29, "", ""), "the storage of 'Aspen' is less", "if it is right"),
        (column("vehicles", "shift", 480, 480), "read as 480 hours", "if these are hours"),
        (
            edited("points", ",30", ",30.5") | edited("settings", "speed", "whole_units,yes\nspeed"),
            "has decimals",
            "to deliver",
        ),
        (edited("points", ",30", ",1.030"), "may have decimals or thousands", None),
        (edited("vehicles", "2\n", "2\nTotal,200,3\n"), "may be a row of totals", "if it is a vehicle"),
        (by_period("2027-03-01,2027-03-02,2027-02-03"), "2027-02-03 lies far", "if they are right"),
    ],
)
def test_unusual_values_need_confirming_and_an_export_confirms_its_own(
    folder, tmp_path, changes, cause, when
):
    assert cause in refusal(path := folder(**changes))
    if when:
        instance = read(paste(path, when))
        for out in (tmp_path / "out", tmp_path / "out.xlsx"):
            write_instance(instance, out)
            assert read(out) == instance


def test_an_export_is_doubted_again_once_it_is_edited_but_one_of_a_release_is_not(tmp_path):
    data = read(DATA / "released" / "724330a" / "field-all.json").to_dict()
    write_instance(parse_instance(data), new := tmp_path / "new")
    old = shutil.copytree(DATA / "released" / "724330a" / "field-all-tables", tmp_path / "old")
    for file in (new / "points.csv", old / "points.csv"):
        file.write_bytes(file.read_bytes().replace(b",0.2,", b",90,"))
    assert "would be read as 90 hours" in refusal(new)
    with pytest.warns(UserWarning, match="taken as meant: service_time in hours"):
        assert read(old).points[0].service_time == 90


IDLE = {
    **{"OBJECTID": "1;2;3", "Region": "North;North;East", "District": "Bo;Bo;Kono", "County": "a;b;c"},
    **{"Country": "SL;SL;SL", "State": "Kano;Oyo;Kano", "Facility type": "CHC;MCHP;CHP", "Level": "1;2;1"},
    **{"Ownership": "Public;NGO;Public", "Ownership status": "Public;NGO;Public", "Beds": "4;12;0"},
    **{"Catchment population": "900;4000;70", "People in need": "9;40;7", "Phone": "+232 1;+232 2;"},
    **{"Email": "a@x.org;;", "In charge": "nurse;doctor;nurse", "Opening date": "2001-02-03;2011-01-01;"},
    **{"Year opened": "1999;2004;", "Last update time": "2026-01-02 10:00;;", "Time zone": "GMT;GMT;GMT"},
    **{"Water source": "well;tap;well", "Internet access": "yes;no;no", "Cold chain": "yes;no;yes"},
    **{
        "Altitude (m)": "112;96;74",
        "GPS accuracy": "4.8;5;3.9",
        "Services": "OPD;ANC;OPD",
        "Photo": "a.jpg;;",
    },
    **{
        "Stock manager": "pharmacist;;",
        "_status": "submitted;submitted;submitted",
        "Data source": "MoH;WHO;MoH",
    },
    **{"Staff": "3;9;2", "Distance to hospital (km)": "4;19;33", "Notes": "by the mill;;", "Urban": "1;0;0"},
}


def test_irrelevant_columns_settings_and_sheets_load_with_a_line_for_each_table(folder):
    rows = [",".join(IDLE), *(",".join(cells) for cells in zip(*(text.split(";") for text in IDLE.values())))]
    others = {"contacts": "site,phone\nAspen,123\nBrook,456\n", "budget": "item,usd\nfuel,90\n"}
    settings = edited("settings", "speed", "prepared by,logistics\ndate,2027-01-02\nversion,3\nspeed")
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert read(folder(**column("points", *rows), **others, **settings)) == read(folder())
    assert len(caught) == 3 and f"{len(IDLE) - 1} columns not read" in str(caught[-1].message)


@pytest.mark.parametrize(
    "tables",
    [
        {"distances": square(top=(), side=())},
        {"distances": square(top=range(1, 5), side=range(1, 5))},
        {"distances": square(side=())},
        {"distances": square(top=())},
        {"distances": "In metres\n" + square(1000, top=range(4), side=())},
        {"Road Distance Table": square(top=[site.upper() for site in SITES])},
        {"distances": pairs("Start site,End site,km")},
        {"od": square(1000), "columns": "od,,distances (m)\n"},
        {
            "distances": pairs("b,a,len"),
            "columns": "distances;b;from\ndistances;a;to\ndistances;len;distance\n",
        },
    ],
)
def test_a_matrix_is_read_under_any_labels_that_settle_it(folder, tables):
    assert read(folder(**tables)).distances == KM


def test_the_direction_of_pairs_is_asked_only_where_it_matters(folder):
    path = folder(distances=pairs("site 1,site 2,km"))
    assert read(paste(path, "if roads lead from 'site 2'")).distances == tuple(zip(*KM))
    halves = "site 1,site 2,km\n" + lines((SITES[i], SITES[j], KM[i][j]) for j in range(4) for i in range(j))
    assert read(folder(distances=halves)).distances[3][0] == KM[0][3]


def test_an_unlabelled_square_in_another_order_is_caught_by_the_positions(folder):
    sites = {"depots": "id,x,y,rent,supply\nD,0,0,0,9\n", "points": "id,x,y,demand\nA,50,0,1\nB,52,0,1\n"}
    assert "another order" in refusal(folder(**sites, distances="0,2,50\n2,0,52\n50,52,0\n"))


@pytest.mark.parametrize(
    ("headings", "labels"),
    [
        ("Nov,Dec,Jan", ("November", "December", "January")),
        ("janvier,février,mars", ("January", "February", "March")),
        *(
            (text, ("2026-12-01", "2027-01-01", "2027-02-01"))
            for text in (
                "Dec-26,Jan-27,Feb-27",
                "2026-12,2027-01,2027-02",
                "12/2026,01/2027,02/2027",
                "déc. 2026,janv. 2027,févr. 2027",
            )
        ),
        ("Wk 1,Wk 2*,Wk 3 [estimate]", None),
    ],
)
def test_months_and_periods_with_remarks_are_read_in_order(folder, headings, labels):
    instance = read(folder(**by_period(headings)))
    assert (instance.period_labels, instance.points[1].demand) == (labels, (4, 5, 6))


@pytest.mark.parametrize(
    ("heading", "style"),
    [
        ("Shape", '"POINT ({1} {0})"'),
        ("geo", '"{{""type"": ""Point"", ""coordinates"": [{1}, {0}]}}"'),
        ("_Site GPS_latitude,_Site GPS_longitude", "{0},{1}"),
        ("Y,X", "{0},{1}"),
    ],
)
def test_positions_are_found_as_surveys_and_gis_save_them(folder, heading, style):
    clean = read(folder())
    rows = [f"{p.id},{style.format(p.lat, p.lon)},{p.demand[0]}\n" for p in clean.points]
    assert read(folder(points=f"id,{heading},demand\n" + "".join(rows))) == clean


def test_a_unit_of_goods_may_stand_in_the_cells(folder):
    tables = edited("depots", "100", "0.1 t") | {
        "vehicles": "id,capacity,count\ntruck,0.1 t,1\nvan,50 kg,2\n"
    }
    assert read(folder(**tables, **edited("points", "demand", "demand (kg)"))) == read(folder())
    assert "is by tonnes" in refusal(folder(**tables, **edited("points", "demand", "demand (kits)")))


def test_ids_match_in_any_case_unless_two_differ_in_case_alone(folder):
    tables = (
        NO_DEMAND
        | column("vehicles", "home", "STORE", "")
        | {"demand": "id,1\naspen,30\nBROOK,20\ncliff,10\n"}
    )
    instance = read(folder(**tables))
    assert (instance.vehicles[0].depot, instance.points) == ("Store", read(folder()).points)
    tables["points"] = tables["points"].replace("Cliff", "ASPEN")
    assert "Aspen and ASPEN share this name" in refusal(folder(**tables))


@pytest.mark.parametrize("heading", ["Access (not allowed)", "Excluded vehicles"])
def test_exclusions_leave_the_other_vehicles(folder, heading):
    instance = read(folder(**column("points", heading, "TRUCK", "none", "all")))
    assert [point.access for point in instance.points] == [("van",), None, ()]
    assert "no vehicle type 'lorry'" in refusal(folder(**column("points", heading, "lorry", "", "")))


def test_what_is_out_of_use_is_left_out_of_every_table(folder):
    tables = (
        by_period("1,2,3")
        | column("vehicles", "In service", "no", "yes")
        | {"distances": square(top=(), side=())}
    )
    tables["points"] = lines(
        zip(NO_DEMAND["points"].splitlines(), ("status,access", "open,", "Closed,", 'open,"truck, van"'))
    )
    instance = read(folder(**tables))
    assert [(p.id, p.demand, p.access) for p in instance.points] == [
        ("Aspen", (1, 2, 3), None),
        ("Cliff", (7, 8, 9), ("van",)),
    ]
    assert (instance.distances[2], [vehicle.id for vehicle in instance.vehicles]) == ((33, 43, 0), ["van"])


def test_a_refusal_names_the_row_for_a_heading_that_it_lacks(folder):
    assert read(paste(folder(**edited("vehicles", "capacity", "capcity")), "if it is one of them")) == read(
        folder()
    )


def test_dataframes_take_the_same_answers(folder):
    frames = {
        file.stem: pd.read_csv(file) for file in folder(**column("points", "Wait", 20, 20, 20)).iterdir()
    }
    frames["settings"] = {"speed": 40, "cost_per_distance": 1, "shortage_penalty": 50}
    frames["columns"] = pd.DataFrame({"table": ["points"], "heading": ["Wait"], "means": ["service_time"]})
    assert "confirm,service_time in hours" in refusal(frames)
    frames["settings"]["confirm"] = ["service_time in hours", "small fleet"]
    assert read(frames).points[0].service_time == 20


@pytest.mark.parametrize(("heading", "is_a_weight"), [("priority", True), ("penalty", False)])
def test_only_a_word_under_priority_gets_the_advice_on_weights(folder, heading, is_a_weight):
    said = refusal(folder(**column("points", heading, "high", 1, 1)))
    assert "should be a number, not 'high'" in said and ("1 is usual" in said) == is_a_weight
