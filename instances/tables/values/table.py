"""A grid with a row of headings, found below any title and matched whatever their case and spacing."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ....model.errors import InputError, Mistake
from ....model.messages import counted, some
from ..files.csv_file import read_csv
from ..files.grid import Cell, Grid, as_text, letters
from ..files.workbooks import READ_SUFFIXES, Workbook
from .cells import HIDDEN_ROWS, IGNORE, NO_COUNT, Answer, Cells, Review, row_numbers
from .header import find_header
from .measures import readings, suits, without_unit
from .periods import PeriodKey, dated
from .unread import CAUSES, Sign, may_be_period, sign_of_a_rule
from .words import ID_KEYS, PLAIN, Headings, folded, has_word, near_miss, plain, spellings

TEXT_COLUMNS = ("id", "name", "point", "from", "to", "period", "label", "coordinates", *ID_KEYS)


class Table(Cells):
    """`columns` says where each heading that was found lies, and `body` lists the rows that hold data.

    `sites` are the ids and names that may head a row or a column.
    """

    def __init__(
        self, grid: Grid, headings: Headings, review: Review | None = None, sites: Collection[str] = ()
    ) -> None:
        super().__init__(grid, review)
        filled = [row for row, cells in enumerate(grid.rows) if any(cell is not None for cell in cells)]
        if not filled:
            raise InputError([Mistake((grid.name,), "is empty")])
        known = spellings(headings) | {
            plain(old): plain(new) for old, new in self.meanings.items() if plain(old)
        }
        head, titles = find_header(grid, filled, known, sites)
        self.headings, self.header = headings, head[0]
        self.known_dates: set[PeriodKey] = set()  # other tables' dates, which settle those like 04/01/2027
        self.captions = [cell for row in filled if row <= head[-1] for cell in grid.rows[row] if cell]
        self.captions = [cell for cell in self.captions if cell not in titles[1:] or plain(cell) == "from"]
        self.body = [row for row in filled if row > head[-1] and not is_comment(grid, row)]
        self._written = titles + [None] * (max(map(len, grid.rows)) - len(titles))
        self._uses = Counter(map(folded, self._written))
        meanings = (self.meanings.get(folded(self.written(n))) for n in range(len(self._written)))
        self._explained = {column: meaning for column, meaning in enumerate(meanings) if meaning}
        titles = [dated(title, grid.date_zero) for title in self._written]
        for column, meaning in self._explained.items():
            titles[column] = None if meaning == IGNORE else meaning
        self.grid = replace(grid, rows=[*grid.rows[: head[0]], titles, *grid.rows[head[0] + 1 :]])
        headed = self.grid.filled(self.header)
        self._titles = {n: titles[n] for n in headed if n == 0 or as_text(titles[n]) not in sites}
        self.columns = _match_columns(self._titles, headings)
        if "access" in self.columns and has_word("{negation}", self.heading(self.columns["access"])):
            self.columns["excluded"] = self.columns.pop("access")
        self._unmerge(head[-1] + 1, headed)
        self._check_headings()
        self._check_widths(len(grid.rows[head[0]]) if len(head) == 1 else len(titles))
        self._check_outer_rows([row for row in filled if row < self.header], len(headed), sites)
        texts = {self.unheaded_first_column(), *map(self.columns.get, TEXT_COLUMNS)}
        self.learn_decimal_marks(
            cell for row in self.body for column, cell in enumerate(grid.rows[row]) if column not in texts
        )

    def heading(self, column: int) -> Cell:
        """As it is meant, which the table `columns` may have said."""
        return self.grid.cell(self.header, column)

    def written(self, column: int) -> str:
        is_unique = self._uses[folded(title := self._written[column])] == 1 and title is not None
        return as_text(title) if is_unique else super().written(column)

    def means(self, when: str, column: int, meaning: str = IGNORE) -> Answer:
        return self.answer(when, self.written(column), meaning)

    def texts(self, column: int) -> list[str]:
        return [as_text(self.grid.cell(row, column)) for row in self.body]

    def under(self, name: str) -> list[str]:
        """Each row's text in the column of this name. Without one, all are empty."""
        return self.texts(self.columns[name]) if name in self.columns else [""] * len(self.body)

    def label(self, row: int, column: int) -> tuple[str, str]:
        return as_text(self.heading(column)), self.place(None, column)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        title = "" if column is None or self.grid.index is not None else as_text(self._written[column])
        return self.grid.place(row, column) + (f" ({title:.40})" if title else "")

    def require(self, *names: str) -> bool:
        """Whether all these columns are there. Those that are not are reported."""
        missing = [name for name in names if name not in self.columns]
        for name in missing:
            self.report_absent(f"no column is headed '{name}'", name)
        return not missing

    def report_absent(self, cause: str, *names: str) -> None:
        rows = []
        for name in names:
            known = {name: self.headings.get(name, ())}
            alike = (self.written(n) for n in self.other_columns() if near_miss(self.heading(n), known))
            rows.append((self.grid.name, next(alike, "ITS HEADING"), name))
        found = ", ".join(filter(None, map(as_text, self._written)))
        answer = Answer("if it is one of them", rows)
        self.report(self.header, None, f"{cause}; the headings are {found:.150}", answer)

    def other_columns(self) -> list[int]:
        """The columns with a heading that is none of the known ones."""
        return [column for column in self.grid.filled(self.header) if column not in self.columns.values()]

    def unheaded_first_column(self) -> int | None:
        """A column of row labels under an empty corner, as in a matrix or a saved DataFrame."""
        column = min(self.grid.filled(self.header), default=0) - 1
        is_used = column >= 0 and column not in self._explained
        return column if is_used and not all(self.is_empty(row, column) for row in self.body) else None

    def check_unread(
        self,
        kind: str,
        also_used: Iterable[int] = (),
        ids: Mapping[str, Collection[str]] | None = None,
        advice: Mapping[str, str] | None = None,
        periods: Collection[int] = (),
    ) -> None:
        """A column that may be a rule of this `kind` of table is a doubt. The others share one notice.

        `advice` is for more such columns, by a word of their heading. Figures beside `periods` may be one.
        """
        if self.has_problems:  # then it is not known which columns would be used
            return
        used, idle = {*self.columns.values(), *also_used, self.unheaded_first_column()}, []
        first, last = min(periods, default=math.inf), max(periods, default=0)
        for column in range(len(self._written)):
            heading, is_explained = as_text(self.heading(column)), column in self._explained
            if column in used:
                if not is_explained and any(column in run for run in self.grid.hidden_columns):
                    answers = self.means("to leave it out", column), self.means("to read it", column, heading)
                    self.doubt(None, column, "is hidden; show it or delete it", *answers)
            elif is_explained and heading:
                self.report(None, column, f"cannot mean '{heading}'; the keys are {', '.join(self.headings)}")
            elif not is_explained and any(texts := self.texts(column)):
                is_beside = first - 1 <= column <= last + 1 and any(map(str.isdigit, heading))
                if hints := [hint for words, hint in (advice or {}).items() if has_word(words, heading)]:
                    self._doubt_unread(column, (f"may matter; {hints[0]}", ""))
                elif sign := sign_of_a_rule(kind, heading, texts, self.headings, ids or {}):
                    self._doubt_unread(column, sign)
                elif (is_beside or (kind == "series" and column > first)) and may_be_period(heading, texts):
                    self._doubt_unread(column, (CAUSES["period"], ""))
                elif plain(heading) not in PLAIN["remarks"]:
                    idle.append(f"{heading or letters(column):.40}")
        if idle:
            self.note(None, None, f"{counted(len(idle), 'column')} not read: {some(idle)}")

    def _doubt_unread(self, column: int, sign: Sign) -> None:
        (cause, meaning), key = sign, sign[1].split(" ")[0]
        fits = key in self.headings and key not in self.columns and meaning != folded(self.heading(column))
        answers = [self.means(f"if it is the {meaning}", column, meaning)] * fits
        answers.append(self.means("if it has no bearing on the plan", column))
        delete = "" if self.review.homes else "; if it has no bearing, head it 'notes'"
        self.doubt(None, column, f"is not read, but {cause}{delete}", *answers)

    def _unmerge(self, top: int, headed: list[int]) -> None:
        """A merged value holds for each of its cells. Text merged across a row of its own is a caption."""
        grid, left = self.grid, min(headed, default=0)
        spans = [span for span in grid.merged if span.top >= top and not self.is_empty(span.top, span.left)]
        across = (span.top for span in spans if span.left <= left < span.right)
        if captions := {row for row in across if len(grid.filled(row)) == 1}:
            self.body = [row for row in self.body if row not in captions]
            self.note(None, None, f"a merged caption is ignored in {row_numbers(captions)}")
        self.spread([span for span in spans if span.top not in captions], self.body, headed)

    def _check_headings(self) -> None:
        plain_titles = {column: plain(title) for column, title in self._titles.items()}
        for name, column in self.columns.items():
            self.check_label(name, None, column, as_text(self.heading(column)), self.written(column))
            for twin, title in plain_titles.items():
                if twin > column and title == plain_titles[column]:
                    cause = f"a second column for '{name}', of which one is read; keep one"
                    self.report(self.header, twin, cause, self.means("to leave it out", twin))
        present = {"", HIDDEN_ROWS, NO_COUNT, *(folded(self.written(n)) for n in self._explained)}
        for heading in (old for old, new in self.meanings.items() if old not in present and new != IGNORE):
            cause = f"has no heading '{heading}', which the table columns names; correct it there"
            self.report(None, None, cause)

    def _check_widths(self, width: int) -> None:
        """An unquoted delimiter inside a value shifts the rest of its row."""
        if self.grid.delimiter is None:
            return
        rows = self.grid.rows
        narrowest = min((len(rows[row]) for row in self.body), default=width)
        for row in (row for row in self.body if len(rows[row]) > width):
            if len(rows[row]) > narrowest or self.grid.filled(row)[-1] >= width:
                advice = f"put a value that holds {self.grid.delimiter!r} in double quotes"
                self.report(row, None, f"has {len(rows[row])} cells under {width} headings; {advice}")

    def _check_outer_rows(self, above: Collection[int], width: int, sites: Collection[str]) -> None:
        for row in above:
            cells = [as_text(self.grid.cell(row, column)) for column in self.grid.filled(row)]
            if len(cells) > width / 2 and any(map(readings, cells)):
                self.note(row, None, "is ignored, since it lies above the headings")
        label = self.grid.cell(last := self.body[-1], self.grid.filled(last)[0]) if self.body[1:] else None
        if plain(label) in PLAIN["totals"] and label not in sites and self._holds_sums(self.body[-1]):
            self.note(self.body.pop(), None, "is ignored as a row of totals")

    def _holds_sums(self, last: int) -> bool:
        """Under either decimal mark, and but for rounding."""

        def agrees(mark: str, column: int) -> bool:
            *above, total = (readings(text).get(mark, 0.0) for text in self.texts(column))
            return math.isclose(sum(above), total, rel_tol=1e-3)

        columns = [n for n in self.grid.filled(last) if readings(as_text(self.grid.cell(last, n)))]
        return all(agrees(".", n) and any(self.texts(n)[:-1]) or agrees(",", n) for n in columns)


def read_table(path: Path, headings: Headings, sheet: str = "", encoding: str | None = None) -> Table:
    """The table in a CSV file or a workbook: in the sheet of this name, or else the first that is shown."""
    if path.suffix.lower() not in READ_SUFFIXES:
        return Table(read_csv(path, encoding), headings)
    workbook = Workbook(path)
    if not workbook.names:
        raise InputError("the workbook has no sheet", str(path))
    chosen = max(workbook.names, key=lambda name: (plain(name) == plain(sheet), name not in workbook.hidden))
    table = Table(workbook.read(chosen), headings)
    table.shown(table.body)
    return table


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
    return as_text(grid.cell(row, 0)).startswith(("# ", "```")) and len(grid.filled(row)) == 1
