"""Units, layouts and languages that planners bring, and what is said about them."""

import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp import InputError
from mmrlrp.instances.reading import read_instance
from mmrlrp.instances.tables.records.positions import read_angle, read_pair
from mmrlrp.instances.tables.records.schema import SETTING_HEADINGS, TABLES, record_headings
from mmrlrp.instances.tables.values.periods import read_periods
from mmrlrp.instances.tables.values.words import plain
from mmrlrp.model.fields import RECORDS
from mmrlrp.planning.replanning.actuals import Actual, read_actuals

SITES = "A,Alder,-16.5,34.75,0.5\nB,Birch,-16.25,34.5,0.25\n"
CLEAN = {
    "settings": "name,x\nspeed,40\ncost_per_distance,2\nshortage_penalty,10\n",
    "depots": "id,name,lat,lon,rent\nStore,Main,-16,35,5\n",
    "points": "id,name,lat,lon,service_time\n" + SITES,
    "vehicles": "id,capacity,count\ntruck,100,2\n",
    "supply": "id,1,2\nStore,90,80\n",
    "demand": "id,1,2\nA,30,40\nB,10,20\n",
}
KM, HOURS = ((0, 90, 72), (90, 0, 54), (72, 54, 0)), ((0, 2.5, 2), (2.5, 0, 1.5), (2, 1.5, 0))


@pytest.fixture
def load(tmp_path_factory):
    """The instance, and all its warnings as one text."""

    def from_tables(saved_as="utf-8", encoding=None, **changes):
        folder = tmp_path_factory.mktemp("tables")
        for name, text in (CLEAN | changes).items():
            if text is not None:
                (folder / f"{name}.csv").write_bytes(text.encode(saved_as))
        with warnings.catch_warnings(record=True, action="always") as caught:
            instance = read_instance(folder, encoding=encoding)
        return instance, "\n".join(str(warning.message) for warning in caught)

    return from_tables


def column(table, *cells):
    return {table: "".join(f"{row},{cell}\n" for row, cell in zip(CLEAN[table].splitlines(), cells))}


def edited(table, old, new):
    assert old in CLEAN[table]
    return {table: CLEAN[table].replace(old, new)}


def positions(heading, a, b):
    return {"points": f"id|name|{heading}|service_time\nA|Alder|{a}|0.5\nB|Birch|{b}|0.25\n"}


def service(heading, a, b):
    return {"points": f"id,name,lat,lon,{heading}\nA,Alder,-16.5,34.75,{a}\nB,Birch,-16.25,34.5,{b}\n"}


