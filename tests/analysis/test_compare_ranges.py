"""Against a front that is not entire, a miss is a range that holds the true one."""

import json
import math
from dataclasses import replace

import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis import indicators
from mmrlrp.model.front import Bound
from mmrlrp.model.front.resolution import instance_units

pytestmark = pytest.mark.filterwarnings("ignore:.*not the entire front")


def thinned(entire, rng):
    """Some of its plans and segments, with the resolution that they truly have."""
    kept = sorted(rng.choice(len(entire.plans), len(entire.plans) * 2 // 3, replace=False) + 1)
    segments = [(kept.index(a) + 1, kept.index(b) + 1) for a, b in entire.segments if a in kept and b in kept]
    plans = [entire.pick(int(number)) for number in kept]
    part, units = (
        mmrlrp.Front(entire.instance, "exact", plans, segments=segments),
        instance_units(entire.instance),
    )
    resolution = indicators.covering_resolution(part, entire, units)
    return replace(part, details={"proven_resolution": resolution, "resolution_units": units.tolist()})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lib-01", "lib-06", "lib-09", "lib-23"])
@pytest.mark.parametrize("seed", range(3))
def test_the_true_miss_is_never_above_the_range(name, seed):
    entire, rng = mmrlrp.read_front(name), np.random.default_rng(seed)
    exact, rival = thinned(entire, rng), replace(thinned(entire, rng), details={})
    comparison = mmrlrp.compare(replace(exact, bounds=entire.bounds[:seed]), rival)
    true = (
        indicators.igd_plus(rival, entire, comparison.scale),
        indicators.additive_epsilon(rival, entire, comparison.scale),
        indicators.covering_resolution(rival, entire, comparison.units),
        *indicators.best_gaps(rival, entire, comparison.units),
    )
    assert (np.array(true) <= np.array(comparison.at_most[1]) + 1e-7).all()
    assert comparison.at_most[0][2] <= exact.details["proven_resolution"] + 1e-7


@pytest.mark.slow
def test_a_heuristic_is_not_flattered_by_the_front_that_it_seeded(quick_cli, tmp_path):
    instance = mmrlrp.read("lib-09")
    heuristic = mmrlrp.solve(instance, "picea-g-td", generations=15, workers=1)
    exact = mmrlrp.solve(instance, "exact", resolution=0.05, workers=1)
    with pytest.warns(UserWarning, match="not the entire front and the heuristic gave it its first plans"):
        row = mmrlrp.compare(exact, heuristic).to_frame().iloc[1]
    true = mmrlrp.compare("lib-09", heuristic).to_frame().iloc[1]
    assert row.igd_plus_at_most > true.igd_plus == true.igd_plus_at_most
    assert row.resolution <= true.resolution + 1e-6 < row.resolution_at_most < 0.1
    exact.save(tmp_path / "exact")
    heuristic.save(tmp_path / "ours")
    shown = quick_cli("compare", "exact", "ours", "--out", "both").stdout
    assert f"{row.igd_plus:.4f} to {row.igd_plus_at_most:.4f}" in shown
    stored = json.loads((tmp_path / "both/comparison.json").read_text())["fronts"][1]
    assert stored["resolution_at_most"] == pytest.approx(row.resolution_at_most)
    assert " to " not in "".join(quick_cli("compare", "lib-09", "ours").stdout.splitlines()[:4])


@pytest.mark.parametrize(
    "details", [{"caps": {"cost": 1e9}}, {"own_constraints": ["mine"]}, {"resolution": None}]
)
def test_a_front_that_proves_nothing_of_the_others_plans_sets_no_limit(details):
    entire = mmrlrp.read_front("lib-01")
    narrow = replace(entire, bounds=[], details={"resolution": 0} | details)
    comparison = mmrlrp.compare(narrow, entire.to_frame())
    assert comparison.at_most == [[math.inf] * 6] * 2
    assert comparison.to_dict()["fronts"][1]["igd_plus_at_most"] is None


def test_a_lower_bound_limits_the_gap_unless_it_is_disproved():
    entire = mmrlrp.read_front("lib-01")
    plain, least = mmrlrp.Front(entire.instance, "mine", entire.plans), entire.pick("cheapest").cost
    for share, gap in ((0.8, 0.25), (1.1, math.inf)):
        bounded = replace(plain, bounds=[Bound((0, 1, 0), share * least, "test")])
        assert mmrlrp.compare(bounded, plain).to_frame().cost_gap_at_most[1] == pytest.approx(gap)
