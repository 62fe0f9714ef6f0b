import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mmrlrp
import psutil
import pytest
from mmrlrp.model import errors
from mmrlrp.model.errors import InputError
from mmrlrp.scripts.studies import runner as running
from mmrlrp.scripts.studies.own_code import read_algorithms, run_apart
from mmrlrp.scripts.studies.runner import Call, Runner, status, versions
from mmrlrp.scripts.studies.table import Table
from mmrlrp.scripts.studies.tasks import solve_for_values
from runner_tasks import draw, fail, stall_once

WITH_TASKS = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])}


def draws(seeds, **parameters):
    return {seed: Call(draw, {"seed": seed, **parameters}) for seed in seeds}


def solve_run(instance, **options):
    return Call(solve_for_values, {"instance": instance, **options})


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback, each in an empty folder of its own."""
    processes = []

    def start(role, *arguments):
        home = tmp_path / f"node-{len(processes)}"
        home.mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *arguments]
        processes.append(subprocess.Popen(command, cwd=home, env=WITH_TASKS, stderr=subprocess.DEVNULL))

    card = tmp_path / "scheduler.json"
    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(card))
        wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        yield address, {process.pid: process for process in processes}
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_rerun_does_only_what_is_missing_or_damaged(tmp_path):
    runner, log = Runner(tmp_path / "runs", workers=2), tmp_path / "log"
    first = runner.results(draws([1, 2, 3], log=str(log)))
    damaged = next(file for file in runner.folder.iterdir() if '"seed 2,' in file.read_text())
    damaged.write_text("{")
    second = runner.results(draws([4, 3, 2, 1], log=str(log)))
    assert sorted(log.read_text().split()) == ["1", "2", "2", "3", "4"]
    assert list(second) == [4, 3, 2, 1]
    assert second == first | {4: draw(4)}
    record = json.loads(damaged.read_text())
    assert record["parameters"]["seed"] == 2
    assert {"python", "mmrlrp", "numpy", "code"} <= record["versions"].keys()


def test_other_settings_data_or_code_make_another_run(monkeypatch, tmp_path):
    plain = mmrlrp.read("plain")
    variants = [
        solve_run(plain, seed=0),
        solve_run(plain, seed=1),
        solve_run(plain, seed=0, generations=3),
        solve_run(plain, method="picea-g", seed=0),
        solve_run(plain.with_uncertainty(gamma=0.123), seed=0),
    ]
    identities = [json.dumps(run.identity()) for run in variants]
    assert json.dumps(solve_run(mmrlrp.read("plain"), seed=0).identity()) == identities[0]
    monkeypatch.setattr(running, "PACKAGE", tmp_path)
    monkeypatch.setattr(running, "versions", versions.__wrapped__)
    (tmp_path / "model" / "exact").mkdir(parents=True)
    for code in ("first = 1", "first = 2"):
        (tmp_path / "model" / "exact" / "any.py").write_text(code)
        identities.append(json.dumps(variants[0].identity()))
    assert len(set(identities)) == len(variants) + 2


def test_the_digest_takes_in_every_folder_of_the_package():
    assert {*running.SOURCE_FOLDERS} == {file.parent.name for file in running.PACKAGE.glob("*/__init__.py")}


def test_a_worker_with_other_versions_refuses_the_run():
    run = draws([1])[1]
    with pytest.raises(RuntimeError, match=r"the worker has numpy .*, not 0\.1"):
        run.execute(versions(()) | {"numpy": "0.1"})


@pytest.mark.slow
def test_a_run_that_raises_or_crashes_is_reported_and_the_rest_are_kept(tmp_path, capsys):
    runner = Runner(tmp_path)
    failing = {how: Call(fail, {"how": how}) for how in ("crash", "raise")}
    assert runner.results(draws([1]) | failing | draws([2])) == {1: draw(1), 2: draw(2)}
    assert [line.split(":")[0] for line in runner.failures] == ["how crash (fail)", "how raise (fail)"]
    assert "raise (fail): ValueError: no such luck" in capsys.readouterr().err
    assert len(list(tmp_path.glob("*.json"))) == 2


def test_time_left_follows_the_pace_so_far():
    assert status(0, 4, last_end=0, now=5) == "0 of 4 runs done"
    assert status(1, 4, last_end=30, now=35) == "1 of 4 runs done, about 0:01:25 left"


@pytest.mark.slow
@pytest.mark.parametrize("stop, code", [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)])
def test_stopping_a_study_ends_its_workers_and_keeps_its_finished_runs(tmp_path, stop, code):
    script = """
