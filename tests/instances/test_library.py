"""The bundled exact fronts are what they claim to be, and can be rebuilt."""

import csv

import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis.indicators import covering_resolution
from mmrlrp.instances.generators.random_toy import library_instances
from mmrlrp.instances.library import library_front, library_names
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.front.checking import FrontCheck


def test_the_library_holds_thirty_instances_or_more_and_they_follow_their_recipes():
    assert len(library_names()) >= 30
    assert [mmrlrp.read(name) for name in library_names()] == library_instances()


@pytest.mark.slow
@pytest.mark.parametrize("name", library_names())
def test_a_front_is_entire_proven_unseeded_and_passes_the_check(name):
    front = library_front(name)
    assert front.instance == mmrlrp.read(name)
    assert front.is_entire and not front.details["seeded"]
    check = FrontCheck(front)
    assert all(plan.proven and not check.plan_faults(n) for n, plan in enumerate(front.plans, 1))
    assert not any(map(check.segment_faults, front.segments))


@pytest.mark.slow
def test_the_smallest_front_agrees_with_brute_force():
    front = library_front("lib-01")
    ours, rows = (
        np.array([plan.values for plan in plans]) for plans in (front.plans, brute_force(front.instance))
    )
    assert covering_resolution(front, rows) == 0 and ours.min(0) == pytest.approx(rows.min(0))


def test_a_plan_that_leads_by_less_than_the_tolerance_is_still_found():
    front = library_front("lib-11")
    assert any(
        plan.values == pytest.approx((8.698885, 2241.724176, 0.0430638), rel=1e-6) for plan in front.plans
    )


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(mmrlrp.InputError, match="did you mean 'lib-"):
        library_front("lib01")


@pytest.mark.slow
def test_one_command_rebuilds_an_entry(cli, tmp_path):
    result = cli("bench", "library", "--only", "lib-01", "--out", ".")
    assert result.returncode == 0, result.stderr
    assert mmrlrp.read(tmp_path / "library" / "lib-01.json") == mmrlrp.read("lib-01")
    (row,) = csv.DictReader((tmp_path / "library.csv").read_text().splitlines())
    assert float(row["difference from bundled"].rstrip("%")) == 0
