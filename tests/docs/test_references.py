"""What the pages point to exists: files, headings, commands, flags and benchmarks."""

import re
import shlex
from urllib.parse import unquote, urlsplit

import pytest
import shell_lines
from manual import PAGES, ROOT, anchors, code_spans, links, text_of
from shell_lines import MMRLRP, all_commands, benchmark_names, dask_command, flags, subcommand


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


def test_every_page_and_image_is_linked_from_another():
    linked = {target for page in PAGES for target, _ in local_links(page) if target != page}
    images = {file.relative_to(ROOT).as_posix() for file in ROOT.glob("docs/images/*")}
    assert {*PAGES[1:], *images} <= linked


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


def test_every_command_and_flag_of_solve_is_listed():
    spans = code_spans("docs/commands.md")
    assert set(MMRLRP.commands) <= set(spans)
    assert long_flags(" ".join(flags(MMRLRP.commands["solve"]))) <= long_flags(text_of("docs/commands.md"))


def test_every_benchmark_is_on_its_page():
    named = {span.removeprefix("mmrlrp bench ").split()[0] for span in code_spans("docs/benchmarks.md")}
    assert "prodhon" in benchmark_names() and benchmark_names() <= named
