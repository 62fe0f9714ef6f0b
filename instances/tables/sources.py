"""An instance from a workbook or from a folder of CSV files."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from ...model.errors import InputError, InputWarning, Problem, suggestion
from ...model.instance import Instance
from .assembly import assemble
from .csv_file import read_csv
from .grid import Grid
from .schema import TABLES, headings
from .slips import likely_slips
from .table import plain, spellings

TABLE_NAMES = spellings(headings(TABLES))
GUIDE = "guide"
NOT_DATA = (GUIDE, "readme", "notes", "instructions")
CSV_SUFFIXES = (".csv", ".tsv", ".txt")


def read_workbook(path: Path) -> Instance:
    from .xlsx_file import WorkbookReader

    workbook = WorkbookReader(path)
    return read_tables([(name, name) for name in workbook.names], workbook.read, path.stem, str(path))


def read_folder(folder: Path, encoding: str | None = None) -> Instance:
    files = csv_files(folder)
    if (folder / "front.json").exists() and not any(map(table_name, (file.stem for file in files))):
        raise InputError("this folder holds a front, not an instance's CSV files", str(folder))
    titles = [(file.name, file.stem) for file in files]
    return read_tables(
        titles, lambda name: read_csv(folder / name, encoding), folder.resolve().name, str(folder)
    )


def read_tables(
    titles: Iterable[tuple[str, str]], load: Callable[[str], Grid], name: str, source: str
) -> Instance:
    """`titles` pairs what `load` takes with the title that says which table it is."""
    grids: dict[str, Grid] = {}
    problems: list[Problem] = []
    for key, title in titles:
        table = table_name(title)
        if table in grids:
            problems.append(Problem((key,), f"holds the {table}, and so does {grids[table].name}; keep one"))
        elif table is not None:
            try:
                grids[table] = load(key)
            except InputError as error:
                problems += [Problem((key,), str(problem)) for problem in error.problems]
        elif plain(title) not in NOT_DATA:
            warnings.warn(f"{key} is ignored{suggestion(title, TABLES)}", InputWarning, stacklevel=2)
    if problems:
        raise InputError(problems, source)
    instance = assemble(grids, name, source)
    for slip in likely_slips(instance):
        warnings.warn(slip, InputWarning, stacklevel=2)
    return instance


def table_name(title: str) -> str | None:
    return TABLE_NAMES.get(plain(title))


def csv_files(folder: Path) -> list[Path]:
    """Without hidden files and the lock files of spreadsheets."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(folder)) from None
    return [file for file in files if file.suffix.lower() in CSV_SUFFIXES and file.name[0] not in ".~"]
