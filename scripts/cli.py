"""The `mmrlrp` command. Subcommands import what they need when they run, so --help answers at once."""

import sys
import warnings
from importlib import import_module

import typer

from ..model.errors import InputError, InputWarning
from .terminal import notice

COMMANDS = (
    "demo template roads solve check compare validate generate convert report sheets simulate replan bound "
    "study bench"
)

app = typer.Typer(
    help="Plan relief deliveries: depots, routes and quantities, traded off over time, cost and fairness.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for name in COMMANDS.split():
    command = getattr(import_module(f".{name}", __package__), name)
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=name)
    else:
        app.command(name)(command)


def main() -> None:
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: notice(f"warning: {message}")
    try:
        app(prog_name="mmrlrp")
    except InputError as error:
        notice(f"error: {error}")
        sys.exit(2)
