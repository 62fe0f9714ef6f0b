"""The template, and workbooks in each format with what is merged or hidden in them."""

import warnings
import zipfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest
from mmrlrp import InputError, read
from mmrlrp.instances.tables.files.workbooks import Workbook
from mmrlrp.instances.writing.template import TEXTS, write_template

pytestmark = pytest.mark.filterwarnings("error::mmrlrp.model.errors.InputWarning")

# One workbook, saved in both formats by LibreOffice.
BOOKS = Path(__file__).parents[1] / "data" / "workbooks"


def read_with_warnings(path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return read(path), "\n".join(str(warning.message) for warning in caught)


@pytest.fixture
def template(tmp_path):
    write_template(tmp_path / "my.xlsx")
    return tmp_path / "my.xlsx"


def test_the_template_has_the_field_rules_on_and_earns_no_warning(template):
    instance = read(template)
    assert (instance.visits, instance.carry_over, instance.fairness) == ("as_needed", True, "proportional")
    assert all(depot.stock for depot in instance.depots) and all(v.shift for v in instance.vehicles)
    assert (instance.periods, instance.points[0].backlog, instance.points[4].access) == (3, -20, ("pickup",))


def test_every_choice_in_the_templates_drop_downs_is_understood(template):
    workbook = openpyxl.load_workbook(template)
    sheet, seen = workbook["settings"], {}
    assert all(note.value for note in sheet["C"])
    lists = [check for check in sheet.data_validations.dataValidation if check.type == "list"]
    choices = {sheet[str(check.sqref)]: check.formula1.strip('"').split(",") for check in lists}
    for turn in range(2):
        for cell, options in choices.items():
            cell.value = options[-turn]
        workbook.save(template)
        instance = read_with_warnings(template)[0]
        for key in (cell.offset(0, -1).value for cell in choices):
            seen.setdefault(key, set()).add(getattr(instance, key))
    assert {"visits", "fairness", "carry_over", "min_met"} <= set(seen)
    assert all(len(values) == 2 for values in seen.values())


def test_a_rule_that_the_example_lacks_is_offered_empty_within_its_limits(tmp_path, monkeypatch):
    monkeypatch.setitem(TEXTS["tables"], "vehicles", [["id", "count", "capacity"], ["pickup", 9, 90]])
    monkeypatch.delitem(TEXTS["settings"], "fairness")
    write_template(path := tmp_path / "my.xlsx")
    workbook = openpyxl.load_workbook(path)
    sheet = workbook["vehicles"]
    trips = next(cell.offset(1, 0) for cell in sheet[2] if cell.value == "trips")
    (check,) = (each for each in sheet.data_validations.dataValidation if trips.coordinate in each.sqref)
    assert (trips.value, check.type, check.formula1, check.formula2) == (None, "whole", "1", "100")
    fairness = next(cell.offset(0, 1) for cell in workbook["settings"]["A"] if cell.value == "fairness")
    trips.value, fairness.value = 3, "proportional"
    workbook.save(path)
    instance = read_with_warnings(path)[0]
    assert (instance.vehicles[0].trips, instance.fairness) == (3, "proportional")


def test_the_template_replaces_no_file_and_is_a_workbook(template):
    before = template.read_bytes()
    for path, cause in ((template, "exists already"), (template.with_suffix(".csv"), "must end in .xlsx")):
        with pytest.raises(InputError, match=cause):
            write_template(path)
    assert template.read_bytes() == before


def test_a_planner_may_add_a_day_a_caption_and_a_site_without_an_id(template):
    workbook = openpyxl.load_workbook(template)
    points = workbook["points"]
    points["M2"], points["M3"], points["E3"], points["A9"] = "demand 4", 7, timedelta(minutes=45), "West"
    points.append([None, "Mill", "42°30'N", 1.5, 0.25, 0, None, None, None, 1, 2, 3, 4])
    points.merge_cells("A9:L9")
    points.merge_cells("M3:M8")
    workbook.save(template)
    instance, said = read_with_warnings(template)
    assert [point.demand[3] for point in instance.points] == [7] * 6 + [4]
    assert (instance.points[0].service_time, instance.points[6].id, instance.points[6].lat) == (
        0.75,
        "Mill",
        42.5,
    )
    assert all(words in said for words in ("caption is ignored in row 9", "M3:M8"))
    points.column_dimensions["H"].hidden = True
    workbook.save(template)
    with pytest.raises(InputError, match="points, column H .* is hidden"):
        read_with_warnings(template)


def test_an_xlsx_workbook_may_be_named_xls(template):
    assert read(template) == read(template.rename(template.with_suffix(".xls")))


@pytest.mark.parametrize("name", ["book.ods", "book.xls"])
def test_other_formats_are_read_as_they_are_shown(name, monkeypatch):
    with pytest.raises(InputError, match="demand: this sheet is hidden"):
        read(BOOKS / name)
    as_saved = Workbook.read
    monkeypatch.setattr(Workbook, "read", lambda *sheet: replace(as_saved(*sheet), is_hidden=False))
    with pytest.raises(InputError, match="row 3.*hidden"):
        read_with_warnings(BOOKS / name)
    unhidden = {"is_hidden": False, "hidden_rows": ()}
    monkeypatch.setattr(Workbook, "read", lambda *sheet: replace(as_saved(*sheet), **unhidden))
    instance, said = read_with_warnings(BOOKS / name)
    assert (instance.speed, instance.uncertainty.alpha, instance.day_starts) == (40, 0.2, "07:30")
    assert (instance.depots[0].name, instance.period_labels) == ("Dépôt  nord", ("2027-01-04", "2027-01-05"))
    assert [(p.id, p.service_time, p.demand) for p in instance.points] == [
        ("007", 1 / 3, (30, 30)),
        ("12", 0.5, (5, 0)),
    ]
    assert [vehicle.count for vehicle in instance.vehicles] == [2, 2]
    assert "C2:C3" in said


@pytest.mark.parametrize("name", ["book.ods", "book.xls"])
def test_a_workbook_that_is_cut_short_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes((BOOKS / name).read_bytes()[:3000])
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / name)


def test_an_ods_row_that_repeats_without_end_is_refused(tmp_path):
    with zipfile.ZipFile(BOOKS / "book.ods") as original, zipfile.ZipFile(tmp_path / "a.ods", "w") as copy:
        endless = b'<table:table-row table:number-rows-repeated="999999999" '
        copy.writestr("content.xml", original.read("content.xml").replace(b"<table:table-row ", endless, 1))
    with pytest.raises(InputError, match="too large: sheet settings"):
        read(tmp_path / "a.ods")
