"""Where a table's headings are, and one heading for each column where they take several rows."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from ....model.fields import KEYS
from ..files.grid import Cell, Grid, as_text
from .measures import is_number, is_unit, without_unit
from .periods import is_period, is_weekday
from .words import plain

ROWS_SEARCHED, COLUMNS_SEARCHED = 30, 100
BY_PERIOD = {name for name, key in KEYS.items() if key.by_period}
DASHES = ("-", "–")
BRACKETED_WORDS = re.compile(r"[(\[]\D*[)\]]")
HASHTAG = re.compile(r"#([a-z]\w*)((?: *\+\w+)*)", re.IGNORECASE)
# The attributes of a Humanitarian Exchange Language tag that tell our columns apart.
ATTRIBUTES = ("lat", "lon", "coord", "code", "id", "name")


class Header(NamedTuple):
    rows: range
    headings: list[Cell]


def find_header(
    grid: Grid, filled: Sequence[int], known: Mapping[str, str], sites: Collection[str]
) -> Header:
    """`known` holds the plain headings. One of the `sites` is none, even if it is called 'Store'."""
    first = last = 0 if grid.index is not None else _likeliest_row(grid, filled[:ROWS_SEARCHED], known, sites)
    headings = list(grid.rows[first])
    if _is_hashtags(headings):
        headings = [_tag_words(cell) for cell in headings]
    if first - 1 in filled[:ROWS_SEARCHED] and _heads(grid.rows[first - 1], headings, known):
        first -= 1
        headings = _joined(grid.rows[first], headings, known, sites)
    while last + 1 < len(grid.rows) and last - first < 3 and grid.filled(last + 1):
        below = grid.rows[last + 1]
        if _is_hashtags(below):
            headings = _with_hashtags(headings, below, known)
        elif _continues(grid, last + 1, headings, known, sites):
            headings = _joined(headings, below, known, sites)
        else:
            break
        last += 1
    return Header(range(first, last + 1), headings)


def _name(cell: Cell, known: Mapping[str, str]) -> str | None:
    return known.get(plain(cell)) or known.get(without_unit(cell)[0]) if isinstance(cell, str) else None


def _likeliest_row(grid: Grid, rows: Sequence[int], known: Mapping[str, str], sites: Collection[str]) -> int:
    """The row with the most known headings; if none has any, the first that is wider than a title."""
    widest = max(len(grid.filled(row)) for row in rows)

    def likeness(row: int) -> tuple[int, int]:
        cells, width = grid.rows[row][:COLUMNS_SEARCHED], len(grid.filled(row))
        if _is_hashtags(cells):
            if row - 1 in rows and len(grid.filled(row - 1)) >= width:
                return -1, 0
            cells = [_tag_words(cell) for cell in cells]
        names = {_name(cell, known) for cell in cells if as_text(cell) not in sites} - {None}
        below = grid.rows[row + 1] if row + 1 in rows else ()
        if _is_hashtags(below) and len(grid.filled(row + 1)) <= width:
            names |= {_name(_tag_words(cell), known) for cell in below} - {None}
        if names and (width > 1 or widest == 1):
            return len(names), width
        return 0, width >= widest - 1 and width > widest / 3 and (width > 1 or widest < 3)

    return max(rows, key=likeness)


def _is_hashtags(cells: Sequence[Cell]) -> bool:
    tags = [HASHTAG.fullmatch(as_text(cell)) for cell in cells if cell is not None]
    return len(tags) > 1 and all(tags)


def _tag_words(cell: Cell) -> Cell:
    """'#loc+facility+name' is 'loc name'."""
    if (tag := HASHTAG.fullmatch(as_text(cell).lower())) is None:
        return cell
    attributes = re.findall(r"\w+", tag[2])
    return " ".join([tag[1], *([word for word in ATTRIBUTES if word in attributes][:1] or attributes)])


def _with_hashtags(headings: Sequence[Cell], tags: Sequence[Cell], known: Mapping[str, str]) -> list[Cell]:
    """A tag stands in only for a heading that is not understood."""
    taken, result = {_name(cell, known) for cell in headings} | {None}, []
    for heading, tag in zip_longest(headings, tags):
        name = _name(_tag_words(tag), known)
        if heading is None or (name not in taken and not _name(heading, known)):
            heading = _tag_words(tag)
            taken.add(name)
        result.append(heading)
    return result


def _heads(above: Sequence[Cell], headings: Sequence[Cell], known: Mapping[str, str]) -> bool:
    """Whether the row above heads a column, alone or with the words below, or says what periods are of."""
    pairs = [(upper, lower) for upper, lower in zip_longest(above, headings) if upper is not None]
    if any(_name(upper, known) and is_period(lower) for upper, lower in pairs):
        return True
    return len(pairs) > 1 and any(
        _name(f"{as_text(upper)} {as_text(lower)}", known) and not _name(lower, known)
        for upper, lower in pairs
    )


def _continues(
    grid: Grid, row: int, headings: Sequence[Cell], known: Mapping[str, str], sites: Collection[str]
) -> bool:
    """Whether a row holds units, weekdays or the lower half of the headings, rather than data."""
    cells = grid.rows[row]
    pairs = [(upper, lower) for upper, lower in zip_longest(headings, cells) if lower is not None]
    has_label = grid.filled(row)[0] <= next((n for n, cell in enumerate(headings) if cell is not None), 0)
    numbers = {as_text(lower) for _, lower in pairs if is_number(lower)}
    counts_up = numbers == {str(n + 1) for n in range(len(numbers))}
    if numbers and (has_label or not (counts_up or all(number in sites for number in numbers))):
        return False
    for upper, lower in pairs if not has_label else ():
        is_heading = _name(lower, known) or is_period(lower) or as_text(lower) in sites
        if is_heading and (upper is None or is_weekday(upper)):
            return True
    next_row = grid.rows[row + 1] if row + 1 < len(grid.rows) else ()
    if all(lower in DASHES for _, lower in pairs):  # a row of no units
        return True
    return not numbers and any(
        _is_annotation(cell) and as_text(cell) not in sites and as_text(below).lstrip("-")[:1].isdigit()
        for cell, below in zip(cells, next_row)
    )


def _is_annotation(cell: Cell) -> bool:
    return is_unit(cell) or is_weekday(cell) or bool(BRACKETED_WORDS.fullmatch(as_text(cell)))


def _joined(
    uppers: Sequence[Cell], lowers: Sequence[Cell], known: Mapping[str, str], sites: Collection[str]
) -> list[Cell]:
    """An upper heading holds for the headings below the empty cells to its right, merged or not."""
    pairs, headings, group = [*zip_longest(uppers, lowers), (None, None)], [], None
    for (upper, lower), (next_upper, next_lower) in pairwise(pairs):
        is_group = upper is None or (next_upper is None and next_lower is not None)
        group = None if lower is None else group if upper is None else upper
        stands = lower in (None, *DASHES) or (as_text(upper) in sites and is_unit(lower))
        headings.append(upper if stands else _one_heading(group, lower, is_group, known))
    return headings


def _one_heading(upper: Cell, lower: Cell, is_group: bool, known: Mapping[str, str]) -> Cell:
    both = f"{as_text(upper)} {as_text(lower)}"
    if upper is None or is_weekday(upper):
        return lower
    if is_weekday(lower) and is_period(upper):
        return upper
    if is_period(lower):
        return both if _name(upper, known) in BY_PERIOD else lower
    if not is_group and is_period(upper):
        return upper
    if plain(both) in known and not is_unit(lower):
        return both
    if is_group or (_name(lower, known) and not _name(upper, known) and not is_unit(lower)):
        return lower
    return f"{as_text(upper)} ({as_text(lower).strip('()[]')})"
