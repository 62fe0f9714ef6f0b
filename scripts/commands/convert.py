from pathlib import Path
from typing import Annotated

import typer

from ..options import INSTANCE_FORMS, Encoding, InstanceArgument, Unrounded
from ..terminal import notice


def convert(
    instance: InstanceArgument,
    out: Annotated[Path, typer.Argument(help=INSTANCE_FORMS)],
    unrounded: Unrounded = False,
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
