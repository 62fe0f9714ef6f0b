"""Which table each sheet or file is, and whether one that is none of them may hold a rule."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress

from ...model.errors import InputError
from ...model.fields import RECORDS
from ...model.messages import notify, some
from .files.grid import Grid, as_text
from .records.matrices import unlabelled_square
from .records.schema import TABLE_NAMES, TABLES, record_headings, table_name
from .values.review import COLUMNS, IGNORE, SETTINGS, Answer, Review, unpasted
from .values.site_names import SiteNames
from .values.unread import sign_of_a_rule
from .values.words import PLAIN, folded, has_word, near_miss, plain, words_of

GUIDE_HEADINGS = ["table", "column", "meaning"]
ROWS_SAMPLED = 200


class Sheets:
    """`titles` has the title of each key that `load` takes. `suffix` ends the name of a new table."""

    def __init__(self, titles: Mapping[str, str], load: Callable[[str], Grid], suffix: str = "") -> None:
        self.titles, self._load = titles, load
        self.review = Review({table: (table + suffix, ",") for table in (COLUMNS, SETTINGS)})
        self.grids: dict[str, Grid] = {}
        self.strays: list[str] = []
        for key in (key for key, title in titles.items() if table_name(title) == COLUMNS):
            self._read_meanings(key)
        for key in sorted(
            titles, key=lambda key: (not self._meaning(key), plain(titles[key]) not in map(plain, TABLES))
        ):
            self._choose(key)
        if settings := self.grids.get(SETTINGS):
            self.review.homes[SETTINGS] = settings.name, settings.delimiter or ","

    def check_strays(self, ids: Mapping[str, SiteNames]) -> None:
        """`ids` holds those of the depots, points and vehicles, as far as they are known."""
        idle = []
        for key in self.strays:
            title = self.titles[key]
            words = words_of(title)
            runs = (
                "".join(words[start : start + count]) for count in (3, 2, 1) for start in range(len(words))
            )
            table = next(filter(None, map(TABLE_NAMES.get, runs)), None) or near_miss(title, TABLES)
            sign = f"may hold the {table}" if table else "may hold a rule" * has_word("{rule_titles}", title)
            if sign := sign or self._sign_in_cells(key, ids):
                taken = f", as {self.grids[table].name} does" if table in self.grids else ""
                answers = [Answer(f"if it is the {table}", [(key, "", table)])] if table and not taken else []
                other = Answer("if it has no bearing on the plan", [(key, "", IGNORE)])
                self.review.doubt(
                    key, f"is not read, but {sign}{taken}; rename it or remove it", *answers, other
                )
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
            sheet, heading, meaning, *_ = (
                *unpasted([as_text(cell) for cell in grid.rows[row][:3]]),
                "",
                "",
                "",
            )
            keys = [
                other
                for other, title in self.titles.items()
                if folded(sheet) in (folded(other), folded(title))
            ]
            keys = keys or [
                other for other, title in self.titles.items() if table_name(title) == folded(sheet)
            ]
            meaning = IGNORE if folded(meaning) == IGNORE else meaning
            if len(keys) == 1 and meaning:
                self.review.meanings.setdefault(keys[0], {})[folded(heading)] = meaning
            elif (
                meaning != IGNORE and plain(sheet) not in ("table", "sheet", "file") and (heading or meaning)
            ):
                cause = (
                    f"should give one of the sheets ({some(self.titles)}), a heading or none, and its meaning"
                )
                self.review.doubt(grid.place(row), cause)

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
                answers = (
                    Answer("to leave it out", [(key, "", IGNORE)]),
                    Answer("to read it", [(key, "", title)]),
                )
                self.review.doubt(key, "this sheet is hidden; show it or delete it", *answers)

    def _recognise_export(self, key: str) -> None:
        """Exports whose guide does not know the table `columns` could not confirm their unusual values."""
        with suppress(InputError):
            rows = [[as_text(cell) for cell in row[:3]] for row in self._load(key).rows]
            self.review.is_own_export = rows[:1] == [GUIDE_HEADINGS] and all(
                row[:1] != [COLUMNS] for row in rows
            )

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
            named = [
                sum(text in ids[group] and not re.fullmatch(r"\d*", text) for text in {*row}) for row in rows
            ]
            if group != "vehicles" and max(named, default=0) > 1:
                return "may hold distances, times or amounts by site"
            first = next((row for row, count in enumerate(named) if count), 0)
            for column, heading in enumerate(rows[first - 1] if first else ()):
                texts = [as_text(grid.cell(row, column)) for row in range(first, len(rows))]
                is_label = any(text in ids[group] for text in texts if not text.isdigit())
                if not is_label and (
                    sign := sign_of_a_rule(group, heading, texts, record_headings(group), ids)
                ):
                    return f"its column '{heading:.40}' {sign[0]}"
        return ""
