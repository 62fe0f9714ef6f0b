import csv
import re
import shlex
from pathlib import Path

import mmrlrp
import pytest
from openpyxl import load_workbook

GUIDE = Path(__file__).parents[2] / "docs" / "planner-guide.md"
# The guide's minute of search is cut short, and nothing else is changed.
BRIEFLY = "--generations 0 --workers 1"
SURPRISE = 25


def fill_in_day_one(path):
    """As a planner would: each hospital got what was planned, and needed more than forecast."""
    workbook = load_workbook(path)
    owed = {}
    for period, point, _, forecast, planned, demand, delivered, _ in workbook["actuals"].rows:
        if period.value == "1":
            demand.value = forecast.value + SURPRISE * (point.value not in owed)  # a row for each depot
            delivered.value = planned.value
            owed[point.value] = owed.get(point.value, 0) + demand.value - delivered.value
    workbook.save(path)
    return owed


def test_the_guides_commands_lead_from_the_template_to_tomorrows_sheets(cli, tmp_path):
    text = GUIDE.read_text("utf-8")
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines():
        if "--osm" in line:  # the map is the reader's own
            continue
        program, *arguments = shlex.split(line.replace("--time-limit", f"{BRIEFLY} --time-limit"))
        run = cli(*arguments)
        assert (program, run.returncode, "warning" in run.stderr) == ("mmrlrp", 0, False), run.stderr
        if "--template" in arguments:
            owed = fill_in_day_one(tmp_path / "actuals.xlsx")
    named = re.findall(r"`(monday/\S+)`", text)
    assert named and all((tmp_path / name).exists() for name in named)
    tuesday = mmrlrp.read_front(tmp_path / "tuesday")
    assert {point.id: point.backlog for point in tuesday.instance.points} == pytest.approx(
        {point.id: point.backlog + owed[point.id] for point in mmrlrp.read(tmp_path / "my.xlsx").points}
    )
    with (tmp_path / "tuesday/sheets/stops.csv").open(encoding="utf-8-sig") as file:
        stops = list(csv.DictReader(file))
    assert {"2"} <= {stop["period"] for stop in stops} <= {"2", "3"}
    assert all(stop["quantity"].isdecimal() for stop in stops)
