"""The entire front: its geometry against sampling, and its plans and segments against brute force."""

import signal
from dataclasses import replace
from itertools import pairwise

import mmrlrp
import numpy as np
import pytest
from exact_checks import DATA, assert_tidy, exact, table, values
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.analysis.indicators import covering_resolution, dominated
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.exact import region_search
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.exact.solve import solve_exact
from mmrlrp.model.exact.sweep.envelope import inside, outline
from mmrlrp.model.front.checking import FrontCheck
from mmrlrp.model.run import Run
from mmrlrp.model.settings import Settings

GAPS = mmrlrp.read("gaps")
NO_CAPS, UNITS = np.full(3, np.inf), np.ones(3)


@pytest.fixture(scope="module")
def entire():
    return solve_exact(GAPS, Run(Settings(resolution=0)))


@st.composite
def broken_lines(draw):
    """Convex, on a small grid, so that ties, crossings and shared corners are common."""
    time, cost, disutility = draw(st.tuples(st.integers(1, 3), st.integers(1, 6), st.integers(9, 14)))
    steps = draw(st.lists(st.tuples(st.integers(1, 3), st.integers(1, 3)), max_size=3))
    steps = [(0, 0, 0), *((0, a, -b) for a, b in sorted(steps, key=lambda step: step[0] / step[1]))]
    return np.array([time, cost, disutility], float) + np.cumsum(steps, axis=0)


def under_a_corner(z, wedges):
    shares = np.linspace(0, 1, 2001)[:, None]
    return any(
        ((z[0] < a[0]) & (z[1:] < (a[1:] if (a == b).all() else a[1:] + shares * (b[1:] - a[1:]))))
        .all(-1)
        .any()
        for a, b in wedges
    )


def line_dominates(first, last, z):
    (time, left, high), (_, right, low) = first, last
    return time <= z[0] and left <= z[1] and np.interp(z[1], [left, right], [high, low]) <= z[2]


@pytest.mark.slow
@given(st.lists(broken_lines(), max_size=6), st.integers(0, 99))
def test_parts_dominate_what_the_lines_do_and_wedges_hold_the_rest(lines, seed):
    parts, wedges = outline(lines, NO_CAPS, UNITS)
    ends = [[(lines[part.line][0, 0], *end) for end in (part.first, part.last)] for part in parts]
    pieces = [pair for line in lines for pair in pairwise([*line, line[-1]])]
    for z in np.random.default_rng(seed).uniform(0, (4, 16, 15), (40, 3)):
        below, above = (any(line_dominates(*piece, z + side) for piece in pieces) for side in (-0.01, 0.01))
        if below == above:
            assert any(line_dominates(*piece, z) for piece in ends) == above
            assert under_a_corner(z, wedges) != above
    for part, (first, last) in zip(parts, ends):
        others = [piece for other, piece in zip(parts, ends) if other.line != part.line]
        assert not any(line_dominates(*piece, end) for piece in others for end in (first, last))


def test_a_wedge_is_inside_another_only_below_its_slanted_side():
    outer = np.array([[[5, 0, 10], [5, 10, 0]]], float)
    corners = [[5, 4, 6], [5, 4, 6.1], [5.1, 1, 1], [5, -3, 10], [5, 10.1, -9]]
    boxes = np.array([[corner] * 2 for corner in corners], float)
    assert inside(boxes, outer).tolist() == [True, False, False, True, False]
    assert inside(np.array([[[5, 2, 7], [5, 9, 2]], [[5, 2, 7], [5, 9, 1]]]), outer).tolist() == [False, True]


def assert_entire(front, rows):
    check = FrontCheck(front)
    assert front.is_entire and front.details["proven_resolution"] == 0
    assert (np.array(front.tolerance) <= 1e-5 * values(front.plans).max(0).clip(1)).all()
    assert covering_resolution(front, rows) == 0
    assert not dominated(rows, front, 2e-5).any() and not dominated(front, front).any()
    assert not any(map(check.segment_faults, front.segments))


@pytest.mark.slow
def test_the_entire_front_matches_every_row_of_a_toys_table(entire):
    assert entire.segments and all(plan.proven for plan in entire.plans)
    assert_entire(entire, table("gaps") + 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "features", "options"),
    [
        (4, ["travel_times"], {"formulation": "arcs"}),
        (4, ["travel_times"], {"search": "highs"}),
        (3, ["whole_units"], {}),
        (5, ["carry_over", "holding_cost", "min_met", "proportional"], {"workers": 2}),
    ],
)
def test_every_mode_finds_the_entire_front(seed, features, options):
    toy = random_toy(seed, 3, 2 if "workers" in options else 1, features=features)
    front = exact(toy, resolution=0, **options)
    assert_entire(front, values(brute_force(toy)))
    assert bool(front.segments) != toy.whole_units
    for plan in front.plans:
        assert_tidy(toy, plan)


@pytest.mark.slow
def test_a_cap_cuts_a_segment(entire):
    one, other = (entire.pick(number) for number in entire.segments[0])
    cap = (one.cost + other.cost) / 2
    front = exact(GAPS, resolution=0, max_cost=cap)
    middle = np.mean([one.values, other.values], axis=0)
    assert front.complete and np.abs(values(front.plans) - middle).max(1).min() < 1e-6
    assert values(front.plans)[:, 1].max() <= cap * (1 + 1e-9)


@pytest.mark.slow
def test_a_stopped_run_keeps_its_segments_and_its_resolution_and_resumes(entire, monkeypatch, tmp_path):
    settings, real, searched = (
        Settings(resolution=0, checkpoint=tmp_path / "sweep.json"),
        region_search.TreeSearch.wedge,
        [],
    )

    def wedge(self, region):
        searched.append(region)
        if len(searched) == 10:
            signal.raise_signal(signal.SIGINT)
        return real(self, region)

    monkeypatch.setattr(region_search.TreeSearch, "wedge", wedge)
    first = solve_exact(GAPS, Run(settings))
    assert first.details["stopped"] == "Ctrl-C" and first.segments and not first.complete
    assert covering_resolution(first, entire) <= first.details["proven_resolution"] <= 0.01
    second = solve_exact(GAPS, Run(settings))
    assert second.complete and second.details["regions"] < entire.details["regions"] / 2
    assert values(second.plans) == pytest.approx(values(entire.plans)) and second.segments == entire.segments
    assert solve_exact(GAPS, Run(settings)).details["regions"] == 0


def test_highs_takes_no_proof_from_a_finished_search_by_the_tree(tmp_path):
    settings = Settings(resolution=0.3, checkpoint=tmp_path / "sweep.json")
    toy = mmrlrp.read(DATA / "creep.json")
    solve_exact(toy, Run(settings))
    front = solve_exact(toy, Run(replace(settings, search="highs")))
    assert front.complete and front.details["regions"] > 0 and front.details["search"] == "highs"