def square(corner, matrix, scale=1, ids=("Store", "A", "B")):
    rows = [(corner, *ids), *((site, *(value * scale for value in row)) for site, row in zip(ids, matrix))]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def pairs(headings, *scaled):
    ids = ("Store", "A", "B")
    rows = [
        (ids[i], ids[j], *(matrix[i][j] * scale for matrix, scale in scaled))
        for i in range(3)
        for j in range(3)
    ]
    return headings + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"points": "id,name,lat,lon,service_time\n#meta+id,#loc+name,#geo+lat,#geo+lon,\n" + SITES},
        {
            "points": "Ref,FOSA,Nord,Est,service_time\n#loc +code,#loc+facility+name,#geo+lat,#geo+lon,\n"
            + SITES
        },
        {"depots": "#loc+code,#loc+name,#geo+lat,#geo+lon,#rent\nStore,Main,-16,35,5\n"},
        {"points": "id,name,lat,lon,service_time\n,,deg,deg,h\n" + SITES},
        {"points": "id,name,lat,lon,service_time\n(code),(text),(°),(°),(hours)\n" + SITES},
        {"vehicles": f"```csv\n{CLEAN['vehicles']}```\n"},
        {"vehicles": "id,capacity,count\n,-,-\ntruck,100,2"},
        {"points": "id,name,GPS,,service_time\n,,lat,lon,\n" + SITES},
        {"points": "Site,,Position,,Service\nid,name,lat,lon,time\n" + SITES},
        {"demand": "id,1,2\n,Mon,Tue\nA,30,40\nB,10,20\n"},
        {"demand": "id,Day 1,Day 2\n,kits,kits\nA,30,40\nB,10,20\n"},
        {"demand": "id,lundi,mardi\n,1,2\nA,30,40\nB,10,20\n"},
        {"demand": ",Mon,Tue\nid,1,2\nA,30,40\nB,10,20\n"},
        {"demand": "Demand\n,1,2\nA,30,40\nB,10,20\n", "supply": ",1,2\nStore,90,80\n"},
        {"demand": "name,Jour 1,Jour 2\nALDER,30,40\nB,10,20\n", "supply": "day,Main\n1,90\n2,80\n"},
        {"demand": "day,Birch,Alder\n1,10,30\n2,20,40\n", "supply": "day,Store\n1,90\n2,80\n"},
        {"supply": None, "depots": "id,name,lat,lon,rent,Supply,\n,,,,,1,2\nStore,Main,-16,35,5,90,80\n"},
        {"supply": None, "depots": ",,,,,Supply,\nid,name,lat,lon,rent,1,2\nStore,Main,-16,35,5,90,80\n"},
        {"demand": None} | column("points", "Demande J1,Day 2 demand (kits)", "30,40", "10,20"),
        positions("lat|lon", "16°30'S|34°45'0\"E", "S 16 15|34,5 E"),
        positions("lat, lon", "-16.5, 34.75", "(-16,25; 34,5)"),
        positions("lon/lat", "34.75,-16.5", "16°15′S 34°30′E"),
        positions("WKT", "POINT (34.75 -16.5)", "-16.25 34.5 812.0 4.9"),
        service("service_time", "0:30", "00:15:00"),
        service("service_time", "0h30", "15 min"),
        service("service_time_h", "0.5 h", "900 s"),
        edited("settings", "speed,40", "speed,40 km/h"),
    ],
)
def test_layouts_read_the_same_without_a_word(load, changes):
    assert load(**changes) == (load()[0], "")


@pytest.mark.parametrize(
    "tables",
    [
        {
            "Paramètres": "nom;x\nvitesse;40\ncoût par km;2\npénalité;10\nunités entières;oui",
            "Entrepôts": "Code;Nom;Latitude;Longitude;Loyer\nStore;Main;-16;35;5",
            "Hôpitaux": "Code,Nom de l'hôpital,Latitude,Longitude,Temps de service\n" + SITES,
            "Véhicules": "Type;Capacité;Nombre\ntruck;100;2",
            "Offre": "Entrepôt;Jour 1;Jour 2\nStore;90;80",
            "Besoins": "Hôpital;Période;Quantité\nA;1;30\nA;2;40\nB;1;10\nB;2;20",
        },
        {
            "Parámetros": "nombre,x\nvelocidad,40\ncosto por km,2\npenalización,10\nunidades enteras,sí",
            "Almacenes": "Código,Nombre,Latitud,Longitud,Alquiler\nStore,Main,-16,35,5",
            "Puntos": "Código,Nombre,Latitud,Longitud,Tiempo de descarga\n" + SITES,
            "Vehículos": "Código,Nombre,Capacidad,Cantidad\ntruck,Hino,100,2",
            "Oferta": "Almacén,Día 1,Día 2\nStore,90,80",
            "Demanda": "Punto,Día 1,Día 2\nA,30,40\nB,10,20",
        },
        {
            "Configurações": "nome,x\nvelocidade,40\ncusto por km,2\npenalidade,10\nunidades inteiras,sim",
            "Armazéns": "Código,Nome,Latitude,Longitude,Aluguel\nStore,Main,-16,35,5",
            "Pontos": "Código,Nome,Latitude,Longitude,Tempo de serviço\n" + SITES,
            "Frota": "Veículo,Capacidade,Quantidade\ntruck,100,2",
            "Abastecimento": "Armazém,Dia 1,Dia 2\nStore,90,80",
            "Necessidades": "Nome,Dia 1,Dia 2\nAlder,30,40\nBirch,10,20",
        },
        {
            "参数": "名称,x\n速度,40\n每公里成本,2\n缺货惩罚,10\n整数单位,是",
            "仓库": "编号,名称,纬度,经度,租金,供应1,供应2\nStore,Main,南纬16°,东经35度,5,90,80",
            "医院": "医院编号,医院名称,纬度,经度,服务时间（小时）\n" + SITES,
            "车辆": "车型,载重,数量\ntruck,100,2",
            "需求": "医院,第1天,第2天\nA,30,40\nB,10,20",
        },
    ],
)
def test_other_languages_read_the_same(load, tables):
    assert load(**dict.fromkeys(CLEAN) | tables) == (load()[0], "")


