"""Signals, closed pipes, full disks and kills cost no result, and old files do not pass for new ones."""

import errno
import io
import json
import os
import shutil
import signal
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import mmrlrp
import pytest
from mmrlrp.api import method_choice
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.files import atomic as files
from mmrlrp.model.files.derived_files import write_derived
from mmrlrp.model.run import Run
from mmrlrp.scripts import terminal
from mmrlrp.scripts.studies.table import Table, publish
from sample_fronts import simple_front

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
PLAIN, SIX = (simple_front(mmrlrp.read(name)) for name in ("plain", "six"))
DATA = Path(__file__).parents[1] / "data"
RESULT = {"front.json", "front.csv", "report.html"}


@pytest.fixture(autouse=True)
def fresh_process(run_main, tmp_path, monkeypatch):
    """Every test here has the folder and signals of `run_main`, and a temporary folder of its own."""
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))


@pytest.fixture
def command(run_main, monkeypatch):
    """Runs the command in this process and returns its exit code. `solver` stands in for the search."""

    def run(line, solver=None):
        if solver:
            monkeypatch.setattr(method_choice, "find_front", lambda _, run, __: solver(run))
        return run_main(*line.split())

    return run


def found(front, **details):
    return replace(front, details=details)


def held(folder):
    return {
        path.name: path.read_bytes()
        for path in Path(folder).iterdir()
        if path.is_file() and path.name != files.RECORD
    }


def fill_disk_at(monkeypatch, folder, count):
    """The disk of `folder` is full from its `count`th file on."""
    write, written = files._write_draft, []

    def filling(draft, content):
        digest = write(draft, content)
        written.extend([draft] * (draft.parent == Path(folder)))
        if draft.parent == Path(folder) and len(written) >= count:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return digest

    monkeypatch.setattr(files, "_write_draft", filling)


@pytest.mark.slow
@pytest.mark.parametrize("number, name", list(zip(SIGNALS, ("Ctrl-C", "SIGTERM", "SIGHUP"))))
def test_a_signal_ends_the_search_and_a_second_one_loses_nothing(command, monkeypatch, capsys, number, name):
    def signal_once_searching(message):
        if message.startswith("generation"):
            signal.raise_signal(number)

    def signal_again(front):
        signal.raise_signal(number)
        return front

    monkeypatch.setattr("mmrlrp.scripts.options.progress", signal_once_searching)
    monkeypatch.setattr(method_choice, "_unless_empty", signal_again)
    assert command("solve plain --out o --generations 100000 --time-limit 60 --workers 1") == 0
    front = mmrlrp.read_front("o")
    assert front.plans and front.details["stopped"] == "Ctrl-C" and set(held("o")) == RESULT
    assert f"stopped by {name}" in capsys.readouterr().out


def test_a_signal_between_two_searches_stops_the_second(command):
    def two_searches(run):
        stopped = []
        with run.searching(lambda: stopped.append("first")):
            pass
        signal.raise_signal(signal.SIGTERM)
        with run.searching(lambda: stopped.append("second")):
            return found(PLAIN, searches=stopped[:])

    assert command("solve plain --out o", two_searches) == 0
    assert mmrlrp.read_front("o").details["searches"] == ["second"]


def test_sigterm_keeps_the_bounds_so_far_and_nohup_is_respected(command, monkeypatch, capsys):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    command("solve plain --out o", lambda _: found(PLAIN))
    monkeypatch.setattr(
        "mmrlrp.scripts.commands.bound.progress", lambda _: signal.raise_signal(signal.SIGTERM)
    )
    assert command("bound o --workers 1") == 0
    assert mmrlrp.read_front("o").bounds and "o/report.html is stale" in capsys.readouterr().err
    assert signal.getsignal(signal.SIGHUP) is signal.SIG_IGN


