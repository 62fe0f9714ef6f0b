"""`compare` on fronts with segments, on certified fronts, and in any units."""

import json
from dataclasses import replace

import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis.comparison import compare_fronts
from mmrlrp.analysis.front_figure import SEGMENT_KEY, front_figure
from mmrlrp.model.front import Bound
from mmrlrp.model.front.resolution import resolution_units
from mmrlrp.model.problem import problem_of
from segment_fronts import contested, entire_front, sharing

ENTIRE = entire_front()


def heuristic(*amounts, instance=ENTIRE.instance, **fields):
    return mmrlrp.Front(instance, "picea-g-td", [sharing(instance, small) for small in amounts], **fields)


def lowered(front, amounts):
    def lower(plan):
        return mmrlrp.Plan(*np.subtract(plan.values, amounts).tolist(), plan.demand_met, plan.periods)

    return replace(front, plans=[*map(lower, front.plans)])


def test_plans_on_the_segments_are_neither_dominated_nor_missed_and_are_charged_for_the_rest():
    comparison = mmrlrp.compare(ENTIRE, heuristic(0, 1, 2.5, 10 / 3, 5, 7, 7.5))
    entire, dotted = comparison.scores
    assert entire[3:] == (0,) * 6 and entire.hypervolume > dotted.hypervolume
    assert min(dotted.igd_plus, dotted.epsilon, dotted.resolution) > 1e-3
    assert (comparison.c_metric, comparison.errors) == ([[0, 0], [0, 0]], [])


def test_a_plan_that_only_a_segment_dominates_is_dominated_and_not_proven():
    slower = replace(sharing(ENTIRE.instance, 1, trips=2), proven=True)
    comparison = mmrlrp.compare(ENTIRE, mmrlrp.Front(ENTIRE.instance, "mine", [slower]))
    assert comparison.c_metric[0][1] == 1
    assert comparison.errors == ["a mix of plans 1 and 2 of exact dominates plan 1 of mine, which is proven"]


def test_plans_within_the_tolerance_count_as_matched():
    rival = lowered(heuristic(*np.linspace(0, 7.5, 7)), 0.9 * np.array(ENTIRE.tolerance))
    for entire in (ENTIRE, replace(ENTIRE, plans=heuristic(*np.linspace(0, 7.5, 7)).plans, segments=[])):
        comparison = mmrlrp.compare(entire, rival)
        ours, theirs = comparison.scores
        assert ours[3:] == (0,) * 6 and ours.hypervolume >= theirs.hypervolume
        assert (comparison.c_metric, comparison.errors) == ([[0, 0], [0, 0]], [])


def test_a_plan_below_a_segment_disproves_the_entire_front():
    comparison = mmrlrp.compare(ENTIRE, lowered(heuristic(1), [0, 0.5, 0.01]))
    assert comparison.scores[0].igd_plus > 0
    (error,) = comparison.errors
    assert error.startswith("plan 1 of picea-g-td") and error.endswith("exact, which is the entire front")


def test_a_segment_disproves_a_front_that_has_only_its_ends():
    (error,) = mmrlrp.compare(replace(ENTIRE, segments=ENTIRE.segments[::2], method="holed"), ENTIRE).errors
    assert error.startswith("a mix of plans 2 and 3 of exact (time 12, cost ")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("details", "errors"),
    [
        ({"proven_resolution": 0.01}, 1),
        ({"proven_resolution": 0.06}, 0),
        ({"proven_resolution": None}, 0),
        ({"proven_resolution": 0.01, "caps": {"cost": 1312.5}}, 0),
        ({"proven_resolution": 0.01, "caps": {"cost": 1320}}, 1),
        ({"proven_resolution": 0.01, "caps": {"time": 1}}, 0),
        ({"proven_resolution": 0.01, "own_constraints": ["mine"]}, 0),
    ],
)
def test_a_certified_resolution_is_a_claim_within_its_caps(details, errors):
    found = mmrlrp.compare(heuristic(0, 7.5, details=details), ENTIRE).errors
    assert ["which is proven to resolution 0.01" in error for error in found] == [True] * errors