def test_no_word_stands_for_two_things():
    groups = [TABLES, SETTING_HEADINGS]
    groups += [{k: words for k, words in record_headings(g).items() if k != "id"} for g in RECORDS]
    for group in groups:
        words = [word for name, others in group.items() for word in {*map(plain, (name, *others))}]
        assert len(words) == len(set(words)), [word for word in words if words.count(word) > 1]


def test_nombre_is_no_count_where_it_holds_names(load):
    assert load(vehicles="id,nombre,capacidad\ntruck,Hino,100")[0].vehicles[0].count is None


def test_another_code_page_is_read_once_it_is_named(load):
    tables = edited("points", "Alder", "Больница")
    instance, said = load("cp1251", "cp1251", **tables)
    assert (instance.points[0].name, said) == ("Больница", "")
    assert load("utf-8", "cp1251", **tables)[0] == instance
    for encoding, cause in (
        ("ascii", "not text in ascii"),
        ("hex", "not known"),
    ):
        with pytest.raises(InputError, match=cause):
            load("cp1251", encoding, **tables)


@pytest.mark.parametrize(
    ("changes", "unit"),
    [
        (service("Service time (min)", 30, 15), "minutes"),
        (service("service_time_s", 1800, 900), "seconds"),
        (service("Unloading time in minutes", 30, "0.25 h"), "minutes"),
        (service("服务时间分钟", 30, 15), "minutes"),
        (service("service time\n,,,,min", 30, 15), "minutes"),
    ],
)
def test_a_stated_unit_is_converted_and_announced_once(load, changes, unit):
    instance, said = load(**changes)
    assert (instance, said.count("\n")) == (load()[0], 0)
    assert f"converted from {unit} to hours" in said


def test_settings_are_converted_too(load):
    settings = "speed,25,mph\ncost per mile,3.218688\nshortage_penalty,1\nalpha (%),20\nmin_met (%),90%"
    instance, said = load(settings=settings)
    values = (instance.speed, instance.cost_per_distance, instance.uncertainty.alpha, instance.min_met)
    assert values == pytest.approx((40.2336, 2, 0.2, 0.9))
    assert "from miles per hour to km per hour" in said and "from a cost per mile to one per km" in said


@pytest.mark.parametrize(
    ("tables", "km", "hours"),
    [
        ({"distances": square("metres", KM, 1000)}, KM, None),
        ({"distances": "Road distances in metres\n" + square("", KM, 1000)}, KM, None),
        ({"distances_m": square("", KM, 1000, ("Main", "Alder", "Birch"))}, KM, None),
        ({"distances": square("from", KM, 1000).replace("\n", "\n,m,m,m\n", 1)}, KM, None),
        ({"distances": square("from", KM).replace("\n", "\n,-,,-\n", 1)}, KM, None),
        ({"times": "From St Mary's\n" + square("hour(s)", HOURS)}, None, HOURS),
        ({"distances": square("(miles)", KM, 1 / 1.609344)}, KM, None),
        ({"travel times (min)": square("from", HOURS, 60)}, None, HOURS),
        (
            {"distances": pairs("InputID,TargetID,distance_m,duration_s", (KM, 1000), (HOURS, 3600))},
            KM,
            HOURS,
        ),
        ({"travel_times": pairs("origen,destino,minutes,km", (HOURS, 60), (KM, 1))}, KM, HOURS),
        ({"distances (m)": pairs("de,à,distance,durée", (KM, 1000), (HOURS, 1))}, KM, HOURS),
        ({"distances": pairs("from,to,km,time", (KM, 1), (KM, 1)), "times": square("", HOURS)}, KM, HOURS),
    ],
)
def test_matrices_come_in_any_stated_unit_and_layout(load, tables, km, hours):
    instance = load(**tables)[0]
    for found, right in ((instance.distances, km), (instance.travel_times, hours)):
        assert found is None if right is None else sum(found, ()) == pytest.approx(sum(right, ()))


