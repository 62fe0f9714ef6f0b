"""A grid with a row of headings, found below any title and matched whatever their case and spacing."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ....model.errors import InputError, Problem
from ..files.csv_file import read_csv
from ..files.grid import Cell, Grid, as_text, letters
from ..files.workbooks import READ_SUFFIXES, open_workbook
from .cells import Cells
from .header import find_header
from .numbers import readings
from .periods import PeriodKey
from .synonyms import REMARKS, TOTALS
from .units import suits, without_unit
from .unused import advice_on, some
from .words import Headings, plain, spellings

TEXT_COLUMNS = ("id", "name", "point", "from", "to", "period", "label", "depot", "access", "coordinates")


class Table(Cells):
    """`columns` says where each heading that was found lies, and `body` lists the rows that hold data.

    `sites` are the ids and names that may head a row or a column.
    """

    def __init__(
        self,
        grid: Grid,
        headings: Headings,
        problems: list[Problem] | None = None,
        sites: Collection[str] = (),
    ) -> None:
        filled = [row for row, cells in enumerate(grid.rows) if any(cell is not None for cell in cells)]
        if not filled:
            raise InputError([Problem((grid.name,), "is empty")])
        head, titles = find_header(grid, filled, spellings(headings), sites)
        self.headings, self.header = headings, head[0]
        self.known_dates: set[PeriodKey] = set()  # other tables' dates, which settle those like 04/01/2027
        self.captions = [cell for row in filled if row <= head[-1] for cell in grid.rows[row] if cell]
        super().__init__(
            replace(grid, rows=[*grid.rows[: head[0]], titles, *grid.rows[head[0] + 1 :]]), problems
        )
        first = min(self.grid.filled(self.header), default=0)
        self._titles = {
            column: title
            for column, title in enumerate(titles)
            if title is not None and (column == 0 or as_text(title) not in sites)
        }
        self.columns = _match_columns(self._titles, headings)
        self.body = [row for row in filled if row > head[-1] and not is_comment(grid, row)]
        self._unmerge(head[-1] + 1, first)
        self._check_headings()
        self._check_widths()
        self._check_outer_rows([row for row in filled if row < self.header])
        self.warn_of_hidden(self.body)
        texts = {self.unheaded_first_column(), *map(self.columns.get, TEXT_COLUMNS)}
        self.learn_decimal_marks(
            cell for row in self.body for column, cell in enumerate(grid.rows[row]) if column not in texts
        )

    def heading(self, column: int) -> Cell:
        return self.grid.cell(self.header, column)

    def label(self, row: int, column: int) -> tuple[str, str]:
        return as_text(self.heading(column)), self.place(None, column)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        title = "" if column is None or self.grid.index is not None else as_text(self.heading(column))
        return self.grid.place(row, column) + (f" ({title:.40})" if title else "")

    def require(self, *names: str) -> bool:
        """Whether all these columns are there. Those that are not are reported."""
        missing = [name for name in names if name not in self.columns]
        for name in missing:
            self.report(self.header, None, f"no column is headed '{name}'; {self.headings_found()}")
        return not missing

    def headings_found(self) -> str:
        found = ", ".join(as_text(self.heading(column)) for column in self.grid.filled(self.header))
        return f"the headings are {found:.150}"

    def other_columns(self) -> list[int]:
        """The columns with a heading that is none of the known ones."""
        return [column for column in self.grid.filled(self.header) if column not in self.columns.values()]

    def unheaded_first_column(self) -> int | None:
        """A column of row labels under an empty corner, as in a matrix or a saved DataFrame."""
        column = self.grid.filled(self.header)[0] - 1 if self.grid.filled(self.header) else -1
        return column if column >= 0 and not all(self.is_empty(row, column) for row in self.body) else None

    def warn_of_unused(self, also_used: Iterable[int] = (), advice: Mapping[str, str] | None = None) -> None:
        """`advice` is for headings that look as if they should change the plan, by their words."""
        if self.has_problems:  # then it is not known which columns would be used
            return
        used = {*self.columns.values(), *also_used, self.unheaded_first_column()}
        absent = {name: others for name, others in self.headings.items() if name not in self.columns}
        absent = {name: others for name, others in absent.items() if name not in ("name", "coordinates")}
        by_hint: dict[str, list[int]] = {}
        for column in sorted({column for row in self.body for column in self.grid.filled(row)} - used):
            if plain(heading := self.heading(column)) not in REMARKS:
                by_hint.setdefault(advice_on(heading, absent, advice or {}), []).append(column)
        for hint, columns in sorted(by_hint.items(), key=lambda item: bool(item[0])):
            ending, loud = f"; {hint}" * bool(hint), bool(hint)
            if len(columns) == 1:
                self.warn(None, columns[0], f"is ignored{ending}", loud)
            else:
                names = [f"{as_text(self.heading(column)) or letters(column):.40}" for column in columns]
                self.warn(None, None, f"{len(columns):,} columns are ignored ({some(names)}){ending}", loud)

    def _unmerge(self, top: int, first_column: int) -> None:
        """A merged value holds for each of its cells. Text merged across a row of its own is a caption."""
        spans = [
            span for span in self.grid.merged if span.top >= top and not self.is_empty(span.top, span.left)
        ]
        captions = {
            span.top
            for span in spans
            if span.left <= first_column < span.right and len(self.grid.filled(span.top)) == 1
        }
        if captions:
            self.body = [row for row in self.body if row not in captions]
            rows = some([str(row + 1) for row in sorted(captions)])
            self.warn(None, None, f"a merged caption is ignored in row {rows}")
        self.spread(
            [span for span in spans if span.top not in captions], self.body, self.grid.filled(self.header)
        )

    def _check_headings(self) -> None:
        plain_titles = {column: plain(title) for column, title in self._titles.items()}
        for name, column in self.columns.items():
            self.warn_of_unit(name, self.header, column)
            for twin, title in plain_titles.items():
                if twin > column and title == plain_titles[column]:
                    self.report(self.header, twin, f"a second column for '{name}'; keep one")

    def _check_widths(self) -> None:
        """An unquoted delimiter inside a value shifts the rest of its row."""
        if self.grid.delimiter is None:
            return
        rows, width = self.grid.rows, len(self.grid.rows[self.header])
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
    """The table in a CSV file or a workbook: in the sheet of this name, or else the first that is shown."""
    if path.suffix.lower() not in READ_SUFFIXES:
        return Table(read_csv(path, encoding), headings)
    workbook = open_workbook(path)
    if not workbook.names:
        raise InputError("the workbook has no sheet", str(path))
    chosen = max(workbook.names, key=lambda name: (plain(name) == plain(sheet), name not in workbook.hidden))
    return Table(workbook.read(chosen), headings)


def _match_columns(titles: Mapping[int, Cell], headings: Headings) -> dict[str, int]:
    """A heading that is known as it stands comes before one that ends in a unit."""
    forms = [(column, plain(title), "") for column, title in titles.items()]
    forms += [(column, *without_unit(title)) for column, title in titles.items()]
    by_word: dict[str, list[tuple[int, str]]] = {}
    for column, word, unit in forms:
        by_word.setdefault(word, []).append((column, unit))
    columns: dict[str, int] = {}
    for name, others in headings.items():
        found = (match for word in (name, *others) for match in by_word.get(plain(word), ()))
        free = (n for n, unit in found if n not in columns.values() and (not unit or suits(unit, name)))
        if (column := next(free, None)) is not None:
            columns[name] = column
    return columns


def is_comment(grid: Grid, row: int) -> bool:
    return as_text(grid.cell(row, 0)).startswith("# ") and len(grid.filled(row)) == 1
