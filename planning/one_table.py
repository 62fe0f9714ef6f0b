"""A planner's single table, from a file or a DataFrame. Nothing else in its workbook may belong to it."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..instances.tables.files.workbooks import READ_SUFFIXES, Workbook
from ..instances.tables.values.table import Table, read_table
from ..instances.tables.values.words import Headings, has_word, plain

if TYPE_CHECKING:
    import pandas as pd

ROWS_SEARCHED = 10  # for the headings of another sheet
# How a word of an unread heading begins, and what to do about it.
ONE_KIND_OF_GOODS = {r"item|product|commodit|article|goods": "there is one kind of goods, so add them up"}


def one_table(
    source: "Path | pd.DataFrame", headings: Headings, sheet: str, encoding: str | None, related: str = ""
) -> tuple[Table, str]:
    """With its name for errors. A sheet with its headings, or a `related` word in its name, is a problem."""
    if not isinstance(source, Path):
        from ..instances.tables.files.frames import frame_grid

        return Table(frame_grid(sheet, source), headings), ""
    table = read_table(source, headings, sheet, encoding)
    if source.suffix.lower() in READ_SUFFIXES:
        workbook, ours = Workbook(source), {plain(table.heading(n)) for n in table.columns.values()}
        for name in workbook.names:
            if name == table.grid.name or has_word("note", name):
                continue
            tops = ({*map(plain, row)} for row in workbook.read(name).rows[:ROWS_SEARCHED])
            if (related and has_word(related, name)) or (ours and any(ours <= top for top in tops)):
                advice = "move its figures into this one, or put 'notes' in its name"
                table.report(None, None, f"the sheet '{name}' is not read, but may belong here; {advice}")
    return table, str(source)