def test_times_alone_give_distances_at_the_speed(load):
    sites = {"depots": "id,rent\nStore,5", "points": "id\nA\nB"}
    instance, said = load(
        **sites, travel_times=square("", HOURS).replace("1.5", "1:30").replace("2.5", "closed")
    )
    assert instance.distances == ((0, None, 80), (None, 0, 60), (80, 60, 0))
    assert "the time at a speed of 40" in said


def test_names_stand_in_for_ids(load):
    instance, said = load(
        points="Facility name,District,lat,lon\nAlder,N,-16.5,34.75\nBirch,N,-16.25,34.5",
        depots="id,name,lat,lon,rent\n,Store,-16,35,5",
        demand="facility,1,2\nAlder,1,2\nBirch,3,4",
    )
    assert [site.id for site in instance.sites] == ["Store", "Alder", "Birch"]
    assert said == "points.csv: 1 column not read: District"
    assert load(**column("vehicles", "base", "main"))[0].vehicles[0].depot == "Store"


def test_clock_times_count_from_the_start_of_the_day(load):
    tables = {"depots": "id,lat,lon,rent,start_time\nStore,-16,35,5,9h30\nE,-16,35,5,7:45 am"}
    tables |= {"supply": "id,1,2\nStore,1,1\nE,1,1"} | column("vehicles", "shift,home", "09:30-18:00,Store")
    instance = load(**tables)[0]
    assert (instance.day_starts, [depot.start_time for depot in instance.depots]) == ("07:45", [1.75, 0])
    assert instance.vehicles[0].shift == 8.5
    instance = load(**tables, settings=CLEAN["settings"] + "day_starts,07:00")[0]
    assert (instance.day_starts, [depot.start_time for depot in instance.depots]) == ("07:00", [2.5, 0.75])


def test_stock_in_hand_is_set_against_what_is_owed(load):
    instance = load(**column("points", "Stock on hand,Arriéré", "5,0", "2,9"))[0]
    assert [point.backlog for point in instance.points] == [-5, 7]


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 599), st.sampled_from("NSEW"))
def test_degrees_minutes_and_seconds_are_read_in_every_style(degrees, minutes, tenths, side):
    seconds = tenths / 10
    right = (degrees + minutes / 60 + seconds / 3600) * (-1 if side in "SW" else 1)
    for style in ("{}°{}'{}\"{s}", "{s} {} {} {}", "{}º {}’ {}” {s}", "{}d{}m{}s {s}", "{}:{}:{}{s}"):
        angle = read_angle(style.format(degrees, minutes, seconds, s=side))
        assert angle == (pytest.approx(right, abs=1e-9), "lat" if side in "NS" else "lon")


def test_what_is_unclear_is_no_position():
    assert not any(map(read_angle, ("16°61'S", "-16 N", "N 16 S", "16.5°30'", "north", "1, 2")))
    assert not any(map(read_pair, ("1,2,3", "10 20 30", "5N 6N", "10,5", "16.5")))


@pytest.mark.parametrize(
    "text",
    [
        "4 mars 2027",
        "jeu. 4 mars 2027",
        "4 de marzo de 2027",
        "4 de março de 2027",
        "Mar 4, 2027",
        "46450",
        "2027年3月4日 周四",
    ],
)
def test_dates_are_read_in_other_languages(text):
    assert [str(day)[:10] for day in read_periods([text])] == ["2027-03-04"]


def test_a_date_is_read_in_the_one_way_that_fits(load):
    local = {name: CLEAN[name].replace("id,1,2", "id,04/01/2027,05/01/2027") for name in ("supply", "demand")}
    instance, said = load(**local)
    assert instance.period_labels == ("2027-01-04", "2027-01-05") and "is read as 2027-01-04" in said
    instance, said = load(**local | edited("supply", "id,1,2", "id,2027-04-01,2027-05-01"))
    assert (instance.period_labels, said) == (("2027-04-01", "2027-05-01"), "")


