import json
from pathlib import Path

import pytest
from mmrlrp import InputError, read
from mmrlrp.instances.reading import bundled_names
from mmrlrp.model.fields import Depot, Point, Vehicle
from mmrlrp.model.instance import Instance


def test_every_bundled_name_reads():
    assert {"plain", "wuhan"} <= set(bundled_names())
    assert all(read(name).points for name in bundled_names())


def test_a_dict_reads_like_its_file():
    assert read(read("plain").to_dict()) == read("plain")


def test_an_output_folder_does_not_hide_a_bundled_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wuhan").mkdir()
    (tmp_path / "wuhan" / "front.csv").touch()
    assert len(read("wuhan").points) == 16


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("whuan", "did you mean 'wuhan'"),
        ("zzz", "the bundled ones are .*plain"),
        ("", "no such file"),
        ("absent.json", "no such file or folder"),
        ("C1-3-5-50", "mmrlrp generate C1-3-5-50"),
        ("points.csv", "give the folder"),
        ("old.xls", "not an .xls workbook"),
        ("new.numbers", "save the workbook as .xlsx"),
        ("C101.txt", "--solomon"),
        ("a.yaml", "'.yaml' files are not read"),
        ("out/front.json", "a front, not an instance"),
        ("out", "holds a front"),
    ],
)
def test_what_is_no_instance_gets_advice(tmp_path, monkeypatch, name, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    for file in ("points.csv", "old.xls", "new.numbers", "C101.txt", "a.yaml", "out/front.json"):
        (tmp_path / file).write_text(json.dumps({"plans": []}))
    with pytest.raises(InputError, match=message):
        read(name)


def test_every_key_of_an_instance_is_documented():
    docs = Path(__file__).parents[2] / "docs"
    page = (docs / "formats.md").read_text("utf-8") + (docs / "reference.md").read_text("utf-8")
    keys = [key for record in (Instance, Depot, Point, Vehicle) for key in record.model_fields]
    assert [key for key in keys if f"`{key}" not in page] == []
