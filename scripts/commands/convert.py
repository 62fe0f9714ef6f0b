from pathlib import Path
from typing import Annotated

import typer

from ..solver_options import Encoding
from ..terminal import notice


def convert(
    instance: Annotated[str, typer.Argument(help="A file, a folder of CSV files, or a bundled name.")],
    out: Annotated[Path, typer.Argument(help="A .json file, an .xlsx workbook, or a folder for CSV files.")],
    unrounded: Annotated[
        bool, typer.Option("--unrounded", help="Keep exact lengths where a benchmark format rounds them.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Write an instance in another format. To start from nothing, see `template`."""
    from ...instances.reading import read_instance
    from ...instances.writing import write_instance
    from ...model.errors import InputError
    from ...model.files.atomic import writing_as

    loaded = read_instance(instance, unrounded, encoding)
    source = Path(instance).expanduser()
    if out.exists() and source.exists() and out.samefile(source):
        raise InputError(
            "is also the input, whose notes and formulas would be lost; choose another", str(out)
        )
    with writing_as("convert"):
        write_instance(loaded, out)
    notice(f"wrote {out}")
