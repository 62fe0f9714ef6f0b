"""Follows each page from top to bottom in an empty folder, with its searches cut short.

`sh` and `python` blocks are run, and must not warn of their input. A `console` block is `$ COMMAND` and the
error that it gives. A block with `title="NAME"` is saved as that file, which a later block must use.
"""

import csv
import re
import shlex
from dataclasses import dataclass, field
from pathlib import Path

import mmrlrp
import pytest
import shell_lines
from manual import PAGES, blocks, text_of
from mmrlrp import InputError
from mmrlrp.analysis import validation
from mmrlrp.api import method_choice
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.bounds import prove
from mmrlrp.model.settings import NO_CAPS
from mmrlrp.scripts.cli import app
from mmrlrp.workbench import Workbench
from readers_files import FILES, fill_in_day_one
from typer.testing import CliRunner

pytestmark = pytest.mark.filterwarnings(
    "error::mmrlrp.model.errors.InputWarning",
    "ignore:.* is not the entire front",  # since the searches are cut short
)

# These take minutes, or need a server. They are parsed here, and tests of their own run small versions.
ONLY_PARSED = re.compile(r"mmrlrp (demo|study|bench \S)|--osrm")
MOMENT = 0.05  # seconds
MANY_POINTS = 100


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    """The heuristic stops at its first plans, which need not meet caps. They seed a moment's exact search."""
    find, prove_front, validate = method_choice.find_front, prove.prove_front, validation.validate_instance

    def find_briefly(instance, run, start=()):
        limit = MOMENT if len(instance.points) > MANY_POINTS else None
        run = run.stage(generations=0, time_limit=limit, caps=NO_CAPS, workers=1)
        run.details.pop("caps", None)
        if run.settings.method != "exact" and run.settings.resolution:
            return find(instance, run, start)
        seeds = find(instance, run.stage(method="picea-g-td"), start).plans
        return find(instance, run.stage(generations=None, time_limit=MOMENT, seeded=False), seeds)

    monkeypatch.setattr(method_choice, "find_front", find_briefly)
    monkeypatch.setattr(
        prove, "prove_front", lambda front, run: prove_front(front, run.stage(time_limit=MOMENT))
    )
    monkeypatch.setattr(
        validation, "validate_instance", lambda _, *rest: validate(random_toy(0, 2, 1, 1), *rest)
    )


@dataclass
class Reader:
    names: dict = field(default_factory=dict)  # those that the Python blocks define
    unused_files: set = field(default_factory=set)
    owed: dict = field(default_factory=dict)  # by each point, in the actuals that were filled in

    def follow(self, block, page):
        if block.title:
            Path(block.title).write_text(block.text, "utf-8")
            self.unused_files.add(block.title)
        elif block.language == "python":
            exec(compile("\n" * block.line + block.text, page, "exec"), self.names)
            self.unused_files -= set(re.findall(r'"(.*?)"', block.text))
        elif block.language == "console":
            command, expected = block.text.removeprefix("$ mmrlrp ").split("\n", 1)
            error = self.invoke(shlex.split(command)).exception
            assert isinstance(error, InputError) and f"error: {error}\n" == expected
        else:
            assert block.language == "sh", f"{page}, line {block.line}: nothing runs or reads this block"
            for words in shell_lines.split_lines(block.text):
                self.type_in(words)

    def type_in(self, words):
        if words[0] != "mmrlrp" or ONLY_PARSED.search(" ".join(words)):
            shell_lines.check(words)
            return
        result = self.invoke(words[1:], catch_exceptions=False)
        assert result.exit_code == 0, f"{shlex.join(words)}\n{result.output}"
        if "--template" in words and "actuals.xlsx" in words:
            self.owed = fill_in_day_one("actuals.xlsx")

    def invoke(self, arguments, **options):
        for name in FILES.keys() & arguments:
            if arguments[0] != "template" and not Path(name).exists():
                FILES[name](Path(name))
        self.unused_files -= set(arguments)
        return CliRunner().invoke(app, arguments, **options)


def the_guide_leads_to_tomorrows_sheets(reader, text):
    named = re.findall(r"`(monday/\S+)`", text)
    assert named and all(Path(name).exists() for name in named)
    assert {
        point.id: point.backlog for point in mmrlrp.read_front("tuesday").instance.points
    } == pytest.approx(
        {point.id: point.backlog + reader.owed[point.id] for point in mmrlrp.read("my.xlsx").points}
    )
    stops = list(csv.DictReader(Path("tuesday/sheets/stops.csv").read_text("utf-8-sig").splitlines()))
    assert {"2"} <= {stop["period"] for stop in stops} <= {"2", "3"}
    assert all(stop["quantity"].isdecimal() for stop in stops)


def the_functions_write_only_what_they_save(reader, text):
    names = reader.names
    files = {file.name for file in Path().rglob("*") if file.is_file() and file.name[0] != "."}
    assert files == {"front.json", "front.csv", "front.png", "map.png"}
    assert names["halved"].demand_met < names["plan"].demand_met
    faults = mmrlrp.evaluate("plain", [[names["tour"]], []]).violations
    assert faults and all(fault.startswith("period 2") for fault in faults)
    assert set(names["rest"].plans[0].to_frame().period) == {2}
    assert names["instance"].points[1].demand == (40, 20)
    assert all(f"`{name}(" in text for name in mmrlrp.__all__ if name.islower())


def the_constraint_holds(reader, _):
    front = reader.names["front"]
    least = min(mmrlrp.evaluate(front.instance, plan).delivered[0][2] for plan in front.plans)
    assert front.complete and least == pytest.approx(30)
    assert "P3_first" in Path("plain.lp").read_text()


def the_algorithm_repeats_and_the_whole_bench_is_named(reader, text):
    names, bench = reader.names, reader.names["bench"]
    assert names["front"].plans and names["violation"] == 0
    assert names["front"].plans == Workbench("lib-09", evaluations=300, seed=1).run(names["search"]).plans
    for name in [*dir(bench), *bench.blank().dtype.names]:
        assert name.startswith("_") or re.search(rf"`{name}[`(]", text), name


def the_plan_has_the_values_that_it_states(reader, _):
    stated, scored = reader.names["stated"], reader.names["scored"]
    assert scored.feasible and mmrlrp.read("small.json").points[1].backlog == 5
    for key in ("time", "cost", "disutility", "demand_met"):
        assert stated[key] == pytest.approx(getattr(scored, key), abs=0.005), key


OUTCOMES = {
    "docs/planner-guide.md": the_guide_leads_to_tomorrows_sheets,
    "docs/python.md": the_functions_write_only_what_they_save,
    "docs/custom-models.md": the_constraint_holds,
    "docs/own-algorithm.md": the_algorithm_repeats_and_the_whole_bench_is_named,
    "docs/formats.md": the_plan_has_the_values_that_it_states,
}


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted({*OUTCOMES, *(page for page in PAGES if any(blocks(page)))}))
def test_a_reader_can_follow_every_block(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reader = Reader()
    for block in blocks(page):
        reader.follow(block, page)
    assert not reader.unused_files
    if page in OUTCOMES:
        OUTCOMES[page](reader, text_of(page))
