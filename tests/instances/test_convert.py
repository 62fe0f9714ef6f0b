"""Conversion loses nothing, and workbooks are read as a spreadsheet shows them."""

import csv
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mmrlrp import InputError, read
from mmrlrp.instances.generators.random_toy import ALL_RULES, FEATURES, random_toy
from mmrlrp.instances.tables.files import layout
from mmrlrp.instances.writing import write_instance
from mmrlrp.model.instance import parse_instance
from mmrlrp.model.rules import RULES
from mmrlrp.scripts.commands.convert import convert

pytestmark = pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")

FORMS = ["copy.json", "copy.xlsx", "copy"]
AWKWARD_TEXT = [
    "=1+1",
    "007",
    "</script><b>x",
    "'=a",
    "#N/A",
    "-5",
    "1,5",
    'a;"b"\nc',
    "武汉",
    "id",
    "_x0041_",
]


def through(instance, path):
    write_instance(instance, path)
    return read(path)


@pytest.mark.slow
def test_wuhan_comes_back_the_same_through_the_command(cli, tmp_path):
    for step in [("wuhan", "my.xlsx"), ("my.xlsx", "tables"), ("tables", "back.json")]:
        result = cli("convert", *step)
        assert (result.returncode, result.stderr) == (0, f"wrote {step[1]}\n")
    assert read(tmp_path / "back.json") == read("wuhan")
    assert "also the input" in cli("convert", "my.xlsx", "my.xlsx").stderr


def test_an_input_named_from_the_home_folder_is_not_overwritten(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    convert("plain", tmp_path / "my.json")
    with pytest.raises(InputError, match="also the input"):
        convert("~/my.json", tmp_path / "my.json")


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=15)
@given(
    seed=st.integers(0, 999),
    features=st.sets(st.sampled_from(FEATURES)),
    ids=st.permutations(AWKWARD_TEXT),
    number=st.sampled_from([0.1 + 0.2, 1.234, 1e-9, 123456789012.125]),
    labels=st.sampled_from(
        [None, ["Mon", "Mon"], ["2020-02-05", "2020-02-06"], ["2020-02-06", "1"], ["1", "2"]]
    ),
)
def test_any_instance_comes_back_the_same(tmp_path_factory, form, seed, features, ids, number, labels):
    data = random_toy(seed, features=features).to_dict() | {"period_labels": labels, "name": ids[-1]}
    for record, text in zip(data["depots"] + data["points"] + data["vehicles"], ids):
        record["id"] = text
    data["points"][1].update(name=ids[-2], service_time=number, deviation=[0, 0])
    instance = parse_instance(data)
    assert through(instance, tmp_path_factory.mktemp("trip") / form) == instance


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=15)
@given(
    seed=st.integers(0, 999),
    rules=st.sets(st.sampled_from(ALL_RULES)) | st.just(ALL_RULES),
    ids=st.permutations([*AWKWARD_TEXT, "any", "none"]),
    access=st.lists(st.integers(0, 2), max_size=3),
    display=st.sampled_from([{}, {"day_starts": "7:30"}, {"day_starts": "00:00", "min_met": "auto"}]),
)
def test_field_rules_come_back_the_same(tmp_path_factory, form, seed, rules, ids, access, display):
    data = random_toy(seed, features=rules).to_dict() | display
    data["vehicles"] += [{"id": name, "capacity": 9} for name in ids[1:4]]
    data["depots"].append(data["depots"][0] | {"id": ids[0]})
    data["vehicles"][-1]["depot"] = ids[0]
    data["points"][0]["access"] = [ids[1 + index] for index in access]
    instance = parse_instance(data)
    assert through(instance, tmp_path_factory.mktemp("trip") / form) == instance


def test_clinics_reads_through_pandas_and_its_guide_explains_each_rule(tmp_path):
    write_instance(clinics := read("clinics"), tmp_path / "my.xlsx")
    sheets = pd.read_excel(tmp_path / "my.xlsx", sheet_name=None, engine="openpyxl")
    assert read(sheets) == clinics
    assert {*RULES, "day_starts"} <= set(sheets["guide"]["column"])


def test_without_rules_the_tables_are_written_as_released(tmp_path):
    released = next((Path(__file__).parents[1] / "data" / "released").glob("*/awkward-tables"))
    write_instance(read(released), tmp_path)
    for file in released.iterdir():
        kept = {"guide.csv": 0, "settings.csv": 2}.get(file.name)  # the columns that are no notes
        new, old = (path.read_text("utf-8").splitlines() for path in (tmp_path / file.name, file))
        assert kept == 0 or [row.split(",")[:kept] for row in new] == [row.split(",")[:kept] for row in old]


