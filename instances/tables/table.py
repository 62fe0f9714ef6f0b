"""A grid with a row of headings, found below any title and matched whatever their case and spacing."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from ...model.errors import InputError, Problem, suggestion
from .cells import Cells
from .csv_file import read_csv
from .grid import Cell, Grid, as_text
from .numbers import readings

# Each column's name, with the other headings that it may have, best first.
Headings = Mapping[str, Sequence[str]]

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
UNIT = re.compile(r"(?<=.)[(\[].*[)\]]")
ROWS_SEARCHED = 30
TEXT_COLUMNS = ("id", "name", "point", "from", "to", "period", "label", "depot", "access")
REMARKS = ("name", "note", "notes", "comment", "comments", "remark", "remarks", "address", "total", "备注")
TOTALS = ("total", "totals", "grandtotal", "sum", "合计", "总计")


def plain(heading: Cell) -> str:
    """A heading without case, spacing or unit: 'Service Time (h)' is 'servicetime'."""
    text = unicodedata.normalize("NFKC", as_text(heading)).casefold()
    return re.sub(r"[\W_]", "", UNIT.sub("", text))


def spellings(headings: Headings) -> dict[str, str]:
    """Each name, under every plain form of it."""
    return {plain(word): name for name, others in headings.items() for word in (name, *others)}


class Table(Cells):
    """`columns` says where each heading that was found lies, and `body` lists the rows that hold data."""

    def __init__(self, grid: Grid, headings: Headings, problems: list[Problem] | None = None) -> None:
        super().__init__(grid, problems)
        self.headings = headings
        filled = [row for row, cells in enumerate(grid.rows) if any(cell is not None for cell in cells)]
        if not filled:
            raise InputError([Problem((grid.name,), "is empty")])
        self.header = 0 if grid.index is not None else _header_row(grid, filled[:ROWS_SEARCHED], headings)
        self._titles = [plain(cell) for cell in grid.rows[self.header]]
        self.columns = _match_columns(self._titles, headings)
        self.body = [row for row in filled if row > self.header and not is_comment(grid, row)]
        self._check_headings()
        self._check_widths()
        self._check_outer_rows([row for row in filled if row < self.header])
        texts = {self.unheaded_first_column(), *map(self.columns.get, TEXT_COLUMNS)}
        self.learn_decimal_marks(
            cell for row in self.body for column, cell in enumerate(grid.rows[row]) if column not in texts
        )

    def heading(self, column: int) -> Cell:
        return self.grid.cell(self.header, column)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        title = "" if column is None or self.grid.index is not None else as_text(self.heading(column))
        return self.grid.place(row, column) + (f" ({title:.40})" if title else "")

    def require(self, *names: str) -> bool:
        """Whether all these columns are there. Those that are not are reported."""
        missing = [name for name in names if name not in self.columns]
        found = ", ".join(as_text(self.heading(column)) for column in self.grid.filled(self.header))
        for name in missing:
            self.report(self.header, None, f"no column is headed '{name}'; the headings are {found:.150}")
        return not missing

    def other_columns(self) -> list[int]:
        """The columns with a heading that is none of the known ones."""
        return [column for column in self.grid.filled(self.header) if column not in self.columns.values()]

    def unheaded_first_column(self) -> int | None:
        """A column of row labels under an empty corner, as in a matrix or a saved DataFrame."""
        column = self.grid.filled(self.header)[0] - 1 if self.grid.filled(self.header) else -1
        return column if column >= 0 and not all(self.is_empty(row, column) for row in self.body) else None

    def warn_of_unused(self, also_used: Iterable[int] = (), advice: Mapping[str, str] | None = None) -> None:
        """`advice` is for plain headings that look like a known column but are not."""
        if self.has_problems:  # then it is not known which columns would be used
            return
        used = {*self.columns.values(), *also_used, self.unheaded_first_column()}
        absent = [name for name in self.headings if name not in self.columns]
        for column in sorted({column for row in self.body for column in self.grid.filled(row)} - used):
            if advice and (hint := advice.get(plain(self.heading(column)))):
                self.warn(None, column, f"is ignored; {hint}")
            elif plain(self.heading(column)) not in REMARKS:
                self.warn(None, column, "is ignored" + suggestion(as_text(self.heading(column)), absent))

    def _check_headings(self) -> None:
        for name, column in self.columns.items():
            self.warn_of_unit(self.header, column)
            for twin in range(column + 1, len(self._titles)):
                if self._titles[twin] == self._titles[column]:
                    self.report(self.header, twin, f"a second column for '{name}'; keep one")

    def _check_widths(self) -> None:
        """An unquoted delimiter inside a value shifts the rest of its row."""
        if self.grid.delimiter is None:
            return
        rows, width = self.grid.rows, len(self._titles)
        narrowest = min((len(rows[row]) for row in self.body), default=width)
        for row in self.body:
            if len(rows[row]) > max(width, narrowest) or self.grid.filled(row)[-1] >= width:
                advice = f"put a value that holds {self.grid.delimiter!r} in double quotes"
                self.report(row, None, f"has {len(rows[row])} cells under {width} headings; {advice}")

    def _check_outer_rows(self, above: Collection[int]) -> None:
        for row in above:
            cells = [as_text(self.grid.cell(row, column)) for column in self.grid.filled(row)]
            if len(cells) > len(self.grid.filled(self.header)) / 2 and any(map(readings, cells)):
                self.warn(row, None, "is ignored, since it lies above the headings")
        if len(self.body) > 1:
            last = self.body[-1]
            if plain(self.grid.cell(last, self.grid.filled(last)[0])) in TOTALS:
                self.warn(self.body.pop(), None, "is ignored as a row of totals")


def read_table(path: Path, headings: Headings, sheet: str = "", encoding: str | None = None) -> Table:
    """The table in a CSV file or a workbook: in the sheet of this name if there is one, else in the first."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return Table(read_csv(path, encoding), headings)
    from .xlsx_file import WorkbookReader

    workbook = WorkbookReader(path)
    if not workbook.names:
        raise InputError("the workbook has no sheet", str(path))
    return Table(workbook.read(max(workbook.names, key=lambda name: plain(name) == plain(sheet))), headings)


def _header_row(grid: Grid, rows: Sequence[int], headings: Headings) -> int:
    """The row with the most known headings; if none has any, the first that is wider than a title."""
    known = spellings(headings)
    widest = max(len(grid.filled(row)) for row in rows)

    def likeness(row: int) -> tuple[int, int]:
        names = {known[word] for word in map(plain, grid.rows[row][:100]) if word in known}
        width = len(grid.filled(row))
        return (len(names), width) if names else (0, width >= widest - 1 and width > widest / 3)

    return max(rows, key=likeness)


def _match_columns(titles: Sequence[str], headings: Headings) -> dict[str, int]:
    columns: dict[str, int] = {}
    for name, others in headings.items():
        matches = (titles.index(word) for word in map(plain, (name, *others)) if word in titles)
        if (column := next((match for match in matches if match not in columns.values()), None)) is not None:
            columns[name] = column
    return columns


def is_comment(grid: Grid, row: int) -> bool:
    return as_text(grid.cell(row, 0)).startswith("# ") and len(grid.filled(row)) == 1
