"""An .xls workbook in."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ....model.errors import InputError, InputWarning
from .grid import Grid, Span, trimmed
from .workbook_limits import MOST_CELLS, too_many_cells, within

BLIND_SPOTS = (
    "in an .xls file, hidden rows are read unnoticed and an error such as #REF! counts as an empty cell; "
    "save it as .xlsx to have both checked"
)


class XlsReader:
    def __init__(self, path: Path, content: bytes) -> None:
        self.path = path
        with self._explaining_failures():
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}
        warnings.warn(f"{path}: {BLIND_SPOTS}", InputWarning, stacklevel=2)

    def read(self, name: str) -> Grid:
        with self._explaining_failures():
            sheet = self._workbook.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            if (last_row + 1) * (last_column + 1) > MOST_CELLS:
                raise too_many_cells(name, self.path)
            values = sheet.to_python(skip_empty_area=False)
            merged = [Span(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        rows = [[trimmed(cell) if isinstance(cell, str) else cell for cell in row] for row in values]
        return Grid(name, rows, merged=within(name, rows, merged, self.path), is_hidden=name in self.hidden)

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise InputError("has a password; save it without one", str(self.path)) from None
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in calamine is no Exception
            cause = (
                f"not an .xls workbook, or a damaged one ({str(error):.100}); open it and save it as .xlsx"
            )
            raise InputError(cause, str(self.path)) from None
