"""An instance from a workbook, a folder of files, or DataFrames, and which table each sheet or file is."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ...model.fields import RECORDS
from ...model.instance import Instance
from ...model.messages import notify, some
from .files.csv_file import read_csv
from .files.geojson_file import read_geojson
from .files.grid import Grid, as_text
from .files.workbooks import READ_SUFFIXES, Workbook
from .records.assembly import assemble
from .records.book import Book
from .records.matrices import unlabelled_square
from .records.schema import SITES, TABLE_NAMES, TABLES, record_headings, table_name
from .values.cells import COLUMNS, IGNORE, SETTINGS, Answer, Review, unpasted
from .values.site_names import SiteNames
from .values.unread import sign_of_a_rule
from .values.words import PLAIN, folded, has_word, near_miss, plain, words_of

CSV_SUFFIXES, GEOJSON = (".csv", ".tsv", ".txt"), ".geojson"
GUIDE_HEADINGS = ["table", "column", "meaning"]
ROWS_SAMPLED = 200


def read_workbook(path: Path) -> Instance:
    workbook = Workbook(path)
    return _read(_Sheets({name: name for name in workbook.names}, workbook.read), path.stem, str(path))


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
    sheets = _Sheets({file.name: file.stem for file in files}, load, ".csv")
    return _read(sheets, folder.resolve().name, str(folder))


def read_frames(frames: Mapping[str, Any]) -> Instance:
    """Each value is a DataFrame. The settings may also be a dict or a Series."""
    from .files.frames import frame_grid

    sheets = _Sheets({key: key for key in frames}, lambda key: frame_grid(key, frames[key]))
    return _read(sheets, "instance", "")


def _read(sheets: "_Sheets", name: str, source: str) -> Instance:
    review = sheets.review
    missing = [table for table in ("settings", *RECORDS) if table not in sheets.grids]
    if missing and not review.problems:
        rename = f"rename the right one of {some(sheets.strays)}, or " * bool(sheets.strays)
        advice = f"{rename}see `mmrlrp template my.xlsx` for an example"
        answers = (_means(f"if it is {key}", key, missing[0]) for key in sheets.strays[:3])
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


class _Sheets:
    """`titles` has the title of each key that `load` takes. `suffix` ends the name of a new table."""

    def __init__(self, titles: Mapping[str, str], load: Callable[[str], Grid], suffix: str = "") -> None:
        self.titles, self._load = titles, load
        self.review = Review({table: (table + suffix, ",") for table in (COLUMNS, SETTINGS)})
        self.grids: dict[str, Grid] = {}
        self.strays: list[str] = []
        for key in (key for key, title in titles.items() if table_name(title) == COLUMNS):
            self._read_meanings(key)
        exact = {*map(plain, TABLES)}
        for key in sorted(titles, key=lambda key: (not self._meaning(key), plain(titles[key]) not in exact)):
            self._choose(key)
        if settings := self.grids.get(SETTINGS):
            self.review.homes[SETTINGS] = settings.name, settings.delimiter or ","

    def check_strays(self, ids: Mapping[str, SiteNames]) -> None:
        """`ids` holds those of the depots, points and vehicles, as far as they are known."""
        idle = []
        for key in self.strays:
            title = self.titles[key]
            words = words_of(title)
            runs = ("".join(words[n : n + count]) for count in (3, 2, 1) for n in range(len(words)))
            table = next(filter(None, map(TABLE_NAMES.get, runs)), None) or near_miss(title, TABLES)
            sign = f"may hold the {table}" if table else "may hold a rule" * has_word("{rule_titles}", title)
            if sign := sign or self._sign_in_cells(key, ids):
                taken = f", as {self.grids[table].name} does" if table in self.grids else ""
                answers = [_means(f"if it is the {table}", key, table)] if table and not taken else []
                answers.append(_means("if it has no bearing on the plan", key, IGNORE))
                self.review.doubt(key, f"is not read, but {sign}{taken}; rename it or remove it", *answers)
            else:
                idle.append(key)
        if idle:
            notify(f"not read: {some(idle)}")

    def _meaning(self, key: str) -> str:
        return self.review.meanings.get(key, {}).get("", "")

    def _read(self, key: str) -> Grid | None:
        try:
            return self._load(key)
        except InputError as error:
            for problem in error.problems:
                self.review.doubt(key, str(problem))

    def _read_meanings(self, key: str) -> None:
        """Each row is a sheet, a heading or none, and what it means. A row of headings is optional."""
        if not (grid := self._read(key)):
            return
        self.review.homes[COLUMNS] = key, grid.delimiter or ","
        for row in filter(grid.filled, range(len(grid.rows))):
            texts = unpasted([as_text(cell) for cell in grid.rows[row][:3]])
            sheet, heading, meaning = [*texts, "", "", ""][:3]
            name, titles = folded(sheet), self.titles.items()
            keys = [other for other, title in titles if name in (folded(other), folded(title))]
            keys = keys or [other for other, title in titles if table_name(title) == name]
            meaning = IGNORE if folded(meaning) == IGNORE else meaning
            if len(keys) == 1 and meaning:
                self.review.meanings.setdefault(keys[0], {})[folded(heading)] = meaning
            elif meaning != IGNORE and plain(sheet) not in ("table", "sheet", "file") and heading + meaning:
                wanted = f"one of the sheets ({some(self.titles)}), a heading or none, and its meaning"
                self.review.doubt(grid.place(row), f"should give {wanted}")

    def _choose(self, key: str) -> None:
        title, meaning = self.titles[key], self._meaning(key)
        table = table_name(meaning or title)
        if plain(title) == "guide":
            self._recognise_export(key)
        if meaning == IGNORE or table == COLUMNS or (not meaning and plain(title) in PLAIN["not_data"]):
            return
        if meaning and table is None:
            self.review.doubt(key, f"cannot mean '{meaning}'; the tables are {', '.join(TABLES)}")
        elif table is None or table in self.grids:
            self.strays.append(key)
        elif grid := self._read(key):
            self.grids[table] = grid
            if grid.is_hidden and not meaning:
                answers = _means("to leave it out", key, IGNORE), _means("to read it", key, title)
                self.review.doubt(key, "this sheet is hidden; show it or delete it", *answers)

    def _recognise_export(self, key: str) -> None:
        """Exports whose guide does not know the table `columns` could not confirm their unusual values."""
        with suppress(InputError):
            rows = [[as_text(cell) for cell in row[:3]] for row in self._load(key).rows]
            knows_columns = any(row[:1] == [COLUMNS] for row in rows)
            self.review.is_own_export = rows[:1] == [GUIDE_HEADINGS] and not knows_columns

    def _sign_in_cells(self, key: str, ids: Mapping[str, SiteNames]) -> str:
        """A list of contacts names the sites too, so what counts is what it says of them."""
        try:
            grid = self._load(key)
        except InputError:
            return ""
        sites = SiteNames((site, None) for group in ("depots", "points") for site in ids[group])
        if len(sites) > 1 and unlabelled_square(grid, Review(), sites):
            return "may hold distances or times"
        rows = [[as_text(cell) for cell in row] for row in grid.rows[:ROWS_SAMPLED]]
        for group in RECORDS:
            named = [sum(t in ids[group] for t in {*row} if t and not t.isdecimal()) for row in rows]
            if group != "vehicles" and max(named, default=0) > 1:
                return "may hold distances, times or amounts by site"
            first = next((row for row, count in enumerate(named) if count), 0)
            for column, heading in enumerate(rows[first - 1] if first else ()):
                texts = [as_text(grid.cell(row, column)) for row in range(first, len(rows))]
                sign = sign_of_a_rule(group, heading, texts, record_headings(group), ids)
                if sign and not any(text in ids[group] for text in texts if not text.isdigit()):
                    return f"its column '{heading:.40}' {sign[0]}"
        return ""


def _means(when: str, sheet: str, meaning: str) -> Answer:
    return Answer(when, [(sheet, "", meaning)])
