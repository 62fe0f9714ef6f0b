"""The sweep's geometry and tree against obvious twins, and what it does when stopped or when HiGHS fails."""

import json
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from itertools import count, product

import mmrlrp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.analysis.indicators import covering_resolution
from mmrlrp.model.exact import region_search, tree
from mmrlrp.model.exact.milp import Milp
from mmrlrp.model.exact.solve import solve_exact
from mmrlrp.model.exact.sweep import region_pool
from mmrlrp.model.exact.sweep.proof_archive import ProofArchive
from mmrlrp.model.exact.sweep.regions import EVERYTHING, gaps, shrink, split
from mmrlrp.model.formulations.routes import build_routes
from mmrlrp.model.lp import highs
from mmrlrp.model.lp.errors import SolverError
from mmrlrp.model.lp.tree import MOST_NODES
from mmrlrp.model.run import Run
from mmrlrp.model.settings import NO_CAPS, Settings

GAPS = mmrlrp.read("gaps")


@pytest.fixture(scope="module")
def whole():
    return solve_exact(GAPS, Run())


def values(front):
    return np.array([plan.values for plan in front.plans])


def interrupt_after(monkeypatch, waits):
    calls, wait = count(), region_pool.wait

    def waiting(running, _, when):
        if next(calls) == waits:
            signal.raise_signal(signal.SIGINT)
        return wait(running, None, when)

    monkeypatch.setattr(region_pool, "wait", waiting)


@pytest.mark.slow
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), max_size=8))
def test_boxes_hold_just_what_no_point_dominates(points):
    corners = EVERYTHING
    for point in points:
        kept, children = split(corners, np.array(point, float))
        corners = np.vstack([corners[kept], children])
    for z in product(range(-1, 5), repeat=3):
        assert (z < corners).all(1).any() != any(all(np.less_equal(point, z)) for point in points)
    assert (corners[:, None] <= corners).all(2).sum() == len(corners)


@given(st.tuples(*[st.floats(0, 50)] * 3), st.floats(0.001, 1))
def test_a_box_shrunk_by_a_resolution_leaves_that_gap(corner, resolution):
    corners = np.array([corner])
    assert gaps(corners, shrink(corners, resolution), np.array(NO_CAPS)) == pytest.approx([resolution])


@pytest.mark.slow
@pytest.mark.parametrize("most_nodes", [MOST_NODES, 5])
def test_the_shared_tree_answers_as_highs_does_alone(most_nodes, monkeypatch, whole):
    monkeypatch.setattr("mmrlrp.model.lp.tree.MOST_NODES", most_nodes)
    milp, rng, answers = Milp(build_routes(GAPS)), np.random.default_rng(0), set()
    shared = tree.SweepTree(partial(tree.PlainRelaxation, milp), milp.program, Run())
    for row in rng.choice(values(whole), 20):
        box = np.where(rng.random(3) < 0.2, np.inf, row + np.maximum(1, row) * rng.uniform(-0.05, 0.05, 3))
        x, empty = shared.probe(box)
        for region, holds_a_plan in ((box, x is not None), (empty - 1e-3, False)):
            alone = highs.minimize(milp.program.within(region), milp.program.objectives[1], highs.Effort())
            assert (alone.x is not None) == holds_a_plan
        answers.add(x is None)
    assert answers == {True, False}


@pytest.mark.slow
def test_seeds_spare_regions_and_bring_no_proof_with_them(whole):
    seeded = solve_exact(GAPS, Run(), whole.plans)
    assert seeded.complete and seeded.details["regions"] < whole.details["regions"]
    stopped = solve_exact(GAPS, Run(Settings(time_limit=1e-09)), whole.plans)
    assert stopped.details["stopped"] == "time limit" and not stopped.complete
    assert stopped.plans == [replace(plan, proven=False) for plan in whole.plans]


def test_a_seed_is_the_start_when_minimising(whole, monkeypatch):
    starts = []
    monkeypatch.setattr(
        region_search, "minimize", lambda *given: starts.append(given[4]) or highs.minimize(*given)
    )
    front = solve_exact(GAPS, Run(Settings(minimize="cost")), [whole.pick("fastest")])
    assert front.plans[0].cost == pytest.approx(whole.pick("cheapest").cost)
    assert starts and all(start is not None for start in starts)


@pytest.mark.slow
def test_a_stopped_sweep_states_a_true_resolution_and_resumes(whole, monkeypatch, tmp_path):
    settings = Settings(checkpoint=tmp_path / "sweep.json")
    with monkeypatch.context() as patch:
        interrupt_after(patch, 40)
        first = solve_exact(GAPS, Run(settings))
    assert first.details["stopped"] == "Ctrl-C" and not first.complete
    assert 0.01 < covering_resolution(values(first), values(whole)) <= first.details["proven_resolution"] < 1
    second = solve_exact(GAPS, Run(settings))
    assert second.complete and second.details["regions"] < whole.details["regions"] - 20
    again = solve_exact(GAPS, Run(settings))
    assert again.plans == second.plans and again.details["regions"] == 0


@pytest.mark.slow
def test_a_checkpoint_serves_other_caps_and_resolutions(whole, tmp_path):
    path = tmp_path / "sweep.json"
    solve_exact(GAPS, Run(Settings(checkpoint=path, resolution=0.2, caps=(9.0, np.inf, np.inf))))
    front = solve_exact(GAPS, Run(Settings(checkpoint=path)))
    assert front.complete and covering_resolution(values(front), values(whole)) <= 0.01


