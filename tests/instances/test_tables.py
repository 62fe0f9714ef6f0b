"""Planners' CSV files and DataFrames: every ordinary form reads the same, or is refused with its cause."""

import io
import math

import pandas as pd
import pytest
from mmrlrp import InputError, read
from mmrlrp.instances.tables.values.measures import readings
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.instance import parse_instance

pytestmark = pytest.mark.filterwarnings("error::mmrlrp.model.errors.InputWarning")

CLEAN = {
    "settings": "setting,value\nname,city\nspeed,40\ncost_per_distance,1.5\nshortage_penalty,10\nalpha,0.2\n",
    "depots": "id,lat,lon,rent\nD,30.6,114.1,1500\n",
    "points": "id,name,lat,lon,service_time\n007,North,30.7,114.2,0.5\nH,South,30.5,114.3,0.25\n",
    "vehicles": "id,capacity,count\ntruck,2000,\n",
    "supply": "id,1,2\nD,900,1800\n",
    "demand": "id,1,2\n007,1200,0\nH,30,40\n",
}
EXPECTED = parse_instance(
    {
        **{"name": "city", "periods": 2, "speed": 40, "cost_per_distance": 1.5, "shortage_penalty": 10},
        "whole_units": True,
        "uncertainty": {"alpha": 0.2},
        "vehicles": [{"id": "truck", "capacity": 2000}],
        "depots": [{"id": "D", "lat": 30.6, "lon": 114.1, "rent": 1500, "supply": [900, 1800]}],
        "points": [
            {
                "id": "007",
                "name": "North",
                "lat": 30.7,
                "lon": 114.2,
                "service_time": 0.5,
                "demand": [1200, 0],
            },
            {"id": "H", "name": "South", "lat": 30.5, "lon": 114.3, "service_time": 0.25, "demand": [30, 40]},
        ],
    }
)
SQUARE = "from,D,007,H\nD,0,21,22\n007,23,0,no road\nH,25,26,0\n"
ROADS = ((0, 21, 22), (23, 0, None), (25, 26, 0))


@pytest.fixture
def load(tmp_path):
    def from_tables(encoding="utf-8", **changes):
        for name, text in (CLEAN | changes).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
        return read(tmp_path)

    return from_tables


def edited(table, old, new):
    assert old in CLEAN[table]
    return {table: CLEAN[table].replace(old, new)}


@pytest.mark.parametrize(
    "restyle",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("\n", ",\n,,\n\n"),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: "Relief plan, second draft\nDate:,2020-02-05\n\n" + text,
        lambda text: "".join(f",{line}\n" for line in text.splitlines()),
        lambda text: (
            text.replace(",", ";").replace(".", ",").replace("1200", "1.200").replace("1800", "1 800")
        ),
        lambda text: text.replace("1200", '"1,200"').replace("1500", '"¥1,500.00"'),
        lambda text: text.replace("007", '="007"').replace("40", "４０").replace("0.2\n", "20%\n"),
        lambda text: text.replace("id,", " ID ,").replace("service_time", "Service Time (h)"),
    ],
)
def test_styles_of_saving_read_the_same(load, restyle):
    assert load(**{name: restyle(text) for name, text in CLEAN.items()}) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_keep_names(load, encoding):
    assert load(encoding, **edited("points", "North", "江汉 Süd")).points[0].name == "江汉 Süd"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("gbk", name) for name in ("江汉方舱医院", "沌口", "硚口体育馆", "A区")]
    + [("cp1252", name) for name in ("Hôpital Général", "Conceição", "Größe", "St Mary’s", "École")],
)
def test_legacy_encodings_keep_names_and_say_what_was_assumed(load, encoding, name):
    with pytest.warns(InputWarning, match="not UTF-8, so read as"):
        assert load(encoding, **edited("points", "North", name)).points[0].name == name


@pytest.mark.parametrize(
    "changes",
    [
        {"demand": "Day 2,Hospital,Day 1,Total\n40,H,30,70\n0,007,1200,1200\n"},
        {"demand": "医院,第1天,第2天\nH,30,40\n007,1200,0\n"},
        {"demand": ",1,2\nH,30,40\n007,1200,0\n"},
        {"demand": "point,period,quantity\nH,2,40\n007,1,1200\nH,1,30\n007,2,0\n"},
        {"demand": "period,H,007\n2,40,0\n1,30,1200\n"},
        {"demand": ",H,007\n1,30,1200\n2,40,0\n"},
        {
            "supply": None,
            "depots": "id,latitude,longitude,rent,supply_1,Supply 2\nD,30.6,114.1,1500,900,1800",
        },
        {"supply": None, "depots": "warehouse,lat,lng,rent,1,2,notes\nD,30.6,114.1,1500,900,1800,new"},
        {"settings": "name,speed,Cost per km,shortage penalty,alpha,periods\ncity,40,1.5,10,0.2,2\n"},
        edited("settings", "setting,value\n", ""),
        edited("vehicles", "2000,", "2e3,unlimited"),
    ],
)
def test_layouts_read_the_same(load, changes):
    assert load(**changes) == EXPECTED


