"""What the pages point to exists: files, headings, commands, flags and benchmarks."""

import json
import re
import runpy
import shlex
from urllib.parse import unquote, urlsplit

import pytest
import shell_lines
from manual import PAGES, ROOT, anchors, blocks, code_spans, links, text_of
from shell_lines import all_commands, benchmark_names, dask_command, flags, subcommand


def local_links(page):
    for link in map(urlsplit, links(page)):
        if not link.scheme:
            target = (ROOT / page).parent / unquote(link.path) if link.path else ROOT / page
            yield target.resolve().relative_to(ROOT).as_posix(), unquote(link.fragment)


def long_flags(code):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", code))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in local_links(page):
        assert (ROOT / target).exists(), target
        assert not anchor or anchor in anchors(target), f"{target}#{anchor}"


def test_every_page_image_and_table_is_linked_from_another():
    linked = {target for page in PAGES for target, _ in local_links(page) if target != page}
    images = {file.relative_to(ROOT).as_posix() for file in ROOT.glob("docs/images/*")}
    tables = {file.relative_to(ROOT).as_posix() for file in ROOT.glob("docs/study/*")}
    assert {*PAGES[1:], *images, *tables} <= linked


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_flags_in_the_prose_exist(page):
    """Such a command may lack arguments, and a word in capitals stands for the reader's own."""
    known = set().union(*map(flags, [*all_commands(), dask_command("scheduler"), dask_command("worker")]))
    for span in code_spans(page):
        if re.match("mmrlrp [a-z]", span):
            command, rest = subcommand(shlex.split(span)[1:])
            assert long_flags(span) <= flags(command), span
            if command.name == "bench" and rest and rest[0].islower():
                shell_lines.check(shlex.split(span))
        elif re.match("(pip|make|python) ", span):
            shell_lines.check(shlex.split(span))
        else:
            assert long_flags(span) <= known, span


def test_the_reference_is_what_the_fields_and_commands_make():
    made = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["reference"]()
    assert text_of("docs/reference.md") == made, "run python docs/make_reference.py"


def test_every_promised_name_and_flag_is_shown():
    code = " ".join(
        text for page in PAGES for text in (*code_spans(page), *(block.text for block in blocks(page)))
    )
    shown = set(re.findall(r"\w+", code)) | long_flags(code)
    for file in ROOT.glob("tests/data/released/*/face.json"):
        face = json.loads(file.read_text("utf-8"))
        names = {re.split("[:.]", name)[-1] for name in face["python"]}
        options = (each["flags"] or () for command in face["commands"].values() for each in command)
        assert names.union(*options) - shown == set()


def test_every_benchmark_is_on_its_page():
    named = set(code_spans("docs/benchmarks.md"))
    assert "prodhon" in benchmark_names() and benchmark_names() <= named
