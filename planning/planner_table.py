"""A planner's single table about an instance, from a file or a DataFrame: own routes, or actuals."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..instances.tables.files.workbooks import READ_SUFFIXES, Workbook
from ..instances.tables.values.periods import certain_dates, is_period, period_meant, read_periods
from ..instances.tables.values.site_names import SiteNames
from ..instances.tables.values.table import Table, read_table
from ..instances.tables.values.words import Headings, has_word, plain
from ..model.fields import LARGEST_NUMBER
from ..model.instance import Instance
from ..model.messages import some
from .plan_details import period_names, period_numbered

if TYPE_CHECKING:
    import pandas as pd

ROWS_SEARCHED = 10  # for the headings of another sheet
# How a word of an unread heading begins, and what to do about it.
ONE_KIND_OF_GOODS = {r"item|product|commodit|article|goods": "there is one kind of goods, so add them up"}


class PlannerTable:
    """Columns go by name. A mistake is reported and reading goes on, until `raise_problems`."""

    def __init__(
        self,
        source: "Path | pd.DataFrame",
        instance: Instance,
        headings: Headings,
        sheet: str,
        encoding: str | None,
        related: str = "",
    ) -> None:
        if isinstance(source, Path):
            self.source, self.cells = str(source), read_table(source, headings, sheet, encoding)
            if source.suffix.lower() in READ_SUFFIXES:
                self._report_other_sheets(Workbook(source), related)
        else:
            from ..instances.tables.files.frames import frame_grid

            self.source, self.cells = "", Table(frame_grid(sheet, source), headings)
        self.columns, self.periods = self.cells.columns, period_names(instance)
        self._places = {label: t for t, label in enumerate(self.periods)}
        self.names = {
            "depot": SiteNames((depot.id, depot.name) for depot in instance.depots),
            "point": SiteNames((point.id, point.name) for point in instance.points),
            "period": SiteNames((label, None) for label in self.periods),
            "vehicle": SiteNames((vehicle.id, None) for vehicle in instance.vehicles),
        }
        # A date such as 04/01/2027 is read in the way in which all of the table's fit the instance.
        self._dates = dates = certain_dates(self.periods)
        texts = self.cells.texts(self.columns["period"]) if "period" in self.columns else ()
        with suppress(ValueError):
            self._dates = dates & set(read_periods(sorted(filter(is_period, set(texts))), dates)) or dates

    def _report_other_sheets(self, workbook: Workbook, related: str) -> None:
        """Those with the table's headings, or with a `related` word in their name."""
        ours = {plain(self.cells.heading(column)) for column in self.cells.columns.values()}
        for name in workbook.names:
            if name == self.cells.grid.name or has_word("note", name):
                continue
            tops = ({*map(plain, row)} for row in workbook.read(name).rows[:ROWS_SEARCHED])
            if (related and has_word(related, name)) or (ours and any(ours <= top for top in tops)):
                advice = "move its figures into this one, or put 'notes' in its name"
                self.report(None, "", f"the sheet '{name}' is not read, but may belong here; {advice}")

    def check_columns(self, required: list[str], advice: Mapping[str, str]) -> None:
        """`advice` is for the unread ones that may matter, by how a word of their heading begins."""
        self.cells.require(*required)
        self.raise_problems()
        self.cells.check_unread("plans", advice={**advice, **ONE_KIND_OF_GOODS})

    def raise_problems(self) -> None:
        self.cells.raise_problems(self.source)

    def report(self, row: int | None, column: str, cause: str) -> None:
        self.cells.report(row, self.cells.columns.get(column), cause)

    def has(self, row: int, column: str) -> bool:
        return column in self.columns and not self.cells.is_empty(row, self.columns[column])

    def text(self, row: int, column: str) -> str:
        return self.cells.text(row, self.columns[column])

    def number(self, row: int, column: str) -> float:
        return self.cells.number(row, self.columns[column])

    def amount(self, row: int, column: str) -> float:
        if (amount := self.number(row, column)) < 0 or amount > LARGEST_NUMBER:
            limit = "0 or more" if amount < 0 else f"at most {LARGEST_NUMBER:g}"
            self.report(row, column, f"should be {limit}, not {amount:g}")
        return amount

    def id(self, row: int, column: str, kind: str) -> str:
        """Of the depot, point or vehicle type that a cell names. Empty after a mistake."""
        text, names = self.text(row, column), self.names[kind]
        if text and text not in names:
            kinds = "vehicle types" if kind == "vehicle" else f"{kind}s"
            hint = names.hint(text) or f": {some(names)}"
            self.report(row, column, f"'{text:.60}' is none of the {kinds}{hint}")
        return names.get(text, "")

    def depot_among_points(self, row: int, column: str) -> str | None:
        """The id of a depot that a cell names, unless it names a point too."""
        text = self.text(row, column)
        return None if text in self.names["point"] else self.names["depot"].get(text)

    def period(self, row: int, by_place: bool) -> int | None:
        """From 0, and None after a mistake. 'Day 3' is period 3. `by_place` lets a number replace a label."""
        text, labels = self.text(row, "period"), self.names["period"]
        try:
            meant = text if text in labels else period_meant(text, self._dates)
        except ValueError as error:
            return self.report(row, "period", str(error))
        if meant in labels:
            return self._places[labels[meant]]
        if by_place and (place := period_numbered(meant, self.periods)) is not None:
            return place
        cause = f"is none of the periods, which run from {self.periods[0]} to {self.periods[-1]}"
        return self.report(row, "period", f"'{text:.60}' {cause}") if text else None