def test_one_demand_column_stands_for_every_period(load):
    instance = load(demand=None, points="id,lat,lon,demand\nH,30.5,114.3,25\n")
    assert instance.points[0].demand == (25, 25)


@pytest.mark.parametrize(
    "dates",
    ["2020-02-13,2020-02-12", "13/02/2020,12/02/2020", "2/13/2020,2/12/2020", "13 Feb 2020,2020年2月12日"],
)
def test_dated_periods_are_sorted_and_become_labels(load, dates):
    instance = load(supply=f"id,{dates}\nD,1800,900\n", **edited("demand", "1,2\n", "12.2.2020,13.2.2020\n"))
    assert instance == EXPECTED.model_copy(update={"period_labels": ("2020-02-12", "2020-02-13")})


@pytest.mark.parametrize(
    "text",
    [
        SQUARE,
        ",h,D,007\n007,inf,23,\nH,-,25,26\nD,22,0,21\n",
        "to,from,km\n007,D,21\nH,D,22\nD,007,23\nH,007,none\nD,H,25\n007,H,26\n",
    ],
)
def test_matrices_are_matched_by_id(load, text):
    assert load(distances=text).distances == ROADS


def test_half_a_matrix_is_mirrored_with_a_warning(load):
    with pytest.warns(InputWarning, match="used for both"):
        instance = load(travel_times=",D,007,H\nD,0,1,2\n007,,0,3\nH,,,0\n")
    assert instance.travel_times == ((0, 1, 2), (1, 0, 3), (2, 3, 0))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (edited("demand", "30", ""), r"demand.csv, row 3, column B \(1\): is empty"),
        (edited("points", ",0.25", ","), r"points.csv, row 3, column E \(service_time\): is empty"),
        (edited("settings", "0.2", ""), "settings.csv, row 6, column B: is empty"),
        (edited("settings", "0.2", "20"), "settings.csv, row 6, column B: should be less than or equal to 1"),
        (edited("settings", "1.5", "1,5"), "row 4, column B: has two values, 1 and 5"),
        (edited("settings", "alpha", "alpah"), "'alpah' is not read, but may be meant as 'alpha'"),
        (edited("settings", "speed,40", "periods,3\nspeed,40"), "is 3, but the tables have 2 periods"),
        (edited("settings", "speed,40\n", ""), "settings.csv: speed is missing"),
        (edited("demand", "1200", "1,200"), "demand.csv, row 2: has 4 cells under 3 headings"),
        (edited("demand", "30", "10%"), "not the percentage 10%"),
        (edited("demand", "30", "-"), "should be a number, not '-'"),
        (edited("demand", "H,30,40", "H,30,40\nH,1,1"), "row 4, column A .*already has its values"),
        (edited("demand", "H,30,40\n", ""), "no demand for 'H'"),
        (edited("demand", "H,", '"H,'), "demand.csv: row 3: a quotation mark"),
        (edited("demand", "id,1,2", "id,1,3"), "period 2 is missing"),
        (edited("demand", "id,1,2", "id,1/2/2020,3/2/2020"), "the day or the month first"),
        (edited("demand", "id,1,2", "id,Mon,Tue"), "no column is a period"),
        ({"demand": "id;1;2\n007;1.200;0\nH;30;40\n"}, "'1.200' may mean 1200 or 1.2"),
        ({"demand": "id,day,demand\n007,1,5\n007,2,5\nH,1,5\n"}, "no demand for 'H' in period 2"),
        ({"demand": None}, "points.csv, row 1: no demand is given"),
        ({"supply": "id,1\nD,900\n"}, "supply.csv: has 1 periods.* demand.csv has 2"),
        ({"supply": "id,1,2\n"}, "supply.csv: has no rows"),
        ({"deviation": "id,1,2\nH,31,0\n"}, r"deviation.csv, row 2, column B \(1\): 31 is above the demand"),
        ({"vehicles": None}, "no table is named vehicles"),
        ({"vehicles": None} | dict.fromkeys(("fleet", "trucks"), CLEAN["vehicles"]), "as fleet.csv does"),
        ({"vehicles": "id,capacity,Capacity\ntruck,5,6\n"}, "a second column for 'capacity'"),
        (edited("depots", "rent", "notes"), "depots.csv, row 1: no column is headed 'rent'"),
        (edited("depots", "30.6,114.1", "114.1,30.6"), "column B .*are lat and lon swapped"),
        (edited("depots", "30.6,114.1", ","), "depots.csv, row 2: has no position"),
        (edited("points", "service_time", "service time (days)"), "'days' is not understood or converted"),
        ({"distnces": SQUARE}, "distnces.csv: is not read, but may hold the distances"),
        (
            {"depots": "id,lat,lon,rent\nD,13.4,52.5,1\n"}
            | {"points": "id,lat,lon\n007,52.4,13.3\nH,52.6,13.5\n"},
            "'D' lies .* look swapped",
        ),
        ({"distances": ""}, "distances.csv: is empty"),
        ({"distances": SQUARE.replace("no road", "")}, "row 3, column D .*is empty; write a number, or 'no"),
        ({"distances": SQUARE.replace("25", "-5")}, "row 4, column B .*not -5"),
        ({"distances": SQUARE.replace("H,25,26,0\n", "")}, "no value from 'H' to 'D', '007'"),
    ],
)
def test_a_mistake_is_reported_once_with_its_place_and_cause(load, changes, message):
    with pytest.raises(InputError, match=message) as refusal:
        load(**changes)
    assert len(refusal.value.problems) == 1


