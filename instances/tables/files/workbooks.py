"""A workbook in: the values that a spreadsheet shows, never a formula's text."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, CellError, SheetTypeEnum, SheetVisibleEnum

from ....model.errors import InputError
from ....model.files.atomic import read_bytes
from .grid import Cell, Grid, trimmed
from .layout import LARGEST_WORKBOOK, MOST_CELLS, read_layouts, spreadsheet_error

READ_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


class Workbook:
    """calamine reads the values. The format is told by the content, since some programs call any .xls."""

    def __init__(self, path: Path) -> None:
        self.path, content = path, read_bytes(path, LARGEST_WORKBOOK)
        with self._explaining_failures():
            self._layout = read_layouts(content)
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._values.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def read(self, name: str) -> Grid:
        with self._explaining_failures():
            layout = self._layout(name)
            sheet = self._values.get_sheet_by_name(name, load_merged_cells=False)
            values = sheet.to_python(skip_empty_area=False, preserve_errors=True, empty_as_none=True)
            rows = [[cell if type(cell) is float else _cell(cell) for cell in row] for row in values]
            for row, column, correct in layout.corrections:  # a formula with no result may lie beyond them
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [None] * (column + 1 - len(rows[row]))
                rows[row][column] = correct(rows[row][column])
            height, width = layout.height, layout.width
            merged = [span for span in layout.merged if span.top < height and span.left < width]
            areas = ((min(s.bottom + 1, height) - s.top) * (min(s.right + 1, width) - s.left) for s in merged)
            if sum(map(abs, areas)) > MOST_CELLS:  # overlapping ones could take hours to fill
                raise layout.too_large("with those that are merged")
        hidden = layout.hidden_rows, layout.hidden_columns, name in self.hidden
        return Grid(name, rows, None, None, merged, *hidden, layout.date_zero)

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(error.problems, str(self.path)) from None
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # no one type stands for a damaged file, and a panic is no Exception
            cause = f"not an {self.path.suffix} workbook, or a damaged one, or one with a password"
            advice = "open it and save it as .xlsx, without a password"
            raise InputError(f"{cause} ({error!s:.100}); {advice}", str(self.path)) from None


def _cell(value: Any) -> Cell:
    if isinstance(value, CellError):
        return spreadsheet_error(value.value)
    if type(value) is date:
        return datetime(value.year, value.month, value.day)
    return trimmed(value) if isinstance(value, str) else value