def renamed(**changes):
    data = read("plain").to_dict()
    data["points"][0].update(changes)
    return data


def test_a_formula_as_a_name_is_stored_as_text(tmp_path):
    for form in FORMS:
        write_instance(parse_instance(renamed(name="=1+1")), tmp_path / form)
    cell = openpyxl.load_workbook(tmp_path / "copy.xlsx")["points"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert (
        list(csv.reader((tmp_path / "copy" / "points.csv").read_text("utf-8").splitlines()))[1][1] == "'=1+1"
    )


def test_an_id_that_tables_cannot_hold_is_refused(tmp_path):
    with pytest.raises(InputError, match="change the ids 'P1 '"):
        write_instance(parse_instance(renamed(id="P1 ")), tmp_path / "copy.xlsx")


def test_an_earlier_instances_tables_are_neither_mixed_in_nor_deleted(tmp_path):
    before = through(read("awkward"), tmp_path)
    with pytest.raises(InputError, match="distances.csv would be read as part"):
        write_instance(read("plain"), tmp_path)
    assert read(tmp_path) == before


def test_an_unknown_suffix_is_not_written(tmp_path):
    with pytest.raises(InputError, match="'.csv' files are not written"):
        write_instance(read("plain"), tmp_path / "one.csv")


@pytest.fixture
def template(tmp_path):
    write_instance(read("wuhan"), tmp_path / "my.xlsx")
    return tmp_path / "my.xlsx"


def edit(path, sheet, address, value, number_format="General"):
    workbook = openpyxl.load_workbook(path)
    workbook[sheet][address] = value
    workbook[sheet][address].number_format = number_format
    workbook.save(path)
    return path


def edit_xml(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new))
    return path


def test_the_template_explains_every_column_and_reads_through_pandas(template):
    sheets = pd.read_excel(template, sheet_name=None, engine="openpyxl")
    assert {*sheets["depots"], *sheets["points"], *sheets["vehicles"]} <= set(sheets["guide"]["column"])
    assert read(sheets) == read("wuhan")


def test_a_formula_gives_its_saved_result(template):
    edit_xml(edit(template, "depots", "E2", "=2*3"), b"<f>2*3</f><v />", b"<f>2*3</f><v>6</v>")
    assert read(template).depots[0].rent == 6


def test_a_formula_with_no_result_is_not_read_as_empty(template):
    with pytest.raises(InputError, match=r"vehicles, row 2, column D \(count\): a formula with no saved"):
        read(edit(template, "vehicles", "D2", "=2*3"))


def test_a_formula_with_a_placeholder_result_is_not_read_as_zero(template):
    edit_xml(edit(template, "depots", "E2", "=2*3"), b"<f>2*3</f><v />", b"<f>2*3</f><v>0</v>")
    with pytest.raises(InputError, match="a formula with no saved result"):
        read(edit_xml(template, b"</sheets>", b'</sheets><calcPr fullCalcOnLoad="1"/>'))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "number_format", "message"),
    [
        ("#REF!", "General", "the spreadsheet error #REF!"),
        (date(2020, 5, 1), "d-mmm", "made it the date"),
        (0.1, "0%", "not the percentage 10%"),
        (True, "General", "should be a number, not 'True'"),
    ],
)
def test_cells_that_only_look_like_numbers_are_refused(template, value, number_format, message):
    with pytest.raises(InputError, match=f"points, row 2, column E .*{message}"):
        read(edit(template, "points", "E2", value, number_format))


def test_a_unit_that_only_the_format_shows_is_converted(template):
    assert read(edit(template, "points", "E2", 45, '0" min"')).points[0].service_time == 0.75


def test_an_id_is_read_as_it_is_shown(template):
    edit(template, "vehicles", "D2", 20)
    assert read(edit(template, "vehicles", "A2", 7, "000")).vehicles[0].id == "007"


@pytest.mark.slow
def test_a_workbook_that_unpacks_too_far_is_refused(template):
    with zipfile.ZipFile(template, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/media/padding", bytes(layout.LARGEST_WORKBOOK))
    with pytest.raises(InputError, match="too large: the workbook unpacks to 200 MB"):
        read(template)


def test_a_sheet_that_spans_too_many_cells_is_refused(template):
    with pytest.raises(InputError, match="sheet points spans over 5,000,000 cells, up to XFD1000"):
        read(edit(template, "points", "XFD1000", "stray"))


@pytest.mark.parametrize(
    ("content", "message"), [(b"id,x", "not an .xlsx workbook"), (b"\xd0\xcf\x11\xe0", "with a password")]
)
def test_what_is_no_workbook_says_so(template, content, message):
    template.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(template)