def test_actuals_may_have_names_local_dates_and_another_code_page(load, tmp_path):
    instance = load()[0].model_copy(update={"period_labels": ("2027-01-04", "2027-01-05")})
    (file := tmp_path / "a.csv").write_text(
        "Date;Nom;Besoin;Livré\n1/4/27;Alder;3;2\n1/4/27;Birch;1;0", "cp850"
    )
    assert read_actuals(file, instance, encoding="cp850") == [{"A": Actual(3, 2), "B": Actual(1, 0)}]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (column("points", "Opening hours", "8-12", "9-17"), "opening hours"),
        (column("points", "stock_min", 1, 2), "(stock_min): is not read"),
        ({"vehicles": "id,capacity,Trucks on site\ntruck,100,2"}, "how many there are"),
        ({"vehicles": "id,capacity,count\nKBX 101,100,\nKBX 102,100,"}, "any number may be used"),
        (
            {"demand": "id,demand (kg)\nA,3\nB,3"} | edited("vehicles", "capacity", "capacity_t"),
            "is by tonnes",
        ),
        (service("service_time", 30, 15), "service_time (min)"),
        ({"travel_times": square("", HOURS, 60)}, "look like minutes"),
        ({"distances": square("", KM, 0.62)}, "look like miles"),
        ({"distances": square("", KM).replace("54", "0")}, "0 from 'A' to 'B'"),
        ({"distances": square("", KM).replace("54", "999")}, "999 is no road"),
        ({"distances": square("m", KM, 1000).replace("54000", "1e9")}, "1000000000 is no road"),
        (
            {
                "depots": "id,x,y,rent\nStore,712000,8230000,5",
                "points": "id,x,y\nA,690000,8175000\nB,1,8200000",
            },
            "look like metres",
        ),
    ],
)
def test_what_probably_changes_the_plan_is_refused(load, changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load(**changes)


def test_idle_columns_share_one_quiet_line(load):
    said = load(**column("points", "District,Phone,X,Y,location", "N,1,2,3,hill", "S,1,2,3,dale"))[1]
    assert said == "points.csv: 5 columns not read: District, Phone, X, Y, location"


def test_a_single_column_beside_those_of_the_periods_is_not_dropped_in_silence(load):
    with pytest.raises(InputError, match=r"\(supply\): is not read"):
        load(supply=None, **column("depots", "supply,supply 1,supply 2", "1,2,3"))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (positions("Nord|Est", "1|2", "3|4"), "no column holds positions; .*the headings are id, name, Nord"),
        (positions("lat|lon", "34°45'E|34", "1|2"), "column C .*is a lon; are lat and lon swapped"),
        (positions("lat|lon", "1, 2|3", "1|2"), "head a column that holds both 'coordinates'"),
        (
            positions("gps", "-16.5, 34.75", "by the mill"),
            r"row 3, column C \(gps\): should be a lat and a lon",
        ),
        (service("service (min)", "20:00", 5), "hours:minutes or minutes:seconds"),
        (edited("depots", "Main", "Main\0"), "line 2 holds a NUL character"),
        (edited("demand", "30", "0:30"), "should be a number, not '0:30'"),
        (
            column("depots", "start_time", "0:30") | {"settings": CLEAN["settings"] + "day_starts,8:00"},
            "00:30 is before day_starts, 08:00",
        ),
        ({"distances": pairs("from,to,weight", (KM, 1))}, "no column is headed 'distance'"),
        ({"points": None, "Liste": CLEAN["points"]}, "no table is named points; rename .*Liste.csv"),
    ],
)
def test_a_mistake_is_reported_once_with_its_real_cause(load, changes, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        load(**changes)
    assert len(refusal.value.problems) == 1


def test_names_that_differ_in_an_accent_are_two_sites(load):
    points = CLEAN["points"].replace("Alder", "Peña").replace("Birch", "Pena")
    instance = load(points=points, demand="id,1,2\nPENA,10,20\nPeña,30,40\n")[0]
    assert [point.demand for point in instance.points] == [(30, 40), (10, 20)]


def test_a_name_that_two_sites_share_is_not_guessed(load):
    with pytest.raises(InputError, match="A and B share this name"):
        load(**edited("points", "Birch", "Alder"), **edited("demand", "B,", "Alder,"))
