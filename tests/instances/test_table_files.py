"""From files to cells and back: encodings, separators, each format of workbook, and GeoJSON."""

import csv
import io
import json
import math
import random
import struct
import tracemalloc
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from mmrlrp import InputError, read, solve
from mmrlrp.instances.tables.files.csv_file import read_csv, write_csv
from mmrlrp.instances.tables.files.geojson_file import read_geojson
from mmrlrp.instances.tables.files.grid import Span, Unreadable
from mmrlrp.instances.tables.files.layout import UNCALCULATED, spreadsheet_error
from mmrlrp.instances.tables.files.workbooks import Workbook
from mmrlrp.instances.tables.files.xlsx_writer import write_workbook
from mmrlrp.instances.text import read_text
from mmrlrp.model.messages import recorded_notices

pytestmark = pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")

DATA = Path(__file__).parents[1] / "data"
NAMES = {
    "cp1252": "Hôpital Général|École|Marché|Cœur|St Mary’s|Almacén|Peñón|Bogotá|Conceição|São João|16°27'S",
    "gbk": "江汉方舱医院|沌口|硚口体育馆|A区|武汉|火神山|1号点",
    "cp1251": "Больница|Пункт выдачи",
    "cp1256": "مخيم الزعتري",
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="points.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("encoding", NAMES)
def test_one_name_is_enough_to_tell_a_code_page_and_the_guess_is_told(saved, encoding):
    for name in NAMES[encoding].split("|"):
        text = f"id;name;demand\nA;North;1\nB;{name};1,5\n"
        with recorded_notices() as notices:
            assert read_text(saved(text.encode(encoding))) == text
        assert len(notices) == 1 and "not UTF-8, so read as" in notices[0]


def test_a_name_at_the_end_of_a_long_file_tells_its_code_page(saved):
    text = "A,1\n" * 100_000 + "武汉,2\n"
    assert read_text(saved(text.encode("gbk"))) == text


@pytest.mark.parametrize(
    "saved_as", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp850"]
)
def test_a_named_encoding_is_no_guess_and_leaves_unicode_alone(saved, saved_as):
    with recorded_notices() as notices:
        assert (
            read_text(saved("id,name\nA,Dépôt\n".encode(saved_as)), encoding="cp850") == "id,name\nA,Dépôt\n"
        )
    assert not notices


def test_a_named_encoding_holds_whatever_the_detector_thinks(saved):
    draws = random.Random(1)
    for _ in range(50):
        content = b"id,name\nA," + bytes(draws.choices(range(0x80, 0x100), k=9)) + b"\n"
        assert read_text(saved(content), encoding="cp850") == content.decode("cp850")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("A,Hôpital\n".encode() + "B,Dépôt\n".encode("cp1252"), "a mix of encodings"),
        ("A,Hôpital\n".encode("utf-8-sig") + "B,Dépôt\n".encode("cp1252"), "see line 2"),
        ("id|name|demand|stock\nA|武汉医院".encode("gbk") + b"\xe9|30|5\n", "garbled"),
    ],
)
def test_a_guess_that_garbles_names_or_swallows_a_separator_stops_the_run(saved, content, cause):
    with pytest.raises(InputError, match=f"{cause}.*save the file as UTF-8"):
        read_text(saved(content))


@pytest.mark.slow
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("title", ["", "Relief plan, second draft\n\n", "Plan; draft 2, final\n"])
@pytest.mark.parametrize(
    "rows",
    [
        [["id", "name", "lat"], ["A", "North, old", "8,5"], ["B", "St Mary's", "8,25"]],
        [["id", "1", "2"], ["D", "1,5", "2,5"]],
        [["id", "access", "demand"], ["A", "van; 4x4", "3"], ["B", "van|4x4", "4"]],
        [[f"{row},{column}" for column in range(2000)] for row in range(3)],
    ],
)
def test_the_separator_is_found_among_titles_and_decimal_commas(saved, delimiter, title, rows):
    csv.writer(table := io.StringIO(), delimiter=delimiter).writerows(rows)
    grid = read_csv(saved(title + table.getvalue()))
    assert (grid.delimiter, grid.rows[-len(rows) :]) == (delimiter, rows)


