"""Writes reference.md from the fields and the commands: python docs/make_reference.py"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mmrlrp.model.fields import RECORDS, SETTINGS
from mmrlrp.scripts.cli import app
from typer.main import get_command

OPENING = """# Keys, commands and flags

This page holds the program's own notes. To change it, edit those and run `python docs/make_reference.py`.

## Keys

These are the keys of [a JSON instance](formats.md), and the settings and columns of [tables](tables.md).
A star marks a [field rule](field-rules.md). In JSON, yes and no are `true` and `false`."""


def table(headings: str, owners: dict[tuple[str, ...], list[str]]) -> str:
    """Rows that several records or commands share stand once, with all their owners in the second column."""
    names = headings.split(", ")
    rows = ((first, ", ".join(of), *rest) for (first, *rest), of in owners.items())
    return "\n".join(f"| {' | '.join(row)} |" for row in (names, ["---"] * len(names), *rows))


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else str(value)


def keys() -> str:
    owners = {}
    for record, its_keys in ({"settings": SETTINGS} | RECORDS).items():
        for name, key in its_keys.items():
            label = f"`{name}`" + " ★" * bool(key.rule) + ", by period" * key.by_period
            default = (key.empty or "none") if key.default is None else shown(key.default)
            owners.setdefault((label, "required" if key.required else default, key.note), []).append(record)
    return table("key, of, default, meaning", owners)


def commands(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, each in group.commands.items():
        yield from commands(each, f"{name} ") if hasattr(each, "commands") else [(prefix + name, each)]


def reference() -> str:
    program, jobs, flags = get_command(app), {}, {}
    for name, command in [("mmrlrp", program), *commands(program)]:
        arguments = jobs[f"`{name}`", command.help] = []
        for each in command.params:
            if each.param_type_name == "argument":
                arguments.append(each.name)
                continue
            default = "" if each.default is None or each.is_flag else f" Default: {shown(each.default)}."
            meaning = each.help + (" Required." if each.required else default)
            flags.setdefault((f"`{each.opts[0]}`", meaning), []).append(name)
    parts = OPENING, keys(), "## Commands", table("command, arguments, what it does", jobs), "## Flags"
    advice = "`--help` after a command lists its own flags."
    return "\n\n".join((*parts, advice, table("flag, of, meaning", flags))) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), "utf-8")
