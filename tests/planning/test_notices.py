"""What was converted, skipped or assumed reaches whoever reads the result."""

import json
import pickle
from pathlib import Path

import mmrlrp
import pytest
from field_fronts import village
from markupsafe import escape
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.messages import notify, recorded_notices
from openpyxl import load_workbook

pytestmark = pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")

CASES = Path(__file__).parents[1] / "data" / "cases"
EXACTLY = {"method": "exact", "minimize": "cost", "seeded": False, "workers": 1}
FLAGS = ("--method", "exact", "--minimize", "cost", "--unseeded", "--workers", 1)
# Its reload_time does nothing, and no vehicle may call at the second point.
ODD = village(2, [{"reload_time": 1}], points=[{}, {"id": "<B>", "access": []}]).to_dict()


def test_an_instance_carries_its_notices_and_is_the_same_data():
    read, bare = mmrlrp.read(ODD), mmrlrp.Instance(**ODD)
    assert (len(read.notices), bare.notices) == (1, ())
    assert (read, hash(read), read.to_dict(), read.fingerprint()) == (
        (bare, hash(bare), bare.to_dict(), bare.fingerprint())
    )
    assert pickle.loads(pickle.dumps(read.with_min_met(0.1))).notices == read.notices


def test_notices_survive_saving_and_bounding_and_those_of_a_run_are_found_anew(tmp_path):
    front = mmrlrp.solve(mmrlrp.read(ODD), **EXACTLY)
    reading, run = front.notices
    assert "reload_time" in reading and "no vehicle can serve" in run
    mmrlrp.bound(front, time_limit=0.1, workers=1).save(tmp_path)
    stored = mmrlrp.read_front(tmp_path)
    assert (stored.notices, stored.instance.notices) == ([reading, run], (reading,))


@pytest.mark.slow
def test_the_report_the_sheets_and_a_replan_show_them_as_text(quick_cli, tmp_path):
    (tmp_path / "odd.json").write_text(json.dumps(ODD))
    (tmp_path / "log.csv").write_text("period,point,demand,delivered,owed\n1,A,20,10,5\n1,<B>,20,0,")
    assert quick_cli("solve", "odd.json", "--out", "one", *FLAGS).returncode == 0
    assert quick_cli("replan", "one", tmp_path / "log.csv", "--out", "two", *FLAGS).returncode == 0
    assert quick_cli("report", "two", "--out", "again").returncode == 0
    assert quick_cli("sheets", "two", "--out", "sheets").returncode == 0
    reading, earlier, actuals, run = notices = mmrlrp.read_front(tmp_path / "two").notices
    assert "reload_time" in reading and "counts in the actuals" in actuals and "'<B>' stays" in run
    assert earlier.startswith("planning from period 1: no vehicle can serve")
    for page in ("two/report.html", "again/report.html", "sheets/sheets.html"):
        text = (tmp_path / page).read_text()
        assert all(f"<li>{escape(notice)}</li>" in text for notice in notices) and str(tmp_path) not in text
    assert [row[0] for row in load_workbook(tmp_path / "sheets/sheets.xlsx")["notices"].values][1:] == notices


def test_a_record_names_no_folder_of_this_machine(tmp_path):
    folder = tmp_path / "Ana Ruiz" / "flood"
    with recorded_notices(folder) as notices, pytest.warns(InputWarning, match="Ana Ruiz"):
        notify(f"{folder / 'points.csv'}: converted from km/h")
    assert notices == [f"{Path('flood/points.csv')}: converted from km/h"]


def test_gamma_needs_deviations_and_deviations_need_gamma():
    small = CASES / "gamma-without-alpha" / "small.json"
    data = json.loads(small.read_text())
    for instance, options in ((small, {"gamma": 1}), (data | {"uncertainty": {"gamma": 1}}, {})):
        with pytest.raises(mmrlrp.InputError, match="gamma: 1 protects against nothing.*--alpha 0.2"):
            mmrlrp.solve(instance, **options, **EXACTLY)
    for instance, options in ((small, {"alpha": 0.2}), (data | {"uncertainty": {"alpha": 0.2}}, {})):
        assert "plans are unprotected" in mmrlrp.solve(instance, **options, **EXACTLY).notices[0]
    protected = mmrlrp.solve(small, alpha=0.2, gamma=1, **EXACTLY)
    assert (protected.notices, protected.plans[0].cost) == ([], pytest.approx(2573.09, abs=0.005))
    assert mmrlrp.solve(protected.instance, alpha=0, **EXACTLY).plans[0].cost == pytest.approx(
        2320.6, abs=0.005
    )


def test_a_benchmark_file_that_ends_within_a_line_is_refused(tmp_path):
    (tmp_path / "cut.vrp").write_text((CASES / "merged-and-hidden" / "no_eof.vrp").read_text().rstrip())
    with pytest.raises(mmrlrp.InputError, match="line 16: .* cut short; if not, add a line EOF"):
        mmrlrp.read(tmp_path / "cut.vrp")