def test_an_id_that_lost_its_zeros_is_recognised(load):
    with pytest.raises(InputError, match="dropped leading zeros, since there is a '007'"):
        load(**edited("demand", "007", "7"))


def test_the_mistakes_of_all_tables_come_at_once(load):
    with pytest.raises(InputError) as refusal:
        load(
            **edited("settings", "40", "fast"),
            **edited("depots", "1500", "-1"),
            **edited("vehicles", "2000,", "2000,1.5"),
            **edited("demand", "40", "n/a"),
            distances=SQUARE.replace("6", "?"),
        )
    assert sorted(problem.place[0] for problem in refusal.value.problems) == [
        "demand.csv, row 3, column C (2)",
        "depots.csv, row 2, column D (rent)",
        "distances.csv, row 4, column C (007)",
        "settings.csv, row 3, column B",
        "vehicles.csv, row 2, column C (count)",
    ]


def test_a_last_row_of_sums_is_left_out(load):
    with pytest.warns(InputWarning, match="row 4: is ignored as a row of totals"):
        assert load(demand=CLEAN["demand"] + "Total,1230,40\n") == EXPECTED


def test_too_many_points_are_refused(load):
    with pytest.raises(InputError, match="too large: 10,001 points"):
        load(points="id,x,y\n" + "p,1,1\n" * 10_001)
    with pytest.raises(InputError, match="too large: 5,001 points with a matrix"):
        load(points="id,x,y\n" + "p,1,1\n" * 5001, distances=SQUARE)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,234.5", {1234.5}),
        ("1.234,5", {1234.5}),
        ("1'234'567", {1234567}),
        ("12,34,567", {1234567}),
        ("0,125", {0.125}),
        ("−1\u202f234,5 €", {-1234.5}),
        ("1,234", {1234, 1.234}),
        *((text, set()) for text in ("1 2", "1,2,3", "1_000", "nan", "10²", "5 kg", "1/2", ".", "1.2.2020")),
    ],
)
def test_text_has_only_the_readings_that_people_mean(text, values):
    assert set(readings(text).values()) == values


def frames(**options):
    return {name: pd.read_csv(io.StringIO(text), **options) for name, text in CLEAN.items()}


@pytest.mark.parametrize(
    "options", [{}, {"dtype": str}, {"index_col": 0}, {"dtype_backend": "numpy_nullable"}]
)
def test_dataframes_read_like_files(options):
    assert read(frames(**options)) == EXPECTED


def test_dataframes_may_use_their_index_and_a_dict_of_settings():
    days, ids = pd.date_range("2020-02-05", periods=2), ["D", "007", "H"]
    instance = read(
        frames()
        | {
            "settings": {"speed": 40, "cost_per_distance": 1, "shortage_penalty": 2, "whole_units": False},
            "supply": pd.DataFrame([[9, 18]], index=["D"], columns=days),
            "demand": pd.DataFrame({"H": [3, 4], "007": [1, 2]}, index=days),
            "distances": pd.DataFrame(ROADS, index=ids, columns=ids).fillna(math.inf),
        }
    )
    assert (instance.distances, instance.period_labels) == (ROADS, ("2020-02-05", "2020-02-06"))
    assert (instance.points[1].demand, instance.depots[0].supply, instance.whole_units) == (
        (3, 4),
        (9, 18),
        False,
    )


def test_a_dataframes_mistake_is_placed_by_index_and_column():
    tables = frames()
    tables["points"].loc[1, "service_time"] = math.nan
    with pytest.raises(InputError, match="points, index 1, column 'service_time': is empty"):
        read(tables)
