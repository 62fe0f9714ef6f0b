"""`solve --start` with a table of the planner's own routes."""

import mmrlrp
import pytest
from mmrlrp.api import method_choice
from mmrlrp.model.plan import routes_of
from mmrlrp.planning.sheets.route_sheets import write_route_sheets
from mmrlrp.scripts.cli import app
from sample_fronts import simple_front
from typer.testing import CliRunner

OWN = simple_front(mmrlrp.read("plain"))


@pytest.fixture
def solve_from(tmp_path, monkeypatch):
    """Returns the plan that the search was handed, and what the command said."""
    write_route_sheets(OWN, 1, tmp_path)
    handed, find_front = [], method_choice.find_front

    def watched(instance, run, start):
        handed.extend(start)
        return find_front(instance, run, start)

    def solve(start):
        line = ["solve", "plain", "--generations", "0", "--workers", "1", "--start", str(tmp_path / start)]
        result = CliRunner().invoke(app, [*line, "--out", str(tmp_path / "o")], catch_exceptions=False)
        assert result.exit_code == 0 and mmrlrp.read_front(tmp_path / "o").plans
        return handed[0], result.output

    monkeypatch.setattr(method_choice, "find_front", watched)
    return solve


@pytest.mark.slow
@pytest.mark.parametrize("start", ["stops.csv", "sheets.xlsx", "."])
def test_the_search_starts_from_the_table(solve_from, start):
    plan, said = solve_from(start)
    assert routes_of(plan) == routes_of(OWN.plans[0]) and "Starting from your plan" in said


def test_a_table_that_breaks_a_rule_is_still_handed_over(solve_from, tmp_path):
    *lines, _ = (tmp_path / "stops.csv").read_text("utf-8").splitlines()
    (tmp_path / "stops.csv").write_text("\n".join(lines), "utf-8")
    plan, said = solve_from("stops.csv")
    assert not mmrlrp.evaluate(OWN.instance, plan).feasible and "breaks 1 rule," in said