def test_fields_are_tidied(saved):
    grid = read_csv(saved('a,b,c,d,e,f,g\n7 ,,="007",\'=1,e\u0301\xa0,-1,no road\n'))
    assert grid.rows[1] == ["7", None, "007", "=1", "é", "-1", "no road"]


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_each_format_tells_what_a_spreadsheet_shows(suffix):
    """One workbook with the 1904 date system, saved in each format by LibreOffice."""
    workbook = Workbook(DATA / "workbooks" / f"shown{suffix}")
    grid = workbook.read("cells")
    *cells, negative_time = (grid.cell(row, 1) for row in range(len(grid.rows)))
    assert cells == [
        *("10%", "12.5%", "007", "45 min", "20 %", 1500, datetime(2027, 3, 1), timedelta(hours=30)),
        *("Dépôt  nord", spreadsheet_error("#DIV/0!"), spreadsheet_error("#N/A"), 6, 0, None, -1.5),
    ]
    assert isinstance(negative_time, Unreadable) or negative_time == timedelta(hours=-12)
    assert (grid.merged, grid.hidden_rows, grid.hidden_columns) == (
        [Span(0, 3, 1, 4)],
        [range(2, 3)],
        [range(2, 3)],
    )
    assert grid.date_zero == datetime(1904, 1, 1)
    assert (workbook.names, workbook.hidden) == (["cells", "unseen"], {"unseen"})
    assert (workbook.read("unseen").is_hidden, workbook.read("unseen").cell(1, 1)) == (True, 1)


def rewritten(source, target, *changes):
    with zipfile.ZipFile(source) as archive:
        members = {name.encode(): archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert any(old in content for content in members.values())
        members = {name.replace(old, new): content.replace(old, new) for name, content in members.items()}
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name.decode(), content)
    return target


@pytest.mark.slow
@pytest.mark.parametrize("case", ["xlsx-strict", "xlsx-workbook2"])
def test_a_workbook_is_solved_however_it_is_packaged(case):
    front = solve(read(DATA / "cases" / case / "input.xlsx"), minimize="cost", method="exact")
    assert list(front.to_frame().iloc[0][["time", "cost"]]) == pytest.approx([2, 80])


@pytest.mark.parametrize(
    "changes",
    [
        [
            (b"schemas.openxmlformats.org/spreadsheetml/2006/", b"purl.oclc.org/ooxml/spreadsheetml/"),
            (b"schemas.openxmlformats.org/officeDocument/2006/", b"purl.oclc.org/ooxml/officeDocument/"),
        ],
        [(b"workbook.xml", b"workbook2.xml"), (b"sheet1.xml", b"first.xml")],
        [(b'Target="worksheets', b'Target="/xl/worksheets')],
        [(b'<c r="B3"', b"<c"), (b'<c r="A3"', b"<c"), (b'<row r="3"', b"<row")],
    ],
)
def test_the_packaging_changes_no_cell_and_hides_no_fact(tmp_path, changes):
    source = DATA / "workbooks" / "shown.xlsx"
    changed = rewritten(source, tmp_path / "a.xlsx", *changes)
    assert Workbook(changed).read("cells") == Workbook(source).read("cells")


@pytest.fixture
def with_rows(tmp_path):
    def read_back(xml, after=b""):
        write_workbook(path := tmp_path / "a.xlsx", {"points": [["id"]]})
        rewritten(path, path, (b"</sheetData>", xml + b"</sheetData>" + after))
        return lambda: Workbook(path).read("points")

    return read_back


@pytest.mark.slow
@pytest.mark.parametrize(("cell", "columns", "rows"), [(b"<c/>", 6_000_000, 1), (b'<c s="1"/>', 1000, 5100)])
def test_millions_of_empty_cells_are_refused_in_little_memory(with_rows, cell, columns, rows):
    read_back = with_rows((b"<row>" + cell * columns + b"</row>") * rows)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="sheet points spans over 5,000,000 cells"):
            read_back()
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_far_cell_that_is_only_formatted_is_nothing(with_rows):
    check = b"<dataValidations><dataValidation><formula1>-9</formula1></dataValidation></dataValidations>"
    assert with_rows(b'<row r="1048576"><c r="XFD1048576" s="1"/></row>', check)().rows == [["id"]]


