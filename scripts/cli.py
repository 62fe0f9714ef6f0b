"""The `mmrlrp` command. Subcommands import what they need when they run, so --help answers at once."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from ..model.errors import InputError, InputWarning
from ..model.runtime.interrupts import treat_endings_as_ctrl_c
from .terminal import notice, output_failures, say, tolerate_any_character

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
    command = getattr(import_module(f".commands.{name}", __package__), name)
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=name)
    else:
        app.command(name)(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"mmrlrp {version('mmrlrp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    atexit.register(gc.freeze)  # or Python spends 0.1 s on its way out, freeing the libraries' objects
    treat_endings_as_ctrl_c()
    tolerate_any_character()
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: notice(f"warning: {message}")
    try:
        app(prog_name="mmrlrp")
    except InputError as error:
        _fail(str(error))
    except OSError as error:  # such as a library's scratch file on a full disk
        sys.unraisablehook = lambda _: None  # that library's own tidying up will fail likewise
        _fail(f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error))
    except SystemExit as ending:
        if output_failures and not ending.code:
            _fail(f"standard output cannot be written: {output_failures[0]}")
        raise


def _fail(message: str) -> NoReturn:
    notice(f"error: {message}")
    sys.exit(2)