def test_the_library_leaves_sigterm_alone():
    with Run().searching():
        assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_closed_pipes_lose_nothing(command, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as out, open(os.dup(writing), "w") as err, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", err)
        assert command("solve plain --out o", lambda run: run.notice("hello") or found(PLAIN)) == 0
        assert command("simulate o --out o --draws 5") == 0
    assert set(held("o")) >= {*RESULT, "simulation.json"}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_output_into_a_full_file_is_an_error_after_the_files_are_written(command, monkeypatch, capsys):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert command("solve plain --out o", lambda _: found(PLAIN)) == 2
    assert set(held("o")) == RESULT and "standard output cannot be written" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_characters_that_the_output_lacks_are_replaced(command, monkeypatch, encoding):
    named = replace(PLAIN, instance=PLAIN.instance.model_copy(update={"name": "武汉"}))
    monkeypatch.setattr(sys, "stdout", output := io.TextIOWrapper(io.BytesIO(), encoding))
    assert command("solve plain --out o", lambda _: found(named)) == command("sheets o --out s") == 0
    assert output.buffer.getvalue().count(b"??") == 2 and mmrlrp.read_front("o").instance.name == "武汉"


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_full_disk_leaves_the_earlier_result_and_rescues_the_new(command, monkeypatch, capsys, count):
    command("solve six --out o", lambda _: found(SIX))
    before = held("o")
    fill_disk_at(monkeypatch, "o", count)
    assert command("solve plain --out o", lambda _: found(PLAIN)) == 2
    (line,), (rescue,) = capsys.readouterr().err.splitlines(), Path("temporary").resolve().iterdir()
    assert "No space left" in line and str(rescue) in line
    assert held("o") == before and mmrlrp.read_front(rescue).plans == PLAIN.plans


@pytest.mark.slow
@pytest.mark.parametrize("line", ["compare {0} {0} --out d", "simulate {0} --draws 5 --out d"])
def test_a_full_disk_leaves_derived_files_as_they_were(command, monkeypatch, line):
    PLAIN.save("a")
    SIX.save("b")
    assert command(line.format("a")) == 0
    before = held("d")
    fill_disk_at(monkeypatch, "d", 2)
    assert command(line.format("b")) == 2 and held("d") == before


def test_a_studys_tables_change_together_and_none_outlives_its_run(monkeypatch):
    old, new = (Table(title, ["a"], [[title]]) for title in ("old", "new"))
    publish({"first": old, "second": old}, Path("s"))
    before = held("s")
    with monkeypatch.context() as patch, pytest.raises(mmrlrp.InputError):
        fill_disk_at(patch, "s", 5)
        publish({"first": new, "second": new}, Path("s"))
    assert held("s") == before
    publish({"first": new, "second": None}, Path("s"))
    assert {name for name in held("s") if name[0] != "."} == {"first.csv", "first.md", "first.tex"}


def test_an_exact_sweep_outlives_a_full_disk(monkeypatch):
    fill_disk_at(monkeypatch, "o", 1)
    with pytest.warns(InputWarning, match="goes on unsaved"):
        front = mmrlrp.solve(
            PLAIN.instance, "exact", minimize="time", seeded=False, checkpoint="o/sweep.json"
        )
    assert front.complete


class Killed(BaseException):
    pass


def killed_after_saving(run):
    run.save(found(SIX))
    run.save(run.recorded(found(PLAIN, generations=2)))
    raise Killed


def test_kills_leave_the_plans_so_far_and_every_earlier_result(command):
    command("solve six --out o", lambda _: found(SIX))
    for aside in ("o/earlier", "o/earlier-2"):
        before = held("o")
        with pytest.raises(Killed):
            command("solve plain --start o --out o --max-time 99", killed_after_saving)
        assert held(aside) == before and set(held("o")) == {"front.json", "front.csv"}
        assert mmrlrp.read_front("o").details == {"generations": 2, "caps": {"time": 99}, "unfinished": True}


def test_a_run_that_ends_leaves_no_trace_of_its_saves_even_if_one_failed(command, monkeypatch, capsys):
    def saving(run):
        with monkeypatch.context() as patch:
            fill_disk_at(patch, "o", 2)
            run.save(found(PLAIN))
        assert held("o") == before and not os.path.exists("o/earlier")
        run.save(found(PLAIN))
        return found(PLAIN)

    command("solve six --out o", lambda _: found(SIX))
    before = held("o")
    assert command("solve plain --out o", saving) == 0
    assert set(os.listdir("o")) == {*RESULT, files.RECORD} and mmrlrp.read_front("o").details == {}
    assert "the plans so far were not saved" in capsys.readouterr().err


def test_a_run_that_falls_short_of_its_start_keeps_that_too(command, capsys):
    worse = replace(PLAIN, plans=[replace(plan, cost=1.02 * plan.cost) for plan in PLAIN.plans])
    PLAIN.save("o")
    command("solve plain --start o --out o", lambda _: found(PLAIN))
    assert set(os.listdir("o")) == {*RESULT, files.RECORD}
    command("solve plain --start o/front.json --out o", lambda _: found(worse))
    assert (
        mmrlrp.read_front("o/earlier").plans == PLAIN.plans and "kept in o/earlier" in capsys.readouterr().err
    )


@pytest.mark.slow
@pytest.mark.parametrize("saves", [False, True])
@pytest.mark.parametrize("number", SIGNALS)
def test_a_stopped_run_keeps_the_result_that_it_replaces(command, capsys, number, saves):
    def stopped(run):
        if saves:
            run.save(found(PLAIN))
        with run.searching():
            signal.raise_signal(number)
        return found(PLAIN)

    command("solve six --out plans", lambda _: found(SIX))
    before = held("plans")
    assert command("solve plain --out plans", stopped) == 0
    assert held("plans/earlier") == before and "kept in plans/earlier" in capsys.readouterr().err


def test_saving_a_stopped_front_keeps_the_one_that_it_replaces():
    SIX.save("o")
    with pytest.warns(InputWarning, match="kept in o.earlier"):
        found(PLAIN, stopped="Ctrl-C").save("o")
    assert mmrlrp.read_front("o/earlier").plans == SIX.plans


def test_an_earlier_result_that_is_edited_during_a_run_stays(command):
    def saving(run):
        run.save(found(PLAIN))
        Path("o/earlier/front.csv").write_text("notes")
        return found(PLAIN)

    command("solve six --out o", lambda _: found(SIX))
    command("solve plain --out o", saving)
    assert held("o/earlier") == {"front.csv": b"notes"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "lines", "file", "copy"),
    [
        ("convert-overwrites", ["convert input budget.xlsx"], "budget.xlsx", "earlier/budget.xlsx"),
        (
            "generate-replaces-own-tables",
            ["generate R-2-2-5 --out tables"],
            "tables/points.csv",
            "tables/earlier/points.csv",
        ),
        (
            "roads-replaces-other-file",
            ["template my.xlsx", "roads in.json --osm map.osm --out my.xlsx"],
            "my.xlsx",
            "my.before-roads.xlsx",
        ),
        (
            "sheets-replaces-own-files",
            ["solve tables --out plans", "sheets plans --out sheets"],
            "sheets/routes.csv",
            "sheets/earlier/routes.csv",
        ),
        (None, ["convert six a.json", "generate R-2-2-5 --out a.json"], "a.json", "earlier/a.json"),
        (None, ["convert six front.json", "solve plain --out ."], "front.json", "earlier/front.json"),
    ],
)
def test_a_command_keeps_what_it_did_not_write_and_replaces_what_it_did(
    command, capsys, case, lines, file, copy
):
    def run(line):
        assert command(line, lambda _: found(PLAIN)) == 0

    if case:
        shutil.copytree(DATA / "cases" / case, ".", dirs_exist_ok=True)
    for line in lines[:-1]:
        run(line)
    before = Path(file).read_bytes()
    run(lines[-1])
    assert Path(copy).read_bytes() == before != Path(file).read_bytes() and copy in capsys.readouterr().err
    names = set(Path().rglob("*"))
    run(lines[-1])
    assert set(Path().rglob("*")) == names
    Path(file).write_text("edited by hand")
    run(lines[-1])
    assert [path.read_text() for path in set(Path().rglob(f"*{Path(file).suffix}")) - names].count(
        "edited by hand"
    )