def test_a_formula_with_no_result_is_seen_beyond_the_last_value(with_rows):
    assert with_rows(b'<row r="3"><c r="C3"><f>1+1</f></c></row>')().cell(2, 2) == UNCALCULATED


def test_strict_dates_and_durations_are_no_text(with_rows):
    cells = b"".join(b'<c t="d"><v>%s</v></c>' % text for text in (b"2027-03-01T00:00:00.000Z", b"PT30H"))
    assert with_rows(b"<row>%s</row>" % cells)().rows[1] == [datetime(2027, 3, 1), timedelta(hours=30)]


def test_every_float_and_text_comes_back(tmp_path):
    draws = struct.unpack("2000d", random.Random(1).randbytes(16_000))
    numbers = [0.1 + 0.2, 5e-324, 1e22, *filter(math.isfinite, draws)]
    texts = ["=1+1", "{=1}", "007", "#N/A", "http://a.example", "_x0041_", "a\x01b", "a\r\nb", "<r>a&b</r>"]
    write_workbook(tmp_path / "a.xlsx", {"numbers": [numbers] * 2, "texts": [texts] * 2})
    workbook = Workbook(tmp_path / "a.xlsx")
    assert (workbook.read("numbers").rows, workbook.read("texts").rows) == ([numbers] * 2, [texts] * 2)
    write_csv(tmp_path / "a.csv", [texts] * 2)
    assert read_csv(tmp_path / "a.csv").rows == [texts] * 2


@pytest.mark.parametrize("rows", [[["a" * 32_768]], [[1] * 16_385], [[1] * 5001] * 1000])
def test_what_a_sheet_cannot_hold_is_not_cut_short(tmp_path, rows):
    with pytest.raises(InputError, match="too large: sheet points"):
        write_workbook(tmp_path / "a.xlsx", {"points": rows})
    assert not list(tmp_path.iterdir())


def feature(properties, kind="Point", coordinates=(-11.5, 8.5, 120), **more):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties, **more}


@pytest.fixture
def layer(saved):
    def grid(*features, **more):
        document = {"type": "FeatureCollection", "features": features, **more}
        return read_geojson(saved(json.dumps(document), "points.geojson"))

    return grid


def test_each_feature_is_a_row(layer):
    grid = layer(
        feature({"name": " Aspen", "access": ["van", 4], "Latitude": "8.50"}, id="A"),
        feature({"demand": 2}, "MultiPoint", [[1, 2]], id=7),
        feature(None, None),
        crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
    )
    assert grid.rows == [
        ["id", "name", "access", "demand", "lon", "lat"],
        ["A", "Aspen", '"van", "4"', None, -11.5, 8.5],
        [7, None, None, 2, 1, 2],
        [None] * 6,
    ]
    assert grid.place(2, 3) == "points.geojson, feature 2, column 'demand'"


def test_an_id_among_the_properties_comes_first_and_another_position_is_kept_in_view(layer):
    grid = layer(feature({"ID": "A", "lat": 9}, id=0))
    assert grid.rows == [["ID", "lat", "lon", "lat"], ["A", 9, -11.5, 8.5]]


@pytest.mark.parametrize(
    ("second", "more", "cause"),
    [
        (feature({}, "Polygon", [[[0, 0], [1, 0], [0, 1]]]), {}, "feature 2: is a Polygon"),
        (feature({}, "MultiPoint", [[0, 0], [1, 1]]), {}, "feature 2: is a MultiPoint"),
        (feature({}, "Point", [1]), {}, "feature 2: needs a geometry"),
        (feature("text"), {}, "feature 2: its properties"),
        (feature({}), {"crs": {"properties": {"name": "EPSG:32629"}}}, "export the layer in EPSG:4326"),
        (feature({}), {"type": "Topology"}, "not a GeoJSON FeatureCollection"),
    ],
)
def test_what_is_no_layer_of_points_is_refused(layer, second, more, cause):
    with pytest.raises(InputError, match=cause):
        layer(feature({}), second, **more)
