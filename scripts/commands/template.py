from pathlib import Path
from typing import Annotated

import typer

from ..terminal import notice


def template(
    file: Annotated[Path, typer.Argument(help="The .xlsx workbook to write; it must be new.")],
) -> None:
    """Write a workbook to fill in: a small example, with a note on every column and setting."""
    from ...instances.writing.template import write_template

    write_template(file)
    notice(f"wrote {file}; open it, and begin at the sheet 'start here'")
