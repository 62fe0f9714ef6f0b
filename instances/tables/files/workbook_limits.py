"""How large a workbook may be, in any format. A small file can stand for billions of cells."""

import io
import zipfile
from collections.abc import Iterable
from pathlib import Path

from ....model.errors import InputError
from .grid import Rows, Span

LARGEST_WORKBOOK = 200_000_000  # bytes, unpacked
MOST_CELLS = 5_000_000  # in a sheet


def refuse_oversized_workbook(content: bytes, path: Path) -> None:
    """The declared sizes can be trusted, since zipfile reads no member past its own."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > LARGEST_WORKBOOK:
        sizes = f"unpacks to {size / 1e6:,.0f} MB, and the limit is {LARGEST_WORKBOOK / 1e6:,.0f} MB"
        raise InputError(f"too large: the workbook {sizes}; use CSV files", str(path))


def too_many_cells(sheet: str, path: Path, limit: int = MOST_CELLS) -> InputError:
    return InputError(f"too large: sheet {sheet} spans over {limit:,} cells", str(path))


def within(sheet: str, rows: Rows, merged: Iterable[Span], path: Path) -> list[Span]:
    """The merged cells that begin among the rows. Overlapping ones could take hours to fill."""
    height, width = len(rows), max(map(len, rows), default=0)
    spans = [span for span in merged if 0 <= span.top < height and 0 <= span.left < width]
    area = sum(abs((min(s.bottom + 1, height) - s.top) * (min(s.right + 1, width) - s.left)) for s in spans)
    if area > MOST_CELLS:
        raise too_many_cells(sheet, path)
    return spans