@pytest.mark.slow
def test_only_a_finished_sweep_gives_way_to_a_changed_instance(whole, tmp_path):
    settings = Settings(checkpoint=tmp_path / "sweep.json", resolution=0.5)
    changed = GAPS.with_uncertainty(gamma=1)
    solve_exact(GAPS, Run(replace(settings, time_limit=1e-09)), whole.plans)
    saved = settings.checkpoint.read_bytes()
    with pytest.raises(mmrlrp.InputError, match="instance has changed.*Delete this file"):
        solve_exact(changed, Run(settings))
    assert settings.checkpoint.read_bytes() == saved
    solve_exact(GAPS, Run(settings))
    assert not solve_exact(GAPS, Run(settings)).details["seeded"]
    assert solve_exact(changed, Run(settings)).pick("cheapest").cost > whole.pick("cheapest").cost


def test_a_damaged_checkpoint_is_refused(tmp_path):
    (tmp_path / "sweep.json").write_text('{"plans": [')
    with pytest.raises(mmrlrp.InputError, match="sweep.json: not a sweep.*Delete this file"):
        solve_exact(GAPS, Run(Settings(checkpoint=tmp_path / "sweep.json")))


def test_a_checkpoint_whose_plan_was_edited_is_refused(tmp_path):
    settings = Settings(checkpoint=tmp_path / "sweep.json", resolution=0.5)
    solve_exact(GAPS, Run(settings))
    saved = json.loads(settings.checkpoint.read_text())
    saved["plans"][-1]["cost"] -= 1
    settings.checkpoint.write_text(json.dumps(saved))
    with pytest.raises(mmrlrp.InputError, match="sweep.json: it holds a plan that fails the check"):
        solve_exact(GAPS, Run(settings))
    assert json.loads(settings.checkpoint.read_text()) == saved


@pytest.mark.slow
def test_a_failing_region_stays_open_and_loses_nothing_else(whole, monkeypatch):
    cheapest, notices = whole.pick("cheapest"), []

    real = region_search.TreeSearch.box

    def search(self, box, *rest):
        if box[1] < cheapest.cost:
            raise SolverError("HiGHS broke")
        return real(self, box, *rest)

    monkeypatch.setattr(region_search.TreeSearch, "box", search)
    front = solve_exact(GAPS, Run(Settings(workers=2), notice=notices.append), whole.plans)
    assert not front.complete and front.details["proven_resolution"] > 0.01
    assert len(front.plans) >= len(whole.plans)
    assert not front.pick("cheapest").proven and front.pick("fastest").proven
    assert "A region stays open: HiGHS broke." in notices


@pytest.mark.slow
def test_highs_takes_over_where_the_trees_lp_fails(whole, monkeypatch):
    def broken(self, duals):
        raise SolverError

    monkeypatch.setattr(tree.PlainRelaxation, "price", broken)
    front = solve_exact(GAPS, Run(Settings(resolution=0.3)))
    assert front.complete and values(front).min(0) == pytest.approx(values(whole).min(0))


def test_infeasible_beside_a_known_plan_is_retried_carefully(whole, monkeypatch):
    def hasty(program, costs, effort, cutoff, start):
        return highs.minimize(program, costs, effort, cutoff, start) if effort.careful else (None, cutoff)

    monkeypatch.setattr(region_search, "minimize", hasty)
    front = solve_exact(GAPS, Run(Settings(minimize="cost")), [whole.pick("fastest")])
    assert front.complete and front.plans[0].cost == pytest.approx(whole.pick("cheapest").cost)


def test_a_plan_reopens_a_box_wrongly_called_empty(whole):
    archive, box = ProofArchive(NO_CAPS, np.ones(3)), 1.1 * np.array(whole.plans[0].values)
    archive.add_empty(box)
    assert archive.rules_out(box)
    archive.add_plan(whole.plans[0])
    assert not archive.rules_out(box)
    assert archive.gaps.tolist() == gaps(archive.corners, archive.empty, archive.caps).tolist()


def test_too_fine_a_resolution_is_refused():
    with pytest.raises(mmrlrp.InputError, match="at least 0.0001"):
        solve_exact(GAPS, Run(Settings(resolution=1e-09)))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_the_command_resumes_after_a_kill_and_writes_its_plans_on_ctrl_c(tmp_path):
    arguments = [
        "-m",
        "mmrlrp",
        "solve",
        "eight",
        "--method",
        "exact",
        "--unseeded",
        "--resolution",
        "0.001",
        "--out",
        ".",
    ]
    saved = tmp_path / "sweep.json"

    def run_until_it_saves(stop):
        before = saved.read_bytes() if saved.exists() else b""
        with subprocess.Popen(
            [sys.executable, *arguments], cwd=tmp_path, stderr=subprocess.PIPE, text=True
        ) as run:
            while run.poll() is None and not (
                saved.exists() and saved.read_bytes() != before and json.loads(saved.read_bytes())["plans"]
            ):
                time.sleep(0.1)
            run.send_signal(stop)
            return run.communicate()[1]

    run_until_it_saves(signal.SIGKILL)
    assert "Resuming from sweep.json" in run_until_it_saves(signal.SIGINT)
    front = mmrlrp.read_front(tmp_path)
    assert front.plans and not front.complete and front.details["stopped"] == "Ctrl-C"