import pathlib, signal, typer, runner_tasks
from mmrlrp.scripts.commands.study import running
from mmrlrp.scripts.studies.runner import Call
def main():
    with running(pathlib.Path("."), 1, None) as runner:
        runner.results({
            1: Call(runner_tasks.draw, {"seed": 1}),
            2: Call(runner_tasks.stall_once, {"seed": 2, "marker": "busy"}),
        })
signal.signal(signal.SIGINT, signal.default_int_handler)
typer.run(main)
"""
    study = subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=WITH_TASKS)
    wait_for((tmp_path / "busy").exists)
    worker = psutil.Process(int((tmp_path / "busy").read_text()))
    study.send_signal(stop)
    assert study.wait(60) == code
    wait_for(lambda: has_ended(worker))
    assert [json.loads(file.read_text())["label"] for file in tmp_path.glob("runs/*.json")] == [
        "seed 1 (draw)"
    ]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_a_cluster_gives_the_local_results_though_a_worker_is_killed_midway(tmp_path, cluster):
    address, nodes = cluster
    # The workers never see this file, nor the folder of results.
    source = tmp_path / "private.json"
    source.write_text(json.dumps(mmrlrp.read("six").to_dict()))
    instance = mmrlrp.read(source)
    source.unlink()
    marker = tmp_path / "busy"
    study = {seed: solve_run(instance, seed=seed, generations=3, local_search=False) for seed in range(4)}
    study["stalls"] = Call(stall_once, {"seed": 7, "marker": str(marker)})
    (mine := tmp_path / "mine.py").write_text("def f(bench): bench.improve(bench.blank(), [1, 1, 1])")
    (code,) = read_algorithms([f"{mine}:f"])
    study[4] = Call(run_apart, {"instance": instance, "code": code, "seed": 0, "generations": 1})
    remote = Runner(tmp_path / "remote", scheduler=address)
    with ThreadPoolExecutor() as background:
        pending = background.submit(remote.results, study | {"fails": Call(fail, {"how": "raise"})})
        wait_for(marker.exists)
        sockets = [one for pid in nodes for one in psutil.Process(pid).net_connections()]
        assert {one.laddr.ip for one in sockets} == {"127.0.0.1"}
        nodes[int(marker.read_text())].kill()
        results = pending.result(300)
    local = Runner(tmp_path / "local").results(study)
    assert results["stalls"] == draw(7)
    assert [results[seed]["values"] for seed in range(5)] == [local[seed]["values"] for seed in range(5)]
    assert results[0]["values"] != results[1]["values"]
    assert remote.failures == ["how raise (fail): ValueError: no such luck"]
    assert not list(tmp_path.glob("node-*/**/*.json"))


@pytest.mark.slow
def test_a_lost_scheduler_ends_the_study_with_a_message(tmp_path, cluster):
    address, nodes = cluster
    marker, scheduler = tmp_path / "busy", next(iter(nodes.values()))
    study = {1: Call(stall_once, {"seed": 7, "marker": str(marker)})}
    with ThreadPoolExecutor() as background:
        pending = background.submit(Runner(tmp_path, scheduler=address).results, study)
        wait_for(marker.exists)
        scheduler.kill()
        with pytest.raises(InputError, match="the scheduler was lost"):
            pending.result(120)


def test_an_unreachable_scheduler_fails_with_its_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "CONNECT_SECONDS", 0.5)
    address = f"tcp://127.0.0.1:{free_port()}"
    # On a busy machine, time can run out before the refusal arrives.
    cause = "(.*(?i:refused)|no answer within 0.5 s)"
    with pytest.raises(InputError, match=f"{address}: cannot reach a Dask scheduler: {cause}"):
        Runner(tmp_path, scheduler=address).results(draws([1]))


@pytest.mark.slow
def test_a_scheduler_that_never_answers_is_named_as_silent(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "CONNECT_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach a Dask scheduler: no answer within 0.5 s"):
            Runner(tmp_path, scheduler=address).results(draws([1]))


def test_a_missing_extra_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setattr(errors, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r'pip install "\.\[cluster\]"'):
        Runner(tmp_path, scheduler=f"tcp://127.0.0.1:{free_port()}").results(draws([1]))
    with pytest.raises(InputError, match=r'pip install "\.\[baselines\]"'):
        Runner(tmp_path).results({1: Call(draw, {"seed": 1}, ("pymoo",))})


def test_a_table_keeps_text_as_text_in_each_format():
    table = Table("Gaps", ("name", "gap", "cost"), [("=a|b_c", "-0.25%", 12345.678), ("x", None, True)])
    assert table.csv() == "name,gap,cost\n'=a|b_c,-0.25%,12345.678\nx,,True\n"
    assert "| =a\\|b_c | -0.25% | 12,346 |\n| x | - | yes |" in table.markdown()
    assert r"=a|b\_c & -0.25\% & 12,346 \\" in table.latex()
