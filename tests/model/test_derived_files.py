import pytest
from mmrlrp import Front, read
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.files.derived_files import write_derived

PLAIN = Front(read("plain"), "exact", [])


def test_our_earlier_file_is_removed_when_a_result_has_none(tmp_path):
    write_derived(tmp_path, {"stops.csv": "old", "routes.geojson": ["o", b"ld"]}, PLAIN)
    write_derived(tmp_path, {"stops.csv": "new", "routes.geojson": None}, PLAIN)
    assert (tmp_path / "stops.csv").read_text() == "new" and not (tmp_path / "routes.geojson").exists()


@pytest.mark.parametrize("once_ours", [True, False])
def test_a_file_that_the_user_made_or_changed_is_only_named(tmp_path, once_ours):
    if once_ours:
        write_derived(tmp_path, {"routes.geojson": "ours"}, PLAIN)
    (tmp_path / "routes.geojson").write_text("theirs")
    with pytest.warns(InputWarning, match="routes.geojson is stale"):
        write_derived(tmp_path, {"routes.geojson": None}, PLAIN)
    assert (tmp_path / "routes.geojson").read_text() == "theirs"