def in_units(time_unit, money_unit):
    instance = contested(time_unit, money_unit)
    details = {"proven_resolution": 0.01, "resolution_units": resolution_units(problem_of(instance)).tolist()}
    rival = heuristic(2, 7.5, instance=instance, details=details)
    rival.plans.append(replace(sharing(instance, 0, trips=2), proven=True))
    rival.bounds.append(Bound((0, 1, 0), rival.plans[0].cost, "test"))
    return entire_front(instance), rival


@pytest.mark.slow
@pytest.mark.parametrize("units", [(1e-6, 1e-6), (1e6, 1e6), (1e-6, 1e6)])
@pytest.mark.parametrize("bare", [False, True])
def test_no_figure_and_no_error_depends_on_the_units(units, bare):
    def compared(fronts):
        return compare_fronts([np.array([p.values for p in f.plans]) if bare else f for f in fronts])

    usual, scaled = compared(in_units(1, 1)), compared(in_units(*units))
    for before, after in zip(usual.scores, scaled.scores):
        assert after[1:] == pytest.approx(before[1:], abs=1e-9)
    assert usual.scores[1].cost_gap > 1e-3
    assert np.allclose(scaled.c_metric, usual.c_metric) and usual.c_metric[0][1] > 0
    assert len(scaled.errors) == len(usual.errors) == (0 if bare else 4)


def test_a_front_that_states_no_units_claims_its_resolution_in_units_of_one():
    entire, rival = in_units(1e-6, 1e-6)
    rival = replace(rival, plans=rival.plans[:2], bounds=[])
    assert mmrlrp.compare(entire, rival).errors
    assert not mmrlrp.compare(entire, replace(rival, details={"proven_resolution": 0.01})).errors


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_a_rounded_table_is_forgiven_its_last_digit_in_any_units(unit):
    instance = contested(unit, unit)
    proven = mmrlrp.Front(instance, "exact", [replace(sharing(instance, 1.04), proven=True)])
    time, cost, disutility = proven.plans[0].values
    rounded = [(time, np.floor(cost / unit) * unit, disutility), (time, 9999 * unit, 0.123456789012345)]
    assert not compare_fronts([proven, np.array(rounded)]).errors
    assert compare_fronts([proven, np.array(rounded) - [0, unit, 0]]).errors


@pytest.mark.parametrize(("segment", "cause"), [((0, 1), "no plan 0"), ((1, 5), "differ in time")])
def test_unsound_segments_are_refused(segment, cause):
    plans = [*ENTIRE.plans, sharing(ENTIRE.instance, 1, trips=2)]
    with pytest.raises(mmrlrp.InputError, match=rf"segments\[0\]: .*{cause}"):
        mmrlrp.compare(replace(ENTIRE, plans=plans, segments=[segment]), ENTIRE)


def test_the_figure_draws_each_segment_and_says_what_it_is():
    figure = front_figure([heuristic(1), ENTIRE], ["dots", "entire"])
    (lines,) = figure.axes[2].collections
    ends = [[list(ENTIRE.pick(number).values[1:]) for number in pair] for pair in ENTIRE.segments]
    assert [line.tolist() for line in lines.get_segments()] == ends
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["dots", "entire", SEGMENT_KEY]


def test_captions_state_what_each_front_claims():
    fronts = [ENTIRE, heuristic(1, details={"proven_resolution": 0.5}), heuristic(2)]
    assert compare_fronts(fronts, "abc").captions == [
        "a: the entire front (tolerance: time 0, cost 0.00075, disutility 7.38e-06)",
        "b: proven to resolution 0.5",
        "c",
    ]


@pytest.mark.slow
def test_the_command_reports_segments_and_tolerance(quick_cli, tmp_path):
    ENTIRE.save(tmp_path / "a")
    heuristic(1, 6).save(tmp_path / "b")
    result = quick_cli("compare", "a", "b", "--out", "both")
    assert result.returncode == 0 and "a has 3 segments" in result.stdout
    ours, theirs = json.loads((tmp_path / "both" / "comparison.json").read_text())["fronts"]
    assert (ours["segments"], ours["tolerance"], theirs["segments"]) == (3, list(ENTIRE.tolerance), 0)
