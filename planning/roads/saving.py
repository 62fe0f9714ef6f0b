"""An instance with its new roads, written out. Over its own source, none of the user's work is lost."""

from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from ...instances.tables.records.schema import MATRICES
from ...instances.tables.sources import csv_files, table_name
from ...instances.writing import write_instance
from ...model.errors import InputError
from ...model.files import Content, ensure_writable, read_bytes, write_together
from ...model.instance import Instance

KEPT = ".before-roads"


def refuse_unfit_output(instance: Instance, out: Path) -> None:
    """Before the roads are worked out, which may take minutes."""
    suffix = out.suffix.lower()
    if suffix not in (".json", ".xlsx", "") and not out.is_dir():
        raise InputError("--out must be a .json file, an .xlsx workbook, or a folder for CSV files", str(out))
    if suffix == ".xlsx":
        from ...instances.tables.files.xlsx_file import MOST_CELLS

        if (len(instance.sites) + 1) ** 2 > MOST_CELLS:
            cause = f"the matrix of {len(instance.sites):,} sites is too large for a workbook"
            raise InputError(f"{cause}; write a .json file or a folder", str(out))
    if suffix in (".json", ".xlsx"):
        ensure_writable(out.parent, out.name)
    else:
        ensure_writable(out)


def save_with_roads(instance: Instance, source: Path, out: Path) -> list[Path]:
    """Returns the copies kept of the files replaced. In a folder, only the matrices are replaced."""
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
        copies = {_free_name(file): file for file in old}
        files: dict[str, Content | None] = {copy.name: read_bytes(file) for copy, file in copies.items()}
        files |= dict.fromkeys(file.name for file in old) | {file.name: read_bytes(file) for file in new}
    write_together(folder, files)
    return list(copies)


def _matrix_files(folder: Path) -> list[Path]:
    return [file for file in csv_files(folder) if table_name(file.stem) in MATRICES]


def _free_name(file: Path) -> Path:
    """A table's copy loses its suffix, so that it is not read as part of the instance."""
    stem, suffix = (file.stem, file.suffix) if file.suffix.lower() in (".json", ".xlsx") else (file.name, "")
    names = (file.with_name(f"{stem}{KEPT}{f'-{n}' * (n > 1)}{suffix}") for n in count(1))
    return next(name for name in names if not name.exists())
