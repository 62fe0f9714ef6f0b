"""An instance with its new roads, written out. It may go over its own source."""

from collections.abc import Collection
from pathlib import Path
from tempfile import TemporaryDirectory

from ...instances.tables.records.schema import MATRICES
from ...instances.tables.sources import csv_files, table_name
from ...instances.writing import write_instance
from ...model.errors import InputError
from ...model.files.atomic import Content, ensure_writable, read_bytes, unused, write_together, writing_as
from ...model.instance import Instance

KEPT = ".before-roads"


def refuse_unfit_output(instance: Instance, out: Path) -> None:
    """Before the roads are worked out, which may take minutes."""
    suffix = out.suffix.lower()
    if suffix not in (".json", ".xlsx", "") and not out.is_dir():
        raise InputError("--out must be a .json file, an .xlsx workbook, or a folder for CSV files", str(out))
    if suffix == ".xlsx":
        from ...instances.tables.files.layout import MOST_CELLS

        if (len(instance.sites) + 1) ** 2 > MOST_CELLS:
            cause = f"the matrix of {len(instance.sites):,} sites is too large for a workbook"
            raise InputError(f"{cause}; write a .json file or a folder", str(out))
    if suffix in (".json", ".xlsx"):
        ensure_writable(out.parent, out.name)
    else:
        ensure_writable(out)


def save_with_roads(instance: Instance, source: Path, out: Path) -> list[Path]:
    """The source is kept even if `roads` wrote it; such copies are returned. Its other tables stay."""
    with writing_as("roads", _beside):
        if not (out.exists() and source.exists() and out.samefile(source)):
            write_instance(instance, out)
            return []
        out = out.resolve()
        with TemporaryDirectory() as drafts:
            if out.is_dir():
                write_instance(instance, Path(drafts))
                folder, old, new = out, _matrix_files(out), _matrix_files(Path(drafts))
            else:
                folder, old, new = out.parent, [out], [Path(drafts, out.name)]
                write_instance(instance, new[0])
            files: dict[str, Content | None] = dict.fromkeys(file.name for file in old)
            files |= {file.name: read_bytes(file) for file in new}
        return write_together(folder, files, spare=True)


def _matrix_files(folder: Path) -> list[Path]:
    return [file for file in csv_files(folder) if table_name(file.stem) in MATRICES]


def _beside(folder: Path, names: Collection[str]) -> dict[str, Path]:
    """A table's copy loses its suffix, so that it is not read as part of the instance."""
    copies = {}
    for file in map(Path, names):
        suffix = file.suffix if file.suffix.lower() in (".json", ".xlsx") else ""
        copies[file.name] = unused(folder, file.name.removesuffix(suffix) + KEPT, suffix)
    return copies
