"""An instance from a workbook, a folder of files, or DataFrames."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ...model.fields import RECORDS
from ...model.instance import Instance
from ...model.messages import notify, some
from .files.csv_file import read_csv
from .files.geojson_file import read_geojson
from .files.grid import Grid
from .files.workbooks import READ_SUFFIXES, Workbook
from .records.assembly import assemble
from .records.book import Book
from .records.schema import SITES, TABLES, table_name
from .sheets import Sheets
from .values.review import Answer

CSV_SUFFIXES, GEOJSON = (".csv", ".tsv", ".txt"), ".geojson"


def read_workbook(path: Path) -> Instance:
    workbook = Workbook(path)
    return _read(Sheets({name: name for name in workbook.names}, workbook.read), path.stem, str(path))


def read_folder(folder: Path, encoding: str | None = None) -> Instance:
    """Another kind of file counts only if it is named as a table that no CSV file holds."""

    def load(name: str) -> Grid:
        if (suffix := Path(name).suffix.lower()) not in (*CSV_SUFFIXES, GEOJSON):
            raise InputError("only CSV and GeoJSON files are read in a folder; save it as one")
        return read_geojson(folder / name) if suffix == GEOJSON else read_csv(folder / name, encoding)

    files = csv_files(folder)
    absent = TABLES.keys() - {table_name(file.stem) for file in files}
    others = csv_files(folder, (*READ_SUFFIXES, ".json"))
    files += [file for file in others if table_name(file.stem) in absent]
    files += [file for file in csv_files(folder, (GEOJSON,)) if table_name(file.stem) or absent & {*SITES}]
    if (folder / "front.json").exists() and absent == TABLES.keys():
        raise InputError("this folder holds a front, not an instance's CSV files", str(folder))
    sheets = Sheets({file.name: file.stem for file in files}, load, ".csv")
    return _read(sheets, folder.resolve().name, str(folder))


def read_frames(frames: Mapping[str, Any]) -> Instance:
    """Each value is a DataFrame. The settings may also be a dict or a Series."""
    from .files.frames import frame_grid

    sheets = Sheets({key: key for key in frames}, lambda key: frame_grid(key, frames[key]))
    return _read(sheets, "instance", "")


def _read(sheets: Sheets, name: str, source: str) -> Instance:
    review = sheets.review
    missing = [table for table in ("settings", *RECORDS) if table not in sheets.grids]
    if missing and not review.problems:
        rename = f"rename the right one of {some(sheets.strays)}, or " * bool(sheets.strays)
        advice = f"{rename}see `mmrlrp template my.xlsx` for an example"
        answers = (Answer(f"if it is {key}", [(key, "", missing[0])]) for key in sheets.strays[:3])
        review.doubt("", f"no table is named {' or '.join(missing)}; {advice}", *answers)
    try:
        if review.problems:
            raise InputError(review.problems)
        book = Book(sheets.grids, review)
        sheets.check_strays(book.ids)
        instance = assemble(book, name)
    except InputError as error:
        raise InputError(error.problems, source) from None
    if review.taken_as_meant:
        notify(f"mmrlrp wrote these tables, so this is taken as meant: {some(review.taken_as_meant)}")
    return instance


def csv_files(folder: Path, suffixes: tuple[str, ...] = CSV_SUFFIXES) -> list[Path]:
    """Without hidden files and the lock files of spreadsheets."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(folder)) from None
    return [file for file in files if file.suffix.lower() in suffixes and file.name[0] not in ".~"]