def test_kept_tables_are_a_whole_instance_and_no_part_of_the_new_one(command):
    command("convert six tables")
    command("generate R-2-2-5 --out tables")
    assert (mmrlrp.read("tables/earlier"), mmrlrp.read("tables")) == (
        SIX.instance,
        mmrlrp.generate("R-2-2-5"),
    )


def test_the_status_line_is_drawn_on_a_terminal_and_outlives_it(monkeypatch, request):
    screen, device = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    terminal._status_line.cache_clear()
    request.addfinalizer(terminal._status_line.cache_clear)
    with open(device, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        terminal.progress("[red] generation 1")
        terminal.notice("done")
        shown = b""
        while b"done" not in shown:
            shown += os.read(screen, 1000)
        os.close(screen)
        terminal.progress("to nobody")
        terminal.notice("likewise")
    assert b"[red] generation 1" in shown and shown.rstrip().endswith(b"\x1b[2Kdone")


@pytest.mark.slow
def test_files_of_an_earlier_result_are_named_and_stay(command, capsys):
    command("solve six --out o", lambda _: found(SIX))
    command("simulate o --out o --draws 5")
    write_derived(Path("o/sheets"), {"stops.csv": "ours"}, SIX)
    SIX.save("o/other")
    write_derived(Path("o/other/sheets"), {"stops.csv": "of another front"}, SIX)
    Path("o/stops.csv").write_text("the planner's own")
    command("solve six --out o", lambda _: found(SIX))
    assert "stale" not in capsys.readouterr().err
    for name in ("released/sheets.html", "released/routes.csv", "sheets/earlier/sheets.html"):
        Path("o", name).parent.mkdir(exist_ok=True)
        Path("o", name).touch()
    command("solve plain --out o", lambda _: found(PLAIN))
    stale = capsys.readouterr().err.strip().rpartition(": ")[2].split(", ")
    assert stale == ["released/routes.csv", "released/sheets.html", "sheets/stops.csv", "simulation.json"]
    assert all(Path("o", name).exists() for name in (*stale, "stops.csv"))
    assert json.loads(Path("o/simulation.json").read_text())["plan"] >= 1


@pytest.mark.slow
def test_solve_reads_tables_in_the_code_page_that_is_named(command):
    Path("named.json").write_text(json.dumps(PLAIN.instance.to_dict() | {"name": "Киев"}))
    command("convert named.json tables")
    for table in Path("tables").glob("*.csv"):
        table.write_bytes(table.read_text("utf-8-sig").encode("cp1251", "replace"))
    assert command("solve tables --encoding cp1251 --out o --generations 0 --workers 1") == 0
    assert mmrlrp.read_front("o").instance.name == "Киев"


def test_the_version_is_that_of_the_citation(command, capsys):
    assert command("--version") == 0
    version = capsys.readouterr().out.removeprefix("mmrlrp ")
    assert f"\nversion: {version}" in (Path(mmrlrp.__file__).parent / "CITATION.cff").read_text()
