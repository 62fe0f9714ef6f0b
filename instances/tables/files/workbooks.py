"""Which reader a workbook needs. Each is imported only when it is."""

from collections.abc import Collection
from pathlib import Path
from typing import Protocol

from ....model.files import read_bytes
from .grid import Grid
from .workbook_limits import LARGEST_WORKBOOK

READ_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
ZIP_MARK = b"PK"


class Workbook(Protocol):
    @property
    def names(self) -> list[str]: ...

    @property
    def hidden(self) -> Collection[str]: ...

    def read(self, name: str) -> Grid: ...


def open_workbook(path: Path) -> Workbook:
    suffix, content = path.suffix.lower(), read_bytes(path, LARGEST_WORKBOOK)
    if suffix == ".ods":
        from .ods_file import OdsReader

        return OdsReader(path, content)
    if suffix == ".xls" and not content.startswith(ZIP_MARK):  # some programs call any workbook .xls
        from .xls_file import XlsReader

        return XlsReader(path, content)
    from .xlsx_file import XlsxReader

    return XlsxReader(path, content)
