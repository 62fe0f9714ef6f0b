"""What can be checked of a documented shell command without running it."""

import re
import shlex
import subprocess
from fnmatch import fnmatch
from functools import cache
from importlib import import_module

import typer
from manual import PYPROJECT, ROOT, text_of
from mmrlrp.scripts.cli import app
from mmrlrp.scripts.studies.own_code import read_algorithms
from typer.testing import CliRunner

PROJECT = PYPROJECT["project"]
MMRLRP = typer.main.get_command(app)


def split_lines(script):
    lines = (shlex.split(line, comments=True) for line in script.replace("\\\n", "").splitlines())
    return [words[:-1] if words[-1] == "&" else words for words in lines if words]


def subcommand(arguments):
    """The command that the first words name, and the words that are left for it."""
    command, rest = MMRLRP, list(arguments)
    while hasattr(command, "commands") and rest and not rest[0].startswith("-"):
        assert rest[0] in command.commands, f"there is no command {rest[0]}"
        command = command.commands[rest.pop(0)]
    return command, rest


def flags(command):
    return {"--help", *(flag for each in command.params for flag in (*each.opts, *each.secondary_opts))}


def all_commands(group=MMRLRP):
    yield group
    for command in getattr(group, "commands", {}).values():
        yield from all_commands(command)


def dask_command(name):
    return import_module(f"distributed.cli.dask_{name}").main


@cache
def benchmark_names():
    return set(re.findall(r"^[a-z-]+", CliRunner().invoke(app, ["bench"]).stdout, re.MULTILINE))


def check_mmrlrp(arguments):
    command, rest = subcommand(arguments)
    given = command.make_context(command.name, rest).params
    if command.name == "bench":
        assert set(given["names"] or ()) <= benchmark_names()
    read_algorithms([f"{ROOT}/{own}" for own in given.get("own") or () if ".py:" in own])


def check_pip(arguments):
    if arguments[0] == "wheel":
        assert arguments[-1] == "."
        return
    verb, requirement = arguments
    source, _, extras = requirement.removesuffix("]").partition("[")
    wheel = f"dist/{PROJECT['name']}-{PROJECT['version']}-py3-none-any.whl"
    assert verb == "install" and (source in (".", PROJECT["name"], "git+URL") or fnmatch(wheel, source))
    assert set(filter(None, extras.split(","))) <= set(PROJECT["optional-dependencies"])


def check_make(targets):
    assert set(targets) <= set(re.findall(r"^([\w-]+):", text_of("Makefile"), re.MULTILINE))


def check_bash(arguments):
    subprocess.run(["bash", "-n", *arguments], cwd=ROOT, check=True)


def check_python(arguments):
    compile(text_of(arguments[0]), arguments[0], "exec")


def check_dask(arguments):
    name, *rest = arguments
    dask_command(name).make_context(name, rest)


CHECKS = {
    "mmrlrp": check_mmrlrp,
    "pip": check_pip,
    "make": check_make,
    "bash": check_bash,
    "python": check_python,
    "dask": check_dask,
}


def check(words):
    program, *arguments = words
    assert program in CHECKS, f"add a check of {program} to {__file__}"
    CHECKS[program](arguments)
