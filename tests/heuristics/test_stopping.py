"""Ctrl-C and saves keep every plan, and a stopped run can be replayed."""

import itertools
import json
import math
import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import mmrlrp
import pytest
from mmrlrp.api.solving import solve_in
from mmrlrp.heuristics import search
from mmrlrp.heuristics.algorithms import racing
from mmrlrp.heuristics.deliveries import sweeps
from mmrlrp.heuristics.memetic.breeder import MemeticBreeder
from mmrlrp.heuristics.search import handover
from mmrlrp.heuristics.search.replay import replaying
from mmrlrp.heuristics.solve import solve_heuristic
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.problem import problem_of
from mmrlrp.model.run import Run, new_run
from mmrlrp.model.runtime import interrupts

HEURISTIC = "picea-g-td"
SMALL = mmrlrp.generate("R-2-3-16")
AS_NEEDED = mmrlrp.read(
    random_toy(1, points=16, periods=3).to_dict() | {"visits": "as_needed", "min_met": 0.3}
)


def signalling(number, *starts):
    """A progress callback that sends the signal at the first line with each of these starts."""
    waiting = list(starts)

    def progress(line):
        if waiting and line.startswith(waiting[0]):
            del waiting[0]
            signal.raise_signal(number)

    return progress


def stopped_at(*starts, save=None):
    run = new_run(signalling(signal.SIGINT, *starts), method=HEURISTIC, generations=10**6, local_search=False)
    run.save = save
    return solve_in(run, SMALL)


def searched(instance, run, seeds=()):
    return solve_heuristic(instance, problem_of(instance), run, seeds)


def replayed(front, seeds=()):
    stored = replace(front, details=json.loads(json.dumps(front.details)))
    run = new_run(
        workers=1, local_search=front.details["local_search"], minimize=front.details.get("minimize")
    )
    return searched(front.instance, replaying(run, stored), seeds)


def test_ctrl_c_and_saves_keep_every_plan_however_long_the_checks_take(monkeypatch):
    whole, saved = mmrlrp.solve(SMALL, HEURISTIC, generations=3, local_search=False), []
    monkeypatch.setattr(Run, "elapsed", itertools.count(0, 60).__next__)  # each step takes a minute
    monkeypatch.setattr(handover, "SECONDS_BETWEEN_SAVES", -math.inf)
    monkeypatch.setattr(
        handover.Handover, "_saved_at", property(lambda _: 0.0, lambda *_: None), raising=False
    )
    assert stopped_at("generation 3,", save=saved.append).plans == whole.plans
    assert saved[-1].plans == mmrlrp.solve(SMALL, HEURISTIC, generations=2, local_search=False).plans
    assert len(saved[-1].plans) > 10


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"generations": 10**6}, {"method": "exact", "seeded": False}])
def test_a_run_in_another_thread_is_stopped_by_its_holder(options):
    under_way = threading.Event()
    run = new_run(lambda line: re.search(r": [1-9]\d* plan", line) and under_way.set(), workers=1, **options)
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solve_in, run, "eight")
        solving.add_done_callback(lambda _: under_way.set())
        under_way.wait()
        run.interrupt()
        front = solving.result()
    assert front.plans and front.stopped_by == "Ctrl-C"


def test_a_second_ctrl_c_cuts_the_checks_short_but_an_echo_of_the_first_does_not(monkeypatch):
    monkeypatch.setattr(interrupts, "ECHO", math.inf)
    whole = stopped_at("generation 3,", "checked 5 ")
    monkeypatch.setattr(interrupts, "ECHO", 0)
    short = stopped_at("generation 3,", "checked 5 ")
    assert len(short.plans) == 5 < len(whole.plans) and all(plan in whole.plans for plan in short.plans)
    assert replayed(short).plans == short.plans


