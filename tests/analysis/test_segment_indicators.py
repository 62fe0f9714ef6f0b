"""The measures of fronts with segments, each against dense samples of the segments."""

import moocore
import numpy as np
import pytest
from mmrlrp.analysis import indicators, matching
from mmrlrp.analysis.front_shape import Shape
from segment_fronts import densely, random_shape

UNIT = indicators.Scale(np.zeros(3), np.ones(3))
DIAGONAL = Shape(np.array([(0.5, 0.0, 1.0), (0.5, 1.0, 0.0)]), np.array([(0, 1)]))
SAMPLES = 150
STEP = 0.2 / (SAMPLES - 1)  # the most that neighbouring samples differ by


@pytest.fixture(params=range(8))
def pair(request, monkeypatch):
    monkeypatch.setattr(matching, "GROUP", 5)
    rng = np.random.default_rng(request.param)
    return random_shape(rng), random_shape(rng)


def test_one_segment_by_hand():
    assert indicators.hypervolume(DIAGONAL, UNIT) == pytest.approx(0.6 * (1.21 - 0.5) / 1.1**3, abs=1e-14)
    assert indicators.additive_epsilon(DIAGONAL.rows, DIAGONAL, UNIT) == pytest.approx(0.5)
    assert indicators.igd_plus(DIAGONAL.rows, DIAGONAL, UNIT) == pytest.approx(0.25, abs=0.002)
    assert indicators.igd_plus(DIAGONAL, [(0.5, 0.25, 0.25)], UNIT) == pytest.approx(0.5 / 2**0.5)
    assert indicators.c_metric([(0.5, 0.25, 0.25)], DIAGONAL) == pytest.approx(0.5 / 3)


def test_hypervolume_is_the_limit_of_ever_denser_samples(pair):
    exact = indicators.hypervolume(pair[0], UNIT)
    coarse, fine = (indicators.hypervolume(densely(pair[0], count), UNIT) for count in (1001, 2001))
    assert coarse <= fine <= exact + 1e-12
    assert exact == pytest.approx(2 * fine - coarse, abs=2e-7)


def test_a_segment_that_trades_nothing_adds_nothing_to_its_ends(pair):
    rows = np.vstack([pair[0].rows, pair[0].rows[0] + [0, 0.1, 0.1], pair[0].rows[1]])
    idle = Shape(rows, np.array([(0, len(rows) - 2), (1, len(rows) - 1)]))
    assert indicators.hypervolume(idle, UNIT) == pytest.approx(indicators.hypervolume(rows, UNIT), abs=1e-13)


def test_igd_plus_is_that_of_the_samples(pair):
    front, reference = pair
    sampled = moocore.igd_plus(densely(front, SAMPLES), ref=reference.samples(indicators.SPACING))
    assert sampled - STEP <= indicators.igd_plus(front, reference, UNIT) <= sampled + 1e-12


def test_epsilon_is_that_of_the_samples(pair):
    sampled = moocore.epsilon_additive(densely(pair[0], SAMPLES), ref=densely(pair[1], SAMPLES))
    assert indicators.additive_epsilon(*pair, UNIT) == pytest.approx(sampled, abs=STEP)


@pytest.mark.slow
def test_the_resolution_is_that_of_the_samples(pair):
    units, (ours, theirs) = np.array([0.5, 0.6, 0.9]), (densely(shape, SAMPLES) for shape in pair)
    sampled = np.array([((ours - z) / np.maximum(units, z)).max(1).min() for z in theirs])
    assert indicators.matching_resolutions(pair[0], theirs, units) == pytest.approx(sampled, abs=2 * STEP)
    resolution, place = indicators.least_matched(*pair, units)
    assert resolution == pytest.approx(sampled.max(), abs=2 * STEP)
    assert resolution >= indicators.matching_resolutions(pair[0], theirs, units).max() - 1e-9
    assert indicators.matching_resolutions(pair[0], place, units) == pytest.approx([resolution])


@pytest.mark.slow
def test_the_c_metric_is_that_of_the_samples(pair):
    front, other = pair
    ours = densely(front, SAMPLES)

    def share(rows):
        return np.mean([(ours <= row).all(1).any() for row in rows])

    members = [[row] for row in other.rows] + [np.linspace(*line, 50) for line in other.lines]
    assert indicators.c_metric(front, other) == pytest.approx(np.mean([*map(share, members)]), abs=0.01)


@pytest.mark.slow
def test_the_joint_front_is_that_of_the_samples(pair):
    joint = indicators.joint_front(*pair)
    sampled = moocore.filter_dominated(np.vstack([densely(shape, SAMPLES) for shape in pair]))
    assert moocore.epsilon_additive(densely(joint, SAMPLES), ref=sampled) <= STEP
    inner = np.vstack([np.linspace(*line, 20)[1:-1] for line in joint.lines])
    assert not any(indicators.dominating(sampled, row, 1e-6).any() for row in inner)
    assert indicators.common_scale(*pair).nadir == pytest.approx(sampled.max(0), abs=2 * STEP)


@pytest.mark.slow
def test_a_front_misses_nothing_of_itself_however_it_is_cut(pair):
    front = indicators.joint_front(pair[0])
    middles = front.lines.mean(1)
    halves = Shape.of(front.rows, np.vstack([np.stack([front.lines[:, end], middles], 1) for end in (0, 1)]))
    for ours, theirs in [(front, halves), (halves, front)]:
        assert indicators.igd_plus(ours, theirs, UNIT) == indicators.additive_epsilon(ours, theirs, UNIT) == 0
        assert indicators.covering_resolution(ours, theirs) == 0
    assert not indicators.dominated(front, middles).any()


@pytest.mark.parametrize("slope", [1e-7, 1, 1e7])
def test_a_point_on_a_segment_is_not_dominated_by_its_neighbours(slope):
    rows = np.array([(3.0, 100.0, 7 + min(slope, 1)), (3.0, 100 + 50 * min(1 / slope, 1), 7.0)])
    segment, points = Shape(rows, np.array([(0, 1)])), np.linspace(*rows, 9)[2:-2]
    assert indicators.c_metric(segment, points) == 0 == indicators.c_metric(points, segment)
    assert indicators.c_metric(segment, points + [1e-6, 0, 0]) == 1
