"""An instance from a workbook or from a folder of CSV files."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ...model.errors import InputError, InputWarning, Problem, suggestion
from ...model.instance import Instance
from .files.csv_file import read_csv
from .files.grid import Grid
from .files.workbooks import open_workbook
from .records.assembly import assemble
from .records.road_slips import road_slips
from .records.schema import TABLES, table_name
from .records.slips import likely_slips
from .values.synonyms import NOT_DATA
from .values.unused import LOUD, some
from .values.words import plain

GUIDE = "guide"
CSV_SUFFIXES = (".csv", ".tsv", ".txt")


def read_workbook(path: Path) -> Instance:
    workbook = open_workbook(path)
    return read_tables([(name, name) for name in workbook.names], workbook.read, path.stem, str(path))


def read_folder(folder: Path, encoding: str | None = None) -> Instance:
    files = csv_files(folder)
    if (folder / "front.json").exists() and not any(map(table_name, (file.stem for file in files))):
        raise InputError("this folder holds a front, not an instance's CSV files", str(folder))
    titles = [(file.name, file.stem) for file in files]
    return read_tables(
        titles, lambda name: read_csv(folder / name, encoding), folder.resolve().name, str(folder)
    )


def read_frames(frames: Mapping[str, Any]) -> Instance:
    """Each value is a DataFrame. The settings may also be a dict or a Series."""
    from .files.frames import frame_grid

    return read_tables(
        [(key, key) for key in frames], lambda key: frame_grid(key, frames[key]), "instance", ""
    )


def read_tables(
    titles: Iterable[tuple[str, str]], load: Callable[[str], Grid], name: str, source: str
) -> Instance:
    """`titles` pairs what `load` takes with the title that says which table it is."""
    grids: dict[str, Grid] = {}
    problems: list[Problem] = []
    own: set[str] = set()
    ignored: dict[str, str] = {}
    for key, title in sorted(titles, key=lambda pair: not _is_own_name(pair[1])):
        table = table_name(title)
        if table in grids and table in own and not _is_own_name(title):
            ignored[key] = f", since {grids[table].name} holds the {table}"
        elif table in grids:
            problems.append(Problem((key,), f"holds the {table}, and so does {grids[table].name}; keep one"))
        elif table is not None:
            own |= {table} if _is_own_name(title) else set()
            try:
                grids[table] = load(key)
            except InputError as error:
                problems += [Problem((key,), str(problem)) for problem in error.problems]
        elif plain(title) not in NOT_DATA:
            ignored[key] = suggestion(title, TABLES)
    if problems:
        raise InputError(problems, source)
    if missing := [table for table, field in TABLES.items() if field.required and table not in grids]:
        rename = f"rename the right one of {some(ignored)}, or see " if ignored else "see "
        cause = f"no table is named {' or '.join(missing)}; {rename}`mmrlrp template my.xlsx` for an example"
        raise InputError(cause, source)
    for key, hint in ignored.items():
        if hint:
            warnings.warn(f"{LOUD}: {key} is ignored{hint}", InputWarning, stacklevel=2)
    if others := [key for key, hint in ignored.items() if not hint]:
        warnings.warn(f"{some(others)} {'are' if others[1:] else 'is'} ignored", InputWarning, stacklevel=2)
    instance = assemble(grids, name, source)
    for slip in (*likely_slips(instance), *(f"{LOUD}: {slip}" for slip in road_slips(instance))):
        warnings.warn(slip, InputWarning, stacklevel=2)
    return instance


def _is_own_name(title: str) -> bool:
    """A sheet of 'sites' beside one of 'points' is something else."""
    return plain(title) in map(plain, TABLES)


def csv_files(folder: Path) -> list[Path]:
    """Without hidden files and the lock files of spreadsheets."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(folder)) from None
    return [file for file in files if file.suffix.lower() in CSV_SUFFIXES and file.name[0] not in ".~"]