@pytest.fixture
def stop_in_child(monkeypatch):
    """Has the next search stopped as its nth child is begun, with other children in hand."""

    def arrange(count, reason):
        searches, calls = [], itertools.count(1)
        start, work = search.Search.__init__, MemeticBreeder.work

        def stopping(breeder, task):
            if searches and next(calls) == count:
                searches[0].stop(reason)
            return work(breeder, task)

        monkeypatch.setattr(
            search.Search,
            "__init__",
            lambda *given, **named: searches.append(given[0]) or start(*given, **named),
        )
        monkeypatch.setattr(MemeticBreeder, "work", stopping)

    return arrange


@pytest.mark.slow
def test_seed_and_generations_replay_a_run_whose_last_generation_had_hardly_begun(stop_in_child, monkeypatch):
    monkeypatch.setattr(search, "MOST_SECONDS_DROPPED", math.inf)
    monkeypatch.setattr(search, "MOST_SHARE_DROPPED", 1)
    stop_in_child(100, "time limit")
    timed = mmrlrp.solve("wuhan", time_limit=600, seed=1, workers=2)
    assert timed.details["stopped"] == "time limit"
    again = mmrlrp.solve("wuhan", generations=timed.details["generations"], seed=1, workers=1)
    assert again.plans == timed.plans and again.details["evaluations"] == timed.details["evaluations"]


@pytest.mark.slow
@pytest.mark.parametrize(("child", "reason"), [(1, "time limit"), (20, "time limit"), (57, "Ctrl-C")])
@pytest.mark.parametrize("kind", ["plain", "as needed", "large", "race", "moead", "seeded"])
def test_a_run_that_is_cut_anywhere_is_replayed(stop_in_child, monkeypatch, kind, child, reason):
    monkeypatch.setattr(search, "MOST_SECONDS_DROPPED", -1)
    monkeypatch.setattr(sweeps, "LARGE", 0 if kind == "large" else sweeps.LARGE)
    instance = AS_NEEDED if kind == "as needed" else SMALL
    seeds = mmrlrp.solve("eight", HEURISTIC, generations=0).plans[:2] if kind == "seeded" else ()
    options = {"race": {"minimize": "cost"}, "moead": {"method": "moead"}}.get(kind, {})
    stop_in_child(child, reason)
    cut = searched(instance, new_run(time_limit=600, seed=3, workers=2, **options), seeds)
    again = replayed(cut, seeds)
    assert cut.plans and again.plans == cut.plans and again.details["cuts"] == cut.details["cuts"]


def test_a_races_final_run_is_replayed(stop_in_child, monkeypatch):
    monkeypatch.setattr(search, "MOST_SECONDS_DROPPED", -1)
    with monkeypatch.context() as patch:
        patch.setattr(racing.Race, "_final_effort", lambda _: 90)
        stop_in_child(17, "time limit")
        instance = mmrlrp.generate("R-1-3-60")
        cut = searched(instance, new_run(time_limit=600, workers=2, minimize="cost"))
    assert cut.details["cuts"][0]["finals"]
    again = replayed(cut)
    assert again.plans == cut.plans and again.details["cuts"] == cut.details["cuts"]


@pytest.mark.slow
def test_the_command_replays_a_run_with_its_search_for_a_floor(stop_in_child, monkeypatch, quick_cli):
    monkeypatch.setattr(search, "MOST_SECONDS_DROPPED", -1)
    stop_in_child(1, "time limit")
    flags = ("solve", "six", "--method", HEURISTIC, "--min-met", "auto", "--generations", 1, "--seed", 4)
    quick_cli(*flags, "--out", "timed")
    timed = mmrlrp.read_front("timed")
    assert [cut.get("stopped") for cut in timed.details["cuts"]] == ["time limit", None]
    assert "not the plans" not in quick_cli(*flags[:-4], "--replay", "timed", "--out", "again").stderr
    again = mmrlrp.read_front("again")
    assert (again.plans, again.details["cuts"]) == (timed.plans, timed.details["cuts"])
    assert "not the plans" in quick_cli("solve", "plain", "--replay", "timed", "--out", "other").stderr


def test_only_the_heuristics_fronts_are_replayed():
    with pytest.raises(mmrlrp.InputError, match="only a front with which a run of the heuristic ended"):
        mmrlrp.solve(SMALL, replay=mmrlrp.Front(SMALL, "exact", []))
